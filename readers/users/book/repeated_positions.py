"""Finds positions that a book may give twice: in two of its tables, or for two days.

One account may hold a contract in several rows of one table, since each lot may have a row of its own.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import chain, starmap
from operator import attrgetter
from typing import NamedTuple

from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.formats.cells import key
from contract_lifecycle.readers.formats.faults import quoted
from contract_lifecycle.readers.formats.table import Table
from contract_lifecycle.readers.users.book.rows import BookedContract, BookTable, Holding, Lots
from contract_lifecycle.readers.users.book.signed_quantities import column_flag
from contract_lifecycle.readers.users.book.stated_days import STATEMENT_DAYS, TRADE_DAYS


class Repeat(NamedTuple):
    where: str
    message: Message
    is_fault: bool  # Otherwise both positions count, with a warning.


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


def across_days(table: Table, holdings: Sequence[Holding], places: Sequence[int]) -> Iterator[Repeat | Lots]:
    """Yield each position that one table gives for two days. `places` are the other columns to look at.

    Two statement dates make a fault. Under any other header, the two rows may well be separate lots.
    """
    headers = holdings[0].table.headers
    origins = {headers[at]: _cell_at(at) for at in places if key(headers[at]) in STATEMENT_DAYS}
    if "date" in table.columns and key(header := table.header[table.columns["date"]]) not in TRADE_DAYS:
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
            yield Repeat(row.where, fault, is_fault=True)
        else:
            yield from starmap(Lots, chain([pair], repeats))


def note_on_lots(lots: Sequence[Lots]) -> Message:
    first, row = lots[0]
    return Message(
        "{position} is also at line {line} with another date; such rows ({count:,} in all) are added up as "
        "separate lots, so if they are one position on two days, keep only one day's",
        position=_named(row),
        line=first.line,
        count=len(lots),
    )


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
            yield Repeat(row.where, fault, is_fault=True)
        else:
            warning = Message(
                "{position} is also at {place}, and both are counted", position=_named(row), place=first.where
            )
            yield Repeat(row.where, warning, is_fault=False)
