"""Every contract's spans as polars columns, with the index that finds a trade's span among them.

A span is a run of days through which a series' symbol, terms and status stay the same. Days are held as numbers of days
since 1970.
"""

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
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.spellings import parse_month
from contract_lifecycle.research.enrich.known_values import KnownValues, numbered
from contract_lifecycle.research.enrich.span_index import NEVER, SpanIndex
from contract_lifecycle.research.frames.trade_columns import EPOCH

AMOUNTS = ("shares", "cash", "multiplier", "share_factor", "cumulative_cash")
TERMS = ("series_id", "underlying", "shares", "cash", "multiplier", "status", "share_factor", "cumulative_cash")
STATUSES = get_args(Status)
_COLUMNS = ("symbol", "month", "valid_from", "valid_to", *TERMS, "also", "rights", "kind")


class Opening(NamedTuple):
    """The terms of an adjustment that rule 17 needs to give the adjusted contract's opening reference price."""

    cash: Decimal  # the cash paid per old share
    ratio: Decimal  # the number of new shares per old share
    eve: int  # the series' last day of trading before the adjustment, in days since 1970

    def price(self, previous_settlement: Decimal) -> Decimal | None:
        return opening_price(previous_settlement, self.cash, self.ratio)


class SpanColumns:
    def __init__(self, tables: Tables) -> None:
        self.version = (tables.digest, tables.horizon)
        self.calendar: Calendar = tables.calendar
        schema = dict.fromkeys((*_COLUMNS, "incomplete_from", "disputed_from", "disputed"), pl.String)
        cursor = contracts.every_span(tables.db, _COLUMNS)
        pages = [pl.DataFrame(page, schema, orient="row") for page in iter(lambda: cursor.fetchmany(20_000), [])]
        self._frame = frame = pl.concat([pl.DataFrame(schema=schema), *pages], rechunk=True)
        self.symbols = KnownValues(frame["symbol"], lambda text: cells.clean(text).upper())
        self.months = KnownValues(frame["month"], parse_month)
        first, last, incomplete_from, disputed_from = (
            pl.col(name).str.to_date("%Y-%m-%d").cast(pl.Int64)
            for name in ("valid_from", "valid_to", "incomplete_from", "disputed_from")
        )
        symbol, month = numbered((frame["symbol"], self.symbols), (frame["month"], self.months))
        self.index = SpanIndex(
            frame.select(symbol=symbol, month=month, first=first, last=last),
            len(self.symbols.values),
            len(self.months.values),
        )
        self.incomplete_from = frame.select(incomplete_from.fill_null(NEVER).cast(pl.Int32)).to_series()
        self.disputed_from = frame.select(disputed_from).to_series()
        self.disputed = frame["disputed"]
        # The terms that hold on every day of a span. The status is not one, since it is `market_closed` on some days.
        self.as_text = frame.select(*(name for name in TERMS if name != "status"), "rights")
        self.is_option = frame["kind"] == "option"
        # Each span's second securities from a merger, as JSON text, or null if it has none.
        self.also = frame["also"].replace("[]", None)
        self.statuses = frame["status"].cast(pl.Enum(STATUSES)).to_physical()
        self._opening_terms = adjustments.opening_terms(tables.db)

    @cached_property
    def as_decimals(self) -> pl.DataFrame:
        """The spans' terms with their amounts as decimals, each column with enough places to lose no digit."""

        def exact(name: str) -> pl.Expr:
            places = self.as_text[name].str.extract(r"\.(\d+)$").str.len_bytes().max()
            at_least = 10 if name == "share_factor" else 4
            return pl.col(name).cast(pl.Decimal(38, max(at_least, places if isinstance(places, int) else 0)))

        return self.as_text.with_columns(map(exact, AMOUNTS))

    @cached_property
    def openings(self) -> dict[tuple[str, int], Opening]:
        """The terms for each adjustment's opening reference price, keyed by series id and the adjustment's day."""
        return dict(self._openings())

    def _openings(self) -> Iterator[tuple[tuple[str, int], Opening]]:
        rows = self._frame.sort("series_id", "valid_from").select("series_id", "symbol", "valid_from", "status")
        series, halted_from = None, None
        for id, symbol, start, status in rows.iter_rows():
            # A series' first span is skipped, since a month that is listed on an adjustment's day is not adjusted.
            if id != series:
                series, halted_from = id, None
            elif action := self._opening_terms.get((start, symbol)):
                eve = self.calendar.before(date.fromisoformat(halted_from or start)).toordinal() - EPOCH
                day = date.fromisoformat(start).toordinal() - EPOCH
                yield (id, day), Opening(*action, eve)
            halted_from = (halted_from or start) if status == "halted" else None
