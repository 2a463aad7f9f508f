"""Reads a book of positions, as people type it and as brokers export it.

A column, sheet or row that could change a sign or a quantity is understood, or the book is refused.
"""

import os
import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise
from operator import itemgetter
from typing import TypeVar

from contract_lifecycle.domain.facts.term_types import check_text
from contract_lifecycle.language.messages import Message, placed
from contract_lifecycle.readers.formats import cells, size_limits
from contract_lifecycle.readers.formats.containers import Content
from contract_lifecycle.readers.formats.faults import Faults, UnreadableError, of_cell, quoted
from contract_lifecycle.readers.formats.table import Table
from contract_lifecycle.readers.users.book import (
    contract_columns,
    header_layout,
    other_columns,
    repeated_positions,
    sheets,
    vocabulary,
)
from contract_lifecycle.readers.users.book.header_layout import BookLayout
from contract_lifecycle.readers.users.book.rows import BookContents, BookedContract, Holding, Lots
from contract_lifecycle.readers.users.book.signed_quantities import Quantities, QuantityReader, number_in
from contract_lifecycle.readers.users.book.total_rows import MAY_HAVE_LABEL, TotalsFinder

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")
_MOST_CACHED = 300_000  # This is above the number of accounts at the largest brokers.


class _Cache(dict[K, V]):
    """Works out each key's value once, so that equal rows share it. It starts afresh when it is full."""

    def __init__(self, make: Callable[[K], V]) -> None:
        self._make = make

    def __missing__(self, key: K) -> V:
        if len(self) >= _MOST_CACHED:
            self.clear()
        value = self[key] = self._make(key)
        return value


@dataclass
class _BookSoFar:
    """What has been read of a whole file so far."""

    file: str
    faults: Faults
    start: date | None
    holdings: list[Holding] = field(default_factory=list)
    rows: int = 0
    undated_rows: int = 0
    totals: int = 0
    warnings: list[Message] = field(default_factory=list)
    lots: list[Lots] = field(default_factory=list)

    def warn(self, where: str, message: Message) -> None:
        self.warnings.append(placed(self.file + where, message))

    def add_repeats(self, repeats: Iterable[repeated_positions.Repeat | Lots]) -> None:
        for repeat in repeats:
            if isinstance(repeat, Lots):
                self.lots.append(repeat)
            else:
                (self.faults.add if repeat.is_fault else self.warn)(repeat.where, repeat.message)


def read(path: str, faults: Faults, start: date | None, mapped: Mapping[str, str]) -> BookContents:
    """Return the positions in a book, and add the faults of its rows to `faults`.

    `start` is the date for rows that have no date. `mapped` gives the user's own headers for our columns.
    """
    layout = header_layout.layout(mapped)
    book = _BookSoFar(cells.valid_unicode(os.path.basename(path)), faults, start)
    passed_over: list[Message] = []
    for table, content in sheets.tables(path, layout, passed_over):
        _TableReader(table, content, layout, book).read()
    book.add_repeats(repeated_positions.across_tables(book.holdings))
    if count := book.totals:
        passed_over.insert(
            0, Message("1 row of totals") if count == 1 else Message("{count:,} rows of totals", count=count)
        )
    return BookContents(
        book.holdings,
        book.rows,
        book.undated_rows,
        tuple(passed_over),
        tuple(book.warnings),
        tuple(book.lots),
    )


def _picker(places: Sequence[int]) -> Callable[[list[str]], tuple[str, ...]]:
    """Return a function that gives a row's cells at these places. `itemgetter` gives a tuple only for several."""
    if len(places) == 1:
        (at,) = places
        return lambda row: (row[at],)
    return itemgetter(*places) if places else lambda row: ()


