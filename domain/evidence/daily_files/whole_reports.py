"""Which daily reports are whole, and so prove that a product they lack could not trade (rule 31).

This is the one question about reports that no family can answer alone, since it counts the whole market's products. A
day's answer rests only on facts of that day and earlier, back to the last whole report. So new facts change nothing
before their own date.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from typing import Literal, NamedTuple

from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.domain.model.identifiers.symbols import Symbol


class Stop(NamedTuple):
    """A recorded fact that stops a product's trading, for good or for a time, or that lets it resume."""

    day: date
    what: Literal["end", "halt", "resume"]


class Sources(NamedTuple):
    """What the sources show of one kind of contract, futures or options, over a period."""

    reports: DaySet  # The days of the reports that are not partial.
    lists: DaySet  # The days of the whole lists of underlyings.
    in_reports: Mapping[Symbol, DaySet]  # Those of the reports' days on which each product is in the report.
    seen: Mapping[Symbol, DaySet]  # The days on which any source has each product.
    stops_of: Callable[[Symbol], Sequence[Stop]]  # Returns a product's stops, in order. It is seldom needed.


def find(sources: Sources) -> DaySet:
    """Return the days of the whole reports. The period must begin with the history, or on a whole report's day."""
    first_lacking: dict[DaySet, list[Symbol]] = defaultdict(list)
    for symbol, seen in sources.seen.items():
        for bit in _first_after_each(seen, sources.reports & ~sources.in_reports.get(symbol, 0)):
            first_lacking[bit].append(symbol)
    whole = 0
    # The products that a source has shown since the last whole report, and that a report has then lacked.
    doubtful: set[Symbol] = set()
    for day in day_sets.each(sources.reports):
        bit = day_sets.only(day)
        doubtful.update(first_lacking.get(bit, ()))
        if not doubtful or _shows_most(sources, doubtful, day):
            whole |= bit
            doubtful.clear()
    return whole


def _first_after_each(seen: DaySet, lacking: DaySet) -> Iterator[DaySet]:
    """Yield the bit of the first day of `lacking` on or after each day of `seen`."""
    while seen and (later := lacking & -(seen & -seen)):
        bit = later & -later
        yield bit
        seen &= -(bit << 1)


def _shows_most(sources: Sources, doubtful: set[Symbol], day: date) -> bool:
    """Return whether the day's report shows more products than it leaves out of those that should be trading."""
    bit, so_far = day_sets.only(day), day_sets.through(day)
    shown = sum(bool(days & bit) for days in sources.in_reports.values())
    last_list = (sources.lists & so_far).bit_length()
    left_out = {
        symbol: day_sets.last(seen)
        for symbol in doubtful
        if not sources.in_reports.get(symbol, 0) & bit
        and (seen := sources.seen[symbol] & so_far).bit_length() >= last_list
    }
    return shown > len(left_out) or shown > sum(
        _should_trade(sources.stops_of(symbol), last_seen, day) for symbol, last_seen in left_out.items()
    )


def _should_trade(stops: Sequence[Stop], last_seen: date, day: date) -> bool:
    past = [stop for stop in stops if stop.day <= day]
    has_ended = any(stop.what == "end" and stop.day >= last_seen for stop in past)
    return not (has_ended or (past and past[-1].what == "halt"))
