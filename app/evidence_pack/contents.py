"""Choosing a pack's adjustments and facts, for one underlying or for the market.

An *excerpt* is a part of an event that the pack may not or need not show whole: one row of a daily file, or a table
without the rows that list other companies.
"""

import json
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import date

from contract_lifecycle.domain.facts.stored.daily_rows import ROW_KINDS
from contract_lifecycle.domain.facts.stored.streams import COVERAGE, MARKET, SHARED_STREAMS, prefix_stream
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.outcome import spans
from contract_lifecycle.domain.records.in_force import in_force
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.evidence_pack import adjustment_rows, check
from contract_lifecycle.evidence_pack.check import Json
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.journal import families, recorded_facts
from contract_lifecycle.projections.journal.daily_files.daily_row_reader import DailyRowReader
from contract_lifecycle.recording import sign_offs
from contract_lifecycle.replay.log import hash_chain
from contract_lifecycle.replay.log.base import Log
from contract_lifecycle.replay.sign_offs import own_facts
from contract_lifecycle.replay.sign_offs.own_facts import ExportedFact
from contract_lifecycle.replay.store_view import StoreView

_PROVENANCE = ("id", "position", "stream", "recorded_at", "recorded_by", "source", "source_sha256", "supersedes")
# The facts of the shared streams that bear on every underlying. The others are receipts, or about one unknown company.
_ABOUT_THE_MARKET = ("market_closed", "market_open", "calendar_known", "traded_days", "whole_list", "complete")


@dataclass
class Contents:
    underlying: str | None
    start: date
    end: date
    position: int
    streams: set[str] = field(default_factory=set)  # where the own facts of the pack's underlyings are filed
    own: list[ExportedFact] = field(default_factory=list)  # empty for the market, whose facts are never all in memory
    live: set[str] = field(default_factory=set)  # the underlyings whose contracts have an event in the period
    adjustments: list[Json] = field(default_factory=list)
    cited: dict[str, int] = field(default_factory=dict)  # by id, the position of each fact that the period rests on
    excerpts: dict[str, Json] = field(default_factory=dict)

    def rests_on(self, body: Json) -> bool:
        return body["id"] in self.cited or check.is_within(body, str(self.start), str(self.end))


def gather(view: StoreView, code: str | None, start: date, end: date) -> Contents:
    def query(t: Tables) -> Contents:
        contents = Contents(code, start, end, t.position)
        wanted = list(families.families(t.journal, [code] if code else None))
        if code:
            _add_own_facts(contents, t, view.store.log, code, wanted[0])
        for done, family in enumerate(wanted):
            view.store.progress(Message("Packing"), done, len(wanted))
            _add_family(contents, view, t, family)
        contents.adjustments.sort(key=lambda row: row["date"])
        return contents

    return view.ask(query, [code], end)


def _add_own_facts(contents: Contents, t: Tables, log: Log, code: str, family: Collection[str]) -> None:
    """Add the underlying's own facts of any date, in the streams that a sign-off would name now, or did name."""
    contents.streams.update(sign_offs.own_streams(t, code, family))
    of_family = own_facts.of_family(log, family, t.position)
    for _, body in of_family:
        if (body["event"], body["stream"]) == ("signed_off", code):
            contents.streams.update(body["terms"]["streams"])
    contents.own = own_facts.own(of_family, code, contents.streams)


