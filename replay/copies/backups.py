"""Copying a store's log, feed and kept sources to another store: a backup's files, or a store that is being restored.

The log and the feed only grow, so a copy up to a noted position is consistent, and no writer has to wait for it.
"""

from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple, TypeVar

from eventsourcing.persistence import RecordConflictError

from contract_lifecycle.domain.errors import InputError, StoreError
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.language.messages import Message
from contract_lifecycle.replay.answers import Backup
from contract_lifecycle.replay.copies import exports
from contract_lifecycle.replay.feed import lag, reading
from contract_lifecycle.replay.feed.base import Feed
from contract_lifecycle.replay.feed.checkpoint import Checkpoint
from contract_lifecycle.replay.feed.in_force import entries_in_force
from contract_lifecycle.replay.feed.sqlite import SQLiteFeed
from contract_lifecycle.replay.log.hash_chain import BrokenChainError, Head
from contract_lifecycle.replay.log.source_copies import SourceCopies
from contract_lifecycle.replay.log.sqlite import SQLiteLog
from contract_lifecycle.replay.store import Store

T = TypeVar("T")
_DEFAULT_NAME = "lifecycle.db"  # the name of the log's file in the backup of a PostgreSQL store
_ROWS_PER_WRITE = 500


class _Extent(NamedTuple):
    """How much of a store is copied."""

    head: Head
    checkpoint: Checkpoint | None  # None if the store has no feed


def back_up(store: Store, folder: Path) -> Backup[Message]:
    """Write the log and the feed as SQLite files in the folder. They get their names only once both are whole."""
    extent = _extent(store)
    log_path = folder / (store.log.path.name if isinstance(store.log, SQLiteLog) else _DEFAULT_NAME)
    feed_path = SQLiteFeed(log_path).path
    try:
        if taken := [path for path in (log_path, feed_path) if path.exists()]:
            raise InputError(Message("{path} exists, and will not be overwritten; give another folder", path=taken[0]))
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".partial-", dir=folder) as partial:
            log = SQLiteLog(str(Path(partial, log_path.name)))
            log.create()
            sources: set[str | None] = set()
            for records in _batches(_records(store, extent.head.position)):
                log.append(records)
                sources.update(record.source_sha256 for record in records)
            if extent.checkpoint:
                entries_in_force(store.feed, extent.checkpoint)
                _copy_feed(store.feed, extent.checkpoint, feed := SQLiteFeed(log.path))
            kept = SourceCopies(SQLiteLog(str(log_path)).evidence_path())
            warnings = _copy_sources(sources, store.log.source_copies(), kept)
            if extent.checkpoint:
                feed.path.rename(feed_path)
            log.path.rename(log_path)
    except OSError as error:
        said = error.strerror or str(error)
        raise InputError(Message("cannot write {target}: {error}{fix}", target=folder, error=said, fix="")) from None
    return _described(str(log_path.resolve()), extent, warnings + _lag_warnings(store, extent))


def restore(source: Store, target: Store) -> Backup[Message]:
    """Append to the target whatever it lacks of the source's log and feed. Nothing that it holds is changed.

    A target's feed that goes further than the source's is kept, since followers may have read all of it.
    """
    extent = _extent(source)
    reached, own_feed = _sound_extent(target)
    if reached.position > extent.head.position or source.log.head(reached.position) != reached:
        raise InputError(
            Message(
                "{name} holds events that the backup lacks; restore into an empty store, or one that is behind on the "
                "same log",
                name=target.log.name,
            )
        )
    if own_feed and extent.checkpoint and not _begin_alike(source.feed, extent.checkpoint, target.feed, own_feed):
        raise InputError(
            Message("{name} holds another feed than the backup's; restore into an empty store", name=target.feed.name)
        )
    # The whole source is checked before the first write, so that a damaged backup leaves the target as it was.
    records, sources = [], set()
    for record in _records(source, extent.head.position):
        sources.add(record.source_sha256)
        if record.position > reached.position:
            records.append(record)
    if extent.checkpoint:
        entries_in_force(source.feed, extent.checkpoint)
    target.log.create()
    try:
        if records:
            target.log.append(records)
    except RecordConflictError:
        raise _written_meanwhile(target.log.name) from None
    if extent.checkpoint and not (own_feed and own_feed.through and own_feed.position >= extent.checkpoint.position):
        _copy_feed(source.feed, extent.checkpoint, target.feed)
    warnings = _lag_warnings(target, _Extent(extent.head, target.feed.checkpoint()))
    copies = target.log.source_copies()
    try:
        warnings += _copy_sources(sources, source.log.source_copies(), copies)
    except OSError as error:  # The log is restored by now, so this is no failure. Restoring again copies the rest.
        said = error.strerror or str(error)
        warnings.append(
            Message(
                "cannot keep evidence in {folder}: {strerror}; give --evidence", folder=copies.folder, strerror=said
            )
        )
    return _described(source.log.name, extent, warnings)


