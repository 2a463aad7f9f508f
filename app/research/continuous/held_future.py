"""One future as its holder sees it: what it is called, what it is worth, and when it is rolled."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from contract_lifecycle.domain.model.amounts import minus, over, plus, times, total, whole_dollars
from contract_lifecycle.domain.model.symbols import Symbol
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections import contracts
from contract_lifecycle.projections.answers.contracts import Contract, Period
from contract_lifecycle.projections.journal import recorded_facts
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.projections.series import follow
from contract_lifecycle.research.continuous.daily_prices import Prices, Quote

_NO_QUOTE = Quote(None, None)


class Mark(NamedTuple):
    """A day's price, and one contract's value at it."""

    price: Decimal | None = None
    value: Decimal | None = None
    note: Message | None = None


class Unexplained(NamedTuple):
    """An adjusted contract that turns up in the prices, though no recorded action made it."""

    day: date
    symbol: str
    month: str


class HeldFuture:
    def __init__(
        self, t: Tables, series_id: str, bought: date, prices: Prices, roll_days: int, strays: Sequence[Unexplained]
    ) -> None:
        self._t, self._prices = t, prices
        self.life = follow.periods_of(t, series_id)
        self.id, self.month, self.first_day = series_id, self.life[0].contract.month, self.life[0].start
        self.roll_day = _roll_day(t, self.life[-1], roll_days)
        prefixes = {Symbol(period.contract.symbol).prefix for period in self.life}
        self._strays = [stray for stray in strays if Symbol(stray.symbol).prefix in prefixes]
        self._lost_to = next((stray for stray in self._strays if stray.day > bought), None)

    def lost(self, day: date) -> Unexplained | None:
        """From then on, its symbol may be that of a month that was listed again."""
        return self._lost_to if self._lost_to and self._lost_to.day <= day else None

    def on(self, day: date) -> Contract[Message] | None:
        if self.lost(day):
            return None
        return next((period.contract for period in self.life if period.start <= day <= period.end), None)

    def mark(self, day: date) -> Mark:
        """The market's price holds the value of any rights, so they are not added to it."""
        if (held := self.on(day)) is None:
            return Mark()
        price, close = self._prices.quotes.get((day, held.symbol, held.month), _NO_QUOTE)
        note = None
        if price is None and day == held.last_trading_day:
            if final := self._final(held, day):
                return final
            price, note = close, Message("at its close, since it has no settlement price on its last day")
        if price is None:
            return Mark(
                note=Message("{symbol} {month} has no price on {day}", symbol=held.symbol, month=held.month, day=day)
            )
        return Mark(price, plus(times(price, held.shares), held.cash), note)

    def per_share(self, since: date, day: date) -> Decimal | None:
        """The price of the earlier day, restated in the terms of the later: rule 17, for any run of days."""
        if any(since < stray.day <= day for stray in self._strays):
            return None
        paid = total(period.equity_adjustment for period in self.life if since < period.start <= day)
        now = self.on(day)
        if self.gained_a_security(since, day):
            return None
        price = now and over(minus(minus(self.mark(since).value, paid), now.cash), now.shares)
        return price if price and price > 0 else None

    def gained_a_security(self, since: date, day: date) -> bool:
        """Nothing says how much of the old price the second security of a merger took over (rule 28)."""
        then, now = self.on(since), self.on(day)
        return bool(then and now and now.also and now.also != then.also)

    def _final(self, held: Contract[Message], day: date) -> Mark | None:
        """Rule 20. The final settlement price is the stock's own, so here the rights are added."""
        t = self._t
        rows = [
            terms
            for *_, terms in recorded_facts.in_force(
                t.journal, [held.underlying], t.position, ["final_settlement"], day
            )
            if (terms["symbol"], terms["month"]) == (held.symbol, held.month)
        ]
        prices, stated = ({Decimal(row[term]) for row in rows if term in row} for term in ("price", "value"))
        if len(prices) != 1 or len(stated) > 1 or day > (t.announced_by or day):
            return None
        price, rights = prices.pop(), None if held.rights is None else total(right.value for right in held.rights)
        ours = None if held.also else total((whole_dollars(times(price, held.shares)), held.cash, rights))
        value = stated.pop() if stated else ours
        return Mark(price, value, Message("at its final settlement, for {value}", value=value)) if value else None


def unexplained(t: Tables, prices: Prices) -> list[Unexplained]:
    first_seen: dict[tuple[str, str], date] = {}
    for day, symbol, month in sorted(key for key in prices.quotes if Symbol(key[1]).rank):
        first_seen.setdefault((symbol, month), day)
    return [
        Unexplained(day, *slot)
        for slot, day in first_seen.items()
        if not any(period.start <= day for period in contracts.of_slot(t, *slot))
    ]


def _roll_day(t: Tables, last: Period[Message], roll_days: int) -> date:
    """One that is cut short by an action that the store lacks is still held to its usual day."""
    day = last.contract.last_trading_day
    if day is None:
        return last.end
    for _ in range(roll_days):
        day = t.calendar.before(day)
    return min(day, last.end) if last.ended else day
