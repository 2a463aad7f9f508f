"""The queries about a user's own book of positions. They read a file, so they are commands but not API routes.

The modules of app/books/ load the file readers and pydantic, so each function imports them only when it is called.
"""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from contract_lifecycle.books.answers import Position, PositionTotal
from contract_lifecycle.books.evening.answers import BookRow, Break
from contract_lifecycle.books.results import BookRemarks, Result
from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.model.calendar import DAY, LAST_DAY
from contract_lifecycle.language.messages import Message, placed
from contract_lifecycle.language.short_lists import first_lines
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.series import why_not_live
from contract_lifecycle.queries.changes.upcoming import Kinds, wanted_changes
from contract_lifecycle.queries.common import names
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Amount, Day, File, Named
from contract_lifecycle.readers.users.book.traders import Trader, trader_named
from contract_lifecycle.replay.store_view import StoreView

if TYPE_CHECKING:
    from contract_lifecycle.books.evening.expiry import Expiry
    from contract_lifecycle.books.holdings import Book
    from contract_lifecycle.books.limits import Limits
    from contract_lifecycle.books.upcoming import Outlook

Answer = TypeVar("Answer", bound=Result[Any])
# Figures by underlying. The key None stands for the only underlying that the question can be about.
ByUnderlying = Iterable[tuple[Named | None, Amount]]


class BookFile(NamedTuple):
    """A book, and how to read it."""

    file: File
    start: Day | None = None  # The day of the rows that have no date.
    columns: Mapping[str, str] | None = None  # The header that the book has for any of our columns.
    keep_going: bool = False  # Whether a row that was not live is answered as unknown, instead of refusing the book.

    def read(self, undated: date | None = None) -> "Book":
        from contract_lifecycle.books.holdings import Book  # Imported here to keep start-up fast.

        start = arguments.day_if_given(self.start) or undated
        return Book(arguments.path(self.file), start, self.columns or {}, self.keep_going)


class LimitsAsked(NamedTuple):
    limit: Amount | None = None
    trader: str | None = None
    are_required: bool = False  # Whether the totals must be checked even if neither of those is given.


def _read_with_limits(given: BookFile, asked: LimitsAsked, undated: date | None = None) -> "tuple[Book, Limits]":
    """Return a book and its limits. The arguments are checked first, since a large book takes a while to read."""
    from contract_lifecycle.books.limits import Limits  # Imported here to keep start-up fast.

    if asked.limit is not None and asked.trader is not None:
        raise InputError(Message("give a limit or a kind of trader, not both"))
    contracts, trader = arguments.limit(asked.limit), None if asked.trader is None else _trader(asked.trader)
    book = given.read(undated)
    return book, Limits(book, contracts, trader, asked.are_required)


def _trader(text: str) -> Trader:
    if trader := trader_named(str(text)):
        return trader
    fault = Message(
        "there is no kind of trader {text!r}; use individual, institution or market_maker", text=str(text)[:40]
    )
    raise InputError(fault)


def carry_positions(view: StoreView, given: BookFile, on: Day | None, asked: LimitsAsked) -> Result[Position[Message]]:
    """Return each position of a book as it stands on the day `on`, after the adjustments since the position's date."""
    from contract_lifecycle.books.positions import positions  # Imported here to keep start-up fast.

    day = arguments.day(on)
    book, limits = _read_with_limits(given, asked)
    return _ask(view, given, book, day, lambda t: positions(t, book, day, limits))


def total_positions(
    view: StoreView, given: BookFile, on: Day | None, asked: LimitsAsked
) -> Result[PositionTotal[Message]]:
    from contract_lifecycle.books.totals import totals  # Imported here to keep start-up fast.

    day = arguments.day(on)
    book, limits = _read_with_limits(given, asked)
    return _ask(view, given, book, day, lambda t: totals(t, book, day, limits))


def carry_book(view: StoreView, given: BookFile, on: Day | None) -> Result[BookRow]:
    from contract_lifecycle.books.evening.carried_book import carried_book  # Imported here to keep start-up fast.

    day, book = arguments.day(on), given.read()
    return _ask(view, given, book, day, lambda t: carried_book(t, book, day))


