"""Sets of days, each held as the bits of one integer, so that any number of days is compared or cut in one step.

Bit 0 is `FIRST_DAY`, the first day of stock futures, and each higher bit is one calendar day later.
"""

from collections.abc import Iterator
from datetime import date
from functools import lru_cache

from contract_lifecycle.domain.model.calendar import FIRST_DAY, LAST_DAY

DaySet = int
_FIRST_ORDINAL = FIRST_DAY.toordinal()
_DAY_COUNT = LAST_DAY.toordinal() - _FIRST_ORDINAL + 1


def only(day: date) -> DaySet:
    return 1 << day.toordinal() - _FIRST_ORDINAL


def has(days: DaySet, day: date) -> bool:
    return day >= FIRST_DAY and bool(days >> day.toordinal() - _FIRST_ORDINAL & 1)


# Both are cached because the engine stops on the same days, those of the monthly roll, in every family.
@lru_cache(maxsize=1024)
def before(day: date) -> DaySet:
    return (1 << max(min(day.toordinal() - _FIRST_ORDINAL, _DAY_COUNT), 0)) - 1


@lru_cache(maxsize=1024)
def through(day: date) -> DaySet:
    return (1 << max(min(day.toordinal() - _FIRST_ORDINAL + 1, _DAY_COUNT), 0)) - 1


def between(start: date, end: date) -> DaySet:
    return through(end) & ~before(start)


def runs(days: DaySet) -> Iterator[tuple[date, date]]:
    """Yield the first and last day of each run of consecutive days in the set."""
    return zip(each(days & ~(days << 1)), each(days & ~(days >> 1)), strict=True)


def first(days: DaySet) -> date:
    return last(days & -days)


def last(days: DaySet) -> date:
    return date.fromordinal(_FIRST_ORDINAL + days.bit_length() - 1)


def each(days: DaySet) -> Iterator[date]:
    return (date.fromordinal(_FIRST_ORDINAL + number) for number in members(days))


def members(bits: int) -> Iterator[int]:
    """Yield the index of each bit that is set, lowest first."""
    digits = f"{bits:b}"[::-1]
    number = digits.find("1")
    while number >= 0:
        yield number
        number = digits.find("1", number + 1)
