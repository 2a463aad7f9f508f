"""The claims table. A *claim* is a run of days for which a source says that it holds every action of some kind.

Claims come from `complete` facts. A claim is about one underlying, or is *shared* by a whole market.
"""

import sqlite3
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import date
from functools import cache
from typing import NamedTuple

from contract_lifecycle.domain.evidence.coverage import (
    Claim,
    exchange_history,
    extend_over_closed_days,
    merged_claims,
    uncovered,
)
from contract_lifecycle.domain.facts.stored.streams import COVERAGE
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.action_tables import ActionTable
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.projections.common.projection import Table, Tables
from contract_lifecycle.projections.coverage.unlisted_claims import UnlistedClaims, is_unlisted
from contract_lifecycle.projections.journal import recorded_facts
from contract_lifecycle.projections.journal.recorded_facts import EventRow

WHOLE_MARKET = ""  # the value of the `underlying` column in a claim that is about a whole market
# The value of the `underlying` column in a second copy of the whole market's claims. That copy is merged without regard
# to source, so that years of daily files make only a few rows.
ANY_SOURCE = "*"


class _ClaimRow(NamedTuple):
    underlying: str
    publisher: str | None
    actions: str | None
    source: str
    first_day: str
    last_day: str


CLAIMS = Table("claims", _ClaimRow, indexes=("underlying",))


def write(t: Tables, family: Collection[str]) -> None:
    CLAIMS.replace(t.db, "underlying", family, _rows(_claims_in_log(t, family)))


def write_shared(t: Tables) -> None:
    """Rewrite the claims that are about a whole market, both by source and merged across sources."""
    shared = _claims_in_log(t, [COVERAGE])
    shared[ANY_SOURCE] = [claim._replace(source="") for claim in shared[WHOLE_MARKET]]
    CLAIMS.replace(t.db, "underlying", [WHOLE_MARKET, ANY_SOURCE], _rows(shared))


def _claims_in_log(t: Tables, streams: Collection[str]) -> dict[str, list[Claim]]:
    found: dict[str, list[Claim]] = defaultdict(list)
    for code, _, claim in in_log(t, streams):
        found[code].append(claim)
    return found


def in_log(t: Tables, streams: Collection[str]) -> Iterator[tuple[str, date, Claim]]:
    """Yield the claims that the streams' `complete` facts make and that count.

    Before each come its underlying, and the earliest `announced_by` of a view that would have any of it.
    """
    for row, announced, claim, counted in _judged(t, streams):
        for start, end in [(claim.start, claim.end)] if counted is None else day_sets.runs(counted):
            run = extend_over_closed_days(claim._replace(start=start, end=end), t.calendar)
            yield row.underlying or WHOLE_MARKET, max(announced, start), run


def _judged(t: Tables, streams: Collection[str]) -> Iterator[tuple[EventRow, date, Claim, DaySet | None]]:
    """Yield each `complete` fact with the day it was announced, its claim, and the days of the claim that count.

    Those days are None if the claim needs no judging.
    """
    announced_by, parse = t.announced_by or date.max, date.fromisoformat
    facts = list(recorded_facts.rows_in_force(t.journal, streams, t.position, ["complete"]))
    unlisted = UnlistedClaims(t, facts)
    for row, terms in facts:
        # A view of what was announced by some day leaves out later actions, so no claim may reach past that day.
        start, end = parse(terms["date"]), min(parse(terms["until"]), announced_by)
        if start <= end and (announced := parse(terms.get("announced", terms["date"]))) <= announced_by:
            counted = unlisted.days_that_count(row, terms) & day_sets.through(end) if is_unlisted(terms) else None
            yield row, announced, Claim(terms.get("publisher"), terms.get("actions"), row.source, start, end), counted


class Discounted(NamedTuple):
    """The days of a claim from an earlier release that do not count, and that no other claim covers."""

    id: str
    source: str
    publisher: str | None
    actions: ActionTable | None
    days: DaySet


def discounted(t: Tables) -> Iterator[Discounted]:
    shared = of(t.db, ANY_SOURCE)

    @cache
    def still_uncovered(publisher: str | None, actions: ActionTable | None) -> DaySet:
        history = exchange_history([(date.min, publisher)] if publisher in ("TWSE", "TPEx") else [])
        gaps = uncovered(shared, actions == "etf_splits", history)
        return sum(day_sets.between(gap.start, gap.end) for gap in gaps if actions in (None, *gap.actions))

    for row, _, claim, counted in _judged(t, [COVERAGE]):
        lost = 0 if counted is None else day_sets.between(claim.start, claim.end) & ~counted
        if lost and (days := lost & still_uncovered(claim.publisher, claim.actions)):
            yield Discounted(row.id, claim.source, claim.publisher, claim.actions, days)


def _rows(claimed: Mapping[str, list[Claim]]) -> Iterator[_ClaimRow]:
    return (
        _ClaimRow(code, c.publisher, c.actions, c.source, str(c.start), str(c.end))
        for code, claims in claimed.items()
        for c in merged_claims(claims)
    )


def of(
    db: sqlite3.Connection, underlying: str, since: date | None = None, until: date | None = None
) -> tuple[Claim, ...]:
    """Return the underlying's claims of complete coverage that overlap the days from `since` through `until`."""
    sql = """
        SELECT publisher, actions, source, first_day, last_day FROM claims
        WHERE underlying = ? AND last_day >= ? AND first_day <= ? ORDER BY 4, 3"""
    return tuple(
        Claim(publisher, actions, source, date.fromisoformat(start), date.fromisoformat(end))
        for publisher, actions, source, start, end in db.execute(
            sql, [underlying, str(since or date.min), str(until or date.max)]
        )
    )
