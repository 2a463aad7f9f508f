"""What one continuous series is worked out from: the store's contracts and the prices, each looked up only once."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from contract_lifecycle.domain.model.identifiers.symbols import Symbol
from contract_lifecycle.domain.outcome.family_outcome import FinalTerms
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections import contracts
from contract_lifecycle.projections.answers.contracts import Period
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.common.stored_values import amount
from contract_lifecycle.projections.contracts import StoredSpan
from contract_lifecycle.projections.coverage.gaps import Gaps
from contract_lifecycle.projections.series import follow
from contract_lifecycle.research.continuous.daily_prices import Prices, Quotes


class UnexplainedContract(NamedTuple):
    """An adjusted contract that appears in the prices, although no recorded action created it."""

    day: date  # the first day on which the contract has a price
    symbol: str
    month: str


class Sources:
    """It remembers all that it looks up, so each product gets a new one."""

    def __init__(self, t: Tables, prices: Prices, final_terms: Callable[[str], FinalTerms]) -> None:
        self.t, self.gaps, self.final_terms = t, Gaps(t), final_terms
        # Prices that are dated on a closed day are left out, since no profit can have been made on it.
        self.closed_days = {day for day in prices.days if not t.calendar.is_open(day)}
        self.days = sorted(prices.days - self.closed_days)
        self._prices = prices
        self._quotes: dict[str, Quotes] = {}
        self._unexplained: dict[str, list[UnexplainedContract]] = {}
        self._spans: dict[str, dict[str, list[StoredSpan]]] = {}
        self._lives: dict[str, list[Period[Message]]] = {}

    def quotes(self, prefix: str) -> Quotes:
        if prefix not in self._quotes:
            self._quotes[prefix] = self._prices.of(prefix, self.closed_days)
        return self._quotes[prefix]

    def unexplained(self, prefix: str) -> list[UnexplainedContract]:
        """Return the prefix's adjusted contracts that have a price before the store knows of them."""
        if prefix not in self._unexplained:
            self._unexplained[prefix] = [
                UnexplainedContract(day, symbol, month)
                for day, symbol, month in self.quotes(prefix).first_days()
                if Symbol(symbol).is_adjusted
                and not list(contracts.spans_within(self.t, Name(symbol, month), date.min, day))
            ]
        return self._unexplained[prefix]

    def life(self, series_id: str) -> list[Period[Message]]:
        if series_id not in self._lives:
            self._lives[series_id] = follow.periods_of(self.t, series_id)
        return self._lives[series_id]

    def spans_by_month(self, symbol: str) -> dict[str, list[StoredSpan]]:
        """Return the symbol's spans that overlap the days of the prices, with the months in order."""
        if symbol not in self._spans:
            by_month = defaultdict(list)
            for span in contracts.spans_within(self.t, Name(symbol), self.days[0], self.days[-1]) if self.days else ():
                by_month[span.row.month].append(span)
            self._spans[symbol] = dict(sorted(by_month.items()))
        return self._spans[symbol]

    def spans(self, symbol: str) -> Iterator[StoredSpan]:
        return (span for spans in self.spans_by_month(symbol).values() for span in spans)

    def standard_size(self, product: str, underlying: str, on: date) -> Decimal | None:
        """Return the shares of the standard contract on the day, or else on the nearest day that gives them."""
        spans = contracts.spans_within(self.t, Name(product), date.min, date.max)
        sized = [span for span in spans if span.row.underlying == underlying and span.row.shares]
        nearest = min(sized, key=lambda span: max(span.start - on, on - span.end), default=None)
        return amount(nearest.row.shares) if nearest else None
