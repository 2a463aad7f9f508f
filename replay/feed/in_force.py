"""Reading a whole feed to find the entries that are in force, which is also the full check of it for damage."""

from collections import defaultdict
from functools import reduce

from contract_lifecycle.domain.lifecycle import event_id
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections import stream
from contract_lifecycle.replay.feed import reading
from contract_lifecycle.replay.feed.base import Feed
from contract_lifecycle.replay.feed.checkpoint import Checkpoint

InForce = dict[str, dict[str, int]]  # for each underlying, the position of each entry in force by its event's id


def entries_in_force(feed: Feed, seen: Checkpoint) -> InForce:
    """Read the whole feed, and return the entries in force. Raise DamagedFeedError if anything in it is amiss."""
    in_force: InForce = defaultdict(dict)
    for _, stored in reading.checked(feed, seen):
        entry = reading.typed(feed, stored)
        of_its_stream = in_force[entry.underlying]
        if entry.type == "withdrawn":
            is_sound = of_its_stream.pop(entry.id, 0) == entry.withdraws
        else:
            id = event_id(entry.underlying, entry.date, entry.order, entry.type, entry.series)
            is_sound = of_its_stream.setdefault(id, entry.position) == entry.position and id == entry.id
        if not is_sound:
            raise feed.damaged(Message("the entry at position {position} has been changed", position=entry.position))
    if {code: reduce(stream.with_id, ids, 0) for code, ids in in_force.items() if ids} != seen.checksums:
        raise feed.damaged(Message("its checkpoint does not match its entries"))
    with feed.opened() as application:
        last = application.recorder.max_notification_id() or 0
    if last > feed.required_checkpoint().position:
        raise feed.damaged(Message("it does not end at position {position}", position=seen.position))
    return in_force
