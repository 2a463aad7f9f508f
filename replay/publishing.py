"""Publishing: comparing the lifecycle events with those in force in the feed, and appending the difference.

What to append is worked out from the tables and the feed as they are, and never from a note of what a write changed. So
it does not matter whether an earlier publisher was killed, or the log was restored, or the rules were upgraded.
"""

import time
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import partial, reduce
from typing import NamedTuple

from contract_lifecycle.domain.errors import StoreError
from contract_lifecycle.domain.lifecycle import LifecycleEvent, event_id
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections import stream
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.stream import Key
from contract_lifecycle.replay.answers import Published
from contract_lifecycle.replay.feed import lag
from contract_lifecycle.replay.feed.appender import Appender
from contract_lifecycle.replay.feed.checkpoint import Checkpoint
from contract_lifecycle.replay.log.base import WRITE_WAIT_SECONDS
from contract_lifecycle.replay.store import EditedTablesError, Store
from contract_lifecycle.replay.store_view import StoreView

_EVENTS_PER_READ = 1000


class _Difference(NamedTuple):
    withdrawn: list[int]  # the positions of the entries that no longer hold, newest first
    new: list[Key]  # the lifecycle events that the feed lacks, in the order in which `stream` lists them


def publish(store: Store, through: date) -> Published[Message]:
    """Bring the feed up to date through a day, or through the day that it has already reached if that is later."""
    store.log.check_exists()
    if not store.feed.checkpoint():
        store.feed.create()
    deadline = time.monotonic() + WRITE_WAIT_SECONDS
    while time.monotonic() < deadline:
        # The checkpoint is read before the tables. Otherwise another publisher could put the feed ahead of the tables,
        # and the log would seem to have been restored.
        seen = store.feed.required_checkpoint()
        last_day = max(through, seen.through or through)
        if published := StoreView(store).ask(partial(_append, store, seen, last_day), [None], last_day):
            return published
    raise StoreError(Message("other publishers kept {name} busy; run `lifecycle publish`", name=store.feed.name))


def _append(store: Store, seen: Checkpoint, through: date, tables: Tables) -> Published[Message] | None:
    """Append the difference in one transaction. Return None, with nothing written, if another publisher came first."""
    later, changed = _compared_by_checksum(tables, seen)
    if not changed and (seen.log_digest, seen.through) == (tables.digest, through):
        return Published(0, 0, seen.position, through, seen.log_position, ())
    # The log is not asked anything inside the transaction, since a pooler may have only one session to give.
    now, is_restored = store.log.now(), lag.events_behind(store.log, seen, tables.position) is None
    with store.feed.appending(seen) as transaction:
        if transaction is None:
            return None
        appender = Appender(store.feed, transaction, seen, tables.position, max(now, seen.published_at or now))
        difference = _difference(tables, appender, later, changed, through)
        appender.withdraw(difference.withdrawn)
        appender.publish(_events(store, tables, difference.new))
        position = appender.finish(tables.digest, through).position
    warnings = (_restored_warning(seen, len(difference.withdrawn)),) if is_restored else ()
    return Published(len(difference.new), len(difference.withdrawn), position, through, tables.position, warnings)


def _compared_by_checksum(tables: Tables, seen: Checkpoint) -> tuple[list[Key], dict[str, int]]:
    """Find what may differ without reading the feed's entries, or any event of the days that it has reached.

    Return the events after those days, of the underlyings whose earlier events are just those in force. Also return
    each other underlying, with the checksum that the tables have for it.
    """
    checksums, changed = stream.checksums(tables), {}
    later: list[Key] = []
    for underlying in sorted({*checksums, *seen.checksums}):
        ids = stream.ids_after(tables, underlying, seen.through)
        if reduce(stream.with_id, ids.values(), seen.checksums.get(underlying, 0)) == checksums.get(underlying, 0):
            later += ids
        else:
            changed[underlying] = checksums.get(underlying, 0)
    return later, changed


def _difference(
    tables: Tables, appender: Appender, later: Sequence[Key], changed: Mapping[str, int], through: date
) -> _Difference:
    last_day = through.isoformat()
    withdrawn, new = [], [key for key in later if key.date <= last_day]
    for underlying, checksum in changed.items():
        ids = stream.ids_after(tables, underlying, None)
        if reduce(stream.with_id, ids.values(), 0) != checksum:
            raise EditedTablesError
        holding = {id: key for key, id in ids.items() if key.date <= last_day}
        in_force = appender.in_force(underlying)
        withdrawn += [position for id, position in in_force.items() if id not in holding]
        new += [key for id, key in holding.items() if id not in in_force]
    return _Difference(sorted(withdrawn, reverse=True), sorted(new))


def _events(store: Store, tables: Tables, keys: Sequence[Key]) -> Iterator[LifecycleEvent[Message]]:
    """Yield the lifecycle events that have these keys, each checked against its id.

    Anyone can edit the tables, and followers book money on what is published.
    """
    starts = range(0, len(keys), _EVENTS_PER_READ)
    for done, start in enumerate(starts):
        store.progress(Message("Publishing"), done, len(starts))
        for event in stream.read(tables, keys[start : start + _EVENTS_PER_READ]):
            if event.id != event_id(event.underlying, event.date, event.order, event.type, event.series):
                raise EditedTablesError
            yield event


def _restored_warning(seen: Checkpoint, withdrawn: int) -> Message:
    return Message(
        "the log has been restored from an older backup, or replaced: it does not begin with the {events:,} events "
        "that the feed was last published from. Entries withdrawn because they no longer hold: {withdrawn:,}",
        events=seen.log_position,
        withdrawn=withdrawn,
    )
