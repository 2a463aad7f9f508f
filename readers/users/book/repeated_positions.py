"""Finds positions that a book may give twice: in two of its tables, or for two days.

One account may hold a contract in several rows of one table, since each lot may have a row of its own.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from operator import attrgetter
from typing import Literal, NamedTuple

from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.formats.cells import key
from contract_lifecycle.readers.formats.faults import quoted
from contract_lifecycle.readers.formats.table import Table
from contract_lifecycle.readers.users.book.rows import BookedContract, BookTable, Holding
from contract_lifecycle.readers.users.book.signed_quantities import column_flag

# Under the first headers a date is the day of a whole statement. Under the second it is the day of a lot's trade.
STATEMENT_DAYS = {
    *("資料日期", "部位日期", "庫存日期", "報表日期"),
    *("asof", "asofdate", "positiondate", "reportdate", "statementdate", "businessdate"),
}
_TRADE_DAYS = {"成交日期", "建倉日期", "開倉日期", "tradedate", "opendate"}


class Repeat(NamedTuple):
    where: str
    message: Message
    said_as: Literal["fault", "warning", "note"]  # Unless it is a fault, both positions count.


def _repeats(holdings: Sequence[Holding], origin: Callable[[Holding], Hashable]) -> Iterator[tuple[Holding, Holding]]:
    """Yield each position whose account first held that contract with another origin, after that first position."""
    groups: defaultdict[tuple[object, ...], list[Holding]] = defaultdict(list)
    by_contract: dict[BookedContract, list[Holding]] = {}
    for row in holdings:
        if (group := by_contract.get(row.contract)) is None:
            group = by_contract[row.contract] = groups[row.contract[1:]]  # The date is the first field.
        group.append(row)
    for group in groups.values():
        firsts: dict[str, Holding] = {}
        for row in group:
            first = firsts.setdefault(row.account, row) if row.quantity else row
            if first is not row and origin(first) != origin(row):
                yield first, row


def _cell_at(at: int) -> Callable[[Holding], Hashable]:
    return lambda row: row.cells[at]


def _named(row: Holding) -> str:
    return f"{quoted(row.account)} {row.contract.code or row.contract.symbol} {row.contract.month}"


def across_days(table: Table, holdings: Sequence[Holding], places: Sequence[int]) -> Iterator[Repeat]:
    """Yield a repeat if one table gives a position for two days. `places` are the other columns to look at."""
    headers = holdings[0].table.headers
    origins = {headers[at]: _cell_at(at) for at in places if key(headers[at]) in STATEMENT_DAYS}
    if "date" in table.columns and key(header := table.header[table.columns["date"]]) not in _TRADE_DAYS:
        origins[header] = attrgetter("contract.date")
    for header, origin in origins.items():
        if len(set(map(origin, holdings))) == 1:
            continue
        repeats = _repeats(holdings, origin)
        if not (pair := next(repeats, None)):
            continue
        first, row = pair
        if key(header) in STATEMENT_DAYS and table.layout.mapped.get("date") != header:
            is_date = header not in headers
            fault = Message(
                "{position} is also at line {line} for another {header}, and would count twice; "
                "keep one day's rows, or if both are held, give {option}",
                position=_named(row),
                line=first.line,
                header=quoted(header),
                option=column_flag("date", header) if is_date else column_flag(header),
            )
            yield Repeat(row.where, fault, "fault")
        else:
            note = Message(
                "{position} is also at line {line} with another date; such rows ({count:,} in all) are added up as "
                "separate lots, so if they are one position on two days, keep only one day's",
                position=_named(row),
                line=first.line,
                count=1 + sum(1 for _ in repeats),
            )
            yield Repeat(row.where, note, "note")


def across_tables(holdings: Sequence[Holding]) -> Iterator[Repeat]:
    """Yield a repeat for each two tables that share a position.

    If they share half of the smaller one's rows, on the same side, then they are two days' books or a book and its
    summary. If they share fewer, they may be the books of two strategies.
    """
    sizes = Counter(map(attrgetter("table"), holdings))
    if len(sizes) == 1:
        return
    examples: dict[tuple[BookTable, BookTable], tuple[Holding, Holding]] = {}
    alike = Counter[tuple[BookTable, BookTable]]()
    for first, row in _repeats(holdings, attrgetter("table")):
        examples.setdefault(tables := (first.table, row.table), (first, row))
        alike[tables] += first.quantity * row.quantity > 0
    for tables, (first, row) in examples.items():
        if 2 * alike[tables] >= min(sizes[first.table], sizes[row.table]):
            fault = Message(
                "{position} is also at {place}, and would count twice; hide or delete the sheet or file that is not "
                "the book, or if both are held, put their rows in one table",
                position=_named(row),
                place=first.where,
            )
            yield Repeat(row.where, fault, "fault")
        else:
            warning = Message(
                "{position} is also at {place}, and both are counted", position=_named(row), place=first.where
            )
            yield Repeat(row.where, warning, "warning")
