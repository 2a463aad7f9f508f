"""Appending a batch of new records to the log.

A batch is appended whole or not at all, and each fact is recorded only once, even while others are writing.
"""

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
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.replay import catch_up
from contract_lifecycle.replay.connections import connect
from contract_lifecycle.replay.log import hash_chain
from contract_lifecycle.replay.log.base import WRITE_WAIT_SECONDS
from contract_lifecycle.replay.log.log_index import LogIndex
from contract_lifecycle.replay.store import EditedTablesError, Store, horizon

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)


class NewRecord(NamedTuple):
    """A fact with its id and source, before the log gives it a position, a recorded time and a digest."""

    id: str
    stream: str
    fact: Fact
    source: str
    source_sha256: str | None = None
    supersedes: str | None = None
    reason: str | None = None


class Batch(Protocol[T_co]):
    """A write to the log, such as an import, a correction or a restore."""

    strict: bool  # whether `report` may reject the batch by raising an error, as `--strict` does

    def plan(self, tables: Tables, log: LogIndex, now: str) -> Sequence[Record]:
        """Return the records to append, given the batch's input and the log. Raise InputError to reject the batch."""

    def report(self, tables: Tables) -> T_co:
        """Return the batch's result for the caller, read from tables that already include the planned records."""


def sealed(entries: Sequence[NewRecord], head: hash_chain.Head, now: str, by: str) -> list[Record]:
    """Return the entries as records that continue the hash chain from `head`, each with its position and digest."""
    records, digest = [], head.digest
    for position, entry in enumerate(entries, head.position + 1):
        record = Record(position=position, recorded_at=now, recorded_by=by, **entry._asdict())
        records.append(hash_chain.seal(record, digest))
        digest = records[-1].digest
    return records


def append_batch(store: Store, batch: Batch[T], dry_run: bool) -> T:
    """Append a batch to the log and return its report, trying again if another writer appends first.

    The records are first applied to the tables in an open transaction, so the log never gets a fact that the engine
    fails on.
    """

    def attempt(tables: Tables) -> T:
        head = store.log.head(tables.position) if tables.position else hash_chain.Head()
        if (head.position, head.digest) != (tables.position, tables.digest):
            raise EditedTablesError
        records = batch.plan(tables, store.log_index(head), _next_recorded_time(head, store.log.now()))
        outcome = batch.report(catch_up.apply(tables, records, store.progress, store.workers))
        if not dry_run:
            if records:
                store.log.append(records)
            # The records are safe in the log, so the tables can catch up later if this commit fails.
            with suppress(sqlite3.Error):
                tables.db.commit()
        return outcome

    with store.lock:
        if not store.log.exists():
            # A rejected batch must not leave a new store behind, so the batch is tried in memory before one is created.
            with closing(connect()) as db:
                tables = catch_up.start(db, horizon())
                if dry_run:
                    return attempt(tables)
                records = batch.plan(tables, store.log_index(hash_chain.Head()), hash_chain.timestamp(store.log.now()))
                if batch.strict:
                    batch.report(catch_up.apply(tables, records, store.progress, store.workers))
            store.log.create()
        deadline = time.monotonic() + WRITE_WAIT_SECONDS
        while time.monotonic() < deadline:
            head_before = store.log.head()
            try:
                return store.write(attempt)
            except RecordConflictError:
                if store.log.head() == head_before:
                    raise StoreError(
                        Message("{name} refuses new events; run `lifecycle verify`", name=store.log.name)
                    ) from None
        raise StoreError(
            Message("other writers kept {name} busy; nothing was recorded, so run it again", name=store.log.name)
        )


def _next_recorded_time(last: hash_chain.Head, now: datetime) -> str:
    """Return the timestamp for new records: `now`, or just after the log's last record if the clock is behind."""
    if last.position:
        now = max(now, datetime.fromisoformat(last.recorded_at) + timedelta(microseconds=1))
    return hash_chain.timestamp(now)
