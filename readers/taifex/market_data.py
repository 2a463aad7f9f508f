"""What daily reports and tick files share: they give the months seen for each symbol. Prices are not recorded."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from datetime import date
from functools import lru_cache
from typing import TypeVar

from contract_lifecycle.domain.calendar import FIRST_DAY, LAST_DAY, calendar_with
from contract_lifecycle.domain.rules.months import regular_months
from contract_lifecycle.domain.symbols import MONTH, SYMBOL, Kind, kind_of, product_of
from contract_lifecycle.readers import spellings
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.formats.faults import quoted
from contract_lifecycle.readers.formats.table import Table

T = TypeVar("T")
COMMON = {
    "month": ("到期月份(週別)", "到期月份", "ContractMonth(Week)"),
    "strike": ("履約價", "履約價格", "StrikePrice"),
}
_NOT_AN_OUTRIGHT = re.compile(r"\d{6}\w{0,2} ?/ ?\d{6}\w{0,2}|\d{6}[A-Z]\d")  # a spread, or an index's own weekly


def is_rule(cell: str) -> bool:
    """The options' tick file underlines its header."""
    return cell.lstrip().startswith("---")


@lru_cache(maxsize=8192)
def _slot(symbol: str, month: str, kind: Kind) -> tuple[str, str] | None:
    """None for a row that no stock or ETF contract could be."""
    symbol, month = cells.clean(symbol).upper(), spellings.parse_month(month)
    if not re.fullmatch(r"[A-Z0-9]{2,6}", symbol):
        raise ValueError(f"`symbol` {quoted(symbol)} is not a contract's symbol")
    if not SYMBOL.fullmatch(symbol) or kind_of(symbol) != kind:
        return None
    if MONTH.fullmatch(month):
        return symbol, month
    if _NOT_AN_OUTRIGHT.fullmatch(month):
        return None
    raise ValueError(f"`month` {quoted(month)} is not a month such as 202312")


def parsed(column: str, parse: Callable[[str], T], text: str) -> T:
    try:
        return parse(text)
    except ValueError as error:
        raise ValueError(f"`{column}` {quoted(text.strip())} {error}") from None


def months_seen(
    table: Table, reading: Reading, day_of: Callable[[date, list[str]], date], shows_all: Callable[[list[str]], bool]
) -> Iterator[Draft]:
    """`shows_all` says of a row that the file has every live month of its product."""
    columns, kind = table.columns, _kind(table)
    at_date, at_symbol, at_month = columns["date"], columns["symbol"], columns["month"]
    seen: dict[tuple[date, str], set[str]] = defaultdict(set)
    first_line: dict[tuple[date, str], int] = {}
    whole: dict[date, set[str]] = defaultdict(set)  # the products
    named: dict[date, set[str]] = defaultdict(set)  # every symbol, those of other products too
    for line, row in table.rows():
        try:
            if is_rule(row[0]):
                continue
            table.check_whole(row)
            slot = _slot(row[at_symbol], row[at_month], kind)
            day = day_of(parsed("date", cells.parse_date, row[at_date]), row)
        except ValueError as error:
            reading.faults.add(table.where(line), str(error))
            continue
        named[day].add(row[at_symbol].strip())
        if slot is None:
            reading.skipped += 1
            continue
        seen[day, slot[0]].add(slot[1])
        first_line.setdefault((day, slot[0]), line)
        if shows_all(row):
            whole[day].add(product_of(slot[0]))
    partial = {day: why for day in sorted(whole) if (why := _why_partial(day, kind, named[day], whole[day], seen))}
    if partial:
        day, more = min(partial), f", as on {len(partial) - 1:,} more days" * (len(partial) > 1)
        fault = f"the report of {day} {partial[day]}{more}, so it is partial and ends nothing"
        reading.warnings.append(f"{reading.label}{table.grid.part}: {fault}; was it filtered?")
    for (day, symbol), months in seen.items():
        event = "reported" if product_of(symbol) in whole[day] and day not in partial else "traded"
        terms = {"date": day, "symbol": symbol, "months": sorted(months), "publisher": "TAIFEX"}
        yield Draft(table.where(first_line[day, symbol]), event, terms)


def _why_partial(
    day: date, kind: Kind, symbols: set[str], products: set[str], seen: Mapping[tuple[date, str], set[str]]
) -> str | None:
    """Judged over the whole day, since one product may rightly lack months while its listings are suspended."""
    if len(symbols) == 1:
        return "has one symbol only"
    if FIRST_DAY <= day <= LAST_DAY:  # any other is refused
        listed = len(products) * len(regular_months(calendar_with(), kind, day))
        shown = sum("W" not in month for product in products for month in seen.get((day, product), ()))
        if 2 * shown < listed:
            return f"has only {shown:,} of its {listed:,} standard months"
    return None


def _kind(table: Table) -> Kind:
    return "option" if "strike" in table.columns else "future"
