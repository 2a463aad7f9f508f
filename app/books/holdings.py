"""Reading a book of positions, and matching each of its rows to the series that the row holds."""

import os
from collections.abc import Callable, Iterator, Mapping
from datetime import date
from functools import cache, partial
from typing import Literal, NamedTuple, TypeVar

from contract_lifecycle.domain.errors import InputError, NotFoundError
from contract_lifecycle.domain.facts.streams import prefix_stream
from contract_lifecycle.domain.model.contract_codes import OTHER_PRODUCT
from contract_lifecycle.domain.model.symbols import SYMBOL, Symbol
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.control_characters import valid_unicode
from contract_lifecycle.projections import contracts
from contract_lifecycle.projections.answers.contracts import Period
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.projections.series import follow
from contract_lifecycle.readers.formats.faults import Faults, reporting
from contract_lifecycle.readers.users import book
from contract_lifecycle.readers.users.book_rows import Holding

T = TypeVar("T")


class UnmatchedRow(NamedTuple):
    """The answer for a book's row that holds another product, such as an index future, or has an unknown prefix."""

    status: Literal["other_product", "unknown"]
    why: Message | None = None


class Book:
    """The rows of a user's file of positions. Faults in the file are collected here, and raised by `each`."""

    def __init__(self, path: str, start: date | None, columns: Mapping[str, str]) -> None:
        self.file, self._faults = valid_unicode(os.path.basename(path)), Faults(path)
        self.rows: list[Holding] = []
        with reporting(self._faults):
            self.rows = book.read(path, self._faults, start, columns).holdings
        self.streams = {prefix_stream(symbol) for symbol in {row.contract.symbol for row in self.rows}}
        self.last_day = max((row.contract.date for row in self.rows), default=date.min)

    def each(
        self, t: Tables, ask: Callable[[list[Period[Message]], date], T]
    ) -> Iterator[tuple[Holding, T | UnmatchedRow]]:
        """Yield each row with the answer of `ask`, or with an UnmatchedRow.

        `ask` is given the periods of the row's series and the row's date, and is called once for all the rows that
        share them. After the last row, raise InputError with every row that could not be read or whose series was not
        live.
        """
        life = cache(partial(follow.periods_of, t))
        answers: dict[tuple[str, str, date], T | UnmatchedRow | NotFoundError] = {}
        for row in self.rows:
            if (key := (row.contract.symbol, row.contract.month, row.contract.date)) not in answers:
                try:
                    answers[key] = _unmatched(t, row.contract.symbol) or ask(
                        life(follow.series_id_held_as(t, *key)), row.contract.date
                    )
                except NotFoundError as error:
                    answers[key] = error
            if isinstance(answer := answers[key], NotFoundError):
                self._faults.add(row.where, message_of(answer))
            else:
                yield row, answer
        if self._faults:
            raise InputError(self._faults.in_order())


def _unmatched(t: Tables, symbol: str) -> UnmatchedRow | None:
    """Return why a symbol can match no series in the store, or None if it may match one.

    A symbol counts as another product's only if it is in our list of such symbols, and no stock's contract has ever had
    that exact symbol.
    """
    if OTHER_PRODUCT.fullmatch(symbol):
        is_a_stock_contract = SYMBOL.fullmatch(symbol) and contracts.has_had(t.db, symbol)
        return None if is_a_stock_contract else UnmatchedRow("other_product")
    if contracts.has_had(t.db, Symbol(symbol).prefix):
        return None
    return UnmatchedRow(
        "unknown",
        Message(
            "no loaded source names the prefix {prefix}; run `sync`, or import a newer list of underlyings",
            prefix=Symbol(symbol).prefix,
        ),
    )
