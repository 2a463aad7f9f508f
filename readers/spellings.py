"""Days, contract months and stock codes, as people and spreadsheets spell them."""

import re
from datetime import date
from functools import lru_cache

from contract_lifecycle.domain.calendar import in_range
from contract_lifecycle.readers.formats.cells import ROC_OFFSET, clean, parse_date, parse_number

_MONTH = re.compile(r"(\d{3,4})[-/年]?(\d\d)月?(W\d)?(?:\.0)?|(\d{3,4})[-/年](\d)月?")
_MONTH_AS_NUMBER = re.compile(r"20\d,\d{3}|2\.\d{5}E\+?0?5")  # as a spreadsheet may format it


def parse_day(text: str) -> date:
    return in_range(parse_date(text))


@lru_cache(maxsize=4096)
def parse_month(text: str) -> str:
    """Anything else is left as it is, for the caller to refuse or to pass over."""
    text = clean(text).upper()
    if _MONTH_AS_NUMBER.fullmatch(text):
        text = f"{parse_number(text):f}"
    if found := _MONTH.fullmatch(text):
        year, month = found[1] or found[4], found[2] or found[5]
        return f"{int(year) + (ROC_OFFSET if len(year) == 3 else 0)}{int(month):02}{found[3] or ''}"
    return text


def parse_months(text: str) -> tuple[str, ...]:
    text = clean(text).upper()
    if _MONTH_AS_NUMBER.fullmatch(text):
        return (parse_month(text),)
    return tuple(parse_month(part) for part in re.split(r"[\s,;、|]+", text) if part not in ("", "AND"))


def parse_code(text: str) -> str:
    """A spreadsheet may have made a number of it."""
    code = clean(text).upper()
    return code.replace(",", "").partition(".")[0] if re.fullmatch(r"(\d+|\d,\d{3})(\.0+)?", code) else code
