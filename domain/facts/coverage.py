"""Facts about the exchanges' tables of actions: which days they cover, what they showed, and what was fetched."""

import datetime as dt
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, NonNegativeInt, model_validator

from contract_lifecycle.domain.facts import term_types as f
from contract_lifecycle.domain.facts.base import Fact, UnderlyingFact
from contract_lifecycle.domain.model.action_tables import ActionTable


def _with_a_real_date(line: str) -> str:
    dt.date.fromisoformat(line[:10])
    return line


# One day of a table's actions, as evidence/tables/parts.py writes it.
_DayOfRows = Annotated[
    str, Field(pattern=r"^[0-9]{4}-[0-9]{2}-[0-9]{2}( [0-9A-Z]+:[a-z+]+)+$"), AfterValidator(_with_a_real_date)
]


class TableOfActions(Fact):
    """The base of the facts that can say which actions an exchange's whole table has, and so which it lacks."""

    # The table's actions, without their amounts. None for a user's claim, and for a table that an earlier release read.
    rows: tuple[_DayOfRows, ...] | None = None
    # The day that a fetched table speaks for; None for a saved file, whose age is unknown.
    as_of: f.AnyDay | None = None
    edition: NonNegativeInt = 0  # the number of times that the table had already changed on that day


class Complete(TableOfActions):
    """A claim that every corporate action from `date` through `until` is recorded.

    A claim by TWSE or TPEx covers only the underlyings that trade on that exchange.
    """

    event: Literal["complete"]
    date: f.AnyDay
    until: f.AnyDay
    underlying: f.Code | None = None
    name: f.Text | None = None
    actions: ActionTable | None = None  # the kind of action that the claim covers; None for every kind
    # The first day from which the table's lack of rows is plausible, but does not prove that an action was called off.
    unconfirmed_from: f.AnyDay | None = None

    @model_validator(mode="after")
    def _runs_forwards(self) -> Self:
        f.check_period(self.date, self.until)
        return self


class ComingActions(TableOfActions):
    """The actions that a fetched table announced for `date` and later. It covers no day, since more may follow."""

    allowed_in_event_file = False
    event: Literal["coming_actions"]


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
