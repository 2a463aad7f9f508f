"""What daily reports and tick files share: they give the months seen for each symbol. Prices are not recorded."""

import re
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, MutableSequence
from datetime import date
from functools import lru_cache
from operator import itemgetter
from typing import NamedTuple

from contract_lifecycle.domain.facts import daily_rows
from contract_lifecycle.domain.facts.base import Fact
from contract_lifecycle.domain.facts.daily_files import DailyFile
from contract_lifecycle.domain.facts.sightings import FinalSettlement
from contract_lifecycle.domain.model.calendar import EARLIEST_DAY, FIRST_DAY, LAST_DAY, calendar_with
from contract_lifecycle.domain.model.contract_months import MONTH, ContractMonth
from contract_lifecycle.domain.model.symbols import ANY_PRODUCT, SYMBOL, Kind, Symbol
from contract_lifecycle.domain.rules.months import regular_months
from contract_lifecycle.language.errors import InvalidValueError, message_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers import spellings
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.exchange_tables.amounts import parsed
from contract_lifecycle.readers.formats import cells, times
from contract_lifecycle.readers.formats.faults import quoted
from contract_lifecycle.readers.formats.table import Table

COMMON = {
    "month": ("到期月份(週別)", "到期月份", "交割月份", "交割年月", "ContractMonth(Week)"),
    "strike": ("履約價", "履約價格", "StrikePrice"),
}
_SESSIONS_FROM = date(2017, 5, 15)
_NOT_AN_OUTRIGHT = re.compile(r"\d{6}\w{0,2} ?/ ?\d{6}\w{0,2}|\d{6}[A-Z]\d")  # a spread, or an index's own weekly


def is_rule(cell: str) -> bool:
    """The options' tick file underlines its header."""
    return cell.lstrip().startswith("---")


def _slot(symbol: str, month: str, kind: Kind) -> tuple[str, str] | None:
    """None for a row that no stock or ETF contract could be."""
    symbol, month = cells.clean(symbol).upper(), spellings.parse_month(month)
    if not ANY_PRODUCT.fullmatch(symbol):
        raise InvalidValueError(Message("`symbol` {symbol} is not a contract's symbol", symbol=quoted(symbol)))
    if not SYMBOL.fullmatch(symbol) or Symbol(symbol).kind != kind:
        return None
    if MONTH.fullmatch(month):
        return symbol, month
    if _NOT_AN_OUTRIGHT.fullmatch(month):
        return None
    raise InvalidValueError(Message("`month` {month} is not a month such as 202312", month=quoted(month)))


def _is_flagged(text: str) -> bool:
    if cells.is_blank(text) or (flag := cells.clean(text).upper()) in cells.NO:
        return False
    if flag != "*" and flag not in cells.YES:
        raise InvalidValueError(
            Message("`halt_flag` {text} is not a mark; write * or leave it empty", text=quoted(text))
        )
    return True


class _Cell(NamedTuple):
    """A row, less its day and its figures."""

    written: str  # its symbol, which may be of another product
    slot: tuple[str, str] | None
    shows_all: bool
    is_halted: bool


def months_seen(
    table: Table,
    reading: Reading,
    event: str,
    shows_all: Callable[[str], bool],
    day_of: Callable[[date, list[str]], date] | None = None,
) -> Iterator[Draft]:
    """A sheet for each day. `shows_all` says of a row's session that it has every live month of its product."""
    seen, found = _read(table, reading, shows_all, day_of)
    partial: dict[date, Message] = {}
    for day in sorted(found):
        numbers = found.pop(day)
        if EARLIEST_DAY <= day < FIRST_DAY:  # the zip of 2010 begins before stock futures did (rule 6)
            reading.skipped += len(numbers) // 2
            continue
        rows = [seen[number] for number in numbers[::2]]
        months: dict[str, set[str]] = defaultdict(set)
        lines: dict[str, int] = {}
        halted: dict[str, int] = {}
        for row, line in zip(rows, numbers[1::2], strict=True):
            if row.slot:
                months[row.slot[0]].add(row.slot[1])
                lines.setdefault(row.slot[0], line)
                if row.is_halted and row.shows_all:
                    halted.setdefault(Symbol(row.slot[0]).product, line)
        for product, line in halted.items():
            yield Draft(table.where(line), "halt_flag", {"date": day, "symbol": product, "publisher": "TAIFEX"})
        whole = {str(Symbol(row.slot[0]).product) for row in rows if row.slot and row.shows_all}
        if whole and (why := _why_partial(day, _kind(table), {row.written for row in rows}, whole, months)):
            partial[day], whole = why, set()
        if lines:
            said = {
                _row(Symbol(symbol).product in whole, symbol, frozenset(months[symbol])): line
                for symbol, line in lines.items()
            }
            yield Draft(
                table.where(min(lines.values())), event, {"date": day, "publisher": "TAIFEX"} | daily_rows.pack(said)
            )
    if partial:
        day, more = (
            min(partial),
            Message(", as on {count:,} more days", count=len(partial) - 1) if len(partial) > 1 else "",
        )
        fault = Message(
            "the report of {day} {partial}{more}, so it is partial and ends nothing",
            day=day,
            partial=partial[day],
            more=more,
        )
        reading.warnings.append(
            Message("{label}{part}: {fault}; was it filtered?", label=reading.label, part=table.grid.part, fault=fault)
        )


