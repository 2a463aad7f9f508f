"""`reconcile`: read files, compare them with the store one family at a time, and record nothing."""

from collections import defaultdict
from dataclasses import replace
from datetime import date

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.facts.announcements import UnreadAnnouncement
from contract_lifecycle.domain.facts.stored.ids import fact_key
from contract_lifecycle.domain.facts.stored.streams import FIGURE_EVENTS, MARKET, streams_of
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.domain.rules.months import effective_day
from contract_lifecycle.exchanges.answers import Difference, Reconciliation
from contract_lifecycle.exchanges.reconciliation.comparison import compare, live_products
from contract_lifecycle.language.messages import Message, verbatim
from contract_lifecycle.projections import underlyings
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.journal import families
from contract_lifecycle.readers.drafts import Reading
from contract_lifecycle.readers.files import read_files
from contract_lifecycle.replay.fact_loader import FactLoader
from contract_lifecycle.replay.store_view import StoreView


def reconcile(view: StoreView, paths: list[str], on: date | None) -> Reconciliation[Message]:
    known = view.ask(lambda tables: underlyings.prefixes(tables.journal), [])
    records: list[Record] = []
    linked_streams: dict[str, set[str]] = defaultdict(set)
    readings = read_files([Reading(path, on) for path in paths], lambda: known, view.store.progress)
    if refusals := [_refusal(r) for r in readings if any(fact.event in FIGURE_EVENTS for _, fact in r.facts)]:
        raise InputError(refusals)
    for reading in readings:
        for where, fact in (
            found for found in reading.facts_by_row() if found[1].event not in ("complete", "traded_days")
        ):
            terms = fact.terms()
            streams = streams_of(fact.event, terms)
            records.append(Record(fact_key(fact.event, terms), 0, streams[0], fact, "", "", reading.source + where))
            for stream in streams:
                linked_streams[stream].update(streams)
    warnings = tuple(warning for reading in readings for warning in reading.warnings)
    warnings += tuple(
        Message(
            "{source}: not compared, since it could not be read in full: 「{title}」",
            source=r.source,
            title=r.fact.title,
        )
        for r in records
        if isinstance(r.fact, UnreadAnnouncement)
    )
    return replace(view.ask(lambda tables: _compare(tables, records, linked_streams), []), warnings=warnings)


def _refusal(reading: Reading) -> Message:
    return Message(
        "{label}: final prices and position limits change no contract, so `reconcile` has nothing to compare; "
        "`import --dry-run` counts the rows that are new, and warns of any disagreement",
        label=reading.label,
    )


def _compare(tables: Tables, records: list[Record], linked_streams: dict[str, set[str]]) -> Reconciliation[Message]:
    """Compare the files' records with the store. `linked_streams` holds the streams that the files tie together."""
    by_stream: dict[str, list[Record]] = defaultdict(list)
    for record in records:
        by_stream[record.stream].append(record)
    for stream in list(linked_streams):
        for code in families.with_the_name(tables.journal, stream):
            linked_streams[stream].add(code)
            linked_streams[code].add(stream)
    loader = FactLoader(tables)
    calendar = loader.calendar
    lists = [record for record in by_stream[MARKET] if record.fact.event == "whole_list"]
    lacking = Message("the store's calendar lacks it")
    differences = [
        Difference("differs", r.fact.date, None, None, (), verbatim(r.fact.event), lacking, r.source)
        for r in by_stream[MARKET]
        if r.fact.event == ("market_closed" if calendar.is_open(r.fact.date) else "market_open")
    ]
    days = sorted({effective_day(record.fact, calendar) for record in records}) or [date.min]
    matched = 0
    unknown: set[str] = set()
    unmentioned: set[str] = set()
    for family in families.families(tables.journal, None, linked_streams):
        file = [record for stream in sorted(family) for record in by_stream[stream]] + lists
        store = loader.outcome(family, until=days[-1])
        if file:
            with_file = loader.outcome(family, file, days[-1])
            found = compare(store, with_file, file, [effective_day(record.fact, calendar) for record in file])
            differences += found.differences
            matched += found.matched
            unknown |= found.unknown
            unmentioned |= found.unmentioned
        else:
            unmentioned |= live_products(store, days[0], days[-1])
    differences.sort(key=lambda found: (found.date, found.underlying or "", found.symbol or ""))
    return Reconciliation(tuple(differences), matched, tuple(sorted(unknown)), tuple(sorted(map(str, unmentioned))))
