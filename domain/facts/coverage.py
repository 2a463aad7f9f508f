"""TODO."""

from typing import Literal, Self

from pydantic import model_validator

from contract_lifecycle.domain.facts import term_types as f
from contract_lifecycle.domain.facts.base import Fact, UnderlyingFact
from contract_lifecycle.domain.model.action_tables import ActionTable
from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.language.messages import Message


class Complete(Fact):
    """Every action from `date` through `until` is recorded. A stock exchange speaks only for its own underlyings."""

    event: Literal["complete"]
    date: f.AnyDay
    until: f.AnyDay
    underlying: f.Code | None = None
    name: f.Text | None = None
    actions: ActionTable | None = None  # None is every kind

    @model_validator(mode="after")
    def _runs_forwards(self) -> Self:
        if self.until < self.date:
            raise InvalidValueError(
                Message("`until` {until} is before `date` {date}; swap them", until=self.until, date=self.date)
            )
        return self


class ShownTogether(UnderlyingFact):
    """One table had an action on `date` and another on `until`, so neither is an ex-date that moved."""

    allowed_in_event_file = False
    event: Literal["shown_together"]
    until: f.Day


class Fetched(Fact):
    """A table was fetched for the days from `date` through `until`, so it need not be asked for again."""

    allowed_in_event_file = False
    event: Literal["fetched"]
    date: f.AnyDay
    until: f.AnyDay
    table: f.Text
    code: f.Code | None = None  # of one company's page
