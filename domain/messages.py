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

# A deliverable's terms, by the names of its fields.
TERMS = {"shares": Message("shares"), "cash": Message("cash"), "rights": Message("rights"), "also": Message("also")}


def together(messages: Iterable[Message | None]) -> Message | None:
    parts = tuple(filter(None, messages))
    return None if not parts else parts[0] if len(parts) == 1 else Message("together", parts=parts)


def as_message(words: Figure) -> Message:
    """Text or a message that may be unknown, where a message is needed."""
    return Message("together", parts=(words,))


def product(*factors: Decimal | None) -> Message:
    return Message("product", factors=factors)


def worked(formula: Message, exact: Decimal | None, result: Decimal | None) -> Message:
    """A line of arithmetic, with the rounding shown where it changed the figure."""
    if exact == result:
        return Message("equals", formula=formula, result=result)
    return Message("equals_rounded", formula=formula, exact=exact, result=result)


def becomes(old: str, new: str) -> Message:
    """What an adjustment does to a symbol."""
    return Message("stays", symbol=new) if old == new else Message("becomes", old=old, new=new)
