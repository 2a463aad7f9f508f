"""From records to tables: fold the families that they touch, and write the result."""

import sqlite3
from collections.abc import Iterable
from datetime import date

from sqlite_utils import Database

from contract_lifecycle.domain.records import MARKET, Record
from contract_lifecycle.projections import journal, schema, writer
from contract_lifecycle.projections.checkpoint import State, rules_version
from contract_lifecycle.replay.knowledge import Knowledge
from contract_lifecycle.replay.log.chain import GENESIS
from contract_lifecycle.replay.store import Progress


def _database(connection: sqlite3.Connection) -> Database:
    return Database(connection, execute_plugins=False, recursive_triggers=False)


def start(connection: sqlite3.Connection, horizon: date) -> State:
    """Empty tables, inside the caller's transaction."""
    db = _database(connection)
    schema.create(db)
    state = State(0, GENESIS, rules_version(), horizon.isoformat())
    writer.write_days(db, state.calendar, horizon)
    writer.write_state(db, state)
    return state


def start_scratch(connection: sqlite3.Connection) -> None:
    schema.create(_database(connection))


def apply(connection: sqlite3.Connection, state: State, records: Iterable[Record], progress: Progress) -> State:
    """Bring the tables forward by some records, inside the caller's transaction."""
    db = _database(connection)
    touched = writer.add_records(db, records)
    if not touched:
        return state
    position, digest = connection.execute("SELECT position, digest FROM events ORDER BY 1 DESC LIMIT 1").fetchone()
    horizon = date.fromisoformat(state.horizon)
    knowledge = Knowledge(connection, position, None, horizon)
    state = state._replace(position=position, digest=digest)
    if MARKET in touched:
        state = state.with_calendar(knowledge.calendar)
        writer.write_days(db, knowledge.calendar, horizon)
    write(connection, knowledge, journal.families(connection, None if MARKET in touched else touched), progress)
    writer.write_state(db, state)
    return state


def write(
    connection: sqlite3.Connection, knowledge: Knowledge, families: Iterable[frozenset[str]], progress: Progress
) -> None:
    db, todo = _database(connection), list(families)
    for done, family in enumerate(todo):
        progress("Folding", done, len(todo))
        writer.write_family(db, family, knowledge.fold(family)[0])
