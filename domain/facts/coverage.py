"""Facts about the exchanges' tables of actions: which days they cover, what they showed, and what was fetched."""

from typing import Literal, Self

from pydantic import model_validator

from contract_lifecycle.domain.facts import term_types as f
from contract_lifecycle.domain.facts.base import Fact, UnderlyingFact
from contract_lifecycle.domain.model.action_tables import ActionTable
from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.language.messages import Message


class Complete(Fact):
    """A claim that every corporate action from `date` through `until` is recorded.

    A claim by TWSE or TPEx covers only the underlyings that trade on that exchange.
    """

    event: Literal["complete"]
    date: f.AnyDay
    until: f.AnyDay
    underlying: f.Code | None = None
    name: f.Text | None = None
    actions: ActionTable | None = None  # the kind of action that the claim covers; None for every kind

    @model_validator(mode="after")
    def _runs_forwards(self) -> Self:
        if self.until < self.date:
            raise InvalidValueError(
                Message("`until` {until} is before `date` {date}; swap them", until=self.until, date=self.date)
            )
        return self


class ShownTogether(UnderlyingFact):
    """Evidence that two similar actions are both real, and are not one action whose ex-date moved.

    A single table showed both actions: the earlier on `date`, and the later on `until`.
    """

    allowed_in_event_file = False
    event: Literal["shown_together"]
    until: f.Day


class Fetched(Fact):
    """A receipt for fetching an exchange's table from `date` through `until`, so that it is not requested again."""

    allowed_in_event_file = False
    event: Literal["fetched"]
    date: f.AnyDay
    until: f.AnyDay
    table: f.Text
    code: f.Code | None = None  # the company's code, if what was fetched is a page about a single company
