"""Cutting a long list short for a person to read, with a count of what is left out."""

from collections.abc import Collection, Iterable
from itertools import islice

from contract_lifecycle.language.messages import COMMA, Message, joined

_ITEMS_SHOWN, _LINES_SHOWN = 5, 20


def some_of(items: Collection[str]) -> Message:
    """Return the first few items with commas between them, and the number of any others."""
    some, more = joined(COMMA, islice(items, _ITEMS_SHOWN)), len(items) - _ITEMS_SHOWN
    return Message("{some} and {more:,} more", some=some, more=more) if more > 0 else some


def first_lines(lines: Iterable[Message], count: int, most: int = _LINES_SHOWN) -> list[Message]:
    """Return the first `most` of `count` lines, and a line that counts any others."""
    shown = list(islice(lines, most))
    more = count - len(shown)
    return [*shown, Message("and {more:,} more", more=more)] if more else shown
