"""Trading days, last trading days, and the months that are listed on a day."""

from collections.abc import Mapping
from datetime import date, timedelta, timezone
from functools import cache
from pkgutil import get_data

from contract_lifecycle.domain.symbols import Kind

TAIPEI = timezone(timedelta(hours=8))
DAY = timedelta(days=1)
FIRST_DAY = date(2010, 1, 25)  # rule 6
LAST_DAY = date(2098, 12, 31)  # months are spelled 20YYMM, and are listed up to a year ahead
EARLIEST_DAY = date(1990, 1, 1)  # that can be asked about
NIGHT_SESSION_FROM, NIGHT_SESSION_UNTIL = 172500, 50000  # rule 5, as HHMMSS
SHIPPED_UNTIL = date(2026, 7, 31)
_THREE_OPTION_MONTHS_FROM = date(2021, 12, 16)  # rule 3
_WEEKLIES_FROM = date(2025, 12, 8)  # rule 4
_WEDNESDAY = 2


@cache
def _shipped() -> dict[date, bool]:
    rows = (get_data("contract_lifecycle.domain", "calendar.csv") or b"").decode().split()[1:]
    return {date.fromisoformat(row[:10]): row.endswith("open") for row in rows}


def in_range(day: date, earliest: date = EARLIEST_DAY) -> date:
    if not earliest <= day <= LAST_DAY:
        raise ValueError(f"is out of range; give a day from {earliest} to {LAST_DAY}")
    return day


def month_of(day: date) -> str:
    return f"{day.year}{day.month:02}"


def add_months(month: str, count: int) -> str:
    year, index = divmod(int(month[:4]) * 12 + int(month[4:6]) - 1 + count, 12)
    return f"{year}{index + 1:02}"


@cache
def _months_from(spot: str, quarters: int) -> tuple[str, ...]:
    later = [add_months(spot, count) for count in range(2, 14)]
    return (spot, add_months(spot, 1), *[month for month in later if int(month[4:]) % 3 == 0][:quarters])


class Calendar:
    """The shipped table of trading days, with a store's own market days on top."""

    def __init__(self, overrides: Mapping[date, bool] | None = None, known_until: date = SHIPPED_UNTIL) -> None:
        self.overrides = dict(overrides or {})
        self.known_until = max(known_until, SHIPPED_UNTIL)
        self._exceptions = _shipped() | self.overrides
        self._expiries: dict[str, date] = {}
        self._spots: dict[date, str] = {}
        self._rolls: dict[date, list[date]] = {}

    def is_open(self, day: date) -> bool:
        return self._exceptions.get(day, day.weekday() < 5)

    def on_or_after(self, day: date) -> date:
        while not self.is_open(day):
            day += DAY
        return day

    def after(self, day: date) -> date:
        return self.on_or_after(day + DAY)

    def before(self, day: date) -> date:
        day -= DAY
        while not self.is_open(day):
            day -= DAY
        return day

    def last_trading_day(self, month: str) -> date:
        """Rule 1. A weekly names its own Wednesday."""
        if month not in self._expiries:
            first = date(int(month[:4]), int(month[4:6]), 1)
            week = int(month[7:] or 3)
            wednesday = first + timedelta((_WEDNESDAY - first.weekday()) % 7 + 7 * (week - 1))
            self._expiries[month] = self.on_or_after(wednesday)
        return self._expiries[month]

    def spot_month(self, day: date) -> str:
        if day not in self._spots:
            month = add_months(month_of(day), -1)  # a long closure can push an expiry into the next month
            while self.last_trading_day(month) < day:
                month = add_months(month, 1)
            self._spots[day] = month
        return self._spots[day]

    def regular_months(self, kind: Kind, day: date, spot: str | None = None) -> tuple[str, ...]:
        """Rules 2 and 3."""
        quarters = 1 if kind == "option" and day >= _THREE_OPTION_MONTHS_FROM else 3
        return _months_from(spot or self.spot_month(day), quarters)

    def roll_days(self, until: date) -> list[date]:
        """The trading day after each monthly expiry, in order."""
        if until not in self._rolls:
            days, month = [], add_months(month_of(FIRST_DAY), -1)
            while (day := self.after(self.last_trading_day(month))) <= until:
                days.append(day)
                month = add_months(month, 1)
            self._rolls[until] = days
        return self._rolls[until]

    def weekly_months(self, day: date) -> list[str]:
        """Rule 4: the weeklies that have been listed by the day and have not expired."""
        latest = day - timedelta((day.weekday() - _WEDNESDAY) % 7)
        months = []
        for weeks_ago in (4, 3, 2, 1, 0):
            listed = latest - timedelta(weeks=weeks_ago)
            due = listed + timedelta(weeks=2)
            month = f"{month_of(due)}W{(due.day + 6) // 7}"
            if listed >= _WEEKLIES_FROM and listed.day > 7 and self.last_trading_day(month) >= day:
                months.append(month)
        return months

    def next_weekly_listing(self, day: date) -> date:
        wednesday = day + timedelta((_WEDNESDAY - day.weekday() - 1) % 7 + 1)
        return self.on_or_after(wednesday)
