"""The periods that sources claim to be whole for, as runs of days."""

import sqlite3
from collections.abc import Collection, Iterable, Iterator
from datetime import date

from contract_lifecycle.domain.evidence.coverage import Claim, joined, reach
from contract_lifecycle.domain.records import Record
from contract_lifecycle.projections.projection import Row, Table, Tables

EVERY = ""  # in place of an underlying
CLAIMS = Table("claims", "underlying publisher actions source first_day last_day", indexes=("underlying",))


def write(t: Tables, underlyings: Collection[str], facts: Iterable[Record]) -> None:
    CLAIMS.replace(t.db, "underlying", underlyings, _rows(t, facts))


def _rows(t: Tables, facts: Iterable[Record]) -> Iterator[Row]:
    from contract_lifecycle.domain.events import Complete  # pydantic is slow to load, and a query needs none

    found: dict[str, list[Claim]] = {}
    for record in facts:
        if isinstance(event := record.event, Complete):
            # As announced by a day, the actions after it are left out, so nothing after it is whole.
            end = min(event.until, t.announced_by or date.max)
            claim = Claim(event.publisher, event.actions, record.source, event.date, end)
            found.setdefault(event.underlying or EVERY, []).extend([claim] * (claim.start <= end))
    for code, claims in found.items():
        for claim in joined(reach(claim, t.calendar) for claim in claims):
            yield code, *claim[:3], str(claim.start), str(claim.end)


def of(db: sqlite3.Connection, underlying: str) -> tuple[Claim, ...]:
    sql = "SELECT publisher, actions, source, first_day, last_day FROM claims WHERE underlying = ? ORDER BY 4, 3"
    return tuple(
        Claim(publisher, actions, source, date.fromisoformat(start), date.fromisoformat(end))
        for publisher, actions, source, start, end in db.execute(sql, [underlying])
    )
