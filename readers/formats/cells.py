"""Cleans the text of a cell, and parses numbers as people spell them.

The number parser raises ValueError with the cause and the fix.
"""

import re
import unicodedata
from decimal import Decimal
from functools import lru_cache

from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.language.messages import Message

YES, NO = {"是", "Y", "YES", "V", "1", "TRUE"}, {"否", "N", "NO", "0", "FALSE"}
_BLANKS = {"", "-", "--", "NULL", "NA", "N/A"}
# E-mail, web pages and PDF viewers put zero-width marks and unusual dashes into text. We drop the marks, and turn the
# dashes into hyphens.
_INVISIBLE = dict.fromkeys(map(ord, "\xad\u200b\u200c\u200d\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2060\ufeff"))
_TO_PLAIN_TEXT = _INVISIBLE | dict.fromkeys(map(ord, "‐‑‒–—−"), "-")
FAILED_FORMULA = re.compile(r"\s*(#(N/A|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC)!|NAME\?|##+)|Err:\d{3})\s*")
_NUMBER = re.compile(r"[-+]?(([1-9]\d{0,2}(,\d{3})+|[1-9]\d{0,2}( \d{3})+|\d+)(\.\d*)?|\.\d+)(E[-+]?\d{1,4})?")
FORMULA = r"[\t\r]|\s*[-=+@＝＋－＠]"  # The start of a cell that a spreadsheet may run as a formula.
_GUARDED_FORMULA = re.compile(f"'({FORMULA})")  # CSV that we write has an apostrophe before such a cell.
_UNITS = re.compile(r"^(NT\$|NTD|TWD|\$) ?| ?(元/股|元|股|單位)$")


def half_width(text: str) -> str:
    """Return the text with full-width characters and dashes in their ASCII forms, and without zero-width marks."""
    return text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_TO_PLAIN_TEXT)


def clean(text: str) -> str:
    """Return the text half-width and trimmed, without a spreadsheet's guard for zeros, as in ="0050" or '0050."""
    text = half_width(text).strip()
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1].strip()
    return text.removeprefix("'")


def valid_unicode(text: str) -> str:
    """Return the text with `?` for each half of a surrogate pair, which a file's name or JSON may have."""
    return text if text.isascii() else text.encode(errors="replace").decode()


def unguarded(text: str) -> str:
    """Return a CSV cell's text without the apostrophe that keeps a spreadsheet from taking it for a formula."""
    return text[1:] if text[:1] == "'" and _GUARDED_FORMULA.match(text) else text


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """Return the form in which headers and names are compared.

    Case, spaces, hyphens, underscores and a final colon are ignored, and so is the choice of 仟 or 千 for a thousand.
    """
    return re.sub(r"[\s_-]+", "", clean(text).lower()).replace("仟", "千").removesuffix(":")


@lru_cache(maxsize=4096)
def is_blank(text: str) -> bool:
    return clean(text).upper() in _BLANKS


def parse_number(text: str) -> Decimal:
    text = _UNITS.sub("", clean(text).upper())
    if len(text) <= 60 and _NUMBER.fullmatch(text):
        return Decimal(text.replace(",", "").replace(" ", ""))
    if re.fullmatch(r"-?[\d.]+,\d+", text):
        raise InvalidValueError(Message("has a decimal comma; write it with a point, as 1.25"))
    raise InvalidValueError(Message("is not a finite number; write it as 1.25"))
