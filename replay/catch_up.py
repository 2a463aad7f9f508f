"""From records to tables: fold the families that they touch, and write the result."""

import sqlite3
from collections.abc import Iterable
from datetime import date

from contract_lifecycle.domain.calendar import calendar_with
from contract_lifecycle.domain.messages import Wording
from contract_lifecycle.domain.records import COVERAGE, MARKET, Record
from contract_lifecycle.projections import catalogue, checkpoint, journal, tradability
from contract_lifecycle.projections.coverage import gaps
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.replay.knowledge import Knowledge
from contract_lifecycle.replay.log.chain import GENESIS
from contract_lifecycle.replay.progress import Progress


def start(db: sqlite3.Connection, say: Wording, horizon: date) -> Tables:
    """Empty tables, inside the caller's transaction."""
    catalogue.create(db)
    tables = Tables(db, db, say, 0, GENESIS, horizon, calendar_with())
    tradability.write_days(tables)
    checkpoint.write(tables)
    return tables


def apply(tables: Tables, records: Iterable[Record], progress: Progress) -> Tables:
    """Bring the tables forward by some records, inside the caller's transaction."""
    touched = journal.add(tables.log, records)
    if not touched or not (last := journal.last(tables.log)):
        return tables
    tables = tables._replace(position=last[0], digest=last[1])
    knowledge = Knowledge(tables)
    if MARKET in touched:
        tables = tables._replace(calendar=knowledge.calendar)
        tradability.write_days(tables)
    if MARKET in touched or COVERAGE in touched:
        gaps.write_shared(tables, knowledge.coverage())
    write(tables, knowledge, journal.families(tables.log, None if MARKET in touched else touched), progress)
    checkpoint.write(tables)
    return tables


def write(tables: Tables, knowledge: Knowledge, families: Iterable[frozenset[str]], progress: Progress) -> None:
    todo = list(families)
    for done, family in enumerate(todo):
        progress("Folding", done, len(todo))
        market, _ = knowledge.fold(family)
        for projection in catalogue.PROJECTIONS:
            if projection.write:
                projection.write(tables, family, market)
