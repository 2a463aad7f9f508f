"""The fact that holds one day of a daily report, a tick file or a list of underlyings, and the checks on its rows."""

import datetime as dt
from functools import lru_cache
from itertools import filterfalse
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, ValidationError, model_validator

from contract_lifecycle.domain.facts.base import Fact
from contract_lifecycle.domain.facts.listings import InList, WholeList
from contract_lifecycle.domain.facts.sightings import MonthsSeen
from contract_lifecycle.domain.facts.stored import daily_rows
from contract_lifecycle.domain.model.calendar import FIRST_DAY
from contract_lifecycle.domain.model.identifiers.symbols import SYMBOL
from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.language.messages import Message

_CLASS_OF_ROW: dict[str, type[Fact]] = {
    "reported": MonthsSeen,
    "traded": MonthsSeen,
    "in_list": InList,
    "whole_list": WholeList,
}


class DailyFile(Fact):
    """One day of a daily report, a tick file or a list of underlyings, recorded as a single fact.

    Each row stands for a `reported`, `traded`, `in_list` or `whole_list` fact. daily_rows.py says how rows are stored.
    """

    allowed_in_event_file = False
    event: Literal["daily_report", "tick_file", "underlying_list"]
    announced: None = None
    publisher: Literal["TAIFEX"]
    rows: Annotated[tuple[str, ...], AfterValidator(lambda groups: _validated_groups(groups))] = ()
    # Each row's line number in the source file, separated by spaces.
    lines: Annotated[str, Field(pattern=r"^([0-9]{1,9}( [0-9]{1,9})*)?$")] = ""

    @model_validator(mode="after")
    def _has_a_line_for_each_row(self) -> Self:
        if sum(map(len, self.rows)) + len(self.lines) > daily_rows.MAX_CHARACTERS:
            raise InvalidValueError(
                Message(
                    "the rows of one day are over the limit of {most_characters:,} characters",
                    most_characters=daily_rows.MAX_CHARACTERS,
                )
            )
        line_count = self.lines.count(" ") + 1 if self.lines else 0
        if daily_rows.row_count(self.rows) != line_count:
            raise InvalidValueError(Message("a daily file needs one line number for each row"))
        return self


@lru_cache(maxsize=16)  # one day's files often have the same rows as the day before
def _validated_groups(groups: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(map(_validated_group, groups))


@lru_cache(maxsize=4096)
def _validated_group(group: str) -> str:
    """Check the stored text of a group of rows, and return that text.

    The cache returns the first copy of the text that it met, so that years of daily files share one string in memory.
    """
    content, subjects = daily_rows.content_and_subjects(group)
    first, others = daily_rows.DailyRow(content, subjects[0]), subjects[1:]
    try:
        fact = fact_of_row(first, FIRST_DAY)
        for subject in filterfalse(SYMBOL.fullmatch, others) if isinstance(fact, MonthsSeen) else others:
            fact_of_row(daily_rows.DailyRow(content, subject), FIRST_DAY)
    except ValidationError as error:
        raise InvalidValueError(
            Message("are wrong for {subject}: {msg}", subject=first.subject[:9], msg=error.errors()[0]["msg"])
        ) from None
    except KeyError:
        raise InvalidValueError(Message("are of an unknown kind")) from None
    if daily_rows.row_of(fact.event, fact.terms()) != first:
        raise InvalidValueError(Message("are not spelled as they would be stored"))
    return group


def fact_of_row(row: daily_rows.DailyRow, day: dt.date) -> Fact:
    """Return the fact that a row of a daily file stands for on the given day."""
    return _CLASS_OF_ROW[row.event].model_validate({**row.terms(day), "event": row.event})
