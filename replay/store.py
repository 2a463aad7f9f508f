"""The `Store`, which keeps a log and its tables in step.

The tables are a cache. They are rebuilt from the log if they are missing, stale, damaged or made from another log.
Their *horizon* is the last day up to which they hold the monthly roll.
"""

import os
import sqlite3
import threading
from collections import OrderedDict
from collections.abc import Callable
from contextlib import closing, suppress
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeVar

from contract_lifecycle.domain.errors import LifecycleError, StoreError
from contract_lifecycle.domain.model.calendar import TAIPEI
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.language.progress import Progress, silent
from contract_lifecycle.projections import checkpoint
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.replay.answers import Rebuilt
from contract_lifecycle.replay.connections import connect, connect_to_temporary, transaction
from contract_lifecycle.replay.feed.base import Feed
from contract_lifecycle.replay.log.base import Log
from contract_lifecycle.replay.log.hash_chain import BrokenChainError, Head
from contract_lifecycle.replay.log.sqlite_files import is_on_a_share, uri
from contract_lifecycle.replay.workers.pool import Workers

if TYPE_CHECKING:
    from contract_lifecycle.replay.earlier_contracts import KeptContracts
    from contract_lifecycle.replay.log.log_index import LogIndex

T = TypeVar("T")
# Which tables a store answers from: those that commands share, a replay of the log that is its own, or none as yet.
TablesOrigin = Literal["shared", "private", "preparing"]
_DAMAGE_CODES = ("SQLITE_CORRUPT", "SQLITE_NOTADB")
# A dropped table or a damaged cell raises the errors below. So may a bug of ours, which a rebuild would not mend.
_POSSIBLE_DAMAGE_CODES = ("SQLITE_ERROR", "SQLITE_CONSTRAINT")
_BAD_VALUE_ERRORS = (ValueError, ArithmeticError, LookupError, TypeError)
TABLE_ERRORS = (sqlite3.Error, OSError, *_BAD_VALUE_ERRORS)  # all that reading edited or damaged tables may raise


class EditedTablesError(LookupError):
    """An error that says the tables disagree with the log. `Store` catches it and rebuilds the tables."""


