"""Reading a book of positions, and placing each of its rows in the series that the row holds."""

import os
from collections import Counter
from collections.abc import Callable, Mapping
from datetime import date
from functools import cache, cached_property, partial
from typing import Literal, NamedTuple, TypeVar

from contract_lifecycle.domain.errors import InputError, NotFoundError
from contract_lifecycle.domain.facts.stored.streams import prefix_stream
from contract_lifecycle.domain.model.identifiers.other_products import OTHER_PRODUCT
from contract_lifecycle.domain.model.identifiers.symbols import SYMBOL, Symbol
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import COMMA, Message, joined, placed
from contract_lifecycle.projections import contracts
from contract_lifecycle.projections.answers.contracts import Period
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.series import follow
from contract_lifecycle.readers.formats.cells import valid_unicode
from contract_lifecycle.readers.formats.faults import Faults, reporting
from contract_lifecycle.readers.users.book import reader, repeated_positions
from contract_lifecycle.readers.users.book.rows import BookContents, BookedContract, Holding

T = TypeVar("T")
Life = list[Period[Message]]  # A series' periods, oldest first.


class Unplaced(NamedTuple):
    """Why a book's row is in no series. Only a row that is `not_live` is a fault of the book."""

    kind: Literal["other_product", "unknown_prefix", "not_live"]
    why: Message | None = None


class Book:
    """The rows of a user's file of positions. Faults in the file are collected here, and raised by `place`."""

    def __init__(self, path: str, start: date | None, columns: Mapping[str, str], keep_going: bool) -> None:
        self.file, self.faults = valid_unicode(os.path.basename(path)), Faults(path)
        self._keep_going, self._contents = keep_going, BookContents([])
        with reporting(self.faults):
            self._contents = reader.read(path, self.faults, start, columns)
        self.rows = self._contents.holdings
        self.warnings = list(self._contents.warnings)  # What is doubtful, but no reason to refuse the book.
        self.contracts = Counter(row.contract for row in self.rows)  # The number of positions in each contract.
        self.streams = {prefix_stream(contract.symbol) for contract in self.contracts}
        self.last_day = max((contract.date for contract in self.contracts), default=date.min)
        # The contracts that the last call of `place` found were not live on their rows' days, each with the reason.
        self.not_live: dict[BookedContract, Message] = {}
        self._series_ids: dict[tuple[str, str, date], str] = {}  # What `place` found each symbol and month to be.

    @property
    def has_undated_rows(self) -> bool:
        return self._contents.undated_rows > 0

    def place(
        self, t: Tables, ask: Callable[[Life, date], T], as_of: date | None = None
    ) -> dict[BookedContract, T | Unplaced]:
        """Return the answer of `ask` for each contract in the book, or why it is in no series.

        `ask` is given the life of the series and the day on which it was held, which `as_of` overrides. Raise
        InputError with every row that could not be read and, unless the book is to keep going, that was not live.
        """
        life = cache(partial(follow.periods_of, t))

        @cache
        def answer(symbol: str, month: str, day: date) -> T | Unplaced:
            try:
                if outside := _outside_the_store(t, symbol):
                    return outside
                series_id = self._series_ids[symbol, month, day] = follow.series_id_held_as(t, symbol, month, day)
                return ask(life(series_id), day)
            except NotFoundError as error:
                return Unplaced("not_live", message_of(error))

        found = {held: answer(held.symbol, held.month, as_of or held.date) for held in self.contracts}
        self.not_live = {
            held: result.why
            for held, result in found.items()
            if isinstance(result, Unplaced) and result.kind == "not_live" and result.why
        }
        for row in self.rows if self.not_live and not self._keep_going else ():
            if why := self.not_live.get(row.contract):
                self.faults.add(row.where, why)
        self.raise_faults()
        return found

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError(self.faults.in_order())

    def source(self, row: Holding) -> str:
        return self.file + row.where

    def account_columns(self, account: str) -> dict[str, str]:
        """Return an account's cells in the firm's columns that never vary within an account, such as its name."""
        first, varying = self._first_rows_and_varying_headers
        return {header: text for header, text in first[account].extra.items() if header not in varying}

    @cached_property
    def _first_rows_and_varying_headers(self) -> tuple[dict[str, Holding], set[str]]:
        first: dict[str, Holding] = {}
        varying: set[str] = set()
        for row in self.rows:
            known = first.setdefault(row.account, row)
            if known.table is not row.table or known.cells != row.cells:
                cells = known.extra
                varying.update([header for header, text in row.extra.items() if cells.get(header) != text])
        return first, varying

    def notes(self) -> list[Message]:
        """Return what was read, and a note of any rows that may be one position given twice.

        Two rows of one symbol and month cannot be that if the symbol passed to another series between their dates.
        """

        def series_id(row: Holding) -> str | None:
            return self._series_ids.get((row.contract.symbol, row.contract.month, row.contract.date))

        if lots := [pair for pair in self._contents.lots if len({*map(series_id, pair)} - {None}) < 2]:
            return [self._summary(), placed(self.source(lots[0].second), repeated_positions.note_on_lots(lots))]
        return [self._summary()]

    def _summary(self) -> Message:
        """Return the line that says what was read, for a clerk to check against the firm's own totals."""
        rows, accounts = self._contents.rows, len({row.account for row in self.rows})
        return Message(
            "read {file}: {rows} of {accounts}, {long:,} long and {short:,} short contracts; passed over {what}",
            file=self.file,
            rows=Message("1 row") if rows == 1 else Message("{count:,} rows", count=rows),
            accounts=Message("1 account") if accounts == 1 else Message("{count:,} accounts", count=accounts),
            long=sum(row.quantity for row in self.rows if row.quantity > 0),
            short=-sum(row.quantity for row in self.rows if row.quantity < 0),
            what=joined(COMMA, self._contents.passed_over or (Message("nothing"),)),
        )


def _outside_the_store(t: Tables, symbol: str) -> Unplaced | None:
    """Return why a symbol can match no series in the store, or None if it may match one.

    A symbol counts as another product's only if it is in our list of such symbols, and no stock's contract has ever had
    that exact symbol.
    """
    if OTHER_PRODUCT.fullmatch(symbol):
        is_a_stock_contract = SYMBOL.fullmatch(symbol) and contracts.has_had(t.db, symbol)
        return None if is_a_stock_contract else Unplaced("other_product")
    if contracts.has_had(t.db, Symbol(symbol).prefix):
        return None
    return Unplaced(
        "unknown_prefix",
        Message(
            "no loaded source names the prefix {prefix}; run `sync`, or import a newer list of underlyings",
            prefix=Symbol(symbol).prefix,
        ),
    )
