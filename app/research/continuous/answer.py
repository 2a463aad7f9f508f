"""The answer of `continuous`: its rows, which wait in a temporary file, and what is to be said of them."""

import pickle
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields
from datetime import date
from itertools import chain
from operator import attrgetter
from typing import Any, overload

import polars as pl

from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.frames import frame_of
from contract_lifecycle.output.spool import Spool
from contract_lifecycle.projections.coverage.doubtful_rows import DoubtfulRows
from contract_lifecycle.research.answers import ContinuousPrice
from contract_lifecycle.research.frames.batches import is_pandas

Row = ContinuousPrice[Message]
_FIELDS = [field.name for field in fields(ContinuousPrice)]


class SeriesRows(Sequence[Row]):
    """The rows of several continuous series, one series after another. Only one series is in memory at a time."""

    def __init__(self) -> None:
        self._spool = Spool[list[tuple[Any, ...]]](pickle)  # each series' rows, by its number
        self._starts = [0]  # the index of each series' first row, and then the number of rows
        self._last_read: tuple[int, list[Row]] = (-1, [])

    def append_series(self, rows: Sequence[Row]) -> None:
        # Tuples are pickled several times as fast as dataclasses are.
        self._spool.append(list(map(attrgetter(*_FIELDS), rows)), len(self._starts) - 1)
        self._starts.append(self._starts[-1] + len(rows))

    def _series(self, number: int) -> list[Row]:
        if self._last_read[0] != number:
            (cells,) = self._spool.read(number)
            self._last_read = number, [ContinuousPrice(**dict(zip(_FIELDS, row, strict=True))) for row in cells]
        return self._last_read[1]

    def __len__(self) -> int:
        return self._starts[-1]

    def __iter__(self) -> Iterator[Row]:
        return chain.from_iterable(map(self._series, range(len(self._starts) - 1)))

    @overload
    def __getitem__(self, at: int) -> Row: ...
    @overload
    def __getitem__(self, at: slice) -> list[Row]: ...
    def __getitem__(self, at: int | slice) -> Row | list[Row]:
        if isinstance(at, slice):
            return [self[index] for index in range(len(self))[at]]
        index = range(len(self))[at]
        number = bisect_right(self._starts, index) - 1
        return self._series(number)[index - self._starts[number]]


@dataclass
class ContinuousAnswer:
    """The rows, with counts that are made as each series is added, so that the rows need not be read for them."""

    rows: SeriesRows = field(default_factory=SeriesRows)
    series_by_product: Counter[str] = field(default_factory=Counter)
    merged: int = 0  # the number of series that a merger took to another company
    first_day: date = date.max
    last_day: date = date.min
    rolls: int = 0
    without_profit: int = 0  # This leaves out each series' first row, which never has one.
    without_adjusted_price: int = 0
    without_money_price: int = 0
    doubts: DoubtfulRows = field(default_factory=DoubtfulRows)
    first_unreadable: Message | None = None  # as in `Prices`
    # With no NAME: a warning for each kind of product in the prices that has no series, and whether one is a stock's.
    left_out: list[Message] = field(default_factory=list)
    lacks_a_stock_future: bool = False

    def add(self, rows: Sequence[Row]) -> None:
        """Add the rows of one series."""
        self.rows.append_series(rows)
        self.series_by_product[rows[0].product] += 1
        self.merged += rows[0].underlying != rows[-1].underlying
        self.first_day, self.last_day = min(self.first_day, rows[0].date), max(self.last_day, rows[-1].date)
        self.rolls += sum(row.rolled for row in rows)
        self.without_profit += sum(row.pnl is None for row in rows[1:])
        self.without_adjusted_price += sum(row.adjusted_price is None for row in rows)
        self.without_money_price += sum(row.money_price is None for row in rows)
        for row in rows:
            self.doubts.add(row)


def as_frame_like(source: Any, rows: Sequence[Row]) -> Any:
    """Return the rows as the same kind of frame as `source`, or None if `source` is not a frame."""
    if isinstance(source, pl.DataFrame | pl.LazyFrame):
        frame = frame_of(rows, ContinuousPrice, "polars")
        return frame.lazy() if isinstance(source, pl.LazyFrame) else frame
    return frame_of(rows, ContinuousPrice, "pandas") if is_pandas(source) else None
