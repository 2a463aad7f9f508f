"""What was announced or observed. The names in `event` and the fields are stored, so they never change."""

from typing import Any, ClassVar, Literal

from pydantic import BaseModel, ConfigDict

from contract_lifecycle.domain.facts import term_types as f

Publisher = Literal["TAIFEX", "TWSE", "TPEx"]


class FrozenModel(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class Fact(FrozenModel):
    allowed_in_event_file: ClassVar[bool] = True  # whether an event file may hold it

    event: str
    date: f.Day
    announced: f.EarlyDay | None = None
    note: f.Text | None = None
    publisher: Publisher | None = None  # None for a row of a user's event file
    unattributed: bool = False  # it is from a table that may be TWSE's or TPEx's, and so has no publisher

    @property
    def is_from_a_user(self) -> bool:
        return not (self.publisher or self.unattributed)

    def terms(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_defaults=True, exclude={"event"})


class UnderlyingFact(Fact):
    underlying: f.Code
    name: f.Text | None = None
