"""The feed in an SQLite file of its own, beside the log's."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from contract_lifecycle.domain.errors import StoreError
from contract_lifecycle.language.messages import Message, placed, verbatim
from contract_lifecycle.replay.feed.base import Execute, Feed, Transaction
from contract_lifecycle.replay.feed.checkpoint import Checkpoint
from contract_lifecycle.replay.log.base import DAMAGE_FIX
from contract_lifecycle.replay.log.sqlite_files import WRITE_AHEAD_LOG_FIX, SQLiteFile

if TYPE_CHECKING:
    from contract_lifecycle.replay.feed.application import FeedApplication

_APPLICATION_ID = 0x434C4645
_REFUSE = "BEGIN SELECT RAISE(ABORT, 'the feed is append-only'); END"
_GUARDS = {
    "entries_are_not_updated": f"BEFORE UPDATE ON stored_events {_REFUSE}",
    "entries_are_not_deleted": f"BEFORE DELETE ON stored_events {_REFUSE}",
    # This trigger accepts only a stream's next version. It also stops REPLACE, which fires no delete trigger.
    "entries_go_at_the_end": "BEFORE INSERT ON stored_events WHEN NEW.rowid <> -1 OR NEW.originator_version IS NOT"
    " (SELECT coalesce(max(originator_version), 0) + 1 FROM stored_events WHERE originator_id = NEW.originator_id)"
    f" {_REFUSE}",
}


class SQLiteFeed(Feed):
    _checkpoint_table, _tracking_table = "checkpoint", "tracking"

    def __init__(self, log_path: Path) -> None:
        self.path = Path(f"{log_path}.feed")
        self.name = str(self.path)
        self._file = SQLiteFile(self.path, _APPLICATION_ID)

    def checkpoint(self) -> Checkpoint | None:
        with self._errors(sqlite3.Error, OSError):
            if not self.path.exists():
                return None
            with self._file.connection() as db:
                return self._read_checkpoint(_executing_on(db)) if self._is_feed(db) else None

    def create(self) -> None:
        # Imported here to keep start-up fast.
        from eventsourcing.sqlite import SQLiteProcessRecorder

        with self.opened() as application, self._errors(sqlite3.Error, OSError), self._file.connection("rwc") as db:
            db.execute("BEGIN IMMEDIATE")
            if not self._is_feed(db):
                assert isinstance(application.recorder, SQLiteProcessRecorder)
                for statement in application.recorder.create_table_statements:
                    db.execute(statement)
                self._file.mark_and_guard(db, _GUARDS)
                self._create_checkpoint(_executing_on(db))
            db.execute("COMMIT")

    def new_application(self) -> FeedApplication:
        # Imported here to keep start-up fast.
        from contract_lifecycle.replay.feed.sqlite_factory import application_class

        return application_class(self._file)()

    @contextmanager
    def opened(self) -> Iterator[FeedApplication]:
        from eventsourcing.persistence import PersistenceError  # Imported here to keep start-up fast.

        # SQLite's own errors are left alone, since in the caller's block they come from the tables.
        with self._errors(PersistenceError), closing(self.new_application()) as application:
            yield application

    def is_guarded(self) -> bool:
        with self._errors(sqlite3.Error, OSError):
            return self._file.has_triggers(_GUARDS)

    def warnings(self) -> list[Message]:
        with self._errors(sqlite3.Error, OSError):
            return [] if self._file.restore_rollback_journal() else [placed(self.name, WRITE_AHEAD_LOG_FIX)]

    @contextmanager
    def _transaction(self) -> Iterator[Transaction]:
        # Imported here to keep start-up fast.
        from contract_lifecycle.replay.feed.sqlite_factory import Factory

        if self.warnings():
            raise self._cannot_use("journal_mode=WAL", WRITE_AHEAD_LOG_FIX)
        with self.opened() as application:
            assert isinstance(application.factory, Factory)
            with application.factory.one_transaction() as execute:
                yield Transaction(application, execute)

    def _is_feed(self, db: sqlite3.Connection) -> bool:
        """Return True for a feed, and False for an empty database, which a killed first `publish` can leave behind."""
        contents = self._file.contents(db)
        if not (contents.is_ours or contents.is_empty):
            raise self._not_a_feed()
        return contents.is_ours

    @contextmanager
    def _errors(self, *error_classes: type[Exception]) -> Iterator[None]:
        try:
            yield
        except error_classes as error:
            if self._file.is_no_database(error):
                raise self._not_a_feed() from error
            if self._file.is_damaged(error):
                raise self.damaged(verbatim(str(error))) from error
            raise self._cannot_use(str(error), self._file.fix_for(error)) from error

    def _cannot_use(self, said: str, fix: Message) -> StoreError:
        return StoreError(Message("cannot use the feed {name} ({said}): {fix}", name=self.name, said=said, fix=fix))

    def _not_a_feed(self) -> StoreError:
        return StoreError(
            Message(
                "{name} is not a contract-lifecycle feed; move it away, or {fix}. It was not changed",
                name=self.name,
                fix=DAMAGE_FIX,
            )
        )


def _executing_on(db: sqlite3.Connection) -> Execute:
    return lambda sql, values: db.execute(sql, values).fetchall()
