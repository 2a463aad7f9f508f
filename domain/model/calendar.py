"""Which days the market is open."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta, timezone
from functools import cache, lru_cache
from pkgutil import get_data

from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.language.messages import Message

TAIPEI = timezone(timedelta(hours=8))
DAY = timedelta(days=1)
FIRST_DAY = date(2010, 1, 25)  # rule 6
LAST_DAY = date(2098, 12, 31)  # months are spelled 20YYMM, and are listed up to a year ahead
EARLIEST_DAY = date(1990, 1, 1)  # that can be asked about
LONGEST_LIFE = timedelta(days=366)  # of a series
SHIPPED_UNTIL = date(2026, 11, 16)  # checked against trading; the table's later closures are only scheduled


@cache
def _shipped() -> dict[date, bool]:
    rows = (get_data("contract_lifecycle.domain.model", "calendar.csv") or b"").decode().split()[1:]
    return {date.fromisoformat(row[:10]): row.endswith("open") for row in rows}


def in_range(day: date, earliest: date = EARLIEST_DAY) -> date:
    if not earliest <= day <= LAST_DAY:
        raise InvalidValueError(
            Message("is out of range; give a day from {earliest} to {last_day}", earliest=earliest, last_day=LAST_DAY)
        )
    return day


def in_taipei(moment: datetime) -> Message:
    """As people are shown a time."""
    return Message("{time:%Y-%m-%d %H:%M:%S} in Taipei", time=moment.astimezone(TAIPEI))


def month_around(day: date) -> tuple[date, date]:
    return day.replace(day=1), (day.replace(day=28) + 4 * DAY).replace(day=1) - DAY


def days_between(start: date, end: date) -> Iterator[date]:
    """With both."""
    return map(date.fromordinal, range(start.toordinal(), end.toordinal() + 1))


class Calendar:
    """The shipped table of trading days, with a store's own market days on top."""

    def __init__(self, overrides: dict[date, bool], known_until: date) -> None:
        self.overrides = overrides
        self.known_until = max(known_until, SHIPPED_UNTIL)
        self._exceptions = _shipped() | overrides

    def is_open(self, day: date) -> bool:
        return self._exceptions.get(day, day.weekday() < 5)

    def on_or_after(self, day: date) -> date:
        while not self.is_open(day):
            day += DAY
        return day

    def after(self, day: date) -> date:
        return self.on_or_after(day + DAY)

    def dated_from(self, day: date) -> date:
        """The first date of an event that takes effect on the day or later, since a closed day's waits (rule 5)."""
        return self.before(day) + DAY

    def before(self, day: date) -> date:
        day -= DAY
        while not self.is_open(day):
            day -= DAY
        return day


@lru_cache(maxsize=8)
def calendar_with(overrides: frozenset[tuple[date, bool]] = frozenset(), known_until: date = SHIPPED_UNTIL) -> Calendar:
    """The same days give the same object, so what is cached for it, such as its expiries, serves again."""
    return Calendar(dict(overrides), known_until)
