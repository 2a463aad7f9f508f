"""The callback through which slow work reports its progress: a label, the amount done so far, and the total."""

from collections.abc import Callable

from contract_lifecycle.language.messages import Message

Progress = Callable[[Message, int, int], None]


def silent(label: Message, done: int, total: int) -> None:
    """Ignore a report of progress. This is the `Progress` callback for callers that show no progress bar."""
