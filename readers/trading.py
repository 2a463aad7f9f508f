"""TAIFEX's daily reports and tick files. They give the months seen for each symbol; prices are not recorded."""

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from functools import lru_cache

from contract_lifecycle.domain.calendar import DAY, NIGHT_SESSION_FROM
from contract_lifecycle.domain.symbols import MONTH, SYMBOL, Kind, kind_of, product_of
from contract_lifecycle.readers import cells
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.faults import quoted
from contract_lifecycle.readers.table import Layout, Table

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
def in_the_evening(time: str) -> bool:
    digits = re.sub(r"^(\d\d?):(\d\d):(\d\d)(\.\d+)?$", r"\1\2\3", cells.clean(time))
    if not re.fullmatch(r"[0-9]{1,6}", digits) or int(digits) >= 240000:
        raise ValueError(f"`time` {quoted(time.strip())} is not a time such as 084500")
    return int(digits) >= NIGHT_SESSION_FROM


def _day(text: str) -> date:
    try:
        return cells.parse_date(text)
    except ValueError as error:
        raise ValueError(f"`date` {quoted(text)} {error}") from None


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
            day = _day(row[at_date])
            # The evening belongs to a later day. The fold's calendar says which, as it does for the small hours.
            day += DAY * (at_time is not None and in_the_evening(row[at_time]))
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