class Store:
    """An event log with its feed and its tables. The tables are brought up to date before each read or write."""

    has_every_family = True  # whether the tables hold every family's contracts

    def __init__(self, log: Log, feed: Feed, progress: Progress = silent) -> None:
        self.log, self.feed, self._progress = log, feed, progress
        self._progress_error: Exception | None = None
        self.workers = Workers()  # all work is done in this process, unless the store's owner asks for more
        self.lock = threading.RLock()
        self._db: sqlite3.Connection | None = None
        self._is_private = False
        self.after_write: Callable[[], None] = lambda: None
        # Is told of trouble with the feed after a write that succeeded, which must not be reported as a failure.
        self.warn: Callable[[Message], None] = lambda _: None
        self.kept_contracts: KeptContracts = OrderedDict()  # some families' contracts as they were known earlier
        self._log_index: LogIndex | None = None

    @property
    def origin_of_tables(self) -> TablesOrigin:
        return "shared"

    def progress(self, label: Message, done: int, total: int) -> None:
        """Call the user's progress callback. An error that it raises is passed on, and never taken for table damage."""
        try:
            self._progress(label, done, total)
        except Exception as error:
            self._progress_error = error
            raise

    def log_index(self, head: Head) -> "LogIndex":
        """Return the index of the log as of `head`. The caller must hold the store's lock.

        The index keeps what it has read for the next write.
        """
        # Imported here to keep start-up fast.
        from contract_lifecycle.replay.log.log_index import LogIndex

        self._log_index = self._log_index or LogIndex(self.log)
        self._log_index.move_to(head)
        return self._log_index

    def close(self) -> None:
        with self.lock:
            self.workers.close()
            self._disconnect()
            self.feed.close()
            self.log.close()

    def read_if_any(self, query: Callable[[Tables], T]) -> T | None:
        """Run a query as `read` does, or return None if the store has not been created yet."""
        return self.read(query) if self.log.exists() else None

    def read(self, query: Callable[[Tables], T]) -> T:
        """Run a query on one consistent state of the tables, which has every record committed before the call."""

        def current(db: sqlite3.Connection) -> T:
            with transaction(db):
                # Read the tables' position before the log's head. Otherwise a concurrent write could put the tables
                # ahead of that head, and they would seem to come from another log.
                tables = self._usable_tables(db)
                if tables and _are_at(tables, self.log.head()):
                    return query(tables)
            self._commit_catch_up(db)
            with transaction(db):
                tables = checkpoint.read(db)
                if tables is None:
                    raise StoreError(
                        Message("another version of contract-lifecycle is rebuilding the tables; try again")
                    )
                return query(tables)

        return self._with_recovery(current)

    def write(self, work: Callable[[Tables], T]) -> T:
        """Run `work` on up-to-date tables while other writers wait. `work` must commit whatever it wants to keep."""

        def locked(db: sqlite3.Connection) -> T:
            with transaction(db, "BEGIN IMMEDIATE"):
                return work(self._catch_up(db))

        with self.lock:
            try:
                return self._with_recovery(locked)
            finally:
                self.after_write()

    def rebuild(self) -> Rebuilt:
        """Build the tables again from the whole log. Other readers see the old tables until the new are complete."""
        tables = self._with_recovery(lambda db: self._commit_catch_up(db, afresh=True))
        return Rebuilt(tables.position, tables.digest, None if self._is_private else str(self.log.tables_path()))

    def _commit_catch_up(self, db: sqlite3.Connection, afresh: bool = False) -> Tables:
        with transaction(db, "BEGIN IMMEDIATE"):
            tables = self._catch_up(db, afresh)
            db.commit()
        return tables

    def _usable_tables(self, db: sqlite3.Connection) -> Tables | None:
        """Return the tables, or None if they are missing, were made by other code, or have an outdated horizon."""
        tables = checkpoint.read(db)
        return tables if tables and tables.horizon >= horizon() else None

    def _catch_up(self, db: sqlite3.Connection, afresh: bool = False) -> Tables:
        tables = None if afresh else self._usable_tables(db)
        if tables and _are_at(tables, self.log.head()):
            return tables
        # Imported here to keep start-up fast: tables that are up to date do not need it.
        from contract_lifecycle.replay import catch_up

        reached = self.log.head(tables.position) if tables else Head()
        if tables is None or not _are_at(tables, reached):
            tables, reached = self._start_afresh(db), Head()
        try:
            return catch_up.apply(tables, self.log.read(reached), self.progress, self.workers, self.kept_contracts)
        except BrokenChainError as error:
            raise self.log.damaged(error) from None

    def _start_afresh(self, db: sqlite3.Connection) -> Tables:
        from contract_lifecycle.replay import catch_up  # Imported here to keep start-up fast.

        self.kept_contracts.clear()  # They may have come from a journal that was edited.
        return catch_up.start(db, horizon())

    def _with_recovery(self, work: Callable[[sqlite3.Connection], T]) -> T:
        """Run `work` on the tables, and retry with rebuilt tables if they are damaged, or in memory if unwritable.

        The log turns its own database errors into StoreError, so any SQLite error that arrives here is from the tables.
        """
        with self.lock:
            replaced = False
            while True:
                try:
                    return work(self._db or self._connect())
                except LifecycleError:
                    raise
                except TABLE_ERRORS as error:
                    if error is self._progress_error:
                        raise
                    damaged = not replaced and self._is_damage(error)
                    if not damaged and isinstance(error, _BAD_VALUE_ERRORS):
                        raise  # the tables are sound, so the error is a bug that a rebuild would not mend
                    if self._is_private and not damaged:
                        raise StoreError(
                            Message(
                                "cannot build the tables of {name}: {error}",
                                name=self.log.name,
                                error=message_of(error),
                            )
                        ) from error
                    self._disconnect()
                    if damaged:
                        replaced = True
                        self._remove_tables()
                    else:
                        # The tables' folder is read-only or the disk is full, so go on with tables in memory.
                        self._db, self._is_private = self._memory_copy(trust_file=not replaced), True

    def _is_damage(self, error: Exception) -> bool:
        code = getattr(error, "sqlite_errorname", "SQLITE_ERROR")
        if code.startswith(_DAMAGE_CODES) or isinstance(error, EditedTablesError):
            return True
        return (
            code.startswith(_POSSIBLE_DAMAGE_CODES) and not isinstance(error, OSError) and self._differs_from_the_log()
        )

    def _differs_from_the_log(self) -> bool:
        """Return whether the tables differ from a fresh replay of the log.

        The check takes as long as a rebuild, but leaves sound tables alone for the other processes that share them.
        """
        # Imported here to keep start-up fast.
        from contract_lifecycle.replay import table_comparison

        if self._db is None:
            return True
        try:
            with transaction(self._db), closing(connect_to_temporary()) as fresh:
                tables = None
                with suppress(*_BAD_VALUE_ERRORS):
                    tables = checkpoint.read(self._db)
                if tables:
                    table_comparison.replay(self.log, tables, fresh, self.progress, self.workers)
                return tables is None or any(table_comparison.differences(self._db, fresh))
        except BrokenChainError as error:
            raise self.log.damaged(error) from None
        except sqlite3.Error as error:
            if error is self._progress_error:
                raise
            return True

    def _connect(self) -> sqlite3.Connection:
        self.log.head()  # raises if the log's file is not a store, so that no tables are created beside it
        path = self.log.tables_path()
        if self._is_private:
            self._db = connect_to_temporary()
        elif os.access(path.parent, os.W_OK) and (not path.exists() or os.access(path, os.W_OK)):
            self._db = db = connect(uri(path))
            # With a write-ahead log, readers never wait for a writer. But such a log needs shared memory, so it cannot
            # be used on a network share.
            _set_journal_mode(db, "DELETE" if is_on_a_share(path) else "WAL")
            db.execute("PRAGMA synchronous = NORMAL")
            # Secure delete is turned off because some builds of SQLite would write zeros over every page that a rebuild
            # drops.
            db.execute("PRAGMA secure_delete = OFF")
            db.execute("PRAGMA cache_size = -16000")  # a 16 MB page cache, so that a rebuild writes few pages twice
        else:
            self._db, self._is_private = self._memory_copy(trust_file=True), True
        return self._db

    def _memory_copy(self, trust_file: bool) -> sqlite3.Connection:
        """Return an in-memory database, with a copy of the tables' file if that is trusted and can be read."""
        db = connect()
        if trust_file:
            copy_tables_file(self.log, db)
        return db

    def _remove_tables(self) -> None:
        for suffix in () if self._is_private else ("-wal", "-shm", ""):
            with suppress(OSError):
                os.remove(f"{self.log.tables_path()}{suffix}")

    def _disconnect(self) -> None:
        if self._db:
            self._db.close()
        self._db = None


