"""How the feed stands to the log. A write appends to the log first, so the feed is behind it for a moment each time."""

import time

from contract_lifecycle.language.messages import Message
from contract_lifecycle.replay.feed.base import Feed
from contract_lifecycle.replay.feed.checkpoint import Checkpoint
from contract_lifecycle.replay.log.base import Log

_CATCH_UP_SECONDS = 5  # how long a writer is given to begin publishing what it has just recorded
_POLL_SECONDS = 0.05


def once_caught_up(feed: Feed, log_position: int) -> Checkpoint | None:
    """Return the feed's checkpoint, after a short wait if it does not yet reflect that position of the log."""
    deadline = time.monotonic() + _CATCH_UP_SECONDS
    while (seen := feed.checkpoint()) and seen.log_position < log_position and time.monotonic() < deadline:
        time.sleep(_POLL_SECONDS)
    if seen and seen.log_position < log_position:
        feed.wait_for_any_publisher()  # A publication that changes the whole market takes longer than that wait.
        return feed.checkpoint()
    return seen


def events_behind(log: Log, seen: Checkpoint, log_position: int) -> int | None:
    """Return how many of the log's events, up to a position, the feed does not reflect.

    Return None if the log does not begin with the one that the feed was last published from.
    """
    return max(log_position - seen.log_position, 0) if log.head(seen.log_position).digest == seen.log_digest else None


def in_words(behind: int | None) -> list[Message]:
    """Return a warning for what `events_behind` gave, or no warning if the feed is up to date."""
    if behind is None:
        return [
            Message(
                "the log has been restored from an older backup, or replaced, since the feed was last published; "
                "import what it has lost, or run `lifecycle publish` to withdraw what no longer holds"
            )
        ]
    behind_by = Message("the feed lacks the log's last events ({events:,}); run `lifecycle publish`", events=behind)
    return [behind_by] if behind else []
