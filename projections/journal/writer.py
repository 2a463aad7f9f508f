"""Copying records into the journal, and noting what they touch."""

import sqlite3
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from contract_lifecycle.domain.facts import daily_rows
from contract_lifecycle.domain.facts.daily_files import DailyFile
from contract_lifecycle.domain.facts.streams import SHARED_STREAMS, canonical_json, fact_key, streams_of
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.projections.journal import daily_row_index, families, recorded_facts
from contract_lifecycle.projections.projection import Projection

PROJECTION = Projection(
    (
        recorded_facts.EVENTS,
        families.LINKS,
        daily_row_index.SHEETS,
        daily_row_index.SIGHTINGS,
        daily_row_index.AMENDED_ROWS,
    )
)

_MOST_HELD = 20_000
_OF_NO_CONTRACT = ("fetched", "traded_days", "calendar_known")


class Added(NamedTuple):
    """The streams that the new records touch."""

    changed: set[str]
    shown: dict[str, date]  # by sheets, whose rows may only confirm, with the first day that they speak of
    covered: set[str]  # by `complete`, which changes no contract
    first: list[Record]  # in order, so that the engine need not parse them again


def add(db: sqlite3.Connection, records: Iterable[Record]) -> Added:
    indexer = daily_row_index.Indexer(db)
    added = Added(set(), indexer.first_days, set(), [])
    amendments: list[Record] = []

    def row(r: Record) -> recorded_facts.EventRow:
        name, terms = r.fact.event, r.fact.terms()
        key = fact_key(name, terms)
        if len(added.first) < _MOST_HELD and r.stream not in SHARED_STREAMS:
            added.first.append(r)
        if isinstance(r.fact, DailyFile):
            indexer.add(r.position, r.id, r.fact)
            terms = {"date": terms["date"], "publisher": r.fact.publisher, "rows": daily_rows.row_count(r.fact.rows)}
        elif r.supersedes:
            amendments.append(r)
        elif name == "complete":
            added.covered.add(r.stream)
        elif name not in _OF_NO_CONTRACT:
            added.changed.add(r.stream)
        if name != "retraction":
            indexer.named.add((r.stream, *streams_of(name, terms)))
        whence = (r.recorded_at, r.recorded_by, r.source, r.source_sha256, r.supersedes, r.reason)
        filed = (r.position, r.id, r.stream, terms.get("underlying"), name, terms["date"])
        return recorded_facts.EventRow(*filed, *whence, canonical_json(terms), key, r.digest)

    recorded_facts.EVENTS.insert(db, map(row, records))
    indexer.flush()
    families.add(db, indexer.named)
    for amendment in amendments:
        if amendment.supersedes and not recorded_facts.has_id(db, amendment.supersedes):
            daily_row_index.note_amended(db, amendment.supersedes)
    added.changed.update(amendment.stream for amendment in amendments)
    return added
