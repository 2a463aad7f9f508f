"""The event log, whichever database holds it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from contract_lifecycle.domain.errors import StoreError
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.replay.log.hash_chain import FORMAT, BrokenChainError, Head, format_of

if TYPE_CHECKING:
    from eventsourcing.persistence import ApplicationRecorder, Notification, StoredEvent

PATIENCE = 600  # seconds that a writer waits its turn
_PAGE = 2000
_CLOSE = 100  # positions


class Log(ABC):
    name: str  # safe to print

    @abstractmethod
    def exists(self) -> bool: ...

    @abstractmethod
    def create(self) -> None:
        """Safe to race, and to repeat."""

    @abstractmethod
    def head(self, at: int | None = None) -> Head:
        """The last event, or the last one up to a position. Every query asks this, so it is cheap."""

    @abstractmethod
    def streams(self, first: str, last: str) -> list[str]:
        """The names of those from one through another."""

    @abstractmethod
    def tables_path(self) -> Path: ...

    @abstractmethod
    def evidence_path(self) -> Path:
        """The folder for the raw replies that events came from."""

    @abstractmethod
    def is_guarded(self) -> bool:
        """Whether the database still refuses UPDATE and DELETE on events."""

    @abstractmethod
    def _recorder(self) -> AbstractContextManager[ApplicationRecorder]:
        """With the database's errors turned into ours."""

    @abstractmethod
    def _mark_format(self) -> None:
        """Before a store of format 1 takes its first sheet, so that an older version says why it cannot read it."""

    def now(self) -> datetime:
        return datetime.now(UTC)

    def close(self) -> None:
        return

    def stored(self, after: int = 0) -> Iterator[Notification]:
        """Holds nothing between pages, since the caller may pause, or close the ledger."""
        while True:
            with self._recorder() as recorder:
                page = recorder.select_notifications(after or None, _PAGE, inclusive_of_start=False)
            yield from page
            if len(page) < _PAGE:
                return
            after = page[-1].id

    def of_streams(self, streams: Iterable[str], through: int) -> Iterator[StoredEvent]:
        """Each stream's in order, up to a position."""
        with self._recorder() as recorder:
            for stream in streams:
                after = 0
                while page := recorder.select_events(stream, gt=after, lte=through, limit=_PAGE):
                    yield from page
                    if len(page) < _PAGE:
                        break
                    after = page[-1].originator_version

    def at(self, positions: Iterable[int], through: int) -> list[Notification]:
        """In order. Those that lie close together are read at once."""
        wanted, found = sorted({position for position in positions if 0 < position <= through}), []
        if not wanted:
            return []
        with self._recorder() as recorder:
            start = 0
            while start < len(wanted):
                end = bisect_left(wanted, wanted[start] + _CLOSE, start)
                page = recorder.select_notifications(wanted[start], wanted[end - 1] - wanted[start] + 1)
                some, start = set(wanted[start:end]), end
                found += [stored for stored in page if stored.id in some]
        return found

    def read(self, after: Head | None = None) -> Iterator[Record]:
        """Raises BrokenChainError at the first event that does not follow from the one before."""
        from contract_lifecycle.replay.log.mapper import RecordMapper

        return map(RecordMapper(after).to_domain_event, self.stored(after.position if after else 0))

    def append(self, records: Sequence[Record]) -> None:
        """In one transaction. Raises RecordConflictError if another writer appended first."""
        from eventsourcing.persistence import EventStore, IntegrityError, RecordConflictError

        from contract_lifecycle.replay.log.mapper import RecordMapper

        if any(format_of(record.fact.event) > 1 for record in records):
            self._mark_format()
        with self._recorder() as recorder:
            try:
                EventStore(RecordMapper(), recorder).put(records)
            except IntegrityError:
                raise RecordConflictError from None  # not a PersistenceError, so it is not taken for a fault

    def damaged(self, error: BrokenChainError) -> StoreError:
        return StoreError(
            Message("the log in {name} is damaged: {error}; restore a backup", name=self.name, error=message_of(error))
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
