"""A batch of new events: all of it is appended or none, each fact once, whoever else is writing."""

import sqlite3
import time
from collections.abc import Sequence
from contextlib import closing, suppress
from datetime import datetime, timedelta
from typing import NamedTuple, Protocol, TypeVar

from contract_lifecycle.domain.errors import StoreError
from contract_lifecycle.domain.events import Event
from contract_lifecycle.domain.records import Record
from contract_lifecycle.projections.checkpoint import State
from contract_lifecycle.replay import catch_up
from contract_lifecycle.replay.log import chain
from contract_lifecycle.replay.log.base import PATIENCE, OvertakenError
from contract_lifecycle.replay.store import Store, connect, horizon

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)


class Entry(NamedTuple):
    """An event on its way into the log."""

    id: str
    stream: str
    event: Event
    source: str
    source_sha256: str | None = None
    supersedes: str | None = None
    reason: str | None = None


class Writing(Protocol[T_co]):
    strict: bool  # whether `report` may refuse

    def plan(self, db: sqlite3.Connection, state: State, now: str) -> Sequence[Record]:
        """The records to append, given current tables. Raises InputError to refuse."""

    def report(self, db: sqlite3.Connection, state: State) -> T_co:
        """The outcome, from tables that have those records in."""


def sealed(entries: Sequence[Entry], state: State, now: str, by: str) -> list[Record]:
    records, digest = [], state.digest
    for position, entry in enumerate(entries, state.position + 1):
        record = Record(position=position, recorded_at=now, recorded_by=by, **entry._asdict())
        records.append(chain.seal(record, digest))
        digest = records[-1].digest
    return records


def record(store: Store, writing: Writing[T], dry_run: bool) -> T:
    """The tables take the records first, uncommitted, so the log never gets an event that cannot be folded."""

    def attempt(db: sqlite3.Connection, state: State) -> T:
        records = writing.plan(db, state, _no_earlier_than_the_last(db, store.log.now()))
        outcome = writing.report(db, catch_up.apply(db, state, records, store.progress))
        if not dry_run:
            if records:
                store.log.append(records)
            with suppress(sqlite3.Error):  # the log has them, so the tables can catch up later
                db.commit()
        return outcome

    with store.lock:
        if not store.log.exists():
            # A refusal must leave no store behind, so it has to come before one is made.
            with closing(connect()) as db:
                state = catch_up.start(db, horizon())
                if dry_run:
                    return attempt(db, state)
                records = writing.plan(db, state, chain.timestamp(store.log.now()))
                if writing.strict:
                    writing.report(db, catch_up.apply(db, state, records, store.progress))
            store.log.create()
        deadline = time.monotonic() + PATIENCE
        while time.monotonic() < deadline:
            tried = store.log.head()
            try:
                return store.write(attempt)
            except OvertakenError:
                if store.log.head() == tried:
                    raise StoreError(f"{store.log.name} refuses new events; run `lifecycle verify`") from None
        raise StoreError(f"other writers kept {store.log.name} busy; nothing was recorded, so run it again")


def _no_earlier_than_the_last(db: sqlite3.Connection, now: datetime) -> str:
    last = db.execute("SELECT recorded_at FROM events ORDER BY position DESC LIMIT 1").fetchone()
    return chain.timestamp(max(now, datetime.fromisoformat(last[0]) + timedelta(microseconds=1)) if last else now)
