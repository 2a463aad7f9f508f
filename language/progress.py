"""How long work reports its progress: a label for the work, how much is done, and the total."""

from collections.abc import Callable

from contract_lifecycle.language.messages import Message

Progress = Callable[[Message, int, int], None]


def silent(label: Message, done: int, total: int) -> None:
    """A `Progress` for callers who show none."""
