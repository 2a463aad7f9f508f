"""Which days a table's contents bear out, whatever period it claims.

A *silence* is a run of days on which a table has no row. A silence that is much longer than any in the real table shows
that the table was cut, saved early or throttled, so the table does not cover those days.
"""

from collections.abc import Iterable
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.action_tables import ActionTable
from contract_lifecycle.domain.model.calendar import DAY, Calendar
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.domain.model.rule_citations import assumed
from contract_lifecycle.language.messages import Message

BORNE_OUT = assumed(
    None,
    Message(
        "if a table of corporate actions has no row for much longer than ever happens in that season, it may have been "
        "cut short, so it does not cover those days."
    ),
)


class _Limits(NamedTuple):
    """The longest silence that a table is believed to have, in days."""

    at_any_time: int
    in_summer: int = 366  # Only the silence's days from 15 June through 15 September count towards this limit.
    # The summer limit for the silence after the last row. It is lower, since a cut or stale table ends in a silence.
    in_summer_at_the_end: int = 366


# From 2010 on, ex-rights days were at most 42 days apart on TWSE and 83 on TPEx, and 5 in summer. Capital reductions
# were 219 days apart on TWSE and 197 on TPEx, and the actions of 190 of TAIFEX's underlyings 121. Par value changes and
# ETF splits have no limit, since a year without one is normal.
_LIMITS: dict[tuple[str, ActionTable | None], _Limits] = {
    ("TWSE", "ex_rights"): _Limits(60, 25, 10),
    ("TPEx", "ex_rights"): _Limits(110, 25, 10),
    ("TWSE", "capital_reductions"): _Limits(270),
    ("TPEx", "capital_reductions"): _Limits(270),
    ("TAIFEX", None): _Limits(150),
}


def days_borne_out(
    publisher: str, actions: ActionTable | None, start: date, end: date, row_days: Iterable[date]
) -> DaySet:
    """Return the days from `start` through `end`, less each silence that the table cannot really have."""
    days = day_sets.between(start, end)
    if limits := _LIMITS.get((publisher, actions)):
        marks = [start - DAY, *sorted({day for day in row_days if start <= day <= end}), end + DAY]
        for before, after in pairwise(marks):
            in_summer = limits.in_summer_at_the_end if after > end else limits.in_summer
            if (length := (after - before).days - 1) > limits.at_any_time or (
                length > in_summer and _summer_days(before + DAY, after - DAY) > in_summer
            ):
                days &= ~day_sets.between(before + DAY, after - DAY)
    return days


def _summer_days(start: date, end: date) -> int:
    return sum(
        max((min(end, date(year, 9, 15)) - max(start, date(year, 6, 15))).days + 1, 0)
        for year in range(start.year, end.year + 1)
    )


def unconfirmed_from(publisher: str, actions: ActionTable | None, last_row: date, fetched: date | None) -> date | None:
    """Return the first day of a closing silence that is plausible but not proved, or None if there is no such day.

    A table of ex-rights days that was saved or frozen a little early looks like one that ends in a quiet spell. A
    fetched table is not taken to be staler than its longest silence.
    """
    if actions != "ex_rights":
        return None
    stalest = fetched - _LIMITS[publisher, actions].at_any_time * DAY if fetched else date.min
    return max(last_row + DAY, stalest)


def day_of_the_tables(latest_date: date, today: date, calendar: Calendar) -> date:
    """Return the day that TAIFEX's tables of today speak for, given the latest date that any of them bears.

    The daily report may be one trading day behind. Tables that are further behind are stale.
    """
    last_trading_day = calendar.before(today + DAY)
    return today if latest_date >= calendar.before(last_trading_day) else latest_date
