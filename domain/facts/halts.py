"""Facts about trading halts: their start and end, and a daily report's flag for a news halt."""

from typing import Literal

from contract_lifecycle.domain.facts import term_types as f
from contract_lifecycle.domain.facts.base import Fact, UnderlyingFact


class HaltFlag(Fact):
    """A daily report's mark that a product is halted for news. The mark applies only to the day of the report."""

    allowed_in_event_file = False
    event: Literal["halt_flag"]
    symbol: f.StandardSymbol


class Halt(UnderlyingFact):
    """The start of a halt or a news halt, or the resumption of trading, dated on the first day in the new state."""

    event: Literal["halt", "news_halt", "resume"]
