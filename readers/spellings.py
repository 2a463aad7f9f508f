"""Days, contract months and stock codes, as people and spreadsheets spell them."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date
from functools import lru_cache

from contract_lifecycle.domain.model.calendar import in_range
from contract_lifecycle.domain.model.contract_months import MONTH
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.formats.cells import clean, parse_number
from contract_lifecycle.readers.formats.faults import of_cell
from contract_lifecycle.readers.formats.table import Table
from contract_lifecycle.readers.formats.times import MONTH_NAMES, ROC_OFFSET, parse_date

_YEAR, _NAME = r"(?:民國)? ?(?P<year>\d{3,4}|99)", r"(?P<name>[A-Z]{3})[A-Z]*\.?"
_MONTHS = [
    re.compile(pattern + r"(?:[-/ ]?(?P<week>W\d))?")
    for pattern in (
        rf"{_YEAR}\.?(?P<month>\d\d)月?(?:\.0+)?",
        rf"{_YEAR} ?[-/年] ?(?P<month>\d\d?) ?月?",
        rf"(?P<year>\d{{4}})[- ]{_NAME}",
        rf"{_NAME}[-/ ']?(?P<year>\d{{4}}|\d\d)",
        r"(?P<month>\d\d?)[-/](?P<year>\d{4})",
        # A spreadsheet makes a month its first day, so whichever part is 1 is the day.
        r"(?P<month>\d\d?)[-/.]0?1[-/.](?P<year>\d{4})",
        r"0?1[-/.](?P<month>\d\d?)[-/.](?P<year>\d{4})",
    )
]
_MONTH_AS_NUMBER = re.compile(r"20\d[,. ]\d{3}|2\.\d{5}E\+?0?5")  # as a spreadsheet may format it
# Where semicolons separate the cells, a comma is often the decimal mark and a point groups thousands.
_COUNTS = "shares quantity long short strike offered to_holders value rights_value"
_AMOUNTS = "cash stock ratio rights price subscription_price close reference_price ex_rights_price price_drop refund"
_EITHER_WAY = dict.fromkeys(_COUNTS.split(), r"[1-9]\d{0,2}\.\d{3}") | dict.fromkeys(
    (*_AMOUNTS.split(), "also_ratio", "ratio_per_1000", "stock_per_1000", "rights_per_1000"), r"[1-9]\d{0,2},\d{3}"
)
AMBIGUOUS = Message(
    "is ambiguous in a file with semicolons; write decimals with a point, and leave thousands ungrouped"
)


def ambiguous_numbers(table: Table, named: Mapping[str, str]) -> Iterator[Message]:
    for column, text in named.items() if table.grid.separator == ";" else ():
        if is_ambiguous(column, text):
            yield of_cell(column, text, AMBIGUOUS)


def is_ambiguous(column: str, text: str) -> bool:
    """In a file with semicolons."""
    return column in _EITHER_WAY and bool(re.fullmatch(_EITHER_WAY[column], clean(text).lstrip("-(").rstrip("-)")))


def parse_day(text: str) -> date:
    return in_range(parse_date(text))


@lru_cache(maxsize=4096)
def parse_month(text: str) -> str:
    """Anything else is left as it is, for the caller to refuse or to pass over."""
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
    year += 0 if year > 999 else 2000 if name else ROC_OFFSET
    month = MONTH_NAMES.index(name) + 1 if name in MONTH_NAMES else int(parts.get("month", 0))
    return f"{year}{month:02}{parts['week'] or ''}"


def parse_months(text: str) -> tuple[str, ...]:
    text = clean(text).upper()
    if MONTH.fullmatch(one := parse_month(text)):
        return (one,)
    return tuple(parse_month(part) for part in re.split(r"[\s,;、|]+", text) if part not in ("", "AND"))


def parse_code(text: str) -> str:
    """A spreadsheet may have made a number of it."""
    code = clean(text).upper()
    if re.fullmatch(r"[1-9]\.\d{3}E\+0?3", code):  # which has all four digits
        return code[0] + code[2:5]
    return code.replace(",", "").partition(".")[0] if re.fullmatch(r"(\d+|\d,\d{3})(\.0+)?", code) else code
