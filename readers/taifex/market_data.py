"""The reader that daily reports and tick files share. It records each symbol's months on each day, but no prices.

A *slot* is a symbol and a contract month, such as CDF 202312.
"""

import re
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, MutableSequence
from datetime import date
from functools import lru_cache
from operator import itemgetter
from typing import NamedTuple

from contract_lifecycle.domain.facts.stored import daily_rows
from contract_lifecycle.domain.model.calendar import EARLIEST_DAY, FIRST_DAY, LAST_DAY, calendar_with
from contract_lifecycle.domain.model.identifiers.contract_months import MONTH, ContractMonth
from contract_lifecycle.domain.model.identifiers.symbols import ANY_PRODUCT, SYMBOL, Kind, Symbol
from contract_lifecycle.domain.rules.months import regular_months
from contract_lifecycle.language.errors import InvalidValueError, message_of
from contract_lifecycle.language.messages import Message, placed
from contract_lifecycle.readers import spellings
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.formats import cells, times
from contract_lifecycle.readers.formats.faults import parsed, quoted
from contract_lifecycle.readers.formats.table import Table

COMMON_COLUMNS = {
    "month": ("到期月份(週別)", "到期月份", "交割月份", "交割年月", "ContractMonth(Week)"),
    "strike": ("履約價", "履約價格", "StrikePrice"),
}
_SESSION_COLUMN_FROM = date(2017, 5, 15)  # The day on which the daily report gained its trading session column.
# Matches the month cell of a spread, or of a weekly contract with a code that only index products use.
_NOT_AN_OUTRIGHT = re.compile(r"\d{6}\w{0,2} ?/ ?\d{6}\w{0,2}|\d{6}[A-Z]\d")


def is_dashed_line(cell: str) -> bool:
    """Return whether a cell is a line of dashes, like the one under the header of the options' tick file."""
    return cell.lstrip().startswith("---")


def _slot(symbol: str, month: str, kind: Kind) -> tuple[str, str] | None:
    """Return a row's symbol and month, or None if the row cannot be of a single stock or ETF contract."""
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


class _ContractRow(NamedTuple):
    """What a row of a report or a tick file says about its contract, without the row's date and prices."""

    symbol_text: str  # The symbol as the file writes it. It may be of an index or another product that we skip.
    slot: tuple[str, str] | None  # The symbol and month, or None if the row is not of a stock or ETF contract.
    shows_all: bool  # Whether the row is from a session for which the file lists every live month.
    is_halted: bool


def months_seen(
    table: Table,
    reading: Reading,
    fact_type: str,
    shows_all: Callable[[str], bool],
    day_of: Callable[[date, list[str]], date] | None = None,
) -> Iterator[Draft]:
    """Yield a draft fact for each day in the table, and a `halt_flag` fact for each product flagged as halted.

    `shows_all` takes a row's session, and returns whether the file lists every live month for that session. `day_of`,
    if given, takes a row's date and cells, and returns the day that the row counts for.
    """
    distinct_rows, by_day = _index_rows(table, reading, shows_all, day_of)
    partial: dict[date, Message] = {}
    for day in sorted(by_day):
        numbers = by_day.pop(day)
        if EARLIEST_DAY <= day < FIRST_DAY:  # TAIFEX's archive for 2010 begins before stock futures did (rule 6).
            reading.skipped += len(numbers) // 2
            continue
        rows = [distinct_rows[number] for number in numbers[::2]]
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
        if whole and (why := _why_partial(day, _kind(table), {row.symbol_text for row in rows}, whole, months)):
            partial[day], whole = why, set()
        if lines:
            line_of_row = {
                _daily_row(Symbol(symbol).product in whole, symbol, frozenset(months[symbol])): line
                for symbol, line in lines.items()
            }
            yield Draft(
                table.where(min(lines.values())),
                fact_type,
                {"date": day, "publisher": "TAIFEX"} | daily_rows.pack(line_of_row),
            )
    if partial:
        day = min(partial)
        more = Message(", as on {count:,} more days", count=len(partial) - 1) if len(partial) > 1 else ""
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
def _daily_row(is_whole: bool, symbol: str, months: frozenset[str]) -> daily_rows.DailyRow:
    return daily_rows.row_of("reported" if is_whole else "traded", {"symbol": symbol, "months": sorted(months)})


