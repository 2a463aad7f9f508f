"""One future as its holder sees it: its symbol and value on each day, and the day on which it is rolled."""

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
    """A future marked to market: its price on one day, and the value of one contract at that price."""

    price: Decimal | None = None
    value: Decimal | None = None
    note: Message | None = None


class UnexplainedContract(NamedTuple):
    """An adjusted contract that appears in the prices, although no recorded action created it."""

    day: date  # the first day on which the contract has a price
    symbol: str
    month: str


class HeldFuture:
    """One futures series, held long from the day `bought` until its roll day."""

    def __init__(
        self,
        t: Tables,
        series_id: str,
        bought: date,
        prices: Prices,
        roll_days: int,
        unexplained: Sequence[UnexplainedContract],
    ) -> None:
        self._t, self._prices = t, prices
        self.life = follow.periods_of(t, series_id)
        self.id, self.month, self.first_day = series_id, self.life[0].contract.month, self.life[0].start
        self.roll_day = _roll_day(t, self.life[-1], roll_days)
        prefixes = {Symbol(period.contract.symbol).prefix for period in self.life}
        self._unexplained = [contract for contract in unexplained if Symbol(contract.symbol).prefix in prefixes]
        self._first_unexplained = next((contract for contract in self._unexplained if contract.day > bought), None)

    def unexplained_by(self, day: date) -> UnexplainedContract | None:
        """Return the first adjusted contract with no recorded cause that appeared after the purchase and by `day`.

        Once such a contract appears, the held series may have been renamed, and its old symbol may belong to a month
        that was listed again.
        """
        return self._first_unexplained if self._first_unexplained and self._first_unexplained.day <= day else None

    def on(self, day: date) -> Contract[Message] | None:
        """Return the series' contract on the day, or None if it is not live or may have an unrecorded adjustment."""
        if self.unexplained_by(day):
            return None
        return next((period.contract for period in self.life if period.start <= day <= period.end), None)

    def mark(self, day: date) -> Mark:
        """Return the future's price and one contract's value on the day.

        The market price already includes the value of any subscription rights, so they are not added.
        """
        if (held := self.on(day)) is None:
            return Mark()
        price, close = self._prices.quotes.get((day, held.symbol, held.month), _NO_QUOTE)
        note = None
        if price is None and day == held.last_trading_day:
            if final := self._final_settlement(held, day):
                return final
            price, note = close, Message("at its close, since it has no settlement price on its last day")
        if price is None:
            return Mark(
                note=Message("{symbol} {month} has no price on {day}", symbol=held.symbol, month=held.month, day=day)
            )
        return Mark(price, plus(times(price, held.shares), held.cash), note)

    def restated_price(self, since: date, day: date) -> Decimal | None:
        """Return the price of the day `since`, restated in the contract's terms on `day`, or None if that is unknown.

        This is rule 17's opening reference price, extended to all the adjustments between the two days.
        """
        if any(since < contract.day <= day for contract in self._unexplained):
            return None
        paid = total(period.equity_adjustment for period in self.life if since < period.start <= day)
        now = self.on(day)
        if self.gained_a_security(since, day):
            return None
        price = now and over(minus(minus(self.mark(since).value, paid), now.cash), now.shares)
        return price if price and price > 0 else None

    def gained_a_security(self, since: date, day: date) -> bool:
        """Return whether a merger added a second security to the deliverable between the two days (rule 28).

        Prices cannot be compared across such a merger, since no source says how much of the old price went to the
        second security.
        """
        then, now = self.on(since), self.on(day)
        return bool(then and now and now.also and now.also != then.also)

    def _final_settlement(self, held: Contract[Message], day: date) -> Mark | None:
        """Return the price and value from TAIFEX's final settlement on the day (rule 20), or None if they are unknown.

        The final settlement price is the stock's own, so the value of any rights is added to the contract's value.
        """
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
        derived = None if held.also else total((whole_dollars(times(price, held.shares)), held.cash, rights))
        value = stated.pop() if stated else derived
        return Mark(price, value, Message("at its final settlement, for {value}", value=value)) if value else None


def unexplained_contracts(t: Tables, prices: Prices) -> list[UnexplainedContract]:
    """Return the adjusted contracts that have a price before the store knows of them, each with its first day."""
    first_seen: dict[tuple[str, str], date] = {}
    for day, symbol, month in sorted(key for key in prices.quotes if Symbol(key[1]).is_adjusted):
        first_seen.setdefault((symbol, month), day)
    return [
        UnexplainedContract(day, *slot)
        for slot, day in first_seen.items()
        if not any(period.start <= day for period in contracts.periods_of_symbol_and_month(t, *slot))
    ]


def _roll_day(t: Tables, last: Period[Message], roll_days: int) -> date:
    """Return the last day on which a series is held: `roll_days` trading days before expiry, or its end if earlier.

    A series whose history breaks off at an unrecorded action is still held until its usual roll day.
    """
    day = last.contract.last_trading_day
    if day is None:
        return last.end
    for _ in range(roll_days):
        day = t.calendar.before(day)
    return min(day, last.end) if last.ended else day
