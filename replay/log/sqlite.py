"""The log in one SQLite file."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from contract_lifecycle.domain.errors import StoreError
from contract_lifecycle.domain.records.record import END_OF_LOG
from contract_lifecycle.language.messages import Message
from contract_lifecycle.replay.log.base import WRITE_WAIT_SECONDS, Log
from contract_lifecycle.replay.log.hash_chain import FORMAT, Head, head_of
from contract_lifecycle.replay.log.sqlite_files import uri

if TYPE_CHECKING:
    from eventsourcing.sqlite import SQLiteApplicationRecorder

_APPLICATION_ID = 0x434C4945
_REFUSE = "BEGIN SELECT RAISE(ABORT, 'the event log is append-only'); END"
_GUARDS = {
    "events_are_not_updated": f"BEFORE UPDATE ON stored_events {_REFUSE}",
    "events_are_not_deleted": f"BEFORE DELETE ON stored_events {_REFUSE}",
    # This trigger accepts only the next position, which keeps concurrent writers on one hash chain. It also stops
    # REPLACE, which fires no delete trigger.
    "events_go_at_the_end": "BEFORE INSERT ON stored_events WHEN NEW.rowid NOT IN (-1, NEW.originator_version)"
    f" OR NEW.originator_version IS NOT (SELECT coalesce(max(rowid), 0) + 1 FROM stored_events) {_REFUSE}",
}


class SQLiteLog(Log):
    def __init__(self, path: str) -> None:
        self.name = path
        self._path = Path(path).expanduser().resolve()
        self._uri = uri(self._path)

    def tables_path(self) -> Path:
        return self._path.with_name(self._path.name + ".tables")

    def raw_replies_path(self) -> Path:
        return self._path.with_name(self._path.name + ".evidence")

    def exists(self) -> bool:
        with self._errors():
            if not self._path.exists():
                return False
            with self._connection() as db:
                return self._is_store(db)

    def create(self) -> None:
        with self._recorder() as recorder, self._connection("rwc") as db:
            db.execute("BEGIN IMMEDIATE")
            if not self._is_store(db):
                for statement in recorder.create_table_statements:
                    db.execute(statement)
                for name, trigger in _GUARDS.items():
                    db.execute(f"CREATE TRIGGER {name} {trigger}")
                db.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
                db.execute(f"PRAGMA user_version = {FORMAT}")
            db.execute("COMMIT")

    def head(self, at: int | None = None) -> Head:
        with self._errors():
            if not self._path.exists():
                raise self._no_store()
            with self._connection() as db:
                if not self._is_store(db):
                    raise self._no_store()
                sql = "SELECT state FROM stored_events WHERE rowid <= ? ORDER BY rowid DESC LIMIT 1"
                row = db.execute(sql, [END_OF_LOG if at is None else at]).fetchone()
        return head_of(row[0]) if row else Head()

    def streams(self, first: str, last: str) -> list[str]:
        with self._errors(), self._connection() as db:
            sql = "SELECT DISTINCT originator_id FROM stored_events WHERE originator_id BETWEEN ? AND ?"
            return [stream for (stream,) in db.execute(sql, [first, last])]

    def is_guarded(self) -> bool:
        with self._errors(), self._connection() as db:
            found = {sql for (sql,) in db.execute("SELECT sql FROM sqlite_master WHERE type = 'trigger'")}
        return all(f"CREATE TRIGGER {name} {trigger}" in found for name, trigger in _GUARDS.items())

    def _mark_format(self) -> None:
        with self._errors(), self._connection() as db:
            if db.execute("PRAGMA user_version").fetchone()[0] < FORMAT:
                db.execute(f"PRAGMA user_version = {FORMAT}")

    def _connection(self, mode: str = "rw") -> closing[sqlite3.Connection]:
        """Open a new connection to the log. None is reused, so that a file restored from a backup is seen at once.

        The mode `rw` also opens a file that is read-only.
        """
        return closing(
            sqlite3.connect(f"{self._uri}?mode={mode}", timeout=WRITE_WAIT_SECONDS, isolation_level=None, uri=True)
        )

    def _is_store(self, db: sqlite3.Connection) -> bool:
        """Return True for a store, and False for an empty database, which a killed first import can leave behind.

        Raise StoreError for another program's database, or for a store of a newer format.
        """
        sql = "SELECT (SELECT count(*) FROM sqlite_master), * FROM pragma_application_id, pragma_user_version"
        objects, application, version = db.execute(sql).fetchone()
        if application == _APPLICATION_ID:
            self._check_format(version)
        elif objects:
            raise self._not_a_store()
        return bool(objects)

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            raise self._explained(error) from error

    def _explained(self, error: Exception) -> StoreError:
        """Return a StoreError that describes a database or file error, and says how to fix it."""
        detail = str(error)
        if "not a database" in detail or self._path.is_dir():
            return self._not_a_store()
        if "full" in detail or "I/O" in detail:
            fix = Message("the disk may be full; free some space and run it again")
        elif "locked" in detail:
            fix = Message("another program holds it; close that and run this again")
        elif "malformed" in detail or "no such" in detail:
            fix = Message("the file is damaged; restore a backup")
        else:
            fix = Message("check that its folder exists and is not read-only")
        return StoreError(
            Message(
                "cannot use the store {name} ({said}): {fix}. Nothing was recorded",
                name=self.name,
                said=detail,
                fix=fix,
            )
        )

    @contextmanager
    def _recorder(self) -> Iterator[SQLiteApplicationRecorder]:
        # Imported here to keep start-up fast.
        from eventsourcing.persistence import PersistenceError
        from eventsourcing.sqlite import SQLiteApplicationRecorder, SQLiteDatastore

        datastore = SQLiteDatastore(f"{self._uri}?mode=rw", lock_timeout=WRITE_WAIT_SECONDS, originator_id_type="text")
        # Tell eventsourcing's pool that the write-ahead log is already on, so that it never turns it on. The log's
        # single file must be a complete backup, readable anywhere.
        datastore.pool.is_journal_mode_wal = True
        try:
            with self._errors(), closing(datastore):
                yield SQLiteApplicationRecorder(datastore)
        except PersistenceError as error:
            raise self._explained(error) from error