def _add_family(contents: Contents, view: StoreView, t: Tables, family: Collection[str]) -> None:
    code, loader, daily_rows = contents.underlying, view.fact_loader(t), DailyRowReader(t.journal, t.position)
    recorded = recorded_facts.records(t.journal, family, t.position)
    recorded_ids, own_ids = {record.id for record in recorded}, {fact.body["id"] for fact in contents.own}

    def is_a_row(record: Record) -> bool:
        return record.fact.event in ROW_KINDS and record.id not in recorded_ids

    def may_show(record: Record) -> bool:
        if code is None or record.id in own_ids or record.stream in SHARED_STREAMS:
            return True
        return is_a_row(record) and record.stream in contents.streams

    def list_rows(symbol: str) -> Iterator[Record]:
        for row, days in loader.row_days(family, date.min):
            if row.event == "in_list" and prefix_stream(symbol) in row.streams:
                yield daily_rows.record(row, day_sets.first(days))

    def cite(record: Record) -> None:
        if is_a_row(record) and record.id not in contents.excerpts:
            body = {name: getattr(record, name) for name in _PROVENANCE}
            contents.excerpts[record.id] = body | {"event": record.fact.event, "terms": record.fact.terms()}
        elif not is_a_row(record):
            contents.cited[record.id] = record.position

    stored = {record.id: record for record in in_force(recorded)}
    scope = adjustment_rows.Scope(code, contents.start, contents.end, may_show, stored, list_rows)
    outcome = loader.outcome(family, until=contents.end)
    histories = spans.histories(outcome.envelopes)
    contents.live.update(event.underlying for event in outcome.events if contents.start <= event.date <= contents.end)
    if not code and (histories or any(record.fact.event == "signed_off" for record in recorded)):
        contents.streams.update(family)  # Most companies in the exchanges' tables have no contracts.
    contents.adjustments += adjustment_rows.of_family(histories.values(), scope, cite)


def cite_ids(contents: Contents, view: StoreView, ids: Collection[str]) -> None:
    """Note that the pack rests on these events too."""
    found = view.ask(lambda t: [r for id in ids for r in recorded_facts.starting_with(t.journal, id)], [])
    contents.cited |= {record.id: record.position for record in found}


def facts(contents: Contents, log: Log) -> Iterator[ExportedFact]:
    """Yield the facts that the pack shows whole, in the order of the log, and add an excerpt of any that it cannot."""
    own_ids, other_ids = {fact.body["id"] for fact in contents.own}, set[str]()
    for fact in _candidates(contents, log):
        body = fact.body
        is_own = body["id"] in own_ids if contents.underlying else body["stream"] in contents.streams
        if is_own:
            yield fact
        elif _is_wanted(contents, body, other_ids):
            other_ids.add(body["id"])
            contents.excerpts.pop(body["id"], None)  # A store of format 1 holds a daily file's row as a whole fact.
            if contents.underlying and "rows" in body["terms"]:
                terms = {name: value for name, value in body["terms"].items() if name not in ("rows", "lines")}
                provenance = {name: body[name] for name in _PROVENANCE}
                contents.excerpts[body["id"]] = provenance | {"event": body["event"], "terms": terms}
            else:
                yield fact


def _is_wanted(contents: Contents, body: Json, wanted_so_far: set[str]) -> bool:
    """Return whether the pack has a fact that is not the own fact of any of its underlyings."""
    code = contents.underlying
    if code and (body["stream"] not in SHARED_STREAMS or body["terms"].get("underlying", code) != code):
        return False
    if body["id"] in contents.cited or body["supersedes"] in wanted_so_far:
        return True
    return (not code or body["event"] in _ABOUT_THE_MARKET) and contents.rests_on(body)


def _candidates(contents: Contents, log: Log) -> Iterator[ExportedFact]:
    if not contents.underlying:
        for stored in log.stored():
            if stored.id > contents.position:
                return
            yield _exported(stored.state)
        return
    found = [*contents.own, *own_facts.of_family(log, (MARKET, COVERAGE), contents.position)]
    cited = set(contents.cited.values()) - {fact.body["position"] for fact in found}
    found += (_exported(stored.state) for stored in log.at(cited, contents.position))
    yield from sorted(found, key=lambda fact: fact.body["position"])


def _exported(state: bytes) -> ExportedFact:
    line = hash_chain.unpacked(state)
    return ExportedFact(line, json.loads(line))
