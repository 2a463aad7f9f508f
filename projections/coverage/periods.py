"""The queries behind `coverage`: each underlying's periods with and without gaps, and how fresh the sources are.

A *claim* is a run of days for which a source says that it holds every action. An underlying's *extent* is how far its
own sources reach.
"""

from collections.abc import Collection, Iterator
from datetime import date
from functools import cache
from itertools import groupby

from contract_lifecycle.domain.evidence.coverage import Claim, bears_on, is_etf
from contract_lifecycle.domain.model.calendar import DAY, FIRST_DAY
from contract_lifecycle.domain.model.underlyings import SourceExtent, UnderlyingDays
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.answers.coverage import Coverage, Freshness, Missing
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.coverage import claims, underlying_extents
from contract_lifecycle.projections.coverage.gaps import Gaps
from contract_lifecycle.projections.journal import recorded_facts

Codes = Collection[str] | None  # the codes of some underlyings, or None for every underlying


def _with_claims(t: Tables, codes: Codes, shared: tuple[Claim, ...]) -> Iterator[tuple[SourceExtent, list[Claim]]]:
    """Yield how far each underlying's sources reach, with the claims of complete coverage that apply to it."""

    @cache  # Most underlyings have the same claims and the same exchange, so they share one result.
    def applicable(own: tuple[Claim, ...], etf: bool, exchanges: tuple[str, ...]) -> list[Claim]:
        return [claim for claim in shared + own if bears_on(claim, etf, exchanges)]

    for extent in underlying_extents.of(t.db, codes):
        yield extent, applicable(claims.of(t.db, extent.underlying), is_etf(extent.underlying), extent.exchanges)


def between(
    t: Tables, codes: Codes, start: date | None, end: date | None, today: date, with_shared_sources: bool = True
) -> list[Coverage[Message]]:
    """Return each underlying's coverage, with a row for each run of days that lacks the same sources.

    `start` defaults to the underlying's first known day. `end` defaults to today, or to the day of its last source if
    that is later. The rows stop when its contracts end, unless `codes` and both days are given. Without
    `with_shared_sources` they leave out the whole market's sources, which are thousands after years of daily files.
    """
    gaps, rows = Gaps(t), []
    shared = claims.of(t.db, claims.WHOLE_MARKET, start, end) if with_shared_sources else ()
    for extent, its_claims in _with_claims(t, codes, shared):
        first = max(start or extent.first_day, FIRST_DAY)
        last = end or max(today, first, extent.last_source)
        if codes is None or start is None or end is None:
            last = min(last, extent.last_live)
        for days, missing in _periods(gaps, UnderlyingDays(extent.underlying, first, last)):
            sources = dict.fromkeys(c.source for c in its_claims if c.start <= days.end and c.end >= days.start)
            disputed = gaps.disputes.within(days)
            rows.append(Coverage(*days, not missing, missing, tuple(sources), gaps.over([days]), disputed=disputed))
    return rows


def _periods(gaps: Gaps, all_days: UnderlyingDays) -> Iterator[tuple[UnderlyingDays, tuple[Missing, ...]]]:
    """Split an underlying's days into runs that lack the same sources, and yield each run with what it lacks."""
    if all_days.start > all_days.end:
        return
    found = gaps.within(all_days)
    boundaries = {all_days.start, *(g.start for g in found if g.start > all_days.start)}
    boundaries |= {gap.end + DAY for gap in found if gap.end < all_days.end}

    def missing(day: date) -> tuple[Missing, ...]:
        return tuple(dict.fromkeys(kind for gap in found if gap.start <= day <= gap.end for kind in gap.missing))

    run_starts = [(next(days), lacks) for lacks, days in groupby(sorted(boundaries), missing)]
    for (start, lacks), end in zip(run_starts, [*(day - DAY for day, _ in run_starts[1:]), all_days.end], strict=True):
        yield UnderlyingDays(all_days.underlying, start, end), lacks


def freshness(t: Tables, codes: Codes) -> Freshness:
    """Return how far the underlyings' sources reach, and how many listed underlyings lag behind the best covered."""
    gaps = Gaps(t)
    starts, ends, last_complete_days = [], [], []
    for extent, its_claims in _with_claims(t, codes, claims.of(t.db, claims.ANY_SOURCE)):
        starts.append(extent.first_day)
        ends += [extent.last_source, *(claim.end for claim in its_claims)]
        if extent.last_live == date.max:
            periods = _periods(gaps, UnderlyingDays(extent.underlying, extent.first_day, date.max))
            last_complete_days.append(max((days.end for days, missing in periods if not missing), default=None))
    latest = max(filter(None, last_complete_days), default=None)
    behind = sum(day != latest for day in last_complete_days)
    reach = min(starts, default=None), max(ends, default=None), latest
    return Freshness(
        *reach, len(last_complete_days), behind, recorded_at=recorded_facts.recorded_at(t.journal, t.position)
    )
