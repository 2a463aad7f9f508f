"""What `coverage` answers, and how fresh the sources are."""

from collections.abc import Collection, Iterator
from datetime import date
from functools import cache
from itertools import groupby

from contract_lifecycle.domain.evidence.coverage import Claim, bears_on, is_etf
from contract_lifecycle.domain.model.calendar import DAY, FIRST_DAY
from contract_lifecycle.domain.model.underlyings import SourceExtent, UnderlyingDays
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.answers.coverage import Coverage, Freshness, Missing
from contract_lifecycle.projections.coverage import claims, extents
from contract_lifecycle.projections.coverage.gaps import Gaps
from contract_lifecycle.projections.journal import recorded_facts
from contract_lifecycle.projections.projection import Tables

Codes = Collection[str] | None  # None is every underlying


def _with_claims(t: Tables, codes: Codes, shared: tuple[Claim, ...]) -> Iterator[tuple[SourceExtent, list[Claim]]]:
    @cache  # most underlyings are alike
    def bearing(own: tuple[Claim, ...], etf: bool, exchanges: tuple[str, ...]) -> list[Claim]:
        return [claim for claim in shared + own if bears_on(claim, etf, exchanges)]

    for extent in extents.of(t.db, codes):
        yield extent, bearing(claims.of(t.db, extent.underlying), is_etf(extent.underlying), extent.exchanges)


def between(t: Tables, codes: Codes, start: date | None, end: date | None, today: date) -> list[Coverage[Message]]:
    """Without bounds, from each underlying's first known day to today or its last source, while it has contracts."""
    gaps, rows = Gaps(t), []
    for extent, bearing in _with_claims(t, codes, claims.of(t.db, claims.EVERY, start, end)):
        first = max(start or extent.first_day, FIRST_DAY)
        last = end or max(today, first, extent.last_source)
        if codes is None or end is None:
            last = min(last, extent.last_live)
        for leg, missing in _periods(gaps, UnderlyingDays(extent.underlying, first, last)):
            sources = dict.fromkeys(c.source for c in bearing if c.start <= leg.end and c.end >= leg.start)
            rows.append(Coverage(*leg, not missing, missing, tuple(sources), gaps.over([leg])))
    return rows


def _periods(gaps: Gaps, whole: UnderlyingDays) -> Iterator[tuple[UnderlyingDays, tuple[Missing, ...]]]:
    if whole.start > whole.end:
        return
    found = gaps.within(whole)
    edges = {whole.start, *(g.start for g in found if g.start > whole.start)}
    edges |= {gap.end + DAY for gap in found if gap.end < whole.end}

    def missing(day: date) -> tuple[Missing, ...]:
        return tuple(dict.fromkeys(kind for gap in found if gap.start <= day <= gap.end for kind in gap.missing))

    turns = [(next(days), lacks) for lacks, days in groupby(sorted(edges), missing)]
    for (start, lacks), end in zip(turns, [*(day - DAY for day, _ in turns[1:]), whole.end], strict=True):
        yield UnderlyingDays(whole.underlying, start, end), lacks


def freshness(t: Tables, codes: Codes) -> Freshness:
    gaps = Gaps(t)
    starts, ends, reached = [], [], []
    for extent, bearing in _with_claims(t, codes, claims.of(t.db, claims.ANY_SOURCE)):
        starts.append(extent.first_day)
        ends += [extent.last_source, *(claim.end for claim in bearing)]
        if extent.last_live == date.max:
            periods = _periods(gaps, UnderlyingDays(extent.underlying, extent.first_day, date.max))
            reached.append(max((leg.end for leg, missing in periods if not missing), default=None))
    latest = max(filter(None, reached), default=None)
    behind = sum(day != latest for day in reached)
    reach = min(starts, default=None), max(ends, default=None), latest
    return Freshness(*reach, len(reached), behind, recorded_at=recorded_facts.recorded_at(t.journal, t.position))
