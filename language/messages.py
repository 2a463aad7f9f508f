"""Messages: everything that the product says, held as data until someone reads it.

A message is an English template and its *figures*, the values that fill the template's places, such as
`Message("halted from {since}", since=day)`. The template is in the syntax of `str.format`, and is also the message's id
in the gettext catalogue. A message has no text of its own: `english` and `translated` in catalogue.py make the text,
where an answer leaves the product.
"""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from os import PathLike
from typing import TYPE_CHECKING, Any, Final, NamedTuple, NoReturn, TypeAlias

# What may fill a place in a template. None is shown as "unknown", and a Decimal with thousands separators. A string,
# such as a symbol or a user's own text, is shown as it is and never translated.
Figure: TypeAlias = "str | int | float | Decimal | date | PathLike[str] | Message | Parts | None"


class Message:
    """An immutable template with its figures. The template must be a literal, so that `make catalogue` finds it."""

    __slots__ = ("_hash", "context", "figures", "kind", "template")

    def __init__(self, template: str, /, **figures: Figure) -> None:
        self.template: Final = template
        self.figures: Final = figures
        self.kind = ""  # a stable name by which code can recognise the message, however its wording changes
        self.context = ""  # gettext's msgctxt, for English that has more than one translation
        self._hash = 0

    @classmethod
    def of_kind(cls, kind: str, template: str, /, **figures: Figure) -> Message:
        """Return a message that code can recognise by its `kind`, as the `check` command does to group problems."""
        message = cls(template, **figures)
        message.kind = kind
        return message

    def __eq__(self, other: object) -> bool:
        # Most messages that are compared differ in their templates, which is quick to see.
        return isinstance(other, Message) and self.template == other.template and self._state() == other._state()

    def __hash__(self) -> int:
        # The hash is cached because the engine groups many series by their messages, which may be nested deeply.
        if not self._hash:
            self._hash = hash((self.template, frozenset(self.figures.items())))
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        """Leave the hash out of a pickle, since another process hashes strings differently."""
        return restored, self._state()

    def _state(self) -> tuple[str, dict[str, Figure], str, str]:
        return self.template, self.figures, self.kind, self.context

    def __repr__(self) -> str:
        return f"Message({', '.join([repr(self.template), *(f'{k}={v!r}' for k, v in self.figures.items())])})"

    def __str__(self) -> NoReturn:
        """Raise TypeError, so that an f-string or `str()` cannot silently turn a message into untranslated text."""
        raise TypeError(f"{self!r} has no text; put it in another Message, or call english() or translated()")


# The type of those fields of an answer that hold sentences. Inside the package they hold messages, which `Ledger` turns
# into English strings. So a user writes `Contract`, which means `Contract[str]`, and our own code writes
# `Contract[Message]`.
if TYPE_CHECKING:
    from typing_extensions import TypeVar

    Text = TypeVar("Text", str, Message, default=str)
else:
    # Python 3.11's own TypeVar takes no default. Libraries that read types, such as pydantic, use the bound instead.
    from typing import TypeVar

    Text = TypeVar("Text", bound=str)


class Parts(NamedTuple):
    """Values that fill one place of a message's template, shown one after another with a separator between them."""

    separator: str | Message
    items: tuple[Figure, ...]


def restored(template: str, figures: dict[str, Figure], kind: str, context: str) -> Message:
    """Rebuild a message from its attributes, as they were stored or pickled."""
    message = Message(template, **figures)
    message.kind, message.context = kind, context
    return message


def in_context(context: str, template: str) -> Message:
    """Return a message whose translation depends on where it is used. `context` is gettext's msgctxt."""
    return restored(template, {}, "", context)


def term(name: str) -> Message:
    """Return a message for one of a column's fixed values, such as `halted`.

    A value that the catalogue lacks is shown untranslated.
    """
    return in_context("term", name)


def column_name(name: str) -> Message:
    """Return a message for a field's name, to be shown as the header of a table's column."""
    return in_context("column", name)


def verbatim(figure: Figure) -> Message:
    """Wrap a bare value, such as a stock code or a library's error text, for a place that needs a message."""
    return Message("{figure}", figure=figure)


def joined(separator: str | Message, parts: Iterable[Figure]) -> Message:
    """Return a message of the parts with the separator between them. A separator that is a message is translated."""
    return verbatim(Parts(separator, tuple(parts)))


def concatenated(*parts: Message | str | None) -> Message:
    """Return a message of the parts with nothing between them. A part that is None is left out."""
    return joined("", filter(None, parts))


def together(messages: Iterable[Message | None]) -> Message | None:
    """Join the messages with semicolons, leaving out each None. Return None if no message is left."""
    parts = tuple(filter(None, messages))
    if len(parts) > 1:
        return joined(SEMICOLON, parts)
    return parts[0] if parts else None


def apart(message: Message | None) -> list[Message]:
    """Return the messages that `together` joined into this one, at any depth."""
    parts = message.figures.get("figure") if message else None
    if isinstance(parts, Parts) and parts.separator == SEMICOLON and all(isinstance(p, Message) for p in parts.items):
        return [clause for part in parts.items if isinstance(part, Message) for clause in apart(part)]
    return [message] if message else []


def placed(place: Figure, message: Figure) -> Message:
    """Return `place: message`, where the place is a file and line, or whatever else the message is about."""
    return Message("{place}: {message}", place=place, message=message)


def with_text_replaced(message: Message, old: str, new: Message) -> Message:
    """Return the message with `new` in place of `old` in every string that fills its template, at any depth."""

    def replaced(figure: Figure) -> Figure:
        if isinstance(figure, Message):
            return with_text_replaced(figure, old, new)
        if isinstance(figure, Parts):
            return figure._replace(items=tuple(map(replaced, figure.items)))
        return joined(new, figure.split(old)) if isinstance(figure, str) and old in figure else figure

    figures = {name: replaced(figure) for name, figure in message.figures.items()}
    return restored(message.template, figures, message.kind, message.context)


UNKNOWN = Message("unknown")
UNKNOWN_DAY = Message("an unknown day")

# Separators for `joined`. Chinese has different ones between codes, words, the items of a list and whole clauses.
SEMICOLON = Message("; ")
COMMA = Message(", ")
COMMA_OF_CLAUSES = in_context("between clauses", ", ")
COMMA_AND = Message(", and ")
AND = Message(" and ")
AND_OF_WORDS = in_context("between words", " and ")
AND_OF_ITEMS = in_context("between items", " and ")
AND_OF_CLAUSES = in_context("between clauses", " and ")
OR = Message(" or ")
