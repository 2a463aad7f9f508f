"""A log and its tables, kept in step. The tables are a cache: missing, stale, foreign or damaged, they are rebuilt."""

import os
import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from contract_lifecycle.domain.errors import LifecycleError, StoreError
from contract_lifecycle.domain.model.calendar import TAIPEI
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.language.progress import Progress, silent
from contract_lifecycle.projections import checkpoint
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.replay.answers import Rebuilt
from contract_lifecycle.replay.log.base import PATIENCE, Log
from contract_lifecycle.replay.log.hash_chain import BrokenChainError, Head
from contract_lifecycle.replay.log.sqlite_files import is_on_a_share, uri

if TYPE_CHECKING:
    from contract_lifecycle.replay.log.log_index import LogIndex

T = TypeVar("T")
_DAMAGED = ("SQLITE_CORRUPT", "SQLITE_NOTADB")
# A dropped table or a damaged cell raises these. So may a fault of ours, which a rebuild would not mend.
_MAY_BE_DAMAGED = ("SQLITE_ERROR", "SQLITE_CONSTRAINT")
_NONSENSE = (ValueError, ArithmeticError, LookupError, TypeError)


class _Connection(sqlite3.Connection):
    def __del__(self) -> None:
        """A view of the past has tables of its own, and is never closed. From 3.13 Python warns of that."""
        with suppress(sqlite3.Error):  # it may have failed to open
            self.close()


def connect(target: str = ":memory:") -> sqlite3.Connection:
    return sqlite3.connect(
        target, timeout=PATIENCE, factory=_Connection, isolation_level=None, check_same_thread=False, uri=True
    )


@contextmanager
def transaction(db: sqlite3.Connection, begin: str = "BEGIN") -> Iterator[None]:
    """Rolled back unless the body commits."""
    db.execute(begin)
    try:
        yield
    finally:
        db.rollback()


class EditedTablesError(LookupError):
    """They differ from the log, and so are rebuilt."""