def _copy_sources(digests: set[str | None], source: SourceCopies, target: SourceCopies) -> list[Message]:
    """Copy the kept sources that have these hashes, and warn of any that no longer has its hash.

    Other files are left out, since several stores may share an evidence folder.
    """
    changed = [
        digest
        for digest in sorted(filter(None, digests))
        if source.has(digest) and not ((copy := source.find(digest)) and target.keep_file(copy, digest))
    ]
    return [
        Message(
            "the kept copy {sha256} has been changed or cannot be read, and was left out; import its file again",
            sha256=digest,
        )
        for digest in changed
    ]


def _extent(store: Store) -> _Extent:
    """Return the feed's checkpoint, with the head of a log that has every event recorded before this call.

    That head is the one that the feed reflects, unless the feed has fallen behind.
    """
    began_at = store.log.readable_head().position
    checkpoint = lag.once_caught_up(store.feed, began_at)
    return _Extent(store.log.head(max(began_at, checkpoint.log_position if checkpoint else 0)), checkpoint)


def _sound_extent(target: Store) -> _Extent:
    """Return how much a restore's target holds. Raise StoreError if it is damaged, which appending cannot mend."""
    head = target.log.readable_head() if target.log.exists() else Head()
    for _ in _records(target, head.position) if head.position else ():
        pass
    if checkpoint := target.feed.checkpoint():
        entries_in_force(target.feed, checkpoint)
    return _Extent(head, checkpoint)


def _records(store: Store, last: int) -> Iterator[Record]:
    """Yield the log's records through a position, checking the chain from its start."""
    try:
        for record, _ in islice(exports.checked_records(store.log), last):
            store.progress(Message("Copying the log"), record.position - 1, last)
            yield record
    except BrokenChainError as error:
        raise store.log.damaged(error) from None


def _begin_alike(one: Feed, its_checkpoint: Checkpoint, other: Feed, others_checkpoint: Checkpoint) -> bool:
    """Return whether one feed is the beginning of the other.

    An entry has its position and the microsecond of its publication, so two feeds that share one share all before it.
    """
    shared = min(its_checkpoint.position, others_checkpoint.position)
    ends = ([n.state for n in reading.notifications(feed, max(shared - 1, 0), shared)] for feed in (one, other))
    return next(ends) == next(ends)


def _copy_feed(source: Feed, checkpoint: Checkpoint, target: Feed) -> None:
    target.create()
    seen = target.required_checkpoint()
    if seen.position > checkpoint.position or not _begin_alike(source, checkpoint, target, seen):
        raise _written_meanwhile(target.name)
    with target.appending(seen) as transaction:
        if transaction is None:
            raise _written_meanwhile(target.name)
        for batch in _batches(stored for stored, _ in reading.checked(source, checkpoint) if stored.id > seen.position):
            transaction.application.recorder.insert_events(batch)
        target.write_checkpoint(transaction, checkpoint)


def _batches(items: Iterable[T]) -> Iterator[list[T]]:
    items = iter(items)
    return iter(lambda: list(islice(items, _ROWS_PER_WRITE)), [])


def _lag_warnings(store: Store, extent: _Extent) -> list[Message]:
    head, checkpoint = extent
    return lag.in_words(lag.events_behind(store.log, checkpoint, head.position)) if checkpoint else []


def _described(name: str, extent: _Extent, warnings: list[Message]) -> Backup[Message]:
    head, checkpoint = extent
    return Backup(name, head.position, head.digest, checkpoint.position if checkpoint else None, tuple(warnings))


def _written_meanwhile(name: str) -> StoreError:
    return StoreError(Message("another program wrote to {name} meanwhile; stop it, and restore again", name=name))
