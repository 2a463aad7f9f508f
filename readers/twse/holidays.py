"""holidaySchedule 市場開休市日期: a year's scheduled closures. It lists some open days too, and no typhoon."""

import re
from collections.abc import Iterator
from datetime import date

from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.exchange_tables.amounts import Events, Named, parsed
from contract_lifecycle.readers.exchange_tables.rows import each_row
from contract_lifecycle.readers.formats import cells, times
from contract_lifecycle.readers.formats.faults import quoted
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.formats.table import Table

# An event file that has lost its `event` column must not close the market.
_OF_A_COMPANY = (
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
    ruled_out_by=_OF_A_COMPANY,
)
_DAY = re.compile(r"(\d{1,2}) ?月 ?(\d{1,2}) ?日")
_CLOSED = re.compile("放假|補假|休市|無交易|不交易|節|紀念日|除夕|元旦|國慶")


def read(table: Table, reading: Reading) -> Iterator[Draft]:
    year = re.search(r"(\d{3,4}) ?年", table.title)

    def events(row: Named) -> Events:
        text = re.sub(r" ?\(.*\)$", "", cells.clean(row.get("date", "")))  # its day of the week
        if _DAY.fullmatch(text) and not year:
            raise InvalidValueError(
                Message("`date` {text} has no year; save the table with its title", text=quoted(text))
            )
        day = parsed("date", times.parse_date, f"{year[1]}年{text}" if year and _DAY.fullmatch(text) else text)
        if day.weekday() < 5 and _is_closed(day, *(cells.clean(row.get(c, "")) for c in ("holiday", "description"))):
            yield "market_closed", {"date": day}

    return each_row(table, reading, "TWSE", events)


def _is_closed(day: date, name: str, description: str) -> bool:
    if "開始交易" in name or "最後交易" in name:
        # Under this name TWSE has also listed the days that only settle, and told of them beside an open one.
        clauses = [clause for clause in re.split("[。,;]|<br>", description) if "無交易" in clause]
        named = [{(int(month), int(number)) for month, number in _DAY.findall(clause)} for clause in clauses]
        return any(not days or (day.month, day.day) in days for days in named)
    if not _CLOSED.search(name + description):
        raise InvalidValueError(
            Message("{name} is not a known closure; if it is one, record a `market_closed` row", name=quoted(name))
        )
    return True
