"""The fact that a person has looked at a problem, which `check` then no longer lists."""

from typing import Annotated, Literal

from pydantic import Field

from contract_lifecycle.domain.facts import term_types as f
from contract_lifecycle.domain.facts.base import Fact


class Acceptance(Fact):
    """The acceptance of one problem. It has the problem's date and underlying, and its record has the reason."""

    allowed_in_event_file = False
    event: Literal["accepted"]
    date: f.AnyDay
    underlying: f.Code | None = None
    problem: Annotated[str, Field(pattern=r"^[0-9a-f]{16}$")]  # the problem's id
