"""Making text of a message: in English for programs, or from the gettext catalogue of the reader's language."""

import gettext
import locale
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from decimal import Decimal
from functools import cache, lru_cache
from typing import Literal

from contract_lifecycle.language.messages import UNKNOWN, Figure, Message, Parts
from contract_lifecycle.language.numerals import grouped

Language = Literal["en", "zh"]
FOLDER = os.path.dirname(__file__)
LOCALES: dict[Language, str] = {"en": "en", "zh": "zh_TW"}
_readers_language: ContextVar[Language] = ContextVar("language", default="en")


def language_named(name: str) -> Language | None:
    """The language that a name stands for. zh_TW.UTF-8, zh-Hant and Windows' `Chinese (Traditional)` are Chinese."""
    name = name.strip().lower()
    return "zh" if name.startswith(("zh", "chinese", "中文")) else "en" if name.startswith("en") else None


def language_of_the_locale() -> Language:
    names = [os.environ.get(name) for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")]
    if (names[1] or names[2] or names[3]) in ("C", "POSIX"):  # the C locale outranks LANGUAGE, as in GNU gettext
        return "en"
    with suppress(ValueError):
        names.append(locale.getlocale()[0])  # Windows sets none of the variables
    return language_named(next(filter(None, names), "")) or "en"


@contextmanager
def using_language(language: Language) -> Iterator[None]:
    """Set the reader's language for this thread or task, until the block ends."""
    token = _readers_language.set(language)
    try:
        yield
    finally:
        _readers_language.reset(token)


def readers_language() -> Language:
    return _readers_language.get()


@cache
def translations(language: Language) -> gettext.NullTranslations:
    """The language's catalogue. English needs none, since the templates are written in it."""
    if language == "en":
        return gettext.NullTranslations()
    return gettext.translation("lifecycle", FOLDER, [LOCALES[language]])


def english(message: Message) -> str:
    """The message's text for a program, a stored table or JSON, none of which depend on the reader's language."""
    return text_in("en", message)


def translated(message: Message | str) -> str:
    """The message's text in the reader's language. A string, such as a user's own text, is returned as it is."""
    return message if isinstance(message, str) else text_in(_readers_language.get(), message)


@lru_cache(maxsize=4096)  # the rows of an answer share most of their messages
def text_in(language: Language, message: Message) -> str:
    template = message.template
    if language != "en" and template:  # gettext would give the catalogue's header for an empty template
        catalogue = translations(language)
        template = catalogue.pgettext(message.context, template) if message.context else catalogue.gettext(template)
    if not message.figures:
        return template
    return template.format_map({name: _formattable(language, figure) for name, figure in message.figures.items()})


def _formattable(language: Language, figure: Figure) -> object:
    """The figure as `str.format` should see it. Integers and dates stay as they are, for the template's own format."""
    if isinstance(figure, Message):
        return text_in(language, figure)
    if isinstance(figure, Parts):
        separator = str(_formattable(language, figure.separator))
        return separator.join([str(_formattable(language, item)) for item in figure.items])
    if isinstance(figure, Decimal):
        return grouped(figure)
    return text_in(language, UNKNOWN) if figure is None else figure
