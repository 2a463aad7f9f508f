"""The methods of `LedgerView` that read a book of positions."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import Any, TypeVar

from contract_lifecycle.books.answers import BookChanges, Position, PositionTotal
from contract_lifecycle.books.evening.answers import BookRow, BookSettlement, Break
from contract_lifecycle.books.results import Result
from contract_lifecycle.domain.errors import BookWarning
from contract_lifecycle.language.catalogue import english
from contract_lifecycle.queries import books
from contract_lifecycle.queries.books import BookFile, LimitsAsked
from contract_lifecycle.queries.changes.upcoming import Kinds
from contract_lifecycle.readers.users.arguments import Amount, Day, File, Named
from contract_lifecycle.view.base import ViewBase

OfABook = TypeVar("OfABook", bound=Result[Any])


def _warned(found: OfABook) -> OfABook:
    for warning in found.remarks.input_warnings:
        warnings.warn(english(warning), BookWarning, stacklevel=3)
    return found


class BookMethods(ViewBase):
    def positions(
        self,
        file: File,
        on: Day | None = None,
        *,
        limit: Amount | None = None,
        trader: str | None = None,
        start: Day | None = None,
        columns: Mapping[str, str] | None = None,
        keep_going: bool = False,
    ) -> list[Position]:
        """Return each row of a book, carried to the day from the row's own date, or else from `start`.

        `limit` is a position limit in standard contracts, and `trader` a kind of trader whose limits TAIFEX's table
        gives. `columns` gives the book's own header for any of our columns, as in {"account": "客戶編號"}. With
        `keep_going`, a row whose contract was not live comes back as unknown, where otherwise the book is refused.
        """
        found = books.carry_positions(
            self._view, BookFile(file, start, columns, keep_going), on, LimitsAsked(limit, trader)
        )
        return self._rows(Position, _warned(found).rows)

    def position_totals(
        self,
        file: File,
        on: Day | None = None,
        *,
        limit: Amount | None = None,
        trader: str | None = None,
        start: Day | None = None,
        columns: Mapping[str, str] | None = None,
        keep_going: bool = False,
    ) -> list[PositionTotal]:
        """Return the rows of `positions`, combined per account, underlying and kind."""
        found = books.total_positions(
            self._view, BookFile(file, start, columns, keep_going), on, LimitsAsked(limit, trader)
        )
        return self._rows(PositionTotal, _warned(found).rows)

    def carried_book(
        self,
        file: File,
        on: Day | None = None,
        *,
        start: Day | None = None,
        columns: Mapping[str, str] | None = None,
        keep_going: bool = False,
    ) -> list[BookRow]:
        """Return the book itself as it stands on the day, without the positions that have ended."""
        return self._rows(
            BookRow, _warned(books.carry_book(self._view, BookFile(file, start, columns, keep_going), on)).rows
        )

    def breaks(
        self,
        file: File,
        against: File,
        on: Day | None = None,
        *,
        against_columns: Mapping[str, str] | None = None,
        start: Day | None = None,
        columns: Mapping[str, str] | None = None,
        keep_going: bool = False,
    ) -> list[Break]:
        """Return where a book, carried to the day, differs from another book of that day, with the likely causes."""
        found = books.compare_books(
            self._view, BookFile(file, start, columns, keep_going), against, against_columns, on
        )
        return self._rows(Break, _warned(found).rows)

    def settle_book(
        self,
        file: File,
        on: Day | None = None,
        *,
        prices: Mapping[Any, Amount] | None = None,
        closes: Mapping[Any, Amount] | None = None,
        start: Day | None = None,
        columns: Mapping[str, str] | None = None,
        keep_going: bool = False,
    ) -> BookSettlement:
        """Return the final settlement of each position that ends on the day, with totals by account.

        `prices` and `closes` are by underlying, as in {"2330": "2405.59"}. Without one, the price is TAIFEX's.
        """
        book, by_hand = BookFile(file, start, columns, keep_going), ((prices or {}).items(), (closes or {}).items())
        found = _warned(books.settle_positions(self._view, book, on, *by_hand))
        return self._one(BookSettlement, found.whole())

    def book_changes(
        self,
        file: File,
        name: Named | None = None,
        on: Day | None = None,
        *,
        days: int = 7,
        change: Kinds = None,
        limit: Amount | None = None,
        trader: str | None = None,
        start: Day | None = None,
        columns: Mapping[str, str] | None = None,
        keep_going: bool = False,
    ) -> BookChanges:
        """Return the upcoming changes to each position of a book, with totals by account and any coming breaches.

        A book that has no dates is taken to be as of `start`, or else of `on`.
        """
        self._warn_if_never_loaded(name)
        book, limits = BookFile(file, start, columns, keep_going), LimitsAsked(limit, trader)
        return self._one(
            BookChanges, _warned(books.get_book_changes(self._view, book, limits, name, on, days, change)).whole()
        )
