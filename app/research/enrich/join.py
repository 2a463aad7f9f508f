"""Matching each row of trades to its contract's span, which gives the columns that `enrich` adds.

A span is a run of days through which a series' symbol, terms and status stay the same. The eve of an adjustment is the
series' last day of trading before it. Days are held as numbers of days since 1970.
"""

from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from functools import lru_cache

import polars as pl

from contract_lifecycle.domain.facts.term_types import MAX_PRICE, check_amount
from contract_lifecycle.domain.model.calendar import DAY, Calendar
from contract_lifecycle.domain.rules.months import NIGHT_SESSION_FROM, NIGHT_SESSION_UNTIL
from contract_lifecycle.language.numerals import plain
from contract_lifecycle.readers import spellings
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.formats.faults import of_cell
from contract_lifecycle.research.enrich.span_columns import STATUSES, TERMS, SpanColumns, key
from contract_lifecycle.research.frames import one_word_codes, trade_columns
from contract_lifecycle.research.frames.trade_columns import BLANK, EPOCH, SPREAD, UNREADABLE, BadCellsError
from contract_lifecycle.research.frames.typed_figures import NOTIONAL

ADDED = (*TERMS, "reference_price", "trading_day", "unmatched", "complete", "also", "disputed")
ADDED_WHEN_TYPED = (*ADDED[:-1], NOTIONAL, ADDED[-1])  # `disputed` comes last, so that older columns keep their places.
UNMATCHED = ("spread", "blank", "unknown symbol", "unreadable month", "not live")
Columns = Mapping[str, pl.Series]  # a batch's columns, keyed by their names in readers.users.trades.LAYOUT
Spans = Callable[[date], SpanColumns]  # returns every contract's spans, worked out at least through the given day


class Joiner:
    """Works out the added columns for one input, batch by batch. With `as_text`, amounts are text, not decimals."""

    def __init__(self, spans: Spans, as_text: bool) -> None:
        self._spans, self._as_text = spans, as_text
        # The settlement prices of the last trading days before adjustments, by series id and day.
        self._settlements: dict[tuple[str, int], Decimal] = {}
        self._packed = False  # whether any batch so far has shown that the input's times are written as HHMMSS

    def terms(self, rows: Columns) -> pl.DataFrame:
        """Return the columns that `enrich` adds, with one row for each input row and in the same order."""
        spans, found = self._match(rows)
        price = self._reference_prices(spans, found, rows)
        return found.with_columns(pl.col("trading_day").cast(pl.Date), reference_price=price).select(ADDED)

    def note_settlements(self, rows: Columns) -> None:
        """Keep each settlement price of a series' last trading day before an adjustment, for the reference price.

        Call this for every batch before `terms`, since such a price may be anywhere in the input.
        """
        spans, found = self._match(rows)
        eves = {(id, opening.eve) for (id, _), opening in spans.openings.items()}
        for row, id, day in _rows_among(found, eves):
            if price := _price(rows["settlement"], row):
                self._settlements[id, day] = price

    def _match(self, rows: Columns) -> tuple[SpanColumns, pl.DataFrame]:
        """Return the spans, and a frame of each row's trading day and terms, or the reason that it has no span."""
        self._packed = self._packed or ("time" in rows and trade_columns.is_packed(rows["time"]))
        day, clock = trade_columns.when(rows["date"], rows.get("time"), self._packed)
        first, last = (
            date.fromordinal(EPOCH + n) if isinstance(n, int) else date(2010, 1, 1) for n in (day.min(), day.max())
        )
        symbol_cells, month_cells = one_word_codes.symbols_and_months(rows, day)
        spans = self._spans(last if clock is None else last + 30 * DAY)
        is_open, next_open = _trading_days(spans.calendar, first, last)
        offset = first.toordinal() - EPOCH
        if clock is not None:  # a trade in the night session belongs to the next trading day (rule 5)
            evening, small_hours = (clock >= NIGHT_SESSION_FROM).fill_null(False), clock <= NIGHT_SESSION_UNTIL
            night = next_open.gather(day - offset + evening.cast(pl.Int64))
            day = night.zip_with((evening | small_hours).fill_null(False), day)
        symbols, months = trade_columns.numbered(
            (symbol_cells, spans.symbols, lambda text: cells.clean(text).upper()),
            (month_cells, spans.months, spellings.parse_month),
        )
        frame = pl.DataFrame({"symbol": symbols, "month": months, "trading_day": day})
        symbol, month, when = map(pl.col, frame.columns)
        wanted = frame.select(pl.when((symbol >= 0) & (month >= 0)).then(key(symbol, month, when))).to_series()
        # The spans of one symbol and month never overlap, so a row can only be in the first span that ends on or after
        # its day.
        span_index = spans.ends.search_sorted(wanted.fill_null(-1)).clip(0, max(len(spans.ends) - 1, 0))
        if spans.ends.is_empty():
            span_index = span_index.clear(len(span_index))
        else:
            span_index = span_index.set(
                ~((spans.starts.gather(span_index) <= wanted) & (wanted <= spans.ends.gather(span_index))).fill_null(
                    False
                ),
                None,
            )
        terms = (spans.as_text if self._as_text else spans.as_decimals).select(pl.exclude("status").gather(span_index))
        # Choosing between strings row by row is slow, so the status and the reason for not matching are chosen as small
        # numbers, and their text is looked up afterwards.
        is_unmatched = pl.lit(span_index.is_null())
        status = pl.when(pl.lit(is_open).gather(when - offset) | is_unmatched).then(
            pl.lit(spans.statuses.gather(span_index))
        )
        is_blank = (symbol == BLANK) | (month == BLANK) | when.is_null()
        reasons = (month == SPREAD, is_blank, symbol < 0, month == UNREADABLE, is_unmatched)
        reason = pl.coalesce(pl.when(applies).then(pl.lit(n, pl.UInt8)) for n, applies in enumerate(reasons))
        return spans, frame.hstack(terms).with_columns(
            status=pl.lit(pl.Series(STATUSES)).gather(status.otherwise(STATUSES.index("market_closed"))),
            unmatched=pl.lit(pl.Series(UNMATCHED)).gather(reason),
            complete=when < pl.lit(spans.incomplete_from.gather(span_index)),
            also=spans.also.gather(span_index) if spans.also.count() else pl.lit(None, pl.String),
            disputed=_disputes(spans, span_index, when),
        )

    def _reference_prices(self, spans: SpanColumns, found: pl.DataFrame, rows: Columns) -> pl.Expr:
        """Return the column of opening reference prices (rule 17), which only rows on an adjustment's day have.

        Such rows are few, so each price is worked out on its own, in Decimal.
        """
        kind = pl.String() if self._as_text else pl.Decimal(38, 4)
        given = rows.get("previous_settlement")
        if given is None and not self._settlements:
            return pl.lit(None, kind)
        known = {}
        for row, id, day in _rows_among(found, set(spans.openings)):
            opening = spans.openings[id, day]
            previous = (None if given is None else _price(given, row)) or self._settlements.get((id, opening.eve))
            if previous and (price := opening.price(previous)):
                known[row] = plain(price)
        prices = pl.Series(dtype=pl.String).clear(found.height)
        return pl.lit(prices.scatter(list(known), list(known.values())) if known else prices).cast(kind)


