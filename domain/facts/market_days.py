"""Facts about the trading calendar: closures, extra trading days, and how far the calendar is known."""

from typing import Literal

from contract_lifecycle.domain.facts import term_types as f
from contract_lifecycle.domain.facts.base import Fact


class MarketDay(Fact):
    """A day on which the market was closed or open, or (`calendar_known`) up to which every closure is recorded."""

    event: Literal["market_closed", "market_open", "calendar_known"]
    date: f.EarlyDay


class TradedDays(Fact):
    """A claim that every market closure from `date` through `until` is recorded.

    The claim extends the known calendar only if no trading day lies between the calendar's end and `date`.
    """

    allowed_in_event_file = False
    event: Literal["traded_days"]
    date: f.EarlyDay
    until: f.EarlyDay
