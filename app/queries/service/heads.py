"""Where the log and the feed stand. This is read from them alone, so it never waits for the tables to catch up."""

from typing import NamedTuple

from contract_lifecycle.language.messages import Message
from contract_lifecycle.replay.feed import lag
from contract_lifecycle.replay.feed.checkpoint import Checkpoint
from contract_lifecycle.replay.log.hash_chain import Head
from contract_lifecycle.replay.store_view import StoreView


class Heads(NamedTuple):
    log: Head
    feed: Checkpoint | None  # None if the store has no feed
    # How many of the log's events the feed does not reflect. None if there is no feed, or if the log has been restored.
    feed_behind: int | None

    @property
    def warnings(self) -> list[Message]:
        return lag.in_words(self.feed_behind) if self.feed else []


def get_log_head(view: StoreView) -> Head:
    return view.store.log.readable_head()


def get_feed_position(view: StoreView) -> int:
    return view.store.feed.required_checkpoint().position


def get_heads(view: StoreView) -> Heads:
    log = view.store.log
    head, checkpoint = log.readable_head(), view.store.feed.checkpoint()
    return Heads(head, checkpoint, checkpoint and lag.events_behind(log, checkpoint, head.position))