class Store:
    has_every_family = True  # whether the tables hold every family's contracts

    def __init__(self, log: Log, progress: Progress = silent) -> None:
        self.log, self._progress = log, progress
        self._callers_error: Exception | None = None
        self.lock = threading.RLock()
        self._db: sqlite3.Connection | None = None
        self._is_private = False
        self.after_write: Callable[[], None] = lambda: None
        self._log_index: LogIndex | None = None

    def progress(self, label: Message, done: int, total: int) -> None:
        """The caller's own function. Whatever it raises is passed on, and never taken for damage."""
        try:
            self._progress(label, done, total)
        except Exception as error:
            self._callers_error = error
            raise

    def log_index(self, head: Head) -> "LogIndex":
        """For one who holds the lock. What it has read is kept for the next write."""
        from contract_lifecycle.replay.log.log_index import LogIndex

        self._log_index = self._log_index or LogIndex(self.log)
        self._log_index.move_to(head)
        return self._log_index

    def close(self) -> None:
        with self.lock:
            self._disconnect()
            self.log.close()

    def read_if_any(self, query: Callable[[Tables], T]) -> T | None:
        """None where there is no store yet."""
        return self.read(query) if self.log.exists() else None

    def read(self, query: Callable[[Tables], T]) -> T:
        """Run a query on one consistent state, which has every event committed before the call."""

        def current(db: sqlite3.Connection) -> T:
            with transaction(db):
                tables = self._usable(db)  # before the log's head, or a racing writer would make it look foreign
                if tables and _reach(tables, self.log.head()):
                    return query(tables)
            self._commit_catch_up(db)
            with transaction(db):
                tables = checkpoint.read(db)
                if tables is None:
                    raise StoreError(
                        Message("another version of contract-lifecycle is rebuilding the tables; try again")
                    )
                return query(tables)

        return self._healing(current)

    def write(self, work: Callable[[Tables], T]) -> T:
        """Run work on current tables while other writers wait. It commits what it wants to keep."""

        def locked(db: sqlite3.Connection) -> T:
            with transaction(db, "BEGIN IMMEDIATE"):
                return work(self._catch_up(db))

        with self.lock:
            try:
                return self._healing(locked)
            finally:
                self.after_write()

    def rebuild(self) -> Rebuilt:
        """Readers keep the old tables until the new ones are whole."""
        tables = self._healing(lambda db: self._commit_catch_up(db, afresh=True))
        return Rebuilt(tables.position, tables.digest, None if self._is_private else str(self.log.tables_path()))

    def _commit_catch_up(self, db: sqlite3.Connection, afresh: bool = False) -> Tables:
        with transaction(db, "BEGIN IMMEDIATE"):
            tables = self._catch_up(db, afresh)
            db.commit()
        return tables

    def _usable(self, db: sqlite3.Connection) -> Tables | None:
        tables = checkpoint.read(db)
        return tables if tables and tables.horizon >= horizon() else None

    def _catch_up(self, db: sqlite3.Connection, afresh: bool = False) -> Tables:
        tables = None if afresh else self._usable(db)
        if tables and _reach(tables, self.log.head()):
            return tables
        from contract_lifecycle.replay import catch_up  # slow to load, and not needed by tables that are current

        reached = self.log.head(tables.position) if tables else Head()
        if tables is None or not _reach(tables, reached):
            tables, reached = catch_up.start(db, horizon()), Head()
        try:
            return catch_up.apply(tables, self.log.read(reached), self.progress)
        except BrokenChainError as error:
            raise self.log.damaged(error) from None

    def _healing(self, work: Callable[[sqlite3.Connection], T]) -> T:
        """Errors of the log are StoreErrors by now, so any that SQLite raises here is the tables'."""
        with self.lock:
            replaced = False
            while True:
                try:
                    return work(self._db or self._connect())
                except LifecycleError:
                    raise
                except (sqlite3.Error, OSError, *_NONSENSE) as error:
                    if error is self._callers_error:
                        raise
                    damaged = not replaced and self._is_damage(error)
                    if not damaged and isinstance(error, _NONSENSE):
                        raise  # sound tables do it too, so it is a bug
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
                        # A read-only folder or a full disk: the log is enough to answer from.
                        self._db, self._is_private = self._memory_copy(trust_file=not replaced), True

    def _is_damage(self, error: Exception) -> bool:
        code = getattr(error, "sqlite_errorname", "SQLITE_ERROR")
        if code.startswith(_DAMAGED) or isinstance(error, EditedTablesError):
            return True
        return code.startswith(_MAY_BE_DAMAGED) and not isinstance(error, OSError) and self._differs_from_the_log()

    def _differs_from_the_log(self) -> bool:
        """This takes as long as a rebuild, but leaves sound tables alone for the other processes that share them."""
        from contract_lifecycle.replay import table_comparison

        if self._db is None:
            return True
        try:
            with transaction(self._db), closing(connect("")) as fresh:
                tables = None
                with suppress(*_NONSENSE):
                    tables = checkpoint.read(self._db)
                if tables:
                    table_comparison.replay(self.log, tables, fresh, self.progress)
                return tables is None or any(table_comparison.differences(self._db, fresh))
        except BrokenChainError as error:
            raise self.log.damaged(error) from None
        except sqlite3.Error as error:
            if error is self._callers_error:
                raise
            return True

    def _connect(self) -> sqlite3.Connection:
        self.log.head()  # so that nothing is made beside a file that is not a store
        path = self.log.tables_path()
        if self._is_private:
            self._db = connect("")  # a temporary file, which SQLite removes
        elif os.access(path.parent, os.W_OK) and (not path.exists() or os.access(path, os.W_OK)):
            self._db = db = connect(uri(path))
            # So that readers never wait for a writer. But a write-ahead log needs memory that machines cannot share.
            _use_journal(db, "DELETE" if is_on_a_share(path) else "WAL")
            db.execute("PRAGMA synchronous = NORMAL")
            db.execute("PRAGMA secure_delete = OFF")  # some builds write zeros over every page that a rebuild drops
            db.execute("PRAGMA cache_size = -16000")  # kB, so that a rebuild writes few pages twice
        else:
            self._db, self._is_private = self._memory_copy(trust_file=True), True
        return self._db

    def _memory_copy(self, trust_file: bool) -> sqlite3.Connection:
        db = connect()
        with suppress(sqlite3.Error, OSError):
            path = self.log.tables_path()
            # Without a write-ahead log nobody has the file open, and only `immutable` opens it in a read-only folder.
            mode = "mode=ro" if Path(f"{path}-wal").exists() or is_on_a_share(path) else "immutable=1"
            if trust_file and path.is_file():
                with closing(connect(f"{uri(path)}?{mode}")) as source:
                    source.backup(db)
        return db

    def _remove_tables(self) -> None:
        for suffix in () if self._is_private else ("-wal", "-shm", ""):
            with suppress(OSError):
                os.remove(f"{self.log.tables_path()}{suffix}")

    def _disconnect(self) -> None:
        if self._db:
            self._db.close()
        self._db = None


def _reach(tables: Tables, head: Head) -> bool:
    return (tables.position, tables.digest) == (head.position, head.digest)


def horizon() -> date:
    """The day up to which the tables roll: at least half a year ahead, and moving once a year."""
    day = datetime.now(TAIPEI)
    return date(day.year + (day.month > 6), 12, 31)


def _use_journal(db: sqlite3.Connection, mode: str) -> None:
    """The switch ignores the busy time-out, so racing openers retry."""
    for _ in range(200):
        try:
            db.execute(f"PRAGMA journal_mode = {mode}")
            return
        except sqlite3.OperationalError as error:
            if not error.sqlite_errorname.startswith("SQLITE_BUSY"):
                raise
            threading.Event().wait(0.02)
