"""Reading a feed's entries: a page at a time for a follower, or all of them checked for `verify` or a copy."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING

from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.replay.feed import entries
from contract_lifecycle.replay.feed.base import Feed
from contract_lifecycle.replay.feed.checkpoint import Checkpoint, digest_after
from contract_lifecycle.replay.feed.entries import TOPIC, FeedEntry, Fields, Page, StoredEntry
from contract_lifecycle.replay.feed.errors import DAMAGE_ERRORS, DamagedFeedError, PastTheEndError
from contract_lifecycle.replay.log.hash_chain import GENESIS

if TYPE_CHECKING:
    from eventsourcing.persistence import Notification, StoredEvent

_PAGE = 1000  # how many entries are read from the database at a time


def page(feed: Feed, name: Name, after: int, limit: int) -> Page:
    """Return the first entries after a position that touch a series of that name."""
    last = feed.required_checkpoint().position
    if after > last:
        raise PastTheEndError(
            Message(
                "the feed has no position {position}: its last is {last}. It has been restored from an older backup, "
                "or is another store's, so empty the follower and start again from 0",
                position=after,
                last=last,
            )
        )
    # Looking for the name among an entry's bytes spares most entries from being parsed.
    hint = f'"{name.text}'.encode()
    stored = notifications(feed, after, last, _PAGE if name.text else min(limit, _PAGE))
    candidates = (parsed(feed, notification) for notification in stored if hint in notification.state)
    found = list(islice((entry for entry in candidates if _has_name(entry.fields, name)), limit))
    return Page(found, found[-1].position if len(found) == limit else last, last)


def _has_name(fields: Fields, name: Name) -> bool:
    """Return whether an entry touches a series that had the name before or after the event, as `stream` decides it."""
    if not name.text:
        return True
    if name.is_series:
        return any(series["series_id"] == name.text for series in fields["series"])
    if not name.is_symbolic:
        return any(holder["underlying"] == name.text for holder in (fields, *fields["series"]))
    return any(
        series.get(key, "").startswith(name.text) and name.month in (None, series["month"])
        for series in fields["series"]
        for key in ("symbol", "from_symbol")
    )


def notifications(feed: Feed, after: int, last: int, page_size: int = _PAGE) -> Iterator[Notification]:
    """Yield the stored entries after one position and through another. No connection is held between pages."""
    while after < last:
        with feed.opened() as application:
            found = application.notification_log.select(after + 1, page_size, last)
        if not found:
            raise _bad_entry(feed, after + 1)
        for position, notification in enumerate(found, after + 1):
            if notification.id != position or not isinstance(notification.state, bytes):
                raise _bad_entry(feed, position)
            yield notification
        after += len(found)


def parsed(feed: Feed, stored: StoredEvent) -> StoredEntry:
    """Parse a stored entry's JSON. Raise DamagedFeedError unless it agrees with the columns that are beside it."""
    position = getattr(stored, "id", None)  # Only a notification knows its position.
    try:
        fields = json.loads(text := stored.state.decode())
        said = (fields["position"], fields["underlying"], fields["version"], TOPIC + fields["type"])
        columns = (position or said[0], stored.originator_id, stored.originator_version, stored.topic)
        if said == columns and "\n" not in text:
            return StoredEntry(fields["position"], text, fields)
    except DAMAGE_ERRORS:
        pass
    raise _bad_entry(feed, position)


def typed(feed: Feed, entry: StoredEntry) -> FeedEntry:
    try:
        return entries.from_fields(entry.fields)
    except DAMAGE_ERRORS:
        raise _bad_entry(feed, entry.position) from None


def checked(feed: Feed, checkpoint: Checkpoint) -> Iterator[tuple[Notification, StoredEntry]]:
    """Yield every entry up to a checkpoint. Raise DamagedFeedError, perhaps after the last, if any has changed."""
    digest, versions = GENESIS, Counter[object]()
    for notification in notifications(feed, 0, checkpoint.position):
        versions[notification.originator_id] += 1
        if notification.originator_version != versions[notification.originator_id]:
            raise _bad_entry(feed, notification.id)
        digest = digest_after(digest, notification.state)
        yield notification, parsed(feed, notification)
    if digest != checkpoint.digest:
        raise feed.damaged(Message("an entry has been changed since it was published"))


def _bad_entry(feed: Feed, position: int | None) -> DamagedFeedError:
    return feed.damaged(Message("the entry at position {position} is missing or cannot be read", position=position))