def _disputes(spans: SpanColumns, span_index: pl.Series, day: pl.Expr) -> pl.Expr:
    if not spans.disputed.count():
        return pl.lit(None, pl.String)
    return pl.when(day >= pl.lit(spans.disputed_from.gather(span_index))).then(
        pl.lit(spans.disputed.gather(span_index))
    )


def _rows_among(found: pl.DataFrame, wanted: set[tuple[str, int]]) -> list[tuple[int, str, int]]:
    """Return the index, series id and trading day of each row whose series id and trading day are in `wanted`."""
    pairs = pl.DataFrame(list(wanted), {"series_id": pl.String, "trading_day": pl.Int64}, orient="row")
    return found.select(pairs.columns).with_row_index().join(pairs, on=pairs.columns, how="semi").rows()


def _price(column: pl.Series, row: int) -> Decimal | None:
    text = "" if column[row] is None else str(column[row])
    try:
        return (
            None
            if cells.is_blank(text) or text == "nan"
            else check_amount(cells.parse_number(text), MAX_PRICE, zero=True)
        )
    except ValueError as error:
        raise BadCellsError([(row, of_cell(column.name, text, error))]) from None


@lru_cache(maxsize=8)
def _trading_days(calendar: Calendar, first: date, last: date) -> tuple[pl.Series, pl.Series]:
    """Return two columns with a row for each day from `first`: whether it is open, and the first open day from it."""
    numbers = range(first.toordinal(), calendar.after(last).toordinal() + 1)
    is_open = pl.Series([calendar.is_open(date.fromordinal(number)) for number in numbers])
    days = pl.int_range(numbers.start - EPOCH, numbers.stop - EPOCH, eager=True)
    return is_open, days.set(~is_open, None).fill_null(strategy="backward")
