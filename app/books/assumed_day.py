"""Checks the day that is assumed for a book's rows when neither they nor the user give one.

A symbol is reused on the day of a rename. So if the book is really of an earlier day, a row may be read as another
contract than the one that it holds, and nothing in the answer would show that.
"""

from collections.abc import Iterator
from datetime import date
from functools import cache
from itertools import islice

from contract_lifecycle.books.holdings import Book
from contract_lifecycle.books.results import BookRemarks
from contract_lifecycle.domain.errors import NotFoundError
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.identifiers.symbols import SYMBOL
from contract_lifecycle.language.messages import Message, placed
from contract_lifecycle.language.short_lists import some_of
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.series import follow
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.formats.faults import quoted
from contract_lifecycle.readers.users.book import stated_days
from contract_lifecycle.readers.users.book.rows import Holding
from contract_lifecycle.readers.users.book.signed_quantities import column_flag


def check(t: Tables, book: Book, day: date) -> BookRemarks:
    """Return what to say of reading the book's undated rows as those of `day`.

    Raise InputError if the book itself names an earlier day, on which one of its symbols stood for another series.
    """

    @cache
    def series_id(symbol: str, month: str, on: date) -> str | None:
        try:
            return follow.series_id_held_as(t, symbol, month, on) if SYMBOL.fullmatch(symbol) else None
        except NotFoundError:
            return None

    def is_reused(symbol: str, month: str, since: date) -> bool:
        then, now = series_id(symbol, month, since), series_id(symbol, month, day)
        return bool(then and now and then != now)

    for row, earlier, header in _earlier_days(book, day):
        if is_reused(row.contract.symbol, row.contract.month, earlier):
            book.faults.add(row.where, _in_doubt(row, earlier, header, day))
            book.raise_faults()
    note = Message(
        "{file} has rows with no date, so their symbols are read as those of {day}; for another day, give --from",
        file=book.file,
        day=day,
    )
    remarks = BookRemarks([note], input_warnings=list(islice(_unread_dates(book), 1)))
    held_then = (held for held in book.contracts if held.date == day)
    if reused := {held.symbol for held in held_then if is_reused(held.symbol, held.month, day - DAY)}:
        remarks.input_warnings.append(
            Message(
                "{symbols} passed to other contracts on {day}, and the book is taken to hold the new ones; if it is "
                "from before that day's adjustment, give --from {before}",
                symbols=some_of(sorted(reused)),
                day=day,
                before=t.calendar.before(day),
            )
        )
    return remarks


def _earlier_days(book: Book, day: date) -> Iterator[tuple[Holding, date, str | None]]:
    """Yield each row with each day before `day` that the book gives for it, and its header, or None for a title."""
    day_in = cache(stated_days.day_in)
    for row in book.rows:
        table = row.table
        for at in table.day_places:
            if (stated := day_in(row.cells[at])) and stated < day:
                yield row, stated, table.headers[at]
        for stated in table.title_days:
            if stated < day:
                yield row, stated, None


def _unread_dates(book: Book) -> Iterator[Message]:
    """Yield a warning of each cell under a header of dates that holds no date we can read, and so was not checked."""
    is_unread = cache(lambda text: not cells.is_blank(text) and stated_days.day_in(text) is None)
    for row in book.rows:
        for at in row.table.day_places:
            if is_unread(row.cells[at]):
                warning = Message(
                    "{cell} under {header} cannot be read as a date, so make sure that the book is not of an earlier "
                    "day",
                    cell=quoted(row.cells[at]),
                    header=quoted(row.table.headers[at]),
                )
                yield placed(book.source(row), warning)


def _in_doubt(row: Holding, earlier: date, header: str | None, day: date) -> Message:
    return Message(
        "{place} gives {earlier}, when {symbol} {month} was another contract than on {day}. If the book's symbols are "
        "those of that date, give {option}, and if they are those of {day}, give --from {day}",
        place=Message("the column {header}", header=quoted(header)) if header else Message("the book's title"),
        earlier=earlier,
        symbol=row.contract.symbol,
        month=row.contract.month,
        day=day,
        option=column_flag("date", header) if header else f"--from {earlier}",
    )
