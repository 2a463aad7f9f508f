"""The `Feed` base class: creating, opening and appending to a store's feed, whichever database holds it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import TYPE_CHECKING, Any, NamedTuple

from contract_lifecycle.domain.errors import StoreError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.replay.feed import checkpoint
from contract_lifecycle.replay.feed.checkpoint import COLUMNS, FORMAT, LOG_NAME, Checkpoint
from contract_lifecycle.replay.feed.errors import DAMAGE_ERRORS, DamagedFeedError, NoFeedError
from contract_lifecycle.replay.log.base import DAMAGE_FIX

if TYPE_CHECKING:
    from contract_lifecycle.replay.feed.application import FeedApplication

# Runs one SQL statement, which has `?` for each value, and returns its rows.
Execute = Callable[[str, Sequence[object]], Sequence[Sequence[Any]]]


class Transaction(NamedTuple):
    """An open transaction that holds the feed's write lock. All that its application saves is part of it."""

    application: FeedApplication
    execute: Execute


class Feed(ABC):
    name: str  # the feed's path or URL for messages, which never includes a password
    _checkpoint_table: str
    _tracking_table: str

    @abstractmethod
    def checkpoint(self) -> Checkpoint | None:
        """Return the feed's checkpoint, or None if there is no feed. Followers poll this, so it must be cheap."""

    @abstractmethod
    def create(self) -> None:
        """Create an empty feed if there is none. Several processes may safely call this at once."""

    @abstractmethod
    def new_application(self) -> FeedApplication:
        """Return the feed as an eventsourcing application with connections of its own, which the caller must close."""

    @abstractmethod
    def opened(self) -> AbstractContextManager[FeedApplication]:
        """Return a context with an application to read from, in which the database's errors become StoreError."""

    @abstractmethod
    def is_guarded(self) -> bool:
        """Return whether the database still has the triggers that refuse UPDATE and DELETE on entries."""

    @abstractmethod
    def _transaction(self) -> AbstractContextManager[Transaction]:
        """Return a context that waits for other publishers, and commits only if its block ends without an error."""

    def warnings(self) -> list[Message]:
        """Return what is wrong with the way the database holds the feed, though no entry is harmed."""
        return []

    def close(self) -> None:
        return

    def required_checkpoint(self) -> Checkpoint:
        if found := self.checkpoint():
            return found
        raise NoFeedError(Message("this store has no feed yet; `lifecycle publish` starts it"))

    @contextmanager
    def appending(self, seen: Checkpoint) -> Iterator[Transaction | None]:
        """Yield a transaction that continues the feed from the checkpoint `seen`.

        Yield None if another publisher has moved the checkpoint since the caller read it.
        """
        with self._transaction() as transaction:
            is_unmoved = self._read_checkpoint(transaction.execute) == seen
            if is_unmoved and (transaction.application.recorder.max_notification_id() or 0) != seen.position:
                raise self.damaged(Message("it does not end at position {position}", position=seen.position))
            yield transaction if is_unmoved else None

    def wait_for_any_publisher(self) -> None:
        """Wait until a publication that has begun is over. A caller who may not write to the feed does not wait."""
        with suppress(StoreError), self._transaction():
            pass

    def write_checkpoint(self, transaction: Transaction, new: Checkpoint) -> None:
        from eventsourcing.persistence import Tracking  # Imported here to keep start-up fast.

        recorder = transaction.application.recorder
        tracked = recorder.max_tracking_id(LOG_NAME) or 0
        if new.log_position > tracked:
            recorder.insert_tracking(Tracking(LOG_NAME, new.log_position))
        elif new.log_position < tracked:
            # The log has been restored from a backup, and the library's own tracking never moves back.
            sql = f"UPDATE {self._tracking_table} SET notification_id = ? WHERE application_name = ?"
            transaction.execute(sql, [new.log_position, LOG_NAME])
        transaction.execute(f"UPDATE {self._checkpoint_table} SET {' = ?, '.join(COLUMNS)} = ?", new.cells())

    def damaged(self, why: Message) -> DamagedFeedError:
        return DamagedFeedError(
            Message("the feed in {name} is damaged: {why}; {fix}", name=self.name, why=why, fix=DAMAGE_FIX)
        )

    def _create_checkpoint(self, execute: Execute) -> None:
        text_columns = ", ".join(f"{column} text" for column in COLUMNS[1:])
        execute(f"CREATE TABLE {self._checkpoint_table} (format integer, position bigint, {text_columns})", [])
        values = [FORMAT, *Checkpoint().cells()]
        execute(f"INSERT INTO {self._checkpoint_table} VALUES ({', '.join('?' * len(values))})", values)

    def _read_checkpoint(self, execute: Execute) -> Checkpoint:
        # One statement reads both tables, so that no publication can come between them.
        tracked = f"SELECT notification_id FROM {self._tracking_table} WHERE application_name = ?"
        rows = execute(f"SELECT format, ({tracked}), {', '.join(COLUMNS)} FROM {self._checkpoint_table}", [LOG_NAME])
        try:
            ((format, *cells),) = rows
            found = checkpoint.from_cells(cells) if int(format) == FORMAT else None
        except DAMAGE_ERRORS:
            raise self.damaged(Message("its checkpoint cannot be read")) from None
        if found is None:
            raise StoreError(
                Message(
                    "{name} has a feed of format {version}, and this version reads format {format}; upgrade to a newer "
                    "contract-lifecycle. The feed was not changed",
                    name=self.name,
                    version=format,
                    format=FORMAT,
                )
            )
        return found
