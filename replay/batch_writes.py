"""A batch of new events: all of it is appended or none, each fact once, whoever else is writing."""

import sqlite3
import time
from collections.abc import Sequence
from contextlib import closing, suppress
from datetime import datetime, timedelta
from typing import NamedTuple, Protocol, TypeVar

from eventsourcing.persistence import RecordConflictError

from contract_lifecycle.domain.errors import StoreError
from contract_lifecycle.domain.facts.base import Fact
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.replay import catch_up
from contract_lifecycle.replay.log import hash_chain
from contract_lifecycle.replay.log.base import PATIENCE
from contract_lifecycle.replay.log.log_index import LogIndex
from contract_lifecycle.replay.store import EditedTablesError, Store, connect, horizon

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)


class NewRecord(NamedTuple):
    """An event on its way into the log."""

    id: str
    stream: str
    fact: Fact
    source: str
    source_sha256: str | None = None
    supersedes: str | None = None
    reason: str | None = None


class Batch(Protocol[T_co]):
    strict: bool  # whether `report` may refuse

    def plan(self, tables: Tables, log: LogIndex, now: str) -> Sequence[Record]:
        """The records to append, from its input and the log. Raises InputError to refuse."""

    def report(self, tables: Tables) -> T_co:
        """The outcome, from tables that have those records in."""


def sealed(entries: Sequence[NewRecord], head: hash_chain.Head, now: str, by: str) -> list[Record]:
    records, digest = [], head.digest
    for position, entry in enumerate(entries, head.position + 1):
        record = Record(position=position, recorded_at=now, recorded_by=by, **entry._asdict())
        records.append(hash_chain.seal(record, digest))
        digest = records[-1].digest
    return records


def record(store: Store, batch: Batch[T], dry_run: bool) -> T:
    """The tables take the records first, uncommitted, so the log never gets an event that cannot be folded."""

    def attempt(tables: Tables) -> T:
        head = store.log.head(tables.position) if tables.position else hash_chain.Head()
        if (head.position, head.digest) != (tables.position, tables.digest):
            raise EditedTablesError
        records = batch.plan(tables, store.log_index(head), _no_earlier_than(head, store.log.now()))
        outcome = batch.report(catch_up.apply(tables, records, store.progress))
        if not dry_run:
            if records:
                store.log.append(records)
            with suppress(sqlite3.Error):  # the log has them, so the tables can catch up later
                tables.db.commit()
        return outcome

    with store.lock:
        if not store.log.exists():
            # A refusal must leave no store behind, so it has to come before one is made.
            with closing(connect()) as db:
                tables = catch_up.start(db, horizon())
                if dry_run:
                    return attempt(tables)
                records = batch.plan(tables, store.log_index(hash_chain.Head()), hash_chain.timestamp(store.log.now()))
                if batch.strict:
                    batch.report(catch_up.apply(tables, records, store.progress))
            store.log.create()
        deadline = time.monotonic() + PATIENCE
        while time.monotonic() < deadline:
            tried = store.log.head()
            try:
                return store.write(attempt)
            except RecordConflictError:
                if store.log.head() == tried:
                    raise StoreError(
                        Message("{name} refuses new events; run `lifecycle verify`", name=store.log.name)
                    ) from None
        raise StoreError(
            Message("other writers kept {name} busy; nothing was recorded, so run it again", name=store.log.name)
        )


def _no_earlier_than(last: hash_chain.Head, now: datetime) -> str:
    if last.position:
        now = max(now, datetime.fromisoformat(last.recorded_at) + timedelta(microseconds=1))
    return hash_chain.timestamp(now)