def compare_books(
    view: StoreView, given: BookFile, other: File, other_columns: Mapping[str, str] | None, on: Day | None
) -> Result[Break[Message]]:
    from contract_lifecycle.books.evening.breaks import breaks  # Imported here to keep start-up fast.

    # A contract of the other book that was not live is a break, and so is never a reason to stop.
    day, ours = arguments.day(on), given.read()
    theirs = BookFile(other, day, other_columns, keep_going=True).read()
    return _ask(view, given, ours, day, lambda t: breaks(t, ours, theirs, day), theirs.streams)


def get_book_changes(
    view: StoreView,
    given: BookFile,
    asked: LimitsAsked,
    name: Named | None,
    on: Day | None,
    days: int,
    change: Kinds,
    has_expiries_last: bool = False,
) -> "Outlook":
    from contract_lifecycle.books.upcoming import Wanted, book_changes  # Imported here to keep start-up fast.

    day = arguments.day(on)
    until = arguments.last_day_ahead(day, days)
    kinds = wanted_changes(change)
    wanted = Wanted(names.resolve(view, name, on), day, until, kinds, kinds != wanted_changes(None), has_expiries_last)
    book, limits = _read_with_limits(given, asked, day)
    return _ask(view, given, book, until, lambda t: book_changes(t, book, wanted, limits), undated=day)


def settle_positions(
    view: StoreView, given: BookFile, on: Day | None, prices: ByUnderlying, closes: ByUnderlying
) -> "Expiry":
    # Imported here to keep start-up fast.
    from contract_lifecycle.books.evening.expiry import settle_book
    from contract_lifecycle.books.evening.final_values import ByHand

    day = arguments.day(on)
    by_hand = ByHand(_by_code(view, prices, Message("the price")), _by_code(view, closes, Message("the close")))
    book = given.read(day)

    def query(t: Tables) -> "Expiry":
        loader = view.fact_loader(t)
        return settle_book(t, book, day, lambda id: loader.family_of(id).outcome.final_terms(id), by_hand)

    return _ask(view, given, book, min(day + DAY, LAST_DAY), query, undated=day)


def _by_code(view: StoreView, given: ByUnderlying, what: Message) -> dict[str | None, Decimal]:
    """Return the figures by the code of their underlyings, each of which may be given by any of its names."""
    found: dict[str | None, Decimal] = {}
    for name, text in given:
        code, figure = None if name is None else _code_of(view, name), arguments.amount(text, what)
        if found.setdefault(code, figure) != figure:
            raise InputError(Message("{what} is given twice, with two figures; give one", what=what))
    return found


def _code_of(view: StoreView, given: Named) -> str:
    name = names.resolve(view, given)
    codes = view.ask(lambda t: why_not_live.owners(t, name), [name.stream]) if name.text else []
    if len(codes) != 1:
        raise InputError(Message("{name!r} is not one underlying that is loaded; give its code", name=name.text[:40]))
    return codes[0]


def _ask(
    view: StoreView,
    given: BookFile,
    book: "Book",
    until: date,
    query: Callable[[Tables], Answer],
    other_streams: Iterable[str] = (),
    undated: date | None = None,
) -> Answer:
    """Run a query about a book, and add what is said of every book: what was read, and what could not be used.

    `undated` is the day that was assumed for the rows with no date, if the user gave none.
    """
    from contract_lifecycle.books import assumed_day  # Imported here to keep start-up fast.

    def checked(t: Tables) -> tuple[BookRemarks, Answer]:
        if undated and given.start is None and book.has_undated_rows:
            return assumed_day.check(t, book, undated), query(t)
        return BookRemarks(), query(t)

    of_the_day, found = view.ask(checked, {*book.streams, *other_streams}, max(book.last_day, until))
    remarks = found.remarks
    remarks.notes[:0] = [*book.notes(), *of_the_day.notes]
    remarks.input_warnings[:0] = [*book.warnings, *of_the_day.input_warnings]
    if given.start is not None and book.rows and not book.has_undated_rows:
        remarks.input_warnings.append(
            Message("--from is not used, since every row of {file} has its own date", file=book.file)
        )
    if count := sum(book.contracts[held] for held in book.not_live):
        remarks.has_unplaced_rows = True
        rows = (row for row in book.rows if row.contract in book.not_live)
        remarks.warnings += first_lines((placed(book.source(row), book.not_live[row.contract]) for row in rows), count)
    return found
