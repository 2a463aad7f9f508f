"""The writer that copies new records from the log into the journal, and reports which streams they affect."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from contract_lifecycle.domain.facts.coverage import TableOfActions
from contract_lifecycle.domain.facts.stored.ids import canonical_json, fact_key
from contract_lifecycle.domain.facts.stored.streams import DAILY_FILE_EVENTS, FIGURE_EVENTS, SHARED_STREAMS, streams_of
from contract_lifecycle.domain.records.record import Record, StoredRecord
from contract_lifecycle.projections.common.projection import Projection
from contract_lifecycle.projections.journal import families, figures, recorded_facts
from contract_lifecycle.projections.journal.daily_files import daily_row_ids, daily_row_index, daily_row_sightings

PROJECTION = Projection(
    (
        recorded_facts.EVENTS,
        families.LINKS,
        families.NAMES,
        daily_row_index.DAILY_FILE_TABLE,
        daily_row_index.CONTENTS,
        daily_row_index.GROUPS,
        daily_row_sightings.SIGHTINGS,
        daily_row_sightings.PROGRESS,
        daily_row_ids.ROW_IDS,
        daily_row_ids.AMENDED_ROWS,
    )
)

_MAX_PARSED_RECORDS = 20_000
_FACTS_THAT_CHANGE_NO_CONTRACT = (
    "accepted",
    "signed_off",
    "fetched",
    "coming_actions",
    "traded_days",
    "calendar_known",
    "unread_announcement",
)


class Added(NamedTuple):
    """The streams of the log that newly copied records affect, grouped by how much work each needs."""

    changed: set[str]  # the streams with a new fact or amendment that may change contracts
    # The streams that have rows in the new daily files, each with the earliest day of those rows. Such rows may only
    # confirm what the tables hold.
    in_daily_files: dict[str, date]
    covered: set[str]  # the streams with a new `complete` fact, which changes coverage but no contract
    whole_tables: list[Record]  # the new facts about an exchange's whole table, which may show an action as called off
    report_days: set[date]  # the days of the new daily reports
    kinds: set[str]  # the kinds of fact among the new records
    amendments: list[Record]  # the new corrections and retractions
    parsed: list[Record]  # the first of the new records, in log order, kept so that they need not be parsed again


def add(db: sqlite3.Connection, records: Iterable[Record]) -> Added:
    """Copy new records into tables that are kept up to date, and return what they affect."""
    added = Added(set(), {}, set(), [], set(), set(), [], [])
    days_of_figures: dict[str, set[str]] = defaultdict(set)

    def noted(record: Record) -> StoredRecord:
        name = record.fact.event
        if len(added.parsed) < _MAX_PARSED_RECORDS and record.stream not in SHARED_STREAMS:
            added.parsed.append(record)
        added.kinds.add(name)
        if name in ("daily_report", "reported"):
            added.report_days.add(record.fact.date)
        if isinstance(record.fact, TableOfActions) and record.fact.publisher:
            added.whole_tables.append(record)
        if record.supersedes:
            added.amendments.append(record)
        elif name == "complete":
            added.covered.add(record.stream)
        elif name in FIGURE_EVENTS:
            # Every family has rows in the tables, so the engine must run once for a stream that a figure begins.
            if record.stream not in days_of_figures and not families.linked_to(db, record.stream):
                added.changed.add(record.stream)
            days_of_figures[record.stream].add(record.fact.date.isoformat())
        elif name not in (*_FACTS_THAT_CHANGE_NO_CONTRACT, *DAILY_FILE_EVENTS):
            added.changed.add(record.stream)
        return record.stored()

    added.in_daily_files.update(copy(db, map(noted, records)))
    daily_row_sightings.add_all(db)
    added.changed.update(amendment.stream for amendment in added.amendments)
    added.changed.update(figures.streams_that_may_disagree(db, days_of_figures, added.changed))
    return added


def copy(db: sqlite3.Connection, records: Iterable[StoredRecord]) -> dict[str, date]:
    """Copy records into the journal. Return the streams that have rows in their daily files, with the earliest day."""
    indexer = daily_row_index.Indexer(db)
    names: set[tuple[str, str]] = set()
    linked_streams: set[tuple[str, ...]] = set()
    amended: list[tuple[str, date]] = []

    def row(record: StoredRecord) -> recorded_facts.EventRow:
        id, position, stream, name, terms, *provenance, digest = record
        if name in DAILY_FILE_EVENTS:
            terms = {"date": terms["date"], "publisher": terms["publisher"], "rows": indexer.add(position, id, terms)}
        elif name != "retraction":
            linked_streams.add((stream, *streams_of(name, terms)))
        if name in ("list", "in_list") and "name" in terms:
            names.add((terms["name"], terms["underlying"]))
        if record.supersedes:
            amended.append((record.supersedes, date.fromisoformat(terms["date"])))
        key = fact_key(name, terms) if record.supersedes else id
        heading = (position, id, stream, terms.get("underlying"), name, terms["date"])
        return recorded_facts.EventRow._make((*heading, *provenance, canonical_json(terms), key, digest))

    recorded_facts.EVENTS.insert(db, map(row, records))
    indexer.flush()
    families.add(db, linked_streams | indexer.linked_streams)
    families.add_names(db, names | indexer.names)
    for id, day in amended:
        if not recorded_facts.has_id(db, id):
            daily_row_ids.note_amended(db, id, day)
    return indexer.first_days
