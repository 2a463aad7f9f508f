"""Reads the days in a title, and `NotReadError`, which any part of a title's grammar raises when it does not fit."""

import re
from datetime import date, timedelta

from contract_lifecycle.domain.model.calendar import FIRST_DAY, LAST_DAY
from contract_lifecycle.readers.formats.times import ROC_OFFSET

_WEEKDAY = r"\((?:星期|週|周)?[一二三四五六日]\)"
DAY = rf"(?:(?:中華)?民國)?(?:(?:[0-9]{{2,4}}年)?[0-9]{{1,2}}月)?[0-9]{{1,2}}日(?:{_WEEKDAY})?"
_PARTS = re.compile(r"\D*(?:(?:(\d+)年)?(\d+)月)?(\d+)日(?:\(\D*(\D)\))?")
# The longest that a stated day may be before the day announced, and after it. A day beyond is taken for a misprint.
_LONGEST_DELAY, LONGEST_LEAD = timedelta(days=7), timedelta(days=92)
COUNT = "[0-9]{1,3}|[乙一二兩三四五六七八九十]"


class NotReadError(Exception):
    """The title does not fit the grammar, or says something that cannot be so."""


def stated_day(text: str, announced: date, earlier: date | None = None) -> date:
    """Return the day that text of the pattern DAY states.

    It may leave out the year and month of the `earlier` day in the same title. With no earlier day, the only year that
    puts it near the day announced is meant.
    """
    parts = _PARTS.fullmatch(text)
    if not parts or not (month := int(parts[2]) if parts[2] else earlier and earlier.month):
        raise NotReadError
    if parts[1]:
        years = [int(parts[1]) + (ROC_OFFSET if len(parts[1]) < 4 else 0)]
    else:
        years = [announced.year + ahead for ahead in (0, 1, -1)]
    for year in years:
        try:
            day = near(date(year, month, int(parts[3])), announced)
        except (ValueError, NotReadError):
            continue
        if parts[4] in (None, "一二三四五六日"[day.weekday()]):
            return day
    raise NotReadError


def near(day: date, announced: date) -> date:
    """Return the day, if an announcement of `announced` can be about it."""
    if not (-_LONGEST_DELAY <= day - announced <= LONGEST_LEAD and FIRST_DAY <= day <= LAST_DAY):
        raise NotReadError
    return day


def count(text: str) -> int:
    """Return the number that text of the pattern COUNT states."""
    return int(text) if text.isdigit() else {"乙": 1, "兩": 2}.get(text) or "一二三四五六七八九十".index(text) + 1