def _index_rows(
    table: Table, reading: Reading, shows_all: Callable[[str], bool], day_of: Callable[[date, list[str]], date] | None
) -> tuple[list[_ContractRow], dict[date, MutableSequence[int]]]:
    """Return the table's distinct contract rows, and for each day an array that says which of them appeared.

    Each array alternates an index into the distinct rows with the line on which that row first appeared that day. This
    form takes little memory.
    """
    columns, kind = table.columns, _kind(table)
    keyed = [name for name in ("symbol", "month", "session", "halt_flag") if name in columns]
    at_date, key_of = columns["date"], itemgetter(*map(columns.__getitem__, keyed))
    needed = max(table.cells_needed, columns.get("halt_flag", 0) + 1)
    distinct_rows: list[_ContractRow] = []
    numbers: dict[tuple[str, ...], int] = {}
    by_day: dict[date, MutableSequence[int]] = defaultdict(lambda: array("I"))
    last_date_text, current_day = None, date.min
    numbers_of_day: set[int] = set()
    # The fault of a row whose own day cannot be read. The row may be of the day before it or of the day after it.
    undated_fault = None
    for line, row in table.rows():
        try:
            if len(row) < needed:
                row = _padded(table, row, needed)
            if (number := numbers.get(key := key_of(row))) is None:
                named = dict(zip(keyed, key, strict=True))
                is_whole, is_halted = shows_all(named.get("session", "")), _is_flagged(named.get("halt_flag", ""))
                distinct_rows.append(_ContractRow(key[0].strip(), _slot(key[0], key[1], kind), is_whole, is_halted))
                number = numbers[key] = len(distinct_rows) - 1
            if day_of or row[at_date] != last_date_text:
                day = parsed("date", times.parse_date, row[at_date])
                day, last_date_text = day_of(day, row) if day_of else day, row[at_date]
                current_day, numbers_of_day = day, numbers_of_day if day == current_day else set()
        except ValueError as error:
            if is_dashed_line(row[0]):
                continue
            if not reading.skips_bad_days:
                reading.faults.add(table.where(line), message_of(error))
                continue
            fault, own_day = placed(table.where(line).lstrip(":"), message_of(error)), _day_or_none(row, at_date)
            reading.unreadable_days.setdefault(own_day or current_day, fault)
            undated_fault = None if own_day else fault
            continue
        if undated_fault:
            reading.unreadable_days.setdefault(current_day, undated_fault)
            undated_fault = None
        if number not in numbers_of_day:
            numbers_of_day.add(number)
            by_day[current_day].extend((number, line))
        if distinct_rows[number].slot is None:
            reading.skipped += 1
    return distinct_rows, by_day


def _day_or_none(row: list[str], at_date: int) -> date | None:
    try:
        return times.parse_date(row[at_date])
    except (ValueError, IndexError):
        return None


def _padded(table: Table, row: list[str], width: int) -> list[str]:
    """Return a short row padded with blanks, or raise ValueError if the row was cut off.

    In the file of the year that gained the session column, the rows from before that change may rightly lack it.
    """
    has_required_cells = len(row) > max(table.columns[name] for name in table.layout.required)
    if not (has_required_cells and parsed("date", times.parse_date, row[table.columns["date"]]) < _SESSION_COLUMN_FROM):
        table.check_whole(row)
    return row + [""] * (width - len(row))


def _why_partial(
    day: date, kind: Kind, symbols: set[str], products: set[str], months: Mapping[str, set[str]]
) -> Message | None:
    """Return why a day's report seems to have been filtered, or None if it seems whole.

    We judge all products together, since one product may rightly lack months while its listings are suspended.
    """
    if len(symbols) == 1:
        return Message("has one symbol only")
    # A day outside the calendar's range is refused later, when the draft is validated.
    if FIRST_DAY <= day <= LAST_DAY:
        listed = len(products) * len(regular_months(calendar_with(), kind, day))
        shown = sum(not ContractMonth(month).is_weekly for product in products for month in months.get(product, ()))
        if 2 * shown < listed:
            return Message("has only {shown:,} of its {listed:,} standard months", shown=shown, listed=listed)
    return None


def _kind(table: Table) -> Kind:
    return "option" if "strike" in table.columns else "future"
