"""Stretches of an underlying's days: those that its sources reach, and those through which a series was its."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

Exchanges = tuple[str, ...]
ExchangeHistory = tuple[tuple[date, Exchanges], ...]  # where an underlying may have traded, from each day on


class SourceExtent(NamedTuple):
    """How far an underlying's own sources reach, and where they say that it trades."""

    underlying: str
    first_day: date  # on which a contract is known
    last_source: date
    last_live: date  # date.max while it has a product, or their end is not known
    exchange_history: ExchangeHistory
    first_seen: dict[str, date]  # the products that may be older than their first known day

    @property
    def exchanges(self) -> tuple[str, ...]:
        """On which it may ever have traded."""
        return tuple({name for _, names in self.exchange_history for name in names})


class UnderlyingDays(NamedTuple):
    """Days through which a series was one underlying's. The day of a merger is in the legs on both sides."""

    underlying: str
    start: date
    end: date


@dataclass(frozen=True, slots=True)
class Underlying:
    code: str
    name: str | None
    products: tuple[str, ...]
