"""The `Log` base class: reading and appending events, whichever database holds them.

The log's *head* is the position, digest and recorded time of its last event.
"""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from contract_lifecycle.domain.errors import StoreError
from contract_lifecycle.domain.records.record import Record, StoredRecord
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.replay.log.hash_chain import FORMAT, BrokenChainError, Head, format_of
from contract_lifecycle.replay.log.source_copies import SourceCopies

if TYPE_CHECKING:
    from eventsourcing.persistence import ApplicationRecorder, Notification, StoredEvent

WRITE_WAIT_SECONDS = 600  # seconds that a writer waits for other writers to finish
# `restore` only appends, so it cannot mend the damaged store itself.
DAMAGE_FIX = Message("restore a sound backup into a new store, with `lifecycle restore BACKUP --db NEW`")
_PAGE = 2000  # how many events are read from the database at a time
_NEARBY_POSITIONS = 100  # events fewer than this many positions apart are fetched in one query


class Log(ABC):
    name: str  # the log's path or URL for messages, which never includes a password
    location: str  # the full path or URL by which another process opens the log, which may include a password
    evidence: str | os.PathLike[str] | None = None  # the evidence folder, if the user named one for this store

    @abstractmethod
    def exists(self) -> bool: ...

    @abstractmethod
    def create(self) -> None:
        """Create the log if it does not exist. Several processes may safely call this at once, or more than once."""

    @abstractmethod
    def head(self, at: int | None = None) -> Head:
        """Return the position, digest and time of the last event, or of the last event up to position `at`.

        Every query calls this method, so it must be cheap.
        """

    @abstractmethod
    def streams(self, first: str, last: str) -> list[str]:
        """Return the names of the streams that sort from `first` through `last`."""

    @abstractmethod
    def tables_path(self) -> Path: ...

    @abstractmethod
    def evidence_path(self) -> Path:
        """Return the default folder for the copies of the files and replies from which facts were read."""

    @abstractmethod
    def is_guarded(self) -> bool:
        """Return whether the database still has the triggers that refuse UPDATE and DELETE on events."""

    @abstractmethod
    def _recorder(self) -> AbstractContextManager[ApplicationRecorder]:
        """Return a context with eventsourcing's recorder, in which the database's errors become StoreError."""

    @abstractmethod
    def _mark_format(self, format: int) -> None:
        """Mark the store as being of the format, unless it already is of that or a later one.

        An older version of the program can then say why it cannot read the store.
        """

    def check_exists(self) -> None:
        """Raise StoreError if there is no store here."""
        self.head()

    def readable_head(self) -> Head:
        """Return the log's head, for a caller that has no tables to compare it with. Raise if it is damaged."""
        head = self.head()
        if head.position < 0:
            raise self._damaged(Message("its last event cannot be read"))
        return head

    def source_copies(self, folder: str | os.PathLike[str] | None = None) -> SourceCopies:
        """Return the copies in `folder`, else in the store's named folder, else in LIFECYCLE_EVIDENCE.

        Those in the default folder are always found too.
        """
        named = filter(None, (folder, self.evidence, os.environ.get("LIFECYCLE_EVIDENCE")))
        return SourceCopies(*(Path(os.path.expanduser(path)) for path in named), self.evidence_path())

    def warnings(self) -> list[Message]:
        """Return what is wrong with the way the database holds the log, though no event is harmed."""
        return []

    def now(self) -> datetime:
        return datetime.now(UTC)

    def close(self) -> None:
        return

    def stored(self, after: int = 0) -> Iterator[Notification]:
        """Yield the stored events after a position, in order, without decoding or checking them.

        No connection or lock is held between pages, since the caller may pause, or close the ledger.
        """
        while True:
            with self._recorder() as recorder:
                page = recorder.select_notifications(after or None, _PAGE, inclusive_of_start=False)
            yield from page
            if len(page) < _PAGE:
                return
            after = page[-1].id

    def of_streams(self, streams: Iterable[str], through: int) -> Iterator[StoredEvent]:
        """Yield the stored events of each stream in turn, in the order of recording, up to position `through`."""
        with self._recorder() as recorder:
            for stream in streams:
                after = 0
                while page := recorder.select_events(stream, gt=after, lte=through, limit=_PAGE):
                    yield from page
                    if len(page) < _PAGE:
                        break
                    after = page[-1].originator_version

    def at(self, positions: Iterable[int], through: int) -> list[Notification]:
        """Return the stored events at the given positions, in order, ignoring any position past `through`.

        Events that lie close together are fetched in one query.
        """
        wanted, found = sorted({position for position in positions if 0 < position <= through}), []
        if not wanted:
            return []
        with self._recorder() as recorder:
            start = 0
            while start < len(wanted):
                end = bisect_left(wanted, wanted[start] + _NEARBY_POSITIONS, start)
                page = recorder.select_notifications(wanted[start], wanted[end - 1] - wanted[start] + 1)
                in_page, start = set(wanted[start:end]), end
                found += [stored for stored in page if stored.id in in_page]
        return found

    def read(self, after: Head | None = None) -> Iterator[Record]:
        """Yield the log's records in order, starting after the head `after` if it is given.

        Raise BrokenChainError at the first record that does not follow from the record before it.
        """
        # Imported here to keep start-up fast.
        from contract_lifecycle.replay.log.mapper import RecordMapper

        return map(RecordMapper(after).to_domain_event, self.stored(after.position if after else 0))

    def read_as_stored(self) -> Iterator[StoredRecord]:
        """Yield all the log's records as `read` does, with the chain checked, but without making their facts."""
        # Imported here to keep start-up fast.
        from contract_lifecycle.replay.log.mapper import RecordMapper

        return map(RecordMapper().to_stored_record, self.stored())

    def append(self, records: Sequence[Record]) -> None:
        """Append the records in one transaction. Raise RecordConflictError if another writer appended first."""
        # Imported here to keep start-up fast.
        from eventsourcing.persistence import EventStore, IntegrityError, RecordConflictError

        from contract_lifecycle.replay.log.mapper import RecordMapper

        if (format := max((format_of(r.fact.event, r.fact.terms()) for r in records), default=1)) > 1:
            self._mark_format(format)
        with self._recorder() as recorder:
            try:
                EventStore(RecordMapper(), recorder).put(records)
            except IntegrityError:
                # RecordConflictError is not a PersistenceError, so `_recorder` lets it through and the caller can
                # retry.
                raise RecordConflictError from None

    def damaged(self, error: BrokenChainError) -> StoreError:
        return self._damaged(message_of(error))

    def _damaged(self, why: Message) -> StoreError:
        return StoreError(
            Message("the log in {name} is damaged: {error}; {fix}", name=self.name, error=why, fix=DAMAGE_FIX)
        )

    def _no_store(self) -> StoreError:
        return StoreError(
            Message("there is no store at {name}; `lifecycle import FILE` makes one, or give --db", name=self.name)
        )

    def _not_a_store(self) -> StoreError:
        return StoreError(
            Message(
                "{name} is not a contract-lifecycle store; give --db another path. It was not changed", name=self.name
            )
        )

    def _check_format(self, version: int) -> None:
        if not 1 <= version <= FORMAT:
            raise StoreError(
                Message(
                    "{name} is a store of format {version}, and this version reads up to format {format}; upgrade to a "
                    "newer contract-lifecycle. The store was not changed",
                    name=self.name,
                    version=version,
                    format=FORMAT,
                )
            )
