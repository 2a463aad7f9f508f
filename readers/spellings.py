"""Parses days, contract months and stock codes, as people and spreadsheets spell them.

The module also detects numbers that are ambiguous in a file whose cells are separated by semicolons.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date
from functools import lru_cache

from contract_lifecycle.domain.model.calendar import in_range
from contract_lifecycle.domain.model.identifiers.contract_months import MONTH
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.formats.cells import clean, parse_number
from contract_lifecycle.readers.formats.faults import of_cell
from contract_lifecycle.readers.formats.table import Table
from contract_lifecycle.readers.formats.times import MONTH_NAMES, ROC_OFFSET, parse_date

CODE_TERMS = ("underlying", "into", "also")  # The terms of a fact that hold an underlying's code.
_YEAR, _MONTH_NAME = r"(?:民國)? ?(?P<year>\d{3,4}|99)", r"(?P<name>[A-Z]{3})[A-Z]*\.?"
_MONTHS = [
    re.compile(pattern + r"(?:[-/ ]?(?P<week>W\d))?")
    for pattern in (
        rf"{_YEAR}\.?(?P<month>\d\d)月?(?:\.0+)?",
        rf"{_YEAR} ?[-/年] ?(?P<month>\d\d?) ?月?",
        rf"(?P<year>\d{{4}})[- ]{_MONTH_NAME}",
        rf"{_MONTH_NAME}[-/ ']?(?P<year>\d{{4}}|\d\d)",
        r"(?P<month>\d\d?)[-/](?P<year>\d{4})",
        # A spreadsheet turns a month into the date of its first day, so whichever part is 1 is the day.
        r"(?P<month>\d\d?)[-/.]0?1[-/.](?P<year>\d{4})",
        r"0?1[-/.](?P<month>\d\d?)[-/.](?P<year>\d{4})",
    )
]
# Matches a month that a spreadsheet has formatted as a number, such as 202,312 or 2.02312E+05.
_MONTH_AS_NUMBER = re.compile(r"20\d[,. ]\d{3}|2\.\d{5}E\+?0?5")
# In a file separated by semicolons, a comma is often the decimal mark and a point groups thousands. So a count such as
# 2.000 and an amount such as 1,250 can each be read in two ways.
_COUNTS = "shares quantity long short strike offered to_holders value rights_value"
_AMOUNTS = "cash stock ratio rights price subscription_price close reference_price ex_rights_price price_drop refund"
_AMBIGUOUS_PATTERNS = dict.fromkeys(_COUNTS.split(), r"[1-9]\d{0,2}\.\d{3}") | dict.fromkeys(
    (*_AMOUNTS.split(), "also_ratio", "ratio_per_1000", "stock_per_1000", "rights_per_1000"), r"[1-9]\d{0,2},\d{3}"
)
AMBIGUOUS = Message(
    "is ambiguous in a file with semicolons; write decimals with a point, and leave thousands ungrouped"
)


def ambiguous_numbers(table: Table, named: Mapping[str, str]) -> Iterator[Message]:
    """Yield a fault for each number in the row that can be read in two ways, if the table uses semicolons."""
    for column, text in named.items() if table.grid.separator == ";" else ():
        if is_ambiguous(column, text):
            yield of_cell(column, text, AMBIGUOUS)


def is_ambiguous(column: str, text: str) -> bool:
    """Return whether this cell's number could be read in two ways, were it in a file separated by semicolons."""
    return column in _AMBIGUOUS_PATTERNS and bool(
        re.fullmatch(_AMBIGUOUS_PATTERNS[column], clean(text).lstrip("-(").rstrip("-)"))
    )


def parse_day(text: str) -> date:
    """Parse a date, and refuse it if it is outside the range that the calendar supports."""
    return in_range(parse_date(text))


@lru_cache(maxsize=4096)
def parse_month(text: str) -> str:
    """Return a contract month in its standard spelling, such as 202312.

    Text that is not a month is returned cleaned but unparsed, for the caller to refuse or to skip.
    """
    text = clean(text).upper()
    if _MONTH_AS_NUMBER.fullmatch(text):
        text = f"{parse_number(text):f}" if "E" in text else text[:3] + text[4:]
    for pattern in _MONTHS:
        if (found := pattern.fullmatch(text)) and MONTH.fullmatch(month := _month_of(found.groupdict())):
            return month
    with suppress(ValueError):
        if (day := parse_date(text)).day == 1:
            return f"{day:%Y%m}"
    return text


def _month_of(parts: dict[str, str]) -> str:
    year, name = int(parts["year"]), parts.get("name")
    if year <= 999:
        year += 2000 if name else ROC_OFFSET
    month = MONTH_NAMES.index(name) + 1 if name in MONTH_NAMES else int(parts.get("month", 0))
    return f"{year}{month:02}{parts['week'] or ''}"


def parse_months(text: str) -> tuple[str, ...]:
    text = clean(text).upper()
    if MONTH.fullmatch(one := parse_month(text)):
        return (one,)
    return tuple(parse_month(part) for part in re.split(r"[\s,;、|]+", text) if part not in ("", "AND"))


def parse_code(text: str) -> str:
    """Return an underlying's code, undoing a spreadsheet's number format such as 2,330 or 2330.0."""
    code = clean(text).upper()
    # Scientific notation such as 2.330E+03 still has all four digits of the code.
    if re.fullmatch(r"[1-9]\.\d{3}E\+0?3", code):
        return code[0] + code[2:5]
    return code.replace(",", "").partition(".")[0] if re.fullmatch(r"(\d+|\d,\d{3})(\.0+)?", code) else code
