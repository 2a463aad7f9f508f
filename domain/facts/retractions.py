"""The fact that withdraws an earlier record, since nothing in the log is ever deleted."""

from typing import Literal

from contract_lifecycle.domain.facts import term_types as f
from contract_lifecycle.domain.facts.base import Fact


class Retraction(Fact):
    """The withdrawal of the record that `Record.supersedes` points at. It repeats that fact's date and underlying."""

    allowed_in_event_file = False
    event: Literal["retraction"]
    date: f.AnyDay
    underlying: f.Code | None = None
