"""The writer that copies new records from the log into the journal, and reports which streams they affect."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import Any, NamedTuple

from contract_lifecycle.domain.facts import daily_rows
from contract_lifecycle.domain.facts.base import Fact
from contract_lifecycle.domain.facts.coverage import TableOfActions
from contract_lifecycle.domain.facts.daily_files import DailyFile
from contract_lifecycle.domain.facts.streams import FIGURE_EVENTS, SHARED_STREAMS, canonical_json, fact_key, streams_of
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.projections.journal import daily_row_ids, daily_row_index, families, figures, recorded_facts
from contract_lifecycle.projections.projection import Projection

PROJECTION = Projection(
    (
        recorded_facts.EVENTS,
        families.LINKS,
        families.NAMES,
        daily_row_index.DAILY_FILE_TABLE,
        daily_row_index.CONTENTS,
        daily_row_index.SIGHTINGS,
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
    indexer = daily_row_index.Indexer(db)
    added = Added(set(), indexer.first_days, set(), [], set(), set(), [], [])

    names: set[tuple[str, str]] = set()
    days_of_figures: dict[str, set[str]] = defaultdict(set)

    def row(record: Record) -> recorded_facts.EventRow:
        name, terms = record.fact.event, _stored_terms(record.fact)
        key = fact_key(name, terms) if record.supersedes else record.id
        if len(added.parsed) < _MAX_PARSED_RECORDS and record.stream not in SHARED_STREAMS:
            added.parsed.append(record)
        added.kinds.add(name)
        if name in ("daily_report", "reported"):
            added.report_days.add(record.fact.date)
        if isinstance(record.fact, TableOfActions) and record.fact.publisher:
            added.whole_tables.append(record)
        if isinstance(record.fact, DailyFile):
            indexer.add(record.position, record.id, record.fact)
        elif record.supersedes:
            added.amendments.append(record)
        elif name == "complete":
            added.covered.add(record.stream)
        elif name in FIGURE_EVENTS:
            days_of_figures[record.stream].add(terms["date"])
        elif name not in _FACTS_THAT_CHANGE_NO_CONTRACT:
            added.changed.add(record.stream)
        if name in ("list", "in_list") and "name" in terms:
            names.add((terms["name"], terms["underlying"]))
        if name != "retraction":
            indexer.linked_streams.add((record.stream, *streams_of(name, terms)))
        provenance = (
            record.recorded_at,
            record.recorded_by,
            record.source,
            record.source_sha256,
            record.supersedes,
            record.reason,
        )
        heading = (record.position, record.id, record.stream, terms.get("underlying"), name, terms["date"])
        return recorded_facts.EventRow(*heading, *provenance, canonical_json(terms), key, record.digest)

    recorded_facts.EVENTS.insert(db, map(row, records))
    indexer.flush()
    # Every family has rows in the tables, so the engine must run once for a stream that a figure begins.
    added.changed.update(stream for stream in days_of_figures if not families.linked_to(db, stream))
    families.add(db, indexer.linked_streams)
    families.add_names(db, names | indexer.names)
    for amendment in added.amendments:
        if amendment.supersedes and not recorded_facts.has_id(db, amendment.supersedes):
            daily_row_ids.note_amended(db, amendment.supersedes, amendment.fact.date)
    added.changed.update(amendment.stream for amendment in added.amendments)
    added.changed.update(figures.streams_that_may_disagree(db, days_of_figures, added.changed))
    return added


def _stored_terms(fact: Fact) -> dict[str, Any]:
    """Return the terms that the journal keeps of a fact. A daily file's rows are in their own index."""
    if isinstance(fact, DailyFile):
        return {"date": fact.date.isoformat(), "publisher": fact.publisher, "rows": daily_rows.row_count(fact.rows)}
    return fact.terms()
