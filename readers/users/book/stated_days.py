"""Finds the days that a book with no column `date` still names: in its title, or in a column that we do not read."""

import re
from collections.abc import Sequence
from datetime import date

from contract_lifecycle.readers import spellings
from contract_lifecycle.readers.formats.cells import key
from contract_lifecycle.readers.formats.table import Table
from contract_lifecycle.readers.formats.times import DATE_IN_TEXT

# Under the first headers a date is the day of a whole statement. Under the second it is the day of a lot's trade.
STATEMENT_DAYS = {
    *("資料日期", "部位日期", "庫存日期", "報表日期"),
    *("asof", "asofdate", "positiondate", "reportdate", "statementdate", "businessdate"),
}
TRADE_DAYS = {
    *("成交日期", "建倉日期", "開倉日期", "成交日", "建倉日", "開倉日", "交易日"),
    *("tradedate", "opendate", "entrydate"),
}
# A title in English may also have the year last, as in 1 Sep 2026, Sep 1, 2026 or 30/09/2026.
_YEAR_LAST = r"(?<!\d)(?:\d\d?[- ][a-z]{3,9}\.?[-, ]+|[a-z]{3,9}\.? \d\d?,? |\d\d?[-/.]\d\d?[-/.])\d{4}(?!\d)"
_DATE = re.compile(f"{_YEAR_LAST}|{DATE_IN_TEXT}", re.IGNORECASE)
_LONGEST_TITLE = 1000  # A web page may have any amount of text above its table.


def day_in(text: str) -> date | None:
    try:
        return spellings.parse_day(text)
    except ValueError:
        return None


def in_title(table: Table) -> tuple[date, ...]:
    texts = (table.title[:_LONGEST_TITLE], table.grid.part)
    return tuple(sorted({day for text in texts for found in _DATE.finditer(text) if (day := day_in(found[0]))}))


def places_among(headers: Sequence[str]) -> list[int]:
    """Return the places of the headers under which a date is that of the statement or of a trade."""
    return [at for at, header in enumerate(headers) if key(header) in STATEMENT_DAYS | TRADE_DAYS]
