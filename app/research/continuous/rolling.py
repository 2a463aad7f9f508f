"""Choosing the future that a continuous series holds on each day, and rolling it into a later month."""

from bisect import bisect_right
from collections.abc import Collection, Iterator
from datetime import date
from typing import NamedTuple

from contract_lifecycle.domain.model.identifiers.symbols import Symbol, prefix_of
from contract_lifecycle.research.continuous.held_future import HeldFuture
from contract_lifecycle.research.continuous.sources import Sources


class HeldDay(NamedTuple):
    date: date
    held: HeldFuture


class Roller:
    def __init__(self, sources: Sources, roll_days: int) -> None:
        self._sources, self._roll_days = sources, roll_days

    def first(self, symbol: str, underlyings: Collection[str], month: str | None = None) -> HeldDay | None:
        """Return the first day and future to hold: the nearest month with a price that is not yet due to be rolled.

        Only the symbol's contracts on one of `underlyings` count. Return None if there is no such day.
        """
        for day, priced_month in self._sources.quotes(prefix_of(symbol)).priced(symbol):
            if month in (None, priced_month):
                for held in self._live(symbol, priced_month, underlyings, day):
                    if day <= held.roll_day and held.mark(day).price:
                        return HeldDay(day, held)
        return None

    def days_from(self, first: HeldDay) -> Iterator[HeldDay]:
        """Yield each day of the prices with the future held on it, up to the last day that has the product.

        A day on which the future is halted is yielded only if the future has a price.
        """
        yield (last := first)
        days = self._sources.days
        for day in days[bisect_right(days, first.date) :]:
            held = last.held if day <= last.held.roll_day else self._next(last, day)
            if held is None:
                continue
            mark = held.mark(day)
            if mark.price or (day <= held.last_quoted and (mark.contract or held.life[-1].contract).status != "halted"):
                yield (last := HeldDay(day, held))

    def _next(self, last: HeldDay, day: date) -> HeldFuture | None:
        """Return the standard future to roll into, or None if there is none that can be held on `day`.

        The new future is always of a later month, so it is never the same month listed again under the old symbol.
        """
        old = last.held.mark(last.date).contract or last.held.life[-1].contract
        product = str(Symbol(old.symbol).product)
        months = list(self._sources.spans_by_month(product))
        for on in (last.date, day):
            for month in months[bisect_right(months, old.month) :]:
                for held in self._live(product, month, [old.underlying], on):
                    if day <= held.roll_day:
                        return held
        return None

    def _live(self, symbol: str, month: str, underlyings: Collection[str], on: date) -> Iterator[HeldFuture]:
        """Yield the series that has the symbol and month on the day, as bought on that day."""
        for span in self._sources.spans_by_month(symbol).get(month, ()):
            if span.start <= on <= span.end and span.row.underlying in underlyings:
                yield HeldFuture(self._sources, span.row.series_id, on, self._roll_days)