def copy_tables_file(log: Log, db: sqlite3.Connection) -> None:
    """Copy the file of a log's tables into an empty database, if it can be read. Nothing is written beside the file."""
    with suppress(sqlite3.Error, OSError):
        path = log.tables_path()
        # If the tables' file has no write-ahead log, then nobody has it open, and SQLite can open it in a read-only
        # folder only as `immutable`.
        mode = "mode=ro" if Path(f"{path}-wal").exists() or is_on_a_share(path) else "immutable=1"
        if path.is_file():
            with closing(connect(f"{uri(path)}?{mode}")) as source:
                source.backup(db)


def _are_at(tables: Tables, head: Head) -> bool:
    return (tables.position, tables.digest) == (head.position, head.digest)


def horizon() -> date:
    """Return the last day for which the tables hold the monthly roll.

    That day is a 31 December at least half a year ahead, so it moves only once a year.
    """
    day = datetime.now(TAIPEI)
    return date(day.year + 1 if day.month > 6 else day.year, 12, 31)


def _set_journal_mode(db: sqlite3.Connection, mode: str) -> None:
    """Set SQLite's journal mode, retrying while the file is busy, since that pragma ignores the busy time-out."""
    for _ in range(200):
        try:
            db.execute(f"PRAGMA journal_mode = {mode}")
            return
        except sqlite3.OperationalError as error:
            if not error.sqlite_errorname.startswith("SQLITE_BUSY"):
                raise
            threading.Event().wait(0.02)
