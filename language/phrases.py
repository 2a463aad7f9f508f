"""English text that can be said again in another language.

So one answer serves both its JSON, which stays in English, and the warning that a person reads beside it.
"""

from collections.abc import Callable, Iterable
from typing import Any, Self, SupportsIndex

Translator = Callable[[str], str]  # from a catalogue's English to its own words


class Words(str):
    """`str()`, a copy, a pickle and an f-string give the plain English. Only `+`, `*` and `joined` keep the rest."""

    __slots__ = ("say",)
    say: Callable[[Translator], str]

    def __new__(cls, english: str, say: Callable[[Translator], str]) -> Self:
        words = str.__new__(cls, english)
        words.say = say
        return words

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)

    def __add__(self, other: str) -> str:
        return joined("", (self, other))

    def __radd__(self, other: str) -> str:
        return joined("", (other, self))

    def __mul__(self, count: SupportsIndex) -> str:
        return joined("", [self] * count)


def phrase(template: str, /, **figures: Any) -> str:
    """`template` is a literal, which `make catalogue` finds. A figure may be a phrase, or an error raised with one."""
    given = {name: words_of(value) if isinstance(value, BaseException) else value for name, value in figures.items()}

    def say(translator: Translator) -> str:
        return translator(template).format_map({name: retold(value, translator) for name, value in given.items()})

    return Words(template.format_map(given), say)


def joined(separator: str, parts: Iterable[str]) -> str:
    kept = tuple(parts)
    return Words(separator.join(kept), lambda t: retold(separator, t).join(retold(part, t) for part in kept))


def placed(place: str, message: str) -> str:
    """A message after the file and line, or whatever else it is about."""
    return phrase("{place}: {message}", place=place, message=message)


def with_replaced(text: str, old: str, new: str) -> str:
    plain = text.replace(old, new)
    return Words(plain, lambda t: text.say(t).replace(old, retold(new, t))) if isinstance(text, Words) else plain


def words_of(error: BaseException) -> str:
    return error.args[0] if len(error.args) == 1 and isinstance(error.args[0], Words) else str(error)


def retold(value: Any, translator: Translator) -> Any:
    """Anything but words, such as a user's own text, stays as it is."""
    return value.say(translator) if isinstance(value, Words) else value


COMMA, SEMICOLON, AND, OR = phrase(", "), phrase("; "), phrase(" and "), phrase(" or ")
