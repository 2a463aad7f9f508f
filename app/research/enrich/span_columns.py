"""The spans as columns, sorted by one integer key, so that a row's span is a binary search away."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple, get_args

import polars as pl

from contract_lifecycle.domain.model.calendar import Calendar
from contract_lifecycle.domain.model.statuses import Status
from contract_lifecycle.domain.rules.adjusted_contracts import opening_price
from contract_lifecycle.projections import adjustments, contracts
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.research.frames.trade_columns import EPOCH

AMOUNTS = ("shares", "cash", "multiplier", "share_factor", "cumulative_cash")
TERMS = ("series_id", "underlying", "shares", "cash", "multiplier", "status", "share_factor", "cumulative_cash")
STATUSES = get_args(Status)
DAYS = 2**16  # room for every day up to the calendar's last
MONTHS = 2**13
_COLUMNS = ("symbol", "month", "valid_from", "valid_to", *TERMS, "also")


class Opening(NamedTuple):
    """What rule 17 needs, for a span that begins with an adjustment."""

    cash: Decimal
    ratio: Decimal
    eve: int  # the series' last day of trading before it

    def price(self, previous_settlement: Decimal) -> Decimal | None:
        return opening_price(previous_settlement, self.cash, self.ratio)


class SpanColumns:
    def __init__(self, tables: Tables) -> None:
        self.version = (tables.digest, tables.horizon)
        self.calendar: Calendar = tables.calendar
        schema = dict.fromkeys((*_COLUMNS, "incomplete_from"), pl.String)
        cursor = contracts.every_span(tables.db, _COLUMNS)
        pages = [pl.DataFrame(page, schema, orient="row") for page in iter(lambda: cursor.fetchmany(20_000), [])]
        frame = pl.concat([pl.DataFrame(schema=schema), *pages])
        self.symbols = frame["symbol"].unique().sort()
        self.months = frame["month"].unique().sort()
        first, last, incomplete_from = (
            pl.col(name).str.to_date("%Y-%m-%d").cast(pl.Int64)
            for name in ("valid_from", "valid_to", "incomplete_from")
        )
        symbol, month = (
            pl.col(name).cast(pl.Enum(known)).to_physical().cast(pl.Int64)
            for name, known in (("symbol", self.symbols), ("month", self.months))
        )
        frame = frame.with_columns(
            key(symbol, month, first).alias("start"), key(symbol, month, last.clip(0, DAYS - 1)).alias("end")
        )
        self._frame = frame.sort("start").rechunk()
        self.starts, self.ends = self._frame["start"], self._frame["end"]
        self.incomplete_from = self._frame.select(incomplete_from.fill_null(DAYS).cast(pl.Int32)).to_series()
        self.as_text = self._frame.select(TERMS)
        self.also = self._frame["also"].replace("[]", None)  # as JSON
        self.statuses = self._frame["status"].cast(pl.Enum(STATUSES)).to_physical()
        self._actions = adjustments.opening_terms(tables.db)

    @cached_property
    def as_decimals(self) -> pl.DataFrame:
        def exact(name: str) -> pl.Expr:
            places = self.as_text[name].str.extract(r"\.(\d+)$").str.len_bytes().max()
            at_least = 10 if name == "share_factor" else 4
            return pl.col(name).cast(pl.Decimal(38, max(at_least, places if isinstance(places, int) else 0)))

        return self.as_text.with_columns(map(exact, AMOUNTS))

    @cached_property
    def openings(self) -> dict[tuple[str, int], Opening]:
        """By series id and day."""
        return dict(self._openings())

    def _openings(self) -> Iterator[tuple[tuple[str, int], Opening]]:
        rows = self._frame.sort("series_id", "valid_from").select("series_id", "symbol", "valid_from", "status")
        series, halted_from = None, None
        for id, symbol, start, status in rows.iter_rows():
            if id != series:  # a month that is listed on the day is not adjusted
                series, halted_from = id, None
            elif action := self._actions.get((start, symbol)):
                eve = self.calendar.before(date.fromisoformat(halted_from or start)).toordinal() - EPOCH
                day = date.fromisoformat(start).toordinal() - EPOCH
                yield (id, day), Opening(*action, eve)
            halted_from = (halted_from or start) if status == "halted" else None


def key(symbol: pl.Expr, month: pl.Expr, day: pl.Expr) -> pl.Expr:
    return (symbol * MONTHS + month).cast(pl.Int64) * DAYS + day
