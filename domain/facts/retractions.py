"""TODO."""

from typing import Literal

from contract_lifecycle.domain.facts import term_types as f
from contract_lifecycle.domain.facts.base import Fact


class Retraction(Fact):
    """Withdraws the record that it supersedes, whose date and underlying it repeats."""

    allowed_in_event_file = False
    event: Literal["retraction"]
    date: f.AnyDay
    underlying: f.Code | None = None
