"""The log in one SQLite file."""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from contract_lifecycle.domain.errors import StoreError
from contract_lifecycle.domain.records.record import END_OF_LOG, Record
from contract_lifecycle.language.messages import Message, placed
from contract_lifecycle.replay.log.base import Log
from contract_lifecycle.replay.log.hash_chain import FIRST_FORMAT, Head, head_of
from contract_lifecycle.replay.log.sqlite_files import WRITE_AHEAD_LOG_FIX, SQLiteFile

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
        self.path = Path(os.path.expanduser(path)).resolve()
        self.location = str(self.path)
        self._file = SQLiteFile(self.path, _APPLICATION_ID)

    def tables_path(self) -> Path:
        return self.path.with_name(self.path.name + ".tables")

    def evidence_path(self) -> Path:
        return self.path.with_name(self.path.name + ".evidence")

    def exists(self) -> bool:
        with self._errors():
            if not self.path.exists():
                return False
            with self._file.connection() as db:
                return self._is_store(db)

    def create(self) -> None:
        with self._recorder() as recorder, self._file.connection("rwc") as db:
            db.execute("BEGIN IMMEDIATE")
            if not self._is_store(db):
                for statement in recorder.create_table_statements:
                    db.execute(statement)
                self._file.mark_and_guard(db, _GUARDS)
                db.execute(f"PRAGMA user_version = {FIRST_FORMAT}")
            db.execute("COMMIT")

    def head(self, at: int | None = None) -> Head:
        with self._errors():
            if not self.path.exists():
                raise self._no_store()
            with self._file.connection() as db:
                if not self._is_store(db):
                    raise self._no_store()
                sql = "SELECT state FROM stored_events WHERE rowid <= ? ORDER BY rowid DESC LIMIT 1"
                row = db.execute(sql, [END_OF_LOG if at is None else at]).fetchone()
        return head_of(row[0]) if row else Head()

    def streams(self, first: str, last: str) -> list[str]:
        with self._errors(), self._file.connection() as db:
            sql = "SELECT DISTINCT originator_id FROM stored_events WHERE originator_id BETWEEN ? AND ?"
            return [stream for (stream,) in db.execute(sql, [first, last])]

    def is_guarded(self) -> bool:
        with self._errors():
            return self._file.has_triggers(_GUARDS)

    def warnings(self) -> list[Message]:
        with self._errors():
            return [] if self._file.restore_rollback_journal() else [placed(self.name, WRITE_AHEAD_LOG_FIX)]

    def append(self, records: Sequence[Record]) -> None:
        with self._errors():
            if not self._file.restore_rollback_journal():
                raise self._cannot_use("journal_mode=WAL", WRITE_AHEAD_LOG_FIX)
        super().append(records)

    def _mark_format(self, format: int) -> None:
        with self._errors(), self._file.connection() as db:
            if db.execute("PRAGMA user_version").fetchone()[0] < format:
                db.execute(f"PRAGMA user_version = {format}")

    def _is_store(self, db: sqlite3.Connection) -> bool:
        """Return True for a store, and False for an empty database, which a killed first import can leave behind.

        Raise StoreError for another program's database, or for a store of a newer format.
        """
        contents = self._file.contents(db)
        if contents.is_ours:
            self._check_format(contents.format)
        elif not contents.is_empty:
            raise self._not_a_store()
        return not contents.is_empty

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            raise self._explained(error) from error

    def _explained(self, error: Exception) -> StoreError:
        """Return a StoreError that describes a database or file error, and says how to fix it."""
        if self._file.is_no_database(error):
            return self._not_a_store()
        return self._cannot_use(str(error), self._file.fix_for(error))

    def _cannot_use(self, said: str, fix: Message) -> StoreError:
        return StoreError(
            Message(
                "cannot use the store {name} ({said}): {fix}. Nothing was recorded", name=self.name, said=said, fix=fix
            )
        )

    @contextmanager
    def _recorder(self) -> Iterator[SQLiteApplicationRecorder]:
        # Imported here to keep start-up fast.
        from eventsourcing.persistence import PersistenceError
        from eventsourcing.sqlite import SQLiteApplicationRecorder

        from contract_lifecycle.replay.log.sqlite_datastore import Datastore

        try:
            with self._errors(), closing(Datastore(self._file)) as datastore:
                yield SQLiteApplicationRecorder(datastore)
        except PersistenceError as error:
            raise self._explained(error) from error
