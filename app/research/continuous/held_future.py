"""One future as its holder sees it: its symbol, value and profit on each day, and the day on which it is rolled."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from contract_lifecycle.domain.model.amounts import ZERO, minus, over, plus, times
from contract_lifecycle.domain.model.identifiers.symbols import prefix_of
from contract_lifecycle.domain.rules import settlement
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.answers.contracts import Contract, Period
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.journal import final_prices
from contract_lifecycle.projections.series import follow
from contract_lifecycle.projections.series.follow import Between
from contract_lifecycle.research.continuous.daily_prices import NO_QUOTE, Quote
from contract_lifecycle.research.continuous.sources import Sources, UnexplainedContract

_NOTHING_BETWEEN = Between(gap=None, disputed=None, why_unknown=None, equity_adjustment=ZERO)


class Mark(NamedTuple):
    """A future marked to market: its price on one day, and the value of one contract at that price."""

    contract: Contract[Message] | None = None  # None if the series is not live, or may have an unrecorded adjustment
    quote: Quote = NO_QUOTE
    price: Decimal | None = None
    value: Decimal | None = None
    note: Message | None = None


class HeldFuture:
    """One futures series, held long from the day `bought` until its roll day."""

    def __init__(self, sources: Sources, series_id: str, bought: date, roll_days: int) -> None:
        self._sources = sources
        self.life = sources.life(series_id)
        self.id, self.month, self.first_day = series_id, self.life[0].contract.month, self.life[0].start
        self.roll_day = _roll_day(sources.t, self.life[-1], roll_days)
        prefixes = {prefix_of(period.contract.symbol) for period in self.life}
        # The last day on which the prices have a row of any prefix that the series has had.
        self.last_quoted = max(sources.quotes(prefix).last_day for prefix in prefixes)
        self._unexplained = sorted(contract for prefix in prefixes for contract in sources.unexplained(prefix))
        self._first_unexplained = next((contract for contract in self._unexplained if contract.day > bought), None)
        self._marks: dict[date, Mark] = {}
        self._is_certain: dict[date, bool] = {}  # by a period's first day: whether it has no gap and no dispute

    def unexplained_by(self, day: date) -> UnexplainedContract | None:
        """Return the first adjusted contract with no recorded cause that appeared after the purchase and by `day`.

        Once such a contract appears, the held series may have been renamed, and its old symbol may belong to a month
        that was listed again.
        """
        return self._first_unexplained if self._first_unexplained and self._first_unexplained.day <= day else None

    def _period_on(self, day: date) -> Period[Message] | None:
        for period in reversed(self.life):
            if period.start <= day <= period.end:
                return period
        return None

    def mark(self, day: date) -> Mark:
        """Return the future's contract, price and value on the day.

        The market price already includes the value of any subscription rights, so they are not added.
        """
        if (mark := self._marks.get(day)) is None:
            period = None if self.unexplained_by(day) else self._period_on(day)
            mark = self._marks[day] = self._mark(period.contract, day) if period else Mark()
        return mark

    def _mark(self, held: Contract[Message], day: date) -> Mark:
        quote = self._sources.quotes(prefix_of(held.symbol)).get(held.symbol, held.month, day)
        price, note = quote.price, None
        # No later month can be bought in a halt, so a month that expires in one is left before it, and is not settled.
        if price is None and day == held.last_trading_day and (held.status != "halted" or quote.close):
            if final := self._final_settlement(held, day):
                return Mark(held, quote, *final, Message("at its final settlement, for {value}", value=final[1]))
            price, note = quote.close, Message("at its close, since it has no settlement price on its last day")
        if price is None:
            note = Message("{symbol} {month} has no price on {day}", symbol=held.symbol, month=held.month, day=day)
            return Mark(held, quote, note=note)
        return Mark(held, quote, price, plus(times(price, held.shares), held.cash), note)

    def _final_settlement(self, held: Contract[Message], day: date) -> tuple[Decimal, Decimal] | None:
        """Return the final price and value as `settle` gives them, or None if either is unknown."""
        # The engine has to run for the final terms, which is needless if no table has a price of that day.
        if not (of_underlying := final_prices.on_day(self._sources.t, held.underlying, day)):
            return None
        terms = self._sources.final_terms(self.id)
        price = settlement.final_price(terms, of_underlying)
        if isinstance(price, Message) or terms.day != day:
            return None
        value = settlement.settle(terms, price, None, None).value
        return (price, value) if value else None

    def between(self, since: date, day: date) -> Between:
        """Return what `follow` says of the days after `since` and through `day`."""
        t, gaps, period = self._sources.t, self._sources.gaps, self._period_on(day)
        # Most rows lie within one period. If all of it is covered and undisputed, so is each of its days.
        if period and period.start <= since < day:
            if period.start not in self._is_certain:
                whole = follow.between(t, self.life, period.start, period.end, gaps)
                self._is_certain[period.start] = whole == _NOTHING_BETWEEN
            if self._is_certain[period.start]:
                return _NOTHING_BETWEEN
        return follow.between(t, self.life, since, day, gaps)

    def profit(self, since: date, day: date) -> Decimal | None:
        """Return the profit on one long contract from the close of `since` to that of `day`, or None if unknown."""
        change = minus(self.mark(day).value, self.mark(since).value)
        if change is None or self.gained_a_security(since, day):
            return None
        return plus(change, self.between(since, day).equity_adjustment)

    def restated_price(self, since: date, day: date) -> Decimal | None:
        """Return the price of the day `since`, restated in the contract's terms on `day`, or None if that is unknown.

        This is rule 17's opening reference price, extended to all the adjustments between the two days.
        """
        then, now = self.mark(since), self.mark(day).contract
        if then.value is None or now is None or any(since < contract.day <= day for contract in self._unexplained):
            return None
        if then.contract is now and not then.note:  # The terms have not changed, and the value is of the price alone.
            return then.price
        if self.gained_a_security(since, day):
            return None
        paid = self.between(since, day).equity_adjustment
        price = over(minus(minus(then.value, paid), now.cash), now.shares)
        return price if price and price > 0 else None

    def gained_a_security(self, since: date, day: date) -> bool:
        """Return whether a merger added a second security to the deliverable between the two days (rule 28).

        Prices cannot be compared across such a merger, since no source says how much of the old price went to the
        second security.
        """
        then, now = self.mark(since).contract, self.mark(day).contract
        return bool(then and now and now.also and now.also != then.also)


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
