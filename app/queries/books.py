"""The queries about a user's own book of positions. They read a file, so they are commands but not API routes."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING

from contract_lifecycle.books.answers import AccountTotal, BookChanges, Position, PositionTotal, UpcomingPosition
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.queries.common import names
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Amount, Day, File, Named
from contract_lifecycle.replay.store_view import StoreView

if TYPE_CHECKING:
    from contract_lifecycle.books.holdings import Book

Headers = Mapping[str, str] | None  # Maps our name for a column to the header that the user's book has for it.


POSITION_COLUMNS = Columns(
    Position,
    piped="account from_symbol symbol month strike right quantity shares equity_adjustment status breach complete "
    "steps also",
    fitted="account contract quantity symbol shares also equity_adjustment breach complete?",
    below="story",
)
POSITION_TOTAL_COLUMNS = Columns(
    PositionTotal,
    piped="account underlying kind long_shares short_shares standard_contracts equity_adjustment breach complete",
    fitted="kind long_shares short_shares standard_contracts equity_adjustment breach complete?",
    heading="account underlying",
)
UPCOMING_POSITION_COLUMNS = Columns(
    UpcomingPosition,
    piped="date account quantity strike right underlying name change symbol to_symbol months shares cash "
    "equity_adjustment complete what also",
    fitted="account contract quantity change? to_symbol shares also cash? equity_adjustment",
    heading="date underlying what",
)
ACCOUNT_TOTAL_COLUMNS = Columns(
    AccountTotal,
    piped="account positions credit debit equity_adjustment complete",
    fitted="account own? positions credit debit equity_adjustment complete",
)


def carry_positions(
    view: StoreView, file: File, on: Day | None, limit: Amount | None, start: Day | None, columns: Headers
) -> list[Position[Message]]:
    """Return each position of a book as it stands on the day `on`, after the adjustments since the position's date."""
    # Imported here to keep start-up fast: the rules load pydantic.
    from contract_lifecycle.books.positions import carry

    day, position_limit, book = arguments.day(on), arguments.limit(limit), _read_book(file, start, columns)
    return view.ask(lambda t: carry(t, book, day, position_limit), book.streams, book.last_day)


def total_positions(
    view: StoreView, file: File, on: Day | None, limit: Amount | None, start: Day | None, columns: Headers
) -> list[PositionTotal[Message]]:
    # Imported here to keep start-up fast: the rules load pydantic.
    from contract_lifecycle.books.positions import carry, totals

    day, position_limit, book = arguments.day(on), arguments.limit(limit), _read_book(file, start, columns)
    return view.ask(lambda t: totals(t, carry(t, book, day, None), day, position_limit), book.streams, book.last_day)


def get_book_changes(
    view: StoreView, file: File, name: Named | None, on: Day | None, days: int, start: Day | None, columns: Headers
) -> BookChanges[Message]:
    # Imported here to keep start-up fast: it loads the file readers.
    from contract_lifecycle.books.upcoming import book_changes

    wanted, day = names.resolve(view, name, on), arguments.day(on)
    until, book = arguments.last_day_ahead(day, days), _read_book(file, start or day, columns)
    return view.ask(lambda t: book_changes(t, book, wanted, day, until), book.streams, max(book.last_day, until))


def _read_book(file: File, start: Day | None, columns: Headers) -> "Book":
    # Imported here to keep start-up fast: it loads the file readers.
    from contract_lifecycle.books.holdings import Book

    return Book(os.fspath(file), arguments.day_if_given(start), columns or {})
