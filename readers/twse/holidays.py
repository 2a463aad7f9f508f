"""Reads TWSE's table holidaySchedule 市場開休市日期, which lists a year's scheduled closures.

The table also lists some open days. It never has typhoon closures, since those are not scheduled.
"""

import re
from collections.abc import Iterator
from datetime import date

from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.exchange_tables.amounts import FactTerms, NamedRow
from contract_lifecycle.readers.exchange_tables.rows import each_row
from contract_lifecycle.readers.formats import cells, times
from contract_lifecycle.readers.formats.faults import parsed, quoted
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.formats.table import Table

# A table with any of these headers is about companies, and is no holiday schedule. Without this test, an event file
# that has lost its `event` column could be read as market closures.
_COMPANY_HEADERS = (
    "underlying",
    "symbol",
    "標的",
    "標的代號",
    "標的證券代號",
    "代號",
    "證券代號",
    "股票代號",
    "商品代號",
    "契約",
)
LAYOUT = Layout(
    Message("a holiday schedule"),
    {"date": ("日期",), "holiday": ("名稱", "Name"), "description": ("說明",)},
    required=("date", "holiday", "description"),
    ruled_out_by=_COMPANY_HEADERS,
)
_DAY = re.compile(r"(\d{1,2}) ?月 ?(\d{1,2}) ?日")
_CLOSED = re.compile("放假|補假|休市|無交易|不交易|節|紀念日|除夕|元旦|國慶")


def read(table: Table, reading: Reading) -> Iterator[Draft]:
    year = re.search(r"(\d{3,4}) ?年", table.title)

    def facts(row: NamedRow) -> FactTerms:
        # Drop the day of the week, which follows the date in brackets.
        text = re.sub(r" ?\(.*\)$", "", cells.clean(row.get("date", "")))
        if _DAY.fullmatch(text) and not year:
            raise InvalidValueError(
                Message("`date` {text} has no year; save the table with its title", text=quoted(text))
            )
        day = parsed("date", times.parse_date, f"{year[1]}年{text}" if year and _DAY.fullmatch(text) else text)
        if day.weekday() < 5 and _is_closed(day, *(cells.clean(row.get(c, "")) for c in ("holiday", "description"))):
            yield "market_closed", {"date": day}

    return each_row(table, reading, "TWSE", facts)


def _is_closed(day: date, name: str, description: str) -> bool:
    if "開始交易" in name or "最後交易" in name:
        # A row named as a first or last trading day is usually an open day. But TWSE has also given that name to days
        # with settlement and no trading (無交易), and has mentioned such days in an open day's description. So the
        # row's day is closed only if a "no trading" clause names that day, or names no day.
        clauses = [clause for clause in re.split("[。,;]|<br>", description) if "無交易" in clause]
        named = [{(int(month), int(number)) for month, number in _DAY.findall(clause)} for clause in clauses]
        return any(not days or (day.month, day.day) in days for days in named)
    if not _CLOSED.search(name + description):
        raise InvalidValueError(
            Message("{name} is not a known closure; if it is one, record a `market_closed` row", name=quoted(name))
        )
    return True
