"""An underlying as users see it, how far its sources reach, and runs of its days that an answer rests on."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

Exchanges = tuple[str, ...]
# Pairs of a day and the stock exchanges on which an underlying may have traded from that day on.
ExchangeHistory = tuple[tuple[date, Exchanges], ...]


class SourceExtent(NamedTuple):
    """The days that the sources about one underlying reach, and the stock exchanges on which they say it trades."""

    underlying: str
    first_day: date  # The first day on which any contract of the underlying is known.
    last_source: date  # The last day on which a source shows the underlying or one of its products.
    # The last day on which the underlying had a contract. It is `date.max` while a product is still listed, or if the
    # end of the products is not known.
    last_live: date
    exchange_history: ExchangeHistory
    # The first known day of each product that may have been listed earlier than that, by its standard symbol.
    first_seen: dict[str, date]

    @property
    def exchanges(self) -> tuple[str, ...]:
        """Every stock exchange on which the underlying may ever have traded."""
        return tuple({name for _, names in self.exchange_history for name in names})


class UnderlyingDays(NamedTuple):
    """A run of one underlying's days, both ends included, such as those on which a series belonged to it.

    A series that goes through a merger has a run under each company, and the day of the merger is in both.
    """

    underlying: str
    start: date
    end: date


@dataclass(frozen=True, slots=True)
class Underlying:
    """A stock or ETF that has or had futures or options."""

    code: str
    """The code of the stock or ETF, such as 2886 or 0050. It is text, so leading zeros count."""

    name: str | None
    """The short name of the stock or ETF, such as 兆豐金. It is null if no source gives one."""

    products: tuple[str, ...]
    """The standard symbol of each product that the underlying has or had, such as CLF and CLO."""
