"""Whether a source that names a prefix's owner on one day also speaks for the reports of other days.

A report names no company, and TAIFEX may give a delisted product's prefix to another. A prefix's sightings fall into
*listings*, between which whole reports prove it gone. A *break* is the first sighting of each listing but the first.
"""

import re
from collections.abc import Iterator
from datetime import date
from itertools import pairwise

from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.calendar import DAY, FIRST_DAY, LAST_DAY, LONGEST_HALT, LONGEST_LIFE, Calendar
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.domain.model.identifiers.symbols import Symbol
from contract_lifecycle.domain.outcome.causes import Cause
from contract_lifecycle.domain.records.family_facts import FamilyFacts
from contract_lifecycle.domain.rules.tradability import OWNER_ASSUMED
from contract_lifecycle.domain.state.product_days import ProductDays
from contract_lifecycle.domain.state.registry import Registry
from contract_lifecycle.language.messages import Message

# In a set of days written in binary: a gap between two sightings that no series could span.
_LONG_GAP = re.compile(f"1(?:0{{{LONGEST_LIFE.days},}})(?=1)")


def mark_doubtful(registry: Registry, days: ProductDays, facts: FamilyFacts, calendar: Calendar) -> date:
    """Tell the registry where each prefix's owner is assumed or unknown. Return the last day that this rests on."""
    rests_on = date.min
    halted = sum({day_sets.only(record.fact.date) for record in facts.records if record.fact.event == "halt"})
    for prefix, named in registry.naming_days().items():
        futures, options = Symbol.standard(prefix, "future"), Symbol.standard(prefix, "option")
        if not (reported := days.in_reports.get(futures, 0) | days.in_reports.get(options, 0)):
            continue
        seen = named | days.seen.get(futures, 0) | days.seen.get(options, 0)
        absent = days.absent(futures if futures in days.in_reports else options) & ~seen
        adjusted = days.adjusted.get(futures, 0) | days.adjusted.get(options, 0)
        breaks = _breaks(calendar, seen, absent, adjusted, halted)
        for start, following in pairwise([FIRST_DAY, *breaks, LAST_DAY + DAY]):
            listing = day_sets.between(start, following - DAY)
            if own := named & listing:
                named_on = day_sets.first(own)
                if reported & listing & day_sets.before(named_on):
                    rests_on = max(rests_on, named_on)
                    _backdate_owner(registry, futures, seen & day_sets.between(start, named_on))
            elif earlier := named & day_sets.before(start):
                registry.assume(prefix, listing, _assumption(registry, futures, day_sets.last(earlier)))
            else:
                registry.mark_owner_unknown(prefix, following)
    return rests_on


def _breaks(calendar: Calendar, seen: DaySet, absent: DaySet, adjusted: DaySet, halted: DaySet) -> Iterator[date]:
    """Yield each day on which a prefix is seen again after whole reports had shown it gone."""
    absent &= ~day_sets.before(day_sets.first(seen))
    while absent and (later := seen & ~day_sets.before(first := day_sets.first(absent))):
        last_seen, back = day_sets.last(seen & day_sets.before(first)), day_sets.first(later)
        is_long = day_sets.last(absent & day_sets.before(back)) >= calendar.plus(first, LONGEST_HALT - 1)
        # A new listing has no adjusted symbol, so one shows that the product was only halted.
        was_halted = day_sets.has(adjusted, back) or halted & day_sets.between(last_seen, first)
        if back - last_seen > LONGEST_LIFE or (is_long and not was_halted):
            yield back
        absent &= ~day_sets.before(back)


def _backdate_owner(registry: Registry, symbol: Symbol, seen: DaySet) -> None:
    """Give a listing's first sightings the owner that a source names on the last day of `seen`."""
    named_on = day_sets.last(seen)
    registry.backdate_owner(symbol, day_sets.first(seen), named_on)
    if gap := _LONG_GAP.search(f"{seen:b}"):
        tied_from = named_on - gap.start() * DAY
        doubtful = day_sets.between(day_sets.first(seen), tied_from - DAY)
        registry.assume(symbol.prefix, doubtful, _assumption(registry, symbol, named_on))


def _assumption(registry: Registry, symbol: Symbol, named_on: date) -> Cause:
    what = Message(
        "an assumption: the prefix {prefix} is taken to belong to {underlying}, as it did on {day}",
        prefix=symbol.prefix,
        underlying=registry.owner(symbol, named_on),
        day=named_on,
    )
    return Cause(what, (), (OWNER_ASSUMED,))
