"""Stores that replay the log into temporary tables of their own, which nobody else can have edited.

They serve answers that are shown together with the log's digest, as in a report or on the audit page. A
`CopiedStore` is the exception: it stands in while a server builds such tables, and is no more to be trusted than the
shared ones.
"""

import sqlite3
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from contract_lifecycle.domain.errors import LifecycleError, StoreError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.language.progress import Progress, silent
from contract_lifecycle.projections import checkpoint
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.journal import recorded_facts, writer
from contract_lifecycle.projections.journal.daily_files import whole_report_days
from contract_lifecycle.replay import catch_up
from contract_lifecycle.replay.connections import connect_to_temporary
from contract_lifecycle.replay.fact_loader import FactLoader
from contract_lifecycle.replay.log.base import Log
from contract_lifecycle.replay.log.hash_chain import BrokenChainError
from contract_lifecycle.replay.store import (
    TABLE_ERRORS,
    EditedTablesError,
    Store,
    TablesOrigin,
    copy_tables_file,
    horizon,
)

T = TypeVar("T")


class PrivateStore(Store):
    """A store that keeps temporary tables up to date with another store's log. Closing it leaves that log open.

    `db` holds tables to begin with, which it then owns.
    """

    def __init__(self, shared: Store, db: sqlite3.Connection | None = None, progress: Progress | None = None) -> None:
        super().__init__(shared.log, shared.feed, progress or shared.progress)
        self._is_private, self._db = True, db

    @property
    def origin_of_tables(self) -> TablesOrigin:
        return "private"

    def close(self) -> None:
        with self.lock:
            self._disconnect()

    def _differs_from_the_log(self) -> bool:
        """Return False, since no other process can reach a private store's tables to change them."""
        return False


class JournalOnlyStore(PrivateStore):
    """A private store that copies the log once, at its first query, and builds no contract tables in advance.

    The whole chain is checked. But each query makes facts, and runs the engine, only for the families that it reads.
    """

    has_every_family = False
    _tables: Tables | None = None

    def read(self, query: Callable[[Tables], T]) -> T:
        return self._with_recovery(lambda db: query(self._tables or self._copy_the_log(db)))

    def _copy_the_log(self, db: sqlite3.Connection) -> Tables:
        db.execute("BEGIN")
        empty = catch_up.start(db, horizon())
        try:
            with recorded_facts.EVENTS.indexed_afterwards(db, but="id"):
                writer.copy(db, self.log.read_as_stored())
        except BrokenChainError as error:
            raise self.log.damaged(error) from None
        position, digest, _ = recorded_facts.last(db) or (0, empty.digest, "")
        tables = empty._replace(position=position, digest=digest)
        whole_report_days.update(tables)
        self._tables = tables._replace(calendar=FactLoader(tables).calendar)
        return self._tables

    def _is_damage(self, error: Exception) -> bool:
        """Raise StoreError if the error came from an event whose terms make no fact, as a rebuild would have found."""
        try:
            for _ in self.log.read():
                pass
        except BrokenChainError as broken:
            raise self.log.damaged(broken) from None
        return super()._is_damage(error)

    def _disconnect(self) -> None:
        super()._disconnect()
        self._tables = None


class CopiedStore(PrivateStore):
    """A store that begins with a copy of the shared tables, and keeps that up to date without writing to them.

    It never builds tables from nothing. Until it has a copy, and once that proves damaged, each query is refused.
    """

    def __init__(self, shared: Store) -> None:
        super().__init__(shared, progress=silent)

    @property
    def origin_of_tables(self) -> TablesOrigin:
        return "shared" if self._db else "preparing"

    def take_a_copy(self) -> None:
        if copied := copy_of_shared_tables(self.log):
            with self.lock:
                self._db = copied.db

    def _with_recovery(self, work: Callable[[sqlite3.Connection], T]) -> T:
        with self.lock:
            try:
                if self._db:
                    return work(self._db)
            except LifecycleError:
                raise
            except TABLE_ERRORS:
                self._disconnect()
        raise StoreError(Message("the store is being prepared from its log; try again in a minute"))

    def _start_afresh(self, db: sqlite3.Connection) -> Tables:
        raise EditedTablesError


def copy_of_shared_tables(log: Log) -> Tables | None:
    """Return a temporary copy of the shared tables, or None if they are missing, stale or cannot be read."""
    db = connect_to_temporary()
    copy_tables_file(log, db)
    with suppress(*TABLE_ERRORS):
        # The log's head is read after the copy, so a copy that a write overlapped counts as stale.
        tables, head = checkpoint.read(db), log.head()
        if tables and (tables.position, tables.digest, tables.horizon) == (head.position, head.digest, horizon()):
            return tables
    db.close()
    return None
