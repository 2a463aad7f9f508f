"""Replacing each symbol or month of a column by its index among those that the store knows."""

from collections.abc import Callable

import polars as pl

from contract_lifecycle.domain.model.identifiers.contract_months import MONTH
from contract_lifecycle.research.frames.trade_columns import as_text, is_spread, parsed

# A known value's index is zero or more. These negative numbers stand for the rest: an empty cell, a valid month that
# the store lacks, a spread's two months, and any other text.
BLANK, OTHER, SPREAD, UNREADABLE = -1, -2, -3, -4


class KnownValues:
    """The store's symbols, or its months, in order. `normalize` gives the usual spelling of any other."""

    def __init__(self, column: pl.Series, normalize: Callable[[str], str]) -> None:
        self.values, self._normalize = column.unique().sort(), normalize
        self._index_of = {value: index for index, value in enumerate(self.values)}
        # A hash table with one value to a slot, which takes half the time of polars' cast to an Enum. A value that
        # loses its slot to another is still found, in the same way as an unusual spelling.
        slots = pl.select(_slot(pl.lit(self.values))).to_series()
        places = pl.int_range(len(self.values), dtype=pl.Int32, eager=True)
        self._index_in_slot = pl.zeros(2**16, pl.Int32, eager=True).scatter(slots, places)
        # An empty slot holds the index 0, so there must be a value at that index.
        self._candidates = self.values if len(self.values) else self.values.clear(1)

    def guess(self, text: pl.Expr) -> pl.Expr:
        """Return the index in each cell's slot of the hash table."""
        return pl.lit(self._index_in_slot).gather(_slot(text))

    def is_wrong(self, guess: pl.Expr, text: pl.Expr) -> pl.Expr:
        return (pl.lit(self._candidates).gather(guess) != text).fill_null(True)

    def corrected(self, guess: pl.Series, is_wrong: pl.Series, text: pl.Series) -> pl.Series:
        if not is_wrong.any():
            return guess
        rows = is_wrong.arg_true()
        return guess.scatter(rows, parsed(text.gather(rows), self._index_of_spelling, pl.Int32).fill_null(BLANK))

    def _index_of_spelling(self, spelling: str) -> int:
        if is_spread(spelling):
            return SPREAD
        value = self._normalize(spelling)
        return self._index_of.get(value, OTHER if MONTH.fullmatch(value) else UNREADABLE)


def numbered(*columns: tuple[pl.Series, KnownValues]) -> list[pl.Series]:
    """Return each column as its cells' indexes among its known values, or else BLANK, OTHER, SPREAD or UNREADABLE."""
    known = {str(n): values for n, (_, values) in enumerate(columns)}
    # The columns go in one frame, so that polars works on them in parallel.
    texts = pl.DataFrame({str(n): as_text(column) for n, (column, _) in enumerate(columns)})
    guesses = texts.select(**{n: known[n].guess(pl.col(n)) for n in known})
    wrong = texts.select(**{n: known[n].is_wrong(pl.lit(guesses[n]), pl.col(n)) for n in known})
    return [known[n].corrected(guesses[n], wrong[n], texts[n]) for n in known]


def _slot(text: pl.Expr) -> pl.Expr:
    return text.hash().cast(pl.UInt16, wrap_numerical=True)
