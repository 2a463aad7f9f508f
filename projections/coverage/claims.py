"""The periods that sources claim to be whole for, as runs of days."""

import sqlite3
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import date
from typing import NamedTuple

from contract_lifecycle.domain.evidence.coverage import Claim, merged_claims, reach
from contract_lifecycle.domain.facts.streams import COVERAGE
from contract_lifecycle.projections.journal import recorded_facts
from contract_lifecycle.projections.projection import Table, Tables

EVERY = ""  # in place of an underlying
ANY_SOURCE = "*"  # the same periods, joined whatever their source, so that years of daily files are a few rows


class _ClaimRow(NamedTuple):
    underlying: str
    publisher: str | None
    actions: str | None
    source: str
    first_day: str
    last_day: str


CLAIMS = Table("claims", _ClaimRow, indexes=("underlying",))


def write(t: Tables, family: Collection[str]) -> None:
    CLAIMS.replace(t.db, "underlying", family, _rows(_claimed(t, family)))


def write_shared(t: Tables) -> None:
    shared = _claimed(t, [COVERAGE])
    shared[ANY_SOURCE] = [claim._replace(source="") for claim in shared[EVERY]]
    CLAIMS.replace(t.db, "underlying", [EVERY, ANY_SOURCE], _rows(shared))


def _claimed(t: Tables, streams: Collection[str]) -> dict[str, list[Claim]]:
    found: dict[str, list[Claim]] = defaultdict(list)
    heard, day = t.announced_by or date.max, date.fromisoformat
    for _, source, _, terms in recorded_facts.in_force(t.journal, streams, t.position, ["complete"]):
        # As announced by a day, the actions after it are left out, so nothing after it is whole.
        start, end = day(terms["date"]), min(day(terms["until"]), heard)
        if start <= end and day(terms.get("announced", terms["date"])) <= heard:
            claim = Claim(terms.get("publisher"), terms.get("actions"), source, start, end)
            found[terms.get("underlying", EVERY)].append(reach(claim, t.calendar))
    return found


def _rows(claimed: Mapping[str, list[Claim]]) -> Iterator[_ClaimRow]:
    return (
        _ClaimRow(code, c.publisher, c.actions, c.source, str(c.start), str(c.end))
        for code, claims in claimed.items()
        for c in merged_claims(claims)
    )


def of(
    db: sqlite3.Connection, underlying: str, since: date | None = None, until: date | None = None
) -> tuple[Claim, ...]:
    """Those that touch the days."""
    sql = """
        SELECT publisher, actions, source, first_day, last_day FROM claims
        WHERE underlying = ? AND last_day >= ? AND first_day <= ? ORDER BY 4, 3"""
    return tuple(
        Claim(publisher, actions, source, date.fromisoformat(start), date.fromisoformat(end))
        for publisher, actions, source, start, end in db.execute(
            sql, [underlying, str(since or date.min), str(until or date.max)]
        )
    )
