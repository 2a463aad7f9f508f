"""The language that is being spoken, and its gettext catalogue."""

import gettext
import locale
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from typing import Any, Literal

from contract_lifecycle.language.phrases import Translator, Words, retold

Language = Literal["en", "zh"]
FOLDER = os.path.dirname(__file__)
LOCALES: dict[Language, str] = {"en": "en", "zh": "zh_TW"}
CONTEXT = "\x04"  # between a message's context and its English, as gettext stores them
_spoken: ContextVar[Language] = ContextVar("language", default="en")


def named(name: str) -> Language | None:
    """zh_TW.UTF-8, zh-Hant and Windows' `Chinese (Traditional)_Taiwan` are all Chinese."""
    name = name.strip().lower()
    return "zh" if name.startswith(("zh", "chinese", "中文")) else "en" if name.startswith("en") else None


def of_the_machine() -> Language:
    names = [os.environ.get(name) for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")]
    if (names[1] or names[2] or names[3]) in ("C", "POSIX"):  # which outranks LANGUAGE, as in GNU gettext
        return "en"
    with suppress(ValueError):
        names.append(locale.getlocale()[0])  # Windows sets none of the variables
    return named(next(filter(None, names), "")) or "en"


@contextmanager
def speaking(language: Language) -> Iterator[None]:
    token = _spoken.set(language)
    try:
        yield
    finally:
        _spoken.reset(token)


def spoken() -> Language:
    return _spoken.get()


@cache
def translator(language: Language) -> Translator:
    look_up = str if language == "en" else gettext.translation("lifecycle", FOLDER, [LOCALES[language]]).gettext
    return lambda english: english and look_up(english).rpartition(CONTEXT)[2]  # gettext gives its header for ""


def translated(text: Any) -> Any:
    """Words in the language that is being spoken, and anything else as it is."""
    language = _spoken.get()
    return text if language == "en" else retold(text, translator(language))


def _in_context(context: str, name: str) -> str:
    """A name from the code, such as a column's or a status, as words. One that no catalogue has stays as it is."""
    return Words(name, lambda t: t(f"{context}{CONTEXT}{name}"))


def column_name(name: str) -> str:
    return _in_context("column", name)


def term(name: str) -> str:
    """A value of a column that has a fixed set of them, such as `halted`."""
    return _in_context("term", name)
