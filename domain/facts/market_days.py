"""TODO."""

from typing import Literal

from contract_lifecycle.domain.facts import term_types as f
from contract_lifecycle.domain.facts.base import Fact


class MarketDay(Fact):
    event: Literal["market_closed", "market_open", "calendar_known"]
    date: f.EarlyDay


class TradedDays(Fact):
    """The closures from `date` through `until` are recorded. It adds to the known calendar only where it joins it."""

    allowed_in_event_file = False
    event: Literal["traded_days"]
    date: f.EarlyDay
    until: f.EarlyDay
