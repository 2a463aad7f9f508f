"""TODO."""

from typing import Literal

from contract_lifecycle.domain.facts import term_types as f
from contract_lifecycle.domain.facts.base import Fact, UnderlyingFact


class HaltFlag(Fact):
    """A daily report marks the product as halted for news. It speaks for its own day alone."""

    allowed_in_event_file = False
    event: Literal["halt_flag"]
    symbol: f.StandardSymbol


class Halt(UnderlyingFact):
    event: Literal["halt", "news_halt", "resume"]
