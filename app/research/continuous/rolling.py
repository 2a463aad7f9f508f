"""Choosing the future that a continuous series holds on each day, and rolling it into a later month."""

from collections.abc import Iterator
from datetime import date
from functools import partial
from typing import NamedTuple

from contract_lifecycle.domain.errors import InputError, NotFoundError
from contract_lifecycle.domain.model.amounts import ZERO
from contract_lifecycle.domain.model.symbols import SYMBOL, Symbol
from contract_lifecycle.language.messages import OR, Message, joined
from contract_lifecycle.projections import contracts
from contract_lifecycle.projections.name_filter import Name
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.projections.series import why_not_live
from contract_lifecycle.research.continuous.daily_prices import Prices
from contract_lifecycle.research.continuous.held_future import HeldFuture, unexplained_contracts


class HeldDay(NamedTuple):
    date: date
    held: HeldFuture


class Roller:
    def __init__(self, t: Tables, prices: Prices, roll_days: int) -> None:
        self._t, self._prices = t, prices
        self._future = partial(
            HeldFuture, t, prices=prices, roll_days=roll_days, unexplained=unexplained_contracts(t, prices)
        )

    def days(self, name: Name) -> Iterator[HeldDay]:
        """Yield each day of the price input with the future held on it, up to the last day that has the product.

        A day on which the future is halted, or the market is closed, is yielded only if the future has a price.
        """
        yield (last := self._first(name))
        quoted: dict[str, set[date]] = {}
        for day, symbol, _ in self._prices.quotes:
            quoted.setdefault(Symbol(symbol).prefix, set()).add(day)
        last_quoted, any_quoted = {prefix: max(days) for prefix, days in quoted.items()}, set().union(*quoted.values())
        for day in sorted(day for day in self._prices.days if day > last.date):
            held = last.held if day <= last.held.roll_day else self._next(last, day)
            if held is None:
                continue
            now = held.on(day) or held.life[-1].contract
            is_idle = now.status == "halted" or not (day in any_quoted or self._t.calendar.is_open(day))
            is_past_the_prices = all(
                day > last_quoted.get(Symbol(period.contract.symbol).prefix, date.min) for period in held.life
            )
            if held.mark(day).price or not (is_idle or is_past_the_prices):
                yield (last := HeldDay(day, held))

    def _first(self, name: Name) -> HeldDay:
        """Return the first day and future to hold: the nearest month with a price that is not yet due to be rolled."""
        symbol = self._symbol(name)
        priced = (key for key, quote in self._prices.quotes.items() if key[1] == symbol and any(quote))
        for day, _, month in sorted(priced):
            for contract in contracts.live(self._t, Name(symbol), day, month):
                held = self._future(contract.series_id, day)
                if (
                    name.month in (None, month)
                    and name.fits(contract)
                    and day <= held.roll_day
                    and held.mark(day).price
                ):
                    return HeldDay(day, held)
        wanted = " ".join(filter(None, (symbol, name.month)))
        if early := self._prices.days and why_not_live.before_first_seen(self._t, name, max(self._prices.days)):
            raise NotFoundError(early)
        raise NotFoundError(
            Message(
                "the prices have none of {name} on a day when it was live and not yet due to be rolled", name=wanted
            )
        )

    def _symbol(self, name: Name) -> str:
        """Return the symbol to start with. For a company, that is its largest future that has prices, not its mini."""
        if name.is_symbolic:
            return name.text if SYMBOL.fullmatch(name.text) else str(Symbol.standard(name.prefix, "future"))
        priced = {symbol for _, symbol, _ in self._prices.quotes if not Symbol(symbol).is_adjusted}
        days = min(self._prices.days, default=date.min), max(self._prices.days, default=date.min)
        live = (period.contract for period in contracts.of_underlyings(self._t, [name.text], *days))
        sizes = {contract.symbol: contract.shares or ZERO for contract in live if contract.symbol in priced}
        largest = sorted(symbol for symbol, size in sizes.items() if size == max(sizes.values()))
        if len(largest) > 1:
            raise InputError(
                Message("{name} could be {symbols}; give one symbol", name=name.text, symbols=joined(OR, largest))
            )
        return largest[0] if largest else name.text

    def _next(self, last: HeldDay, day: date) -> HeldFuture | None:
        """Return the standard future to roll into, or None if there is none that can be held on `day`.

        The new future is always of a later month, so it is never the same month listed again under the old symbol.
        """
        old = last.held.on(last.date) or last.held.life[-1].contract
        for on in (last.date, day):
            for contract in contracts.live(self._t, Name(Symbol(old.symbol).product), on):
                if contract.month > old.month and contract.underlying == old.underlying:
                    held = self._future(contract.series_id, on)
                    if day <= held.roll_day:
                        return held
        return None