class _TableReader:
    def __init__(self, table: Table, content: Content, layout: BookLayout, book: _BookSoFar) -> None:
        self._table, self._content, self._layout, self._book = table, content, layout, book
        self._columns = header_layout.columns(table, layout, has_date=book.start is not None)
        self._quantities = QuantityReader(table, self._columns.counts)
        self._contract_places = {name: at for name, at in table.columns.items() if name in contract_columns.PARSERS}
        self._titles = sheets.titles(table, content)
        self._has_headings = False
        # The first title or label of totals that may mean that some rows are short, with its line.
        self._hint_of_shorts = (table.line, self._titles.doubtful) if self._titles.doubtful else None
        self._marked_lines: dict[str, int] = {}  # The first line whose side rests on each doubtful mark.
        self._short_lines: dict[bool, int] = {}  # Under a short heading: the first line with a minus, and without.

    def read(self) -> None:
        first, fault_count = len(self._book.holdings), len(self._book.faults)
        self._read_rows()
        if not (holdings := self._book.holdings[first:]):
            return
        for line, fault in self._faults_of_sides():
            self._book.faults.add(self._table.where(line), fault)
        places = {at: index for at, index in enumerate(self._columns.others) if not self._is_settled(at, index)}
        if len(self._book.faults) == fault_count:
            self._check_what_is_unread(holdings, places)
        self._book.add_repeats(repeated_positions.across_days(self._table, holdings, list(places)))
        self._count_hidden(holdings)

    def _is_settled(self, at: int, index: int) -> bool:
        """Return whether one of the other columns is known for what it is, so that its cells need no second look."""
        book_table = self._columns.book_table
        is_one_side = self._columns.counts.get(index) in ("long", "short")
        return (
            is_one_side
            or at in (book_table.price_at, book_table.trader_at)
            or self._layout.is_plain(book_table.headers[at])
        )

    def _read_rows(self) -> None:
        table, book, book_table = self._table, self._book, self._columns.book_table
        holdings, width, account_at = book.holdings, len(table.header), table.columns["account"]
        contract_cells, quantity_cells = _picker([*self._contract_places.values()]), _picker(self._quantities.places)
        other_cells = _picker(self._columns.others)
        accounts, contracts = _Cache(self._account), _Cache(self._contract)
        texts = _Cache[str, str](cells.unguarded if table.grid.separator else str)
        shared_cells: dict[tuple[str, ...], tuple[str, ...]] = {}
        heading = self._titles.side
        quantities = self._quantities_under(heading)
        totals, above, first = TotalsFinder(table, self._quantities.places), list[str](), len(holdings)
        has_gaps = not all(header.strip() for header in table.header)
        for line, row in table.rows():
            stray = self._stray(row) if has_gaps or len(row) > width else None
            if len(row) < width:
                row = row + [""] * (width - len(row))
            account, (contract, is_undated) = accounts[row[account_at]], contracts[contract_cells(row)]
            amount = quantities[quantity_cells(row)]
            if isinstance(account, Message) or isinstance(contract, list) or amount.faults or stray:
                if side := _heading(row):
                    if not self._has_headings and not heading and len(holdings) > first:
                        self._check_rows_above_heading(line, holdings[first:])
                    heading, self._has_headings, quantities = side, True, self._quantities_under(side)
                elif totals.is_total(row, above, (), holdings) is True:
                    self._pass_over_totals(line, row)
                else:
                    of_contract = contract if isinstance(contract, list) else ()
                    for fault in (account, *of_contract, *amount.faults, stray):
                        if isinstance(fault, Message):
                            book.faults.add(table.where(line), fault)
                continue
            if (others := shared_cells.get(own_cells := other_cells(row))) is None:
                if len(shared_cells) >= _MOST_CACHED:
                    shared_cells.clear()
                others = tuple(map(texts.__getitem__, own_cells))
                shared_cells[others] = others
            if MAY_HAVE_LABEL("".join(row)):
                own = [Holding(book_table, line, account, contract, quantity, others) for quantity in amount.signed]
                if verdict := totals.is_total(row, above, own, holdings):
                    if isinstance(verdict, Message):
                        book.faults.add(table.where(line), verdict)
                    self._pass_over_totals(line, row)
                    continue
            for quantity in amount.signed:
                holdings.append(Holding(book_table, line, account, contract, quantity, others))
            if len(holdings) > size_limits.POSITIONS:
                limit = Message(
                    "the book is over the limit of {most:,} positions; split it", most=size_limits.POSITIONS
                )
                raise UnreadableError(limit, table.where(line))
            if amount.mark:
                self._marked_lines.setdefault(amount.mark, line)
            if heading == -1 and any(amount.signed):
                self._short_lines.setdefault(amount.has_minus, line)
            above = row
            book.rows += 1
            book.undated_rows += is_undated

    def _pass_over_totals(self, line: int, row: list[str]) -> None:
        """Count a row of totals. One such as 賣方小計, or a negative one, may be the only sign of short rows."""
        self._book.totals += 1
        if self._hint_of_shorts or self._has_own_sides():
            return
        total = row[self._table.columns["quantity"]]
        if (number := number_in(total)) != 0 or cells.is_blank(total):
            label = total if number and number < 0 else next(filter(vocabulary.speaks_of_shorts, row), "")
            self._hint_of_shorts = (line, label) if label else None

    def _account(self, text: str) -> str | Message:
        if cells.is_blank(text):
            return Message("the row needs `{name}`", name="account")
        try:
            plain = cells.unguarded(text) if self._table.grid.separator else text
            return check_text(re.sub(r'^="(.*)"$', r"\1", text.strip()) if plain is text else plain)
        except ValueError as error:
            return of_cell("account", text, error)

    def _contract(self, texts: tuple[str, ...]) -> tuple[BookedContract | list[Message], bool]:
        """Return the contract in a row's cells, or their faults, and whether the row has no date of its own."""
        named = {
            name: text for name, text in zip(self._contract_places, texts, strict=True) if not cells.is_blank(text)
        }
        return contract_columns.read(self._table, named, self._book.start), "date" not in named

    def _quantities_under(self, heading: int | None) -> _Cache[tuple[str, ...], Quantities]:
        return _Cache(lambda texts: self._quantities.read(texts, heading))

    def _stray(self, row: list[str]) -> Message | None:
        """Return a fault if the row has a value under no header. Next to the quantity, even a dash is one."""
        header = self._table.header
        if (at := self._table.columns.get("quantity")) is not None and "side" not in self._table.columns:
            for beside in (at - 1, at + 1):
                is_unnamed = 0 <= beside < min(len(row), len(header)) and not header[beside].strip()
                if is_unnamed and cells.clean(row[beside]) in ("+", "-"):
                    return Message(
                        "{cell} may be the quantity's sign; head its column `side`", cell=quoted(row[beside])
                    )
        return self._table.stray(row)

    def _has_own_sides(self) -> bool:
        return "side" in self._table.columns or self._quantities.has_pair

    def _check_rows_above_heading(self, line: int, holdings: Sequence[Holding]) -> None:
        """Refuse a first heading that follows rows with no side, since it may as well be their footer."""
        if not self._has_own_sides() and all(row.quantity >= 0 for row in holdings):
            fault = Message("this heading names a side, but the rows above it have none; give them a heading too")
            self._book.faults.add(self._table.where(line), fault)

    def _faults_of_sides(self) -> Iterator[tuple[int, Message]]:
        """Yield the faults that only the whole table shows, each with its line."""
        for mark, line in self._marked_lines.items():
            if fault := self._quantities.unproven(mark):
                yield line, fault
        if len(self._short_lines) == 2 and not self._has_own_sides():
            fault = Message(
                "this quantity is positive and others are negative, though all are under a heading or sheet for short "
                "positions; give them one sign, or if that name is no side, change it"
            )
            yield self._short_lines[False], fault

    def _check_what_is_unread(self, holdings: list[Holding], places: dict[int, int]) -> None:
        """Raise UnreadableError if a title, a row of totals or another column seems to say other than what was read."""
        is_named = self._has_headings or self._titles.side
        unsigned = not (self._has_own_sides() or is_named or any(row.quantity < 0 for row in holdings))
        if unsigned and self._hint_of_shorts and "side" not in self._layout.mapped:
            line, title = self._hint_of_shorts
            fault = Message(
                "{title} may mean that these positions are short; if so, add a column `side` or make the quantities "
                "negative, and if not, give --column side=",
                title=quoted(title),
            )
            raise UnreadableError(fault, self._table.where(line))
        if self._quantities.has_pair and places:
            # No single cell can agree or disagree with a row that is both long and short.
            both = {row.line for row, after in pairwise(holdings) if row.line == after.line}
            holdings = [row for row in holdings if row.line not in both]
        if holdings and (doubt := next(other_columns.doubts(self._table, holdings, places, unsigned), None)):
            raise UnreadableError(doubt, self._table.where(self._table.line))

    def _count_hidden(self, holdings: Sequence[Holding]) -> None:
        """Warn of positions in hidden rows. They count, since a filter or a folded group is only a view of a book."""
        last = holdings[-1].line
        hidden = {line for lines in self._content.hidden_rows for line in range(lines.start, min(lines.stop, last + 1))}
        if hidden and (lines := hidden.intersection(row.line for row in holdings)):
            warning = Message(
                "this row is hidden or filtered out; such rows ({count:,} in all) are counted, "
                "so delete any that are not held",
                count=len(lines),
            )
            self._book.warn(self._table.where(min(lines)), warning)


def _heading(row: Sequence[str]) -> int | None:
    """Return the side of the rows below, if this row holds nothing but a heading such as 賣方部位."""
    filled = {cell for cell in row if cell.strip()}
    return vocabulary.side_of_heading(filled.pop()) if len(filled) == 1 else None
