"""The base classes of all facts.

A fact's `event` field names its kind, such as `dividend`, and its other fields are its *terms*. The names of the kinds
and of the terms are stored in the log, so they must never change.
"""

from typing import Any, ClassVar, Literal

from pydantic import BaseModel, ConfigDict

from contract_lifecycle.domain.facts import term_types as f

Publisher = Literal["TAIFEX", "TWSE", "TPEx"]


class FrozenModel(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class Fact(FrozenModel):
    """Something that a source announced or showed, such as a dividend or a day's report."""

    allowed_in_event_file: ClassVar[bool] = True  # whether users may write this kind of fact in an event file

    event: str
    date: f.Day
    announced: f.EarlyDay | None = None
    note: f.Text | None = None
    # The exchange that published the fact; None for a user's own row, or if `unattributed` is set.
    publisher: Publisher | None = None
    # Whether the fact came from a table that could be TWSE's or TPEx's, and so has no publisher.
    unattributed: bool = False

    @property
    def is_from_a_user(self) -> bool:
        return not (self.publisher or self.unattributed)

    def terms(self) -> dict[str, Any]:
        """Return the fact's fields as JSON values for the log, without `event` and any field at its default."""
        return self.model_dump(mode="json", exclude_defaults=True, exclude={"event"})


class UnderlyingFact(Fact):
    """A fact about one stock or ETF."""

    underlying: f.Code
    name: f.Text | None = None
