"""TAIFEX's daily reports and tick files. They give the months seen for each symbol; prices are not recorded."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date
from functools import lru_cache
from typing import TypeVar

from contract_lifecycle.domain.calendar import DAY, NIGHT_SESSION_FROM, in_range
from contract_lifecycle.domain.symbols import MONTH, SYMBOL, Kind, kind_of, product_of
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.formats.faults import quoted
from contract_lifecycle.readers.formats.table import Layout, Table

T = TypeVar("T")
_COMMON = {
    "month": ("到期月份(週別)", "到期月份", "ContractMonth(Week)"),
    "strike": ("履約價", "履約價格", "StrikePrice"),
}
DAILY = Layout(
    "a daily report",
    {
        "date": ("交易日期", "日期"),
        "symbol": ("契約", "Contract", "契約代號"),
        "settlement": ("結算價", "SettlementPrice"),
        "open_interest": ("未沖銷契約數", "未沖銷契約量"),
        "session": ("交易時段", "TradingSession"),
        **_COMMON,
    },
    # With open interest, since a user's own file of prices must not pass for a full list of live months.
    required=("date", "symbol", "month", "settlement", "open_interest"),
)
TICKS = Layout(
    "a tick file",
    {"date": ("成交日期",), "symbol": ("商品代號",), "time": ("成交時間",), **_COMMON},
    required=("date", "symbol", "month", "time"),
)
_NOT_AN_OUTRIGHT = re.compile(r"\d{6}\w{0,2} ?/ ?\d{6}\w{0,2}|\d{6}[A-Z]\d")  # a spread, or an index's own weekly


def is_rule(cell: str) -> bool:
    """The options' tick file underlines its header."""
    return cell.lstrip().startswith("---")


@lru_cache(maxsize=8192)
def _slot(symbol: str, month: str, kind: Kind) -> tuple[str, str] | None:
    """None for a row that no stock or ETF contract could be."""
    symbol, month = cells.clean(symbol).upper(), cells.parse_month(month)
    if not re.fullmatch(r"[A-Z0-9]{2,6}", symbol):
        raise ValueError(f"`symbol` {quoted(symbol)} is not a contract's symbol")
    if not SYMBOL.fullmatch(symbol) or kind_of(symbol) != kind:
        return None
    if MONTH.fullmatch(month):
        return symbol, month
    if _NOT_AN_OUTRIGHT.fullmatch(month):
        return None
    raise ValueError(f"`month` {quoted(month)} is not a month such as 202312")


@lru_cache(maxsize=100_000)
def parse_clock(text: str) -> int:
    """A time of day as HHMMSS, which a spreadsheet may have stripped of its zeros."""
    text = cells.clean(text).upper()
    if found := re.fullmatch(r"(\d\d?):(\d\d)(?::(\d\d))?(?:\.\d+)? ?([AP]M)?", text):
        hour = int(found[1]) % 12 + 12 * (found[4] == "PM") if found[4] else int(found[1])
        text = f"{hour}{found[2]}{found[3] or '00'}"
    if not re.fullmatch(r"[0-9]{1,6}", text) or int(text) >= 240000:
        raise ValueError("is not a time such as 084500 or 08:45:00")
    return int(text)


def _cell(column: str, parse: Callable[[str], T], text: str) -> T:
    try:
        return parse(text)
    except ValueError as error:
        raise ValueError(f"`{column}` {quoted(text.strip())} {error}") from None


def read(table: Table, reading: Reading) -> Iterator[Draft]:
    columns, kind = table.columns, _kind(table)
    at_date, at_symbol, at_month = columns["date"], columns["symbol"], columns["month"]
    at_time, at_session = columns.get("time"), columns.get("session")
    seen: dict[tuple[date, str], set[str]] = defaultdict(set)
    first_line: dict[tuple[date, str], int] = {}
    whole: set[tuple[date, str]] = set()  # the products with a day session, whose every live month is here
    for line, row in table.rows():
        try:
            if is_rule(row[0]):
                continue
            table.check_whole(row)
            slot = _slot(row[at_symbol], row[at_month], kind)
            day = _cell("date", cells.parse_date, row[at_date])
            # The evening belongs to a later day. The fold's calendar says which, as it does for the small hours.
            if at_time is not None and _cell("time", parse_clock, row[at_time]) >= NIGHT_SESSION_FROM:
                day = in_range(day) + DAY
        except ValueError as error:
            reading.faults.add(table.where(line), str(error))
            continue
        if slot is None:
            reading.skipped += 1
            continue
        seen[day, slot[0]].add(slot[1])
        first_line.setdefault((day, slot[0]), line)
        if at_time is None and (at_session is None or "盤後" not in row[at_session]):
            whole.add((day, product_of(slot[0])))
    for (day, symbol), months in seen.items():
        event = "reported" if (day, product_of(symbol)) in whole else "traded"
        terms = {"date": day, "symbol": symbol, "months": sorted(months), "publisher": "TAIFEX"}
        yield Draft(table.where(first_line[day, symbol]), event, terms)


def _kind(table: Table) -> Kind:
    return "option" if "strike" in table.columns else "future"
