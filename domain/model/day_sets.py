"""A set of days as the bits of an integer, so that a run of any length is compared or cut in one step."""

from collections.abc import Iterator
from datetime import date

from contract_lifecycle.domain.model.calendar import FIRST_DAY, LAST_DAY

DaySet = int
_FIRST = FIRST_DAY.toordinal()
_ROOM = LAST_DAY.toordinal() - _FIRST + 1


def only(day: date) -> DaySet:
    return 1 << day.toordinal() - _FIRST


def before(day: date) -> DaySet:
    return (1 << max(min(day.toordinal() - _FIRST, _ROOM), 0)) - 1


def through(day: date) -> DaySet:
    return (1 << max(min(day.toordinal() - _FIRST + 1, _ROOM), 0)) - 1


def between(start: date, end: date) -> DaySet:
    return through(end) & ~before(start)


def runs(days: DaySet) -> Iterator[tuple[date, date]]:
    """The first and last day of each."""
    return zip(each(days & ~(days << 1)), each(days & ~(days >> 1)), strict=True)


def first(days: DaySet) -> date:
    return last(days & -days)


def last(days: DaySet) -> date:
    return date.fromordinal(_FIRST + days.bit_length() - 1)


def each(days: DaySet) -> Iterator[date]:
    return (date.fromordinal(_FIRST + number) for number in members(days))


def members(bits: int) -> Iterator[int]:
    """The numbers of the bits that are set, lowest first."""
    digits = f"{bits:b}"[::-1]
    number = digits.find("1")
    while number >= 0:
        yield number
        number = digits.find("1", number + 1)
