"""What an import records about an exchange's whole table of actions, besides the table's own rows and claims.

A row that the log already has is not recorded again, so only the import sees which rows one table showed together.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import takewhile
from typing import Any

from contract_lifecycle.domain.evidence.repeated_actions import may_repeat
from contract_lifecycle.domain.evidence.tables.parts import parts_of
from contract_lifecycle.domain.facts.actions import CorporateAction
from contract_lifecycle.domain.facts.by_name import make_fact
from contract_lifecycle.domain.facts.coverage import Complete, TableOfActions
from contract_lifecycle.domain.facts.retractions import Retraction
from contract_lifecycle.domain.facts.stored.ids import amendment_id, fact_key
from contract_lifecycle.domain.facts.stored.streams import COVERAGE
from contract_lifecycle.readers.drafts import Reading
from contract_lifecycle.replay.batch_writes import NewRecord
from contract_lifecycle.replay.log.log_index import LogIndex

_NO_END = date.max.isoformat()


def as_recorded(table: TableOfActions, reading: Reading, log: LogIndex) -> TableOfActions | None:
    """Return an exchange's table as it is to be recorded, or None if it must not be."""
    if table.as_of:
        return _with_its_edition(table, log)
    assert isinstance(table, Complete)
    # A file that is imported again must not cover the days that have passed since, nor undo a person's amendment.
    earlier = [entry for entry in log.of(COVERAGE) if entry.source_sha256 == reading.sha256]
    claims = [body["terms"] for body in log.bodies(entry for entry in earlier if entry.event == "complete")]
    if not claims:
        return table
    until = min(table.until, max(date.fromisoformat(terms["until"]) for terms in claims))
    is_amended = not log.withdrawn(COVERAGE).isdisjoint(entry.id for entry in earlier)
    if is_amended or until < table.date or any("rows" in terms for terms in claims):
        return None
    return table.model_copy(update={"until": until})


def _with_its_edition(table: TableOfActions, log: LogIndex) -> TableOfActions:
    """Return a fetched table with its number among the day's versions, so that one that changes back is news again."""
    terms = table.terms()

    def is_a_version(other: dict[str, Any]) -> bool:
        is_same_table = other.get("actions") == terms.get("actions")
        return (
            is_same_table
            and other["date"] <= terms.get("until", _NO_END)
            and other.get("until", _NO_END) >= terms["date"]
        )

    entries = (
        entry
        for entry in log.of(COVERAGE)
        if (entry.event, entry.publisher, entry.as_of) == (table.event, table.publisher, terms["as_of"])
    )
    versions = [body["terms"] for body in log.bodies(entries) if is_a_version(body["terms"])]
    if not versions:
        return table
    latest = max(versions, key=lambda version: version.get("edition", 0))
    edition = latest.pop("edition", 0)
    return table.model_copy(update={"edition": edition if latest == terms else edition + 1})


def implied_by(reading: Reading, log: LogIndex) -> Iterator[NewRecord]:
    """Yield the `shown_together` facts that a file's whole table gives, and the retractions that it undoes."""
    is_whole = reading.scopes or any(fact.event == "coming_actions" for _, fact in reading.facts)
    rows: dict[str, list[CorporateAction]] = defaultdict(list)
    for _, fact in reading.facts if is_whole else ():
        if isinstance(fact, CorporateAction) and parts_of(fact):
            rows[fact.underlying].append(fact)
    log.load(rows)
    for code, actions in rows.items():
        yield from _shown_together(code, actions, reading, log)
        yield from _moved_back(code, actions, reading, log)


def _shown_together(code: str, actions: list[CorporateAction], reading: Reading, log: LogIndex) -> Iterator[NewRecord]:
    """Yield a `shown_together` fact for each pair of the table's days that could be taken for one moved ex-date."""
    days = sorted({action.date for action in actions})
    for place, first in enumerate(days):
        for second in takewhile(lambda day: may_repeat(code, first, day), days[place + 1 :]):  # noqa: B023
            terms = {"date": first, "until": second, "underlying": code, "publisher": actions[0].publisher}
            fact = make_fact("shown_together", terms)
            if not log.has_fact(code, id := fact_key(fact.event, fact.terms())):
                yield NewRecord(id, code, fact, reading.source, reading.sha256)


def _moved_back(code: str, actions: list[CorporateAction], reading: Reading, log: LogIndex) -> Iterator[NewRecord]:
    """Undo each retraction that an earlier release made for a moved ex-date, if the table has that row again.

    Such a retraction carries the hash of the table that caused it, and a person's amendment has no hash.
    """
    amendments = [entry for entry in log.of(code) if entry.supersedes]
    if not amendments:
        return
    withdrawn, days = log.withdrawn(code), {fact_key(action.event, action.terms()): action.date for action in actions}
    by_hand = {entry.supersedes for entry in amendments if not entry.source_sha256}
    for entry in amendments:
        if entry.source_sha256 and entry.id not in withdrawn and entry.supersedes in days.keys() - by_hand:
            fact = Retraction(event="retraction", date=entry.date, underlying=code)
            id, reason = amendment_id(log.head.digest, entry.id), "the ex-date moved back to this day"
            yield NewRecord(id, code, fact, reading.source, reading.sha256, entry.id, reason)
