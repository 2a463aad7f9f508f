"""The `Appender`, which adds one publication's entries to the feed, and works out the checkpoint that follows them."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime
from itertools import islice

from contract_lifecycle.domain.lifecycle import LifecycleEvent
from contract_lifecycle.language.catalogue import english
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.stream import with_id
from contract_lifecycle.replay.feed import reading
from contract_lifecycle.replay.feed.base import Feed, Transaction
from contract_lifecycle.replay.feed.checkpoint import Checkpoint, digest_after
from contract_lifecycle.replay.feed.entries import FeedEntry

_ENTRIES_PER_SAVE = 1000


class Appender:
    """Appends entries inside an open transaction, giving each its position and its version."""

    def __init__(
        self, feed: Feed, transaction: Transaction, seen: Checkpoint, log_position: int, now: datetime
    ) -> None:
        self._feed, self._transaction, self._application = feed, transaction, transaction.application
        self._log_position, self._now = log_position, now
        self._position, self._digest, self._checksums = seen.position, seen.digest, dict(seen.checksums)
        self._versions: dict[str, int] = {}

    def in_force(self, underlying: str) -> dict[str, int]:
        """Return the position of each entry in force on the underlying's stream, by the id of its event."""
        positions: dict[str, int] = {}
        for stored in self._application.recorder.select_events(underlying):
            fields = reading.parsed(self._feed, stored).fields
            if fields["type"] == "withdrawn":
                positions.pop(fields["id"], None)
            else:
                positions[fields["id"]] = fields["position"]
        return positions

    def withdraw(self, positions: Iterable[int]) -> None:
        self._save(map(self._withdrawal, positions))

    def publish(self, events: Iterable[LifecycleEvent[Message]]) -> None:
        self._save(map(self._entry, events))

    def finish(self, log_digest: str, through: date) -> Checkpoint:
        checksums = {underlying: checksum for underlying, checksum in self._checksums.items() if checksum}
        new = Checkpoint(self._log_position, self._position, self._digest, log_digest, through, self._now, checksums)
        self._feed.write_checkpoint(self._transaction, new)
        return new

    def _entry(self, event: LifecycleEvent[Message]) -> FeedEntry:
        position, version = self._next_place(event.underlying)
        return FeedEntry(
            position=position,
            version=version,
            id=event.id,
            underlying=event.underlying,
            date=event.date,
            order=event.order,
            type=event.type,
            series=event.series,
            what=english(event.what),
            rules=tuple(map(english, event.rules)),
            event_ids=event.event_ids,
            log_position=self._log_position,
            published_at=self._now,
            withdraws=None,
        )

    def _withdrawal(self, withdrawn_position: int) -> FeedEntry:
        (stored,) = self._application.notification_log.select(withdrawn_position, 1)
        withdrawn = reading.typed(self._feed, reading.parsed(self._feed, stored))
        position, version = self._next_place(withdrawn.underlying)
        return replace(
            withdrawn,
            position=position,
            version=version,
            type="withdrawn",
            log_position=self._log_position,
            published_at=self._now,
            withdraws=withdrawn.position,
        )

    def _next_place(self, underlying: str) -> tuple[int, int]:
        """Take the next position in the whole feed, and the next version in the underlying's stream."""
        if underlying not in self._versions:
            last = self._application.recorder.select_events(underlying, desc=True, limit=1)
            self._versions[underlying] = last[0].originator_version if last else 0
        self._position += 1
        self._versions[underlying] += 1
        return self._position, self._versions[underlying]

    def _save(self, entries: Iterable[FeedEntry]) -> None:
        entries = iter(entries)
        while batch := list(islice(entries, _ENTRIES_PER_SAVE)):
            for entry, recording in zip(batch, self._application.save(*batch), strict=True):
                self._digest = digest_after(self._digest, recording.notification.state)
                self._checksums[entry.underlying] = with_id(self._checksums.get(entry.underlying, 0), entry.id)
