"""Matching each row of trades to its contract's span, which gives the columns that `enrich` adds.

A span is a run of days through which a series' symbol, terms and status stay the same. The eve of an adjustment is the
series' last day of trading before it. Days are held as numbers of days since 1970.
"""

from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

import polars as pl

from contract_lifecycle.domain.facts.term_types import MAX_PRICE, check_amount
from contract_lifecycle.domain.model.calendar import DAY, Calendar
from contract_lifecycle.domain.rules.months import NIGHT_SESSION_FROM, NIGHT_SESSION_UNTIL
from contract_lifecycle.language.numerals import plain
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.formats.faults import of_cell
from contract_lifecycle.research.enrich.column_names import ADDED
from contract_lifecycle.research.enrich.effective_strikes import GivenStrikes, effective_strikes
from contract_lifecycle.research.enrich.known_values import BLANK, SPREAD, UNREADABLE, numbered
from contract_lifecycle.research.enrich.span_columns import STATUSES, SpanColumns
from contract_lifecycle.research.frames import one_word_codes, trade_columns
from contract_lifecycle.research.frames.trade_columns import EPOCH, BadCellsError

UNMATCHED = ("spread", "blank", "unknown symbol", "unreadable month", "not live")
Columns = Mapping[str, pl.Series]  # a batch's columns, keyed by their names in readers.users.trades.LAYOUT
Spans = Callable[[date], SpanColumns]  # returns every contract's spans, worked out at least through the given day
_NO_TEXT = pl.lit(None, pl.String)


class _Matches(NamedTuple):
    """A batch's rows as numbers, and the span that each of them is in."""

    spans: SpanColumns
    symbol: pl.Series  # the index among the spans' symbols, or one of the negative numbers in known_values
    month: pl.Series  # the same among the spans' months
    day: pl.Series  # the trading day
    is_open: pl.Expr  # whether the market is open on that day
    span: pl.Series  # the span's index, or null if the row is in none


class Joiner:
    """Works out the added columns for one input, batch by batch. With `as_text`, amounts are text, not decimals."""

    def __init__(self, spans: Spans, as_text: bool) -> None:
        self._spans, self._as_text = spans, as_text
        # The settlement prices of the last trading days before adjustments, by series id and day.
        self._settlements: dict[tuple[str, int], Decimal] = {}
        self._packed = False  # whether any batch so far has shown that the input's times are written as HHMMSS
        self.unreadable_strikes = 0  # the number of option rows so far whose strike could not be read

    def terms(self, rows: Columns, strikes: GivenStrikes) -> pl.DataFrame:
        """Return the columns that `enrich` adds, with one row for each input row and in the same order."""
        found = self._match(rows)
        spans, span, day = found.spans, pl.lit(found.span), pl.lit(found.day)
        effective_strike, unreadable = effective_strikes(strikes, spans, found.span)
        self.unreadable_strikes += unreadable
        price_type = pl.String() if self._as_text else pl.Decimal(38, 4)
        terms = (spans.as_text if self._as_text else spans.as_decimals)[found.span]
        return terms.with_columns(
            status=_statuses(found),
            reference_price=self._reference_prices(found, rows).cast(price_type),
            trading_day=day.cast(pl.Date),
            unmatched=_why_unmatched(found),
            complete=day < pl.lit(spans.incomplete_from).gather(span),
            also=pl.lit(spans.also).gather(span) if spans.also.count() else _NO_TEXT,
            disputed=_disputes(found),
            effective_strike=effective_strike.cast(price_type),
        )[list(ADDED)]

    def note_settlements(self, rows: Columns) -> None:
        """Keep each settlement price of a series' last trading day before an adjustment, for the reference price.

        Call this for every batch before `terms`, since such a price may be anywhere in the input.
        """
        found = self._match(rows)
        eves = {(id, opening.eve) for (id, _), opening in found.spans.openings.items()}
        for row, id, day in _rows_among(found, eves):
            if price := _price(rows["settlement"], row):
                self._settlements[id, day] = price

    def _match(self, rows: Columns) -> _Matches:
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
        symbol, month = numbered((symbol_cells, spans.symbols), (month_cells, spans.months))
        is_open_on_day = pl.lit(is_open).gather(pl.lit(day) - offset)
        return _Matches(spans, symbol, month, day, is_open_on_day, spans.index.find(symbol, month, day))

    def _reference_prices(self, found: _Matches, rows: Columns) -> pl.Expr:
        """Return the opening reference prices (rule 17) as text. Only rows on an adjustment's day have one.

        Such rows are few, so each price is worked out on its own, in Decimal.
        """
        given = rows.get("previous_settlement")
        if given is None and not self._settlements:
            return _NO_TEXT
        known, openings = {}, found.spans.openings
        for row, id, day in _rows_among(found, set(openings)):
            opening = openings[id, day]
            previous = (None if given is None else _price(given, row)) or self._settlements.get((id, opening.eve))
            if previous and (price := opening.price(previous)):
                known[row] = plain(price)
        prices = pl.Series(dtype=pl.String).clear(len(found.day))
        return pl.lit(prices.scatter(list(known), list(known.values())) if known else prices)


def _statuses(found: _Matches) -> pl.Expr:
    """Return each row's status. Choosing between strings row by row is slow, so this chooses between their indexes."""
    is_as_stored = found.is_open | pl.lit(found.span).is_null()
    stored = pl.lit(found.spans.statuses).gather(pl.lit(found.span))
    closed = pl.lit(STATUSES.index("market_closed"), found.spans.statuses.dtype)
    return pl.lit(pl.Series(STATUSES)).gather(pl.when(is_as_stored).then(stored).otherwise(closed))


def _why_unmatched(found: _Matches) -> pl.Expr:
    if not found.span.has_nulls():
        return _NO_TEXT
    symbol, month, day, span = map(pl.lit, (found.symbol, found.month, found.day, found.span))
    is_blank = (symbol == BLANK) | (month == BLANK) | day.is_null()
    reasons = (month == SPREAD, is_blank, symbol < 0, month == UNREADABLE, span.is_null())
    reason = pl.coalesce(pl.when(applies).then(pl.lit(n, pl.UInt8)) for n, applies in enumerate(reasons))
    return pl.lit(pl.Series(UNMATCHED)).gather(reason)


def _disputes(found: _Matches) -> pl.Expr:
    spans = found.spans
    if not spans.disputed.count():
        return _NO_TEXT
    is_disputed = found.day >= spans.disputed_from.gather(found.span)
    return pl.when(pl.lit(is_disputed)).then(pl.lit(spans.disputed.gather(found.span)))


def _rows_among(found: _Matches, wanted: set[tuple[str, int]]) -> list[tuple[int, str, int]]:
    """Return the index, series id and trading day of each row whose series id and trading day are in `wanted`."""
    pairs = pl.DataFrame(list(wanted), {"series_id": pl.String, "day": pl.Int64}, orient="row")
    rows = pl.DataFrame({"series_id": found.spans.as_text["series_id"].gather(found.span), "day": found.day})
    return rows.with_row_index().join(pairs, on=pairs.columns, how="semi").rows()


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
