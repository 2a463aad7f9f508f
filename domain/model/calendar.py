"""The trading calendar, which says on which days the market is open, and the range of dates that is supported."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta, timezone
from functools import cache, lru_cache
from pkgutil import get_data

from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.language.messages import Message

TAIPEI = timezone(timedelta(hours=8))
DAY = timedelta(days=1)
FIRST_DAY = date(2010, 1, 25)  # the day on which TAIFEX first listed stock futures (rule 6)
# The last day supported: a contract month must be in 20xx, and is listed up to a year ahead.
LAST_DAY = date(2098, 12, 31)
EARLIEST_DAY = date(1990, 1, 1)  # the earliest day that a query may ask about
LONGEST_LIFE = timedelta(days=366)  # the longest time from a series' listing to its expiry
LONGEST_HALT = 30  # in trading days: the longest that a product is taken to be away for a halt, and not delisted
# The last day up to which calendar.csv was checked against actual trading. Its later closures are only scheduled.
SHIPPED_UNTIL = date(2026, 11, 16)


@cache
def _shipped_exceptions() -> dict[date, bool]:
    """Return the closed weekdays and open weekend days in calendar.csv, each with whether the market was open."""
    rows = (get_data("contract_lifecycle.domain.model", "calendar.csv") or b"").decode().split()[1:]
    return {date.fromisoformat(row[:10]): row.endswith("open") for row in rows}


def in_range(day: date, earliest: date = EARLIEST_DAY) -> date:
    """Return the day, or raise InvalidValueError if it is outside the supported range."""
    if not earliest <= day <= LAST_DAY:
        raise InvalidValueError(
            Message("is out of range; give a day from {earliest} to {last_day}", earliest=earliest, last_day=LAST_DAY)
        )
    return day


def in_taipei(moment: datetime) -> Message:
    """Return a message that shows the moment in Taipei time, the zone in which users are shown every time."""
    return Message("{time:%Y-%m-%d %H:%M:%S} in Taipei", time=moment.astimezone(TAIPEI))


def period_in_words(start: date | str, end: date) -> Message:
    """Return the days from `start` through `end` as part of a sentence. An `end` of `date.max` means no end."""
    if end == date.max:
        return Message("from {start} on", start=start)
    return Message("on {day}", day=end) if start == end else Message("from {start} to {end}", start=start, end=end)


def month_around(day: date) -> tuple[date, date]:
    """Return the first and last day of the calendar month that the day is in."""
    return day.replace(day=1), (day.replace(day=28) + 4 * DAY).replace(day=1) - DAY


def days_between(start: date, end: date) -> Iterator[date]:
    """Yield every calendar day from `start` through `end`, both included."""
    return map(date.fromordinal, range(start.toordinal(), end.toordinal() + 1))


class Calendar:
    """The trading days: those of the bundled calendar.csv, overridden by the closures and openings in a store."""

    def __init__(self, overrides: dict[date, bool], known_until: date) -> None:
        self.overrides = overrides
        self.known_until = max(known_until, SHIPPED_UNTIL)
        self._exceptions = _shipped_exceptions() | overrides

    def is_open(self, day: date) -> bool:
        return self._exceptions.get(day, day.weekday() < 5)

    def on_or_after(self, day: date) -> date:
        while not self.is_open(day):
            day += DAY
        return day

    def after(self, day: date) -> date:
        return self.on_or_after(day + DAY)

    def plus(self, day: date, trading_days: int) -> date:
        for _ in range(trading_days):
            day = self.after(day)
        return day

    def earliest_date_effective_on(self, day: date) -> date:
        """Return the earliest date that a fact can bear and still take effect on `day` or later.

        That date is the day after the previous trading day, since a fact dated on a closed day waits for the next
        trading day (rule 5).
        """
        return self.before(day) + DAY

    def before(self, day: date) -> date:
        day -= DAY
        while not self.is_open(day):
            day -= DAY
        return day


@lru_cache(maxsize=8)
def calendar_with(overrides: frozenset[tuple[date, bool]] = frozenset(), known_until: date = SHIPPED_UNTIL) -> Calendar:
    """Return the calendar with these overrides.

    Equal arguments give the same object, so that whatever is cached per calendar, such as expiry days, is reused.
    """
    return Calendar(dict(overrides), known_until)
