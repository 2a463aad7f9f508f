"""The daily prices of futures, kept by prefix so that only one product's need be in memory at a time."""

from bisect import bisect_left
from collections.abc import Collection, Iterator
from datetime import date
from decimal import Decimal
from functools import lru_cache
from io import BytesIO
from typing import NamedTuple

import polars as pl

from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.spool import Spool
from contract_lifecycle.readers.formats import size_limits
from contract_lifecycle.research.continuous.price_rows import FIGURES, KEY, SCHEMA, ParsedBatch

_MOST_ROWS_WAITING = 200_000
_MOST_BATCHES_WAITING = 200


class Quote(NamedTuple):
    """One contract's figures on one day, in the order of FIGURES."""

    price: Decimal | None = None  # from the column `price`, or else `settlement`, or else `close`
    open: Decimal | None = None
    high: Decimal | None = None
    low: Decimal | None = None
    close: Decimal | None = None
    volume: int | None = None
    open_interest: int | None = None


NO_QUOTE = Quote()


@lru_cache(maxsize=2**14)
def _amount(text: str | None) -> Decimal | None:
    return None if text is None else Decimal(text)


class Quotes:
    """The quotes of one prefix's futures."""

    def __init__(self, rows: pl.DataFrame) -> None:
        """`rows` has one price row for each contract and day, sorted by KEY."""
        self._rows, self._figures = rows, rows.select(FIGURES)
        self._days: list[date] = rows["day"].to_list()
        self.last_day = max(self._days, default=date.min)
        self._ranges: dict[tuple[str, str], range] = {}
        start = 0
        for symbol, month, count in rows.group_by("symbol", "month", maintain_order=True).len().iter_rows():
            self._ranges[symbol, month] = range(start, start := start + count)

    def first_days(self) -> Iterator[tuple[date, str, str]]:
        """Yield the first day on which each contract has a row, with its symbol and month."""
        return ((self._days[rows.start], *contract) for contract, rows in self._ranges.items())

    def priced(self, symbol: str) -> Iterator[tuple[date, str]]:
        """Yield each day and month, in that order, for which the symbol has a price or a close."""
        rows = self._rows.filter(pl.col("symbol") == symbol, pl.coalesce("price", "close").is_not_null())
        return rows.select("day", "month").sort("day", "month").iter_rows()

    def get(self, symbol: str, month: str, day: date) -> Quote:
        rows = self._ranges.get((symbol, month), range(0))
        at = bisect_left(self._days, day, rows.start, rows.stop)
        if at == rows.stop or self._days[at] != day:
            return NO_QUOTE
        price, opened, high, low, close, *counts = self._figures.row(at)
        return Quote(_amount(price), _amount(opened), _amount(high), _amount(low), _amount(close), *counts)


class Prices:
    """All the price rows that have been read. Their `row` counts from 0 through every batch and file."""

    def __init__(self) -> None:
        self.days: set[date] = set()  # every day that the input has a row for, whatever the product
        self.other_symbols: set[str] = set()  # the symbols whose rows were left out
        # The fault of the first bad figure that was made null, with its file and line.
        self.first_unreadable: Message | None = None
        self._waiting: list[pl.DataFrame] = []
        self._spool = Spool[bytes]()  # each prefix's rows, in Arrow's format
        self._prefixes: set[str] = set()

    def add(self, batch: ParsedBatch, first_row: int) -> None:
        self.days.update(batch.days)
        self.other_symbols |= batch.other_symbols
        self._waiting.append(batch.rows.with_columns(pl.col("row").cast(pl.Int64) + first_row))
        # Batches are gathered first, since one day's file has only a few rows of each prefix.
        if len(self._waiting) >= _MOST_BATCHES_WAITING or sum(map(len, self._waiting)) >= _MOST_ROWS_WAITING:
            self._store_waiting()

    def _store_waiting(self) -> None:
        if self._waiting:
            rows, self._waiting = pl.concat(self._waiting, rechunk=True), []
            by_prefix = rows.with_columns(prefix=pl.col("symbol").str.head(2))
            for (prefix,), part in by_prefix.partition_by("prefix", include_key=False, as_dict=True).items():
                part.write_ipc_stream(content := BytesIO(), compression="lz4")
                self._spool.append(content.getvalue(), prefix)
                self._prefixes.add(prefix)

    def prefixes(self) -> list[str]:
        """Return the prefixes that have rows, in order."""
        self._store_waiting()
        return sorted(self._prefixes)

    def _rows_of(self, prefix: str) -> pl.DataFrame:
        self._store_waiting()
        parts = [pl.read_ipc_stream(content) for content in self._spool.read(prefix)]
        return pl.concat(parts, rechunk=True) if parts else pl.DataFrame(schema=SCHEMA)

    def conflicts(self) -> list[tuple[int, Message]]:
        """Return the first rows that give a contract another price or close than an earlier row of the same day."""
        differs = pl.any_horizontal(
            pl.col(name) != pl.col(name).drop_nulls().first().over(KEY) for name in ("price", "close")
        )
        found: list[tuple[int, str, str, date]] = []
        for rows in filter(_has_repeats, map(self._rows_of, self.prefixes())):
            found += rows.filter(differs).select("row", *KEY).head(size_limits.FAULTS + 1).rows()
            found = sorted(found)[: size_limits.FAULTS + 1]
        return [(row, _conflict(symbol, month, day)) for row, symbol, month, day in found]

    def of(self, prefix: str, without_days: Collection[date]) -> Quotes:
        """Return a prefix's quotes. Rows of one contract and day are joined, and a figure they differ on is null."""
        rows = self._rows_of(prefix)
        if without_days:
            rows = rows.filter(~pl.col("day").is_in(list(without_days)))
        if _has_repeats(rows):
            given = pl.col(FIGURES).drop_nulls()
            rows = rows.group_by(KEY).agg(pl.when(given.n_unique() == 1).then(given.first()))
        return Quotes(rows.sort(KEY))


def _has_repeats(rows: pl.DataFrame) -> bool:
    return rows.n_unique(KEY) < len(rows)


def _conflict(symbol: str, month: str, day: date) -> Message:
    return Message(
        "{symbol} {month} already has another price on {day}; keep one row for each contract and day",
        symbol=symbol,
        month=month,
        day=day,
    )
