"""A panel's rows in compact form, and how they are read from the tables.

An *interval* is a run of trading days through which a series' row stays the same, but for its date and `whole_market`.
A *block* holds the intervals of some consecutive trading days.
"""

from array import array
from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections import contracts
from contract_lifecycle.projections.answers.contracts import Contract
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.coverage.gaps import Gaps
from contract_lifecycle.projections.coverage.whole_market import MarketDays, WholeMarket


class Interval(NamedTuple):
    first: int  # the place of the interval's first day in a list of trading days
    stop: int  # the place that follows its last day
    contract: Contract[Message]


class Block(NamedTuple):
    days: Sequence[date]
    intervals: Sequence[Interval]  # in the order in which `contracts` lists those of any one day
    whole_market: Sequence[bool | None]  # for each of the days
    market: WholeMarket | None  # None if the panel is of one name

    @property
    def row_count(self) -> int:
        return row_count(self.intervals)

    def live_by_day(self) -> Iterator["array[int]"]:
        """Yield, for each day, the places of its intervals in order. The same array is changed and yielded again."""
        begun: list[list[int]] = [[] for _ in self.days]
        ended: list[list[int]] = [[] for _ in range(len(self.days) + 1)]
        for place, (first, stop, _) in enumerate(self.intervals):
            begun[first].append(place)
            ended[stop].append(place)
        live = array("I")
        for entering, leaving in zip(begun, ended, strict=False):
            for place in leaving:
                del live[bisect_left(live, place)]
            for place in entering:
                insort(live, place)
            yield live


def row_count(intervals: Iterable[Interval]) -> int:
    return sum(stop - first for first, stop, _ in intervals)


def block_of(days: Sequence[date], intervals: Sequence[Interval], market: MarketDays | None) -> Block:
    if market is None:
        return Block(days, intervals, [None] * len(days), None)
    return Block(days, intervals, list(map(market.is_known, days)), market.summary_of(days))


def from_tables(t: Tables, name: Name, days: Sequence[date]) -> Block:
    """Return the days' rows as the tables have them, whatever the tables' calendar says of those days."""
    start, end, gaps = days[0], days[-1], Gaps(t)
    runs = (
        run
        for span in contracts.joined_where_alike(contracts.spans_within(t, name, start, end))
        for run in span.runs(t, max(span.start, start), min(span.end, end), gaps)
    )
    return block_of(days, list(on_trading_days(runs, days)), None if name.text else MarketDays(t, start, end))


def on_trading_days(runs: Iterable[tuple[date, date, Contract[Message]]], days: Sequence[date]) -> Iterator[Interval]:
    """Yield an interval for each run of calendar days that has any of the trading days."""
    for start, end, contract in runs:
        if (first := bisect_left(days, start)) < (stop := bisect_right(days, end)):
            yield Interval(first, stop, contract)
