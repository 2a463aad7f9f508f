"""Turning a message into text: English for programs, or the user's language through its gettext catalogue.

The *reader* here is the person who reads the output. The reader's language is set per thread or task.
"""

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
_current_language: ContextVar[Language] = ContextVar("language", default="en")


def language_named(name: str) -> Language | None:
    """Return the language that a locale's name stands for, or None if it is neither English nor Chinese.

    zh_TW.UTF-8, zh-Hant and Windows' `Chinese (Traditional)` all stand for Chinese.
    """
    name = name.strip().lower()
    return "zh" if name.startswith(("zh", "chinese", "中文")) else "en" if name.startswith("en") else None


def language_of_the_locale() -> Language:
    names = [os.environ.get(name) for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")]
    if (names[1] or names[2] or names[3]) in ("C", "POSIX"):  # the C locale outranks LANGUAGE, as in GNU gettext
        return "en"
    with suppress(ValueError):
        names.append(locale.getlocale()[0])  # Windows sets none of the locale's environment variables
    return language_named(next(filter(None, names), "")) or "en"


@contextmanager
def using_language(language: Language) -> Iterator[None]:
    """Set the reader's language for this thread or task, until the block ends."""
    token = _current_language.set(language)
    try:
        yield
    finally:
        _current_language.reset(token)


def current_language() -> Language:
    return _current_language.get()


@cache
def translations(language: Language) -> gettext.NullTranslations:
    """Return the language's gettext catalogue. English has an empty one, since the templates are written in it."""
    if language == "en":
        return gettext.NullTranslations()
    return gettext.translation("lifecycle", FOLDER, [LOCALES[language]])


def english(message: Message) -> str:
    """Return a message's English text, for programs, stored tables and JSON, which ignore the user's language."""
    return text_in("en", message)


def translated(message: Message | str) -> str:
    """Return a message's text in the user's language. A string, such as a user's own text, is returned as it is."""
    return message if isinstance(message, str) else text_in(_current_language.get(), message)


@lru_cache(maxsize=4096)  # cached because the rows of an answer share most of their messages
def text_in(language: Language, message: Message) -> str:
    template = message.template
    if language != "en" and template:  # gettext would give the catalogue's header for an empty template
        catalogue = translations(language)
        template = catalogue.pgettext(message.context, template) if message.context else catalogue.gettext(template)
    if not message.figures:
        return template
    return template.format_map({name: _formattable(language, figure) for name, figure in message.figures.items()})


def _formattable(language: Language, figure: Figure) -> object:
    """Return a value that fills a place in a message's template, in the form that `str.format` should be given.

    Integers and dates stay as they are, so that the template's own format specification applies to them.
    """
    if isinstance(figure, Message):
        return text_in(language, figure)
    if isinstance(figure, Parts):
        separator = str(_formattable(language, figure.separator))
        return separator.join([str(_formattable(language, item)) for item in figure.items])
    if isinstance(figure, Decimal):
        return grouped(figure)
    return text_in(language, UNKNOWN) if figure is None else figure
