"""Reads TWSE's table TWTAWU 暫停交易證券, which lists news halts. Most of them last one day."""

from collections.abc import Iterator
from datetime import date

from contract_lifecycle.domain.evidence.coverage import is_etf
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.symbols import CODE
from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.exchange_tables.amounts import FactTerms, NamedRow, parsed
from contract_lifecycle.readers.exchange_tables.rows import each_row
from contract_lifecycle.readers.exchange_tables.stated_periods import with_period_check
from contract_lifecycle.readers.formats import times
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.formats.table import Table
from contract_lifecycle.readers.spellings import parse_code

LAYOUT = Layout(
    Message("a table of news halts"),
    {
        "date": ("暫停交易日期", "TradingHaltDate"),
        "underlying": ("證券代號", "Code"),
        "name": ("證券名稱",),
        "date_time": ("暫停交易時間", "TradingHaltTime"),
        "resumed": ("恢復交易日期", "TradingResumptionDate"),
        "resumed_time": ("恢復交易時間", "TradingResumptionTime"),
    },
    required=("date", "underlying", "resumed"),
    marked_by=("暫停交易日期", "TradingHaltDate"),
    never_cut=("resumed_time",),
)
_MARKET_CLOSE = 133000  # The stock market closes at 13:30, written here as the number HHMMSS.


def read(table: Table, reading: Reading) -> Iterator[Draft]:
    return with_period_check(table, reading, each_row(table, reading, "TWSE", _facts))


def _effective_day(row: NamedRow, column: str) -> date:
    """Return the day on which a halt or a resumption takes effect: the next day, if it came at or after the close."""
    day = parsed(column, times.parse_date, row.get(column, ""))
    time = parsed(f"{column}_time", times.parse_clock, row.get(f"{column}_time", "0"))
    return day + DAY if time >= _MARKET_CLOSE else day


def _facts(row: NamedRow) -> FactTerms:
    code = parse_code(row.get("underlying", ""))
    if len(code) > 4 and CODE.fullmatch(code) and not is_etf(code):
        return  # Skip warrants, which make up most of the table's rows.
    halted, resumed = _effective_day(row, "date"), _effective_day(row, "resumed") if "resumed" in row else None
    if resumed and resumed < halted:
        raise InvalidValueError(
            Message(
                "trading resumes on {resumed}, before the halt of {halted}; check both", resumed=resumed, halted=halted
            )
        )
    if resumed != halted:  # A halt that ends on the day that it began is not recorded, since the stock traded that day.
        yield "news_halt", {"date": halted}
        if resumed:
            yield "resume", {"date": resumed}
