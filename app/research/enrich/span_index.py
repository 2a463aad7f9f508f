"""Finding the span that has a symbol, a month and a day, with two look-ups in arrays and no search.

A *contract* is here one symbol with one month, as a number. One long array has an entry for each day from a contract's
first to its last, one contract after another, and each entry names that day's span. For sixteen years of the whole
market it takes about 60 MB. Days are numbers of days since 1970.
"""

from datetime import date

import polars as pl

from contract_lifecycle.research.frames.trade_columns import EPOCH

NEVER = date.max.toordinal() - EPOCH  # the number of a day that never comes, such as the end of a span that has none
_NO_CONTRACT = -1


class SpanIndex:
    """`spans` has each span's `symbol` and `month` as indexes among the known ones, and its `first` and `last` day."""

    def __init__(self, spans: pl.DataFrame, symbols: int, months: int) -> None:
        self._months, no_span = months, spans.height
        # A series whose expiry is postponed has no last day. All the days after the last change are alike, so one
        # entry stands for them.
        last = pl.col("last")
        last_change = spans.select(pl.when(last < NEVER).then(last).otherwise("first").max()).item()
        self._last_day = (last_change or 0) + 1
        spans = spans.with_row_index("span").with_columns(last.clip(None, self._last_day), contract=self._contract())
        contracts = spans.group_by("contract").agg(pl.col("first").min(), pl.col("last").max())
        # The array starts with an entry that names no span, and has another after each contract's last day.
        days = contracts["last"] - contracts["first"] + 2
        # A contract's offset plus a day is that day's place in the long array.
        self._offsets = pl.zeros(symbols * months, pl.Int32, eager=True).scatter(
            contracts["contract"], 1 + days.cum_sum() - days - contracts["first"]
        )
        offsets = self._offsets.gather(spans["contract"])
        self._span_at = (
            pl.Series([no_span], dtype=pl.UInt32)
            .extend_constant(None, int(days.sum()))
            .scatter(offsets + spans["last"] + 1, no_span)
            .scatter(offsets + spans["first"], spans["span"])
            .fill_null(strategy="forward")
        )
        self._contract_of_span = spans["contract"].extend_constant(_NO_CONTRACT, 1).rechunk()

    def find(self, symbol: pl.Series, month: pl.Series, day: pl.Series) -> pl.Series:
        """Return the index of each row's span, or null if it has none. A negative symbol or month is not known."""
        contract = pl.DataFrame({"symbol": symbol, "month": month}).select(self._contract()).to_series()
        place = self._offsets.gather(contract) + day.clip(None, self._last_day)
        span = self._span_at.gather(place.clip(0, len(self._span_at) - 1))
        # A day outside its contract's life has a place among another contract's days.
        is_own = self._contract_of_span.gather(span) == contract
        return span if is_own.all() else span.scatter(is_own.not_().arg_true(), None)

    def _contract(self) -> pl.Expr:
        symbol, month = pl.col("symbol"), pl.col("month")
        return pl.when((symbol >= 0) & (month >= 0)).then(symbol * self._months + month)
