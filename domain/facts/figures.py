"""Figures that TAIFEX publishes about contracts, and that change none of them: final prices and position limits.

The engine's pass never reads these facts. Queries look them up in the journal.
"""

from decimal import Decimal
from typing import Literal

from contract_lifecycle.domain.facts import term_types as f
from contract_lifecycle.domain.facts.base import Fact


class FinalPrice(Fact):
    """A row of the API's final settlement prices, dated on the final settlement day. It names no company or value."""

    allowed_in_event_file = False
    event: Literal["final_price"]
    symbol: f.Symbol
    month: f.Month
    price: f.Price


class PositionLimit(Fact):
    """A row of TAIFEX's position limits, in standard contracts, which holds from `date` until its prefix's next row.

    It is not an `UnderlyingFact`, as it must not count as a source that shows the company or ties the prefix to it.
    """

    allowed_in_event_file = False
    event: Literal["position_limit"]
    underlying: f.Code
    name: f.Text | None = None
    prefix: f.Prefix
    futures: bool  # whether the limits apply to the prefix's futures
    options: bool
    individual: f.Contracts
    institution: f.Contracts  # proprietary traders have this limit too
    market_maker: f.Contracts

    @property
    def limits(self) -> tuple[bool, bool, Decimal, Decimal, Decimal]:
        """All that the row says of its prefix. Two rows agree if these are equal."""
        return self.futures, self.options, self.individual, self.institution, self.market_maker