@lru_cache(maxsize=4096)
def _row(is_whole: bool, symbol: str, months: frozenset[str]) -> daily_rows.DailyRow:
    return daily_rows.row_of("reported" if is_whole else "traded", {"symbol": symbol, "months": sorted(months)})


def _read(
    table: Table, reading: Reading, shows_all: Callable[[str], bool], day_of: Callable[[date, list[str]], date] | None
) -> tuple[list[_Cell], dict[date, MutableSequence[int]]]:
    """Each distinct row once, and for each day its rows' numbers and lines in turn, which takes little memory."""
    columns, kind = table.columns, _kind(table)
    keyed = [name for name in ("symbol", "month", "session", "halt_flag") if name in columns]
    at_date, key_of = columns["date"], itemgetter(*map(columns.__getitem__, keyed))
    needed = max(table.cells_needed, columns.get("halt_flag", 0) + 1)
    seen: list[_Cell] = []
    numbers: dict[tuple[str, ...], int] = {}
    found: dict[date, MutableSequence[int]] = defaultdict(lambda: array("I"))
    written, today = None, date.min
    noted: set[int] = set()
    for line, row in table.rows():
        try:
            if len(row) < needed:
                row = _filled(table, row, needed)
            if (number := numbers.get(key := key_of(row))) is None:
                named = dict(zip(keyed, key, strict=True))
                is_whole, is_halted = shows_all(named.get("session", "")), _is_flagged(named.get("halt_flag", ""))
                seen.append(_Cell(key[0].strip(), _slot(key[0], key[1], kind), is_whole, is_halted))
                number = numbers[key] = len(seen) - 1
            if day_of or row[at_date] != written:
                day = parsed("date", times.parse_date, row[at_date])
                day, written = day_of(day, row) if day_of else day, row[at_date]
                today, noted = day, noted if day == today else set()
        except ValueError as error:
            if not is_rule(row[0]):
                reading.faults.add(table.where(line), message_of(error))
            continue
        if number not in noted:
            noted.add(number)
            found[today].extend((number, line))
        if seen[number].slot is None:
            reading.skipped += 1
    return seen, found


def _filled(table: Table, row: list[str], width: int) -> list[str]:
    """In a year that gained a column, the earlier rows may lack it."""
    has_the_rest = len(row) > max(table.columns[name] for name in table.layout.required)
    if not (has_the_rest and parsed("date", times.parse_date, row[table.columns["date"]]) < _SESSIONS_FROM):
        table.check_whole(row)
    return row + [""] * (width - len(row))


def _why_partial(
    day: date, kind: Kind, symbols: set[str], products: set[str], months: Mapping[str, set[str]]
) -> Message | None:
    """Judged over the whole day, since one product may rightly lack months while its listings are suspended."""
    if len(symbols) == 1:
        return Message("has one symbol only")
    if FIRST_DAY <= day <= LAST_DAY:  # any other is refused
        listed = len(products) * len(regular_months(calendar_with(), kind, day))
        shown = sum(not ContractMonth(month).is_weekly for product in products for month in months.get(product, ()))
        if 2 * shown < listed:
            return Message("has only {shown:,} of its {listed:,} standard months", shown=shown, listed=listed)
    return None


def kinds_shown(events: Iterable[Fact]) -> set[Kind]:
    """Futures, options or both."""
    symbols: set[str] = set()
    for event in events:
        if isinstance(event, DailyFile):
            symbols.update(row.subject for group in event.rows for row in daily_rows.rows_of(group))
        elif isinstance(event, FinalSettlement):
            symbols.add(event.symbol)
    return {Symbol(symbol).kind for symbol in symbols if SYMBOL.fullmatch(symbol)}


def _kind(table: Table) -> Kind:
    return "option" if "strike" in table.columns else "future"
