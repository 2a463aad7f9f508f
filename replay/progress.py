"""How long work reports on itself: a label, the work done and the total."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]


def silent(label: str, done: int, total: int) -> None:
    """The progress report that goes nowhere."""
