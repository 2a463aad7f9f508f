"""A step, a reason or a problem as a kind and its figures. It has no words until a `Wording` gives it some."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import TypeAlias

# None is unknown. Text, such as a symbol, a status or a rule's words, is shown as it stands.
Figure: TypeAlias = "str | int | Decimal | date | Message | tuple[Figure, ...] | None"


@dataclass(frozen=True, slots=True, init=False)
class Message:
    kind: str
    figures: tuple[tuple[str, Figure], ...]

    def __init__(self, kind: str, /, **figures: Figure) -> None:
        object.__setattr__(self, "kind", kind)
        object.__setattr__(self, "figures", tuple(figures.items()))


Wording = Callable[[Message], str]


def together(messages: Iterable[Message | None]) -> Message | None:
    parts = tuple(filter(None, messages))
    return None if not parts else parts[0] if len(parts) == 1 else Message("together", parts=parts)


def as_message(words: Figure) -> Message:
    """Text or a message that may be unknown, where a message is needed."""
    return Message("together", parts=(words,))
