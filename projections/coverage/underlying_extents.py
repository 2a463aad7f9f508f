"""The extents table. An underlying's *extent* is how far its own sources reach, and on which exchange it trades."""

import json
import sqlite3
from collections.abc import Collection, Iterable
from datetime import date
from typing import NamedTuple

from contract_lifecycle.domain.model.underlyings import SourceExtent
from contract_lifecycle.projections.common.projection import FamilyRows, Table, one_of


class _ExtentRow(NamedTuple):
    underlying: str
    first_day: str  # the first day on which any contract of the underlying is known
    last_source: str  # the last day that any of the underlying's own sources speaks of
    last_live: str  # the underlying's last day with a contract; date.max if it has one still, or the end is unknown
    venues: str  # the stock exchanges on which the underlying may have traded, from each day on, as JSON
    first_seen: str  # the first known day of each product that may have been listed earlier, as JSON


EXTENTS = Table("extents", _ExtentRow, key="underlying")


def family_rows(extents: Iterable[SourceExtent]) -> FamilyRows:
    return EXTENTS.family_rows("underlying", map(_row, extents))


def _row(extent: SourceExtent) -> _ExtentRow:
    venues, first_seen = (
        json.dumps(value, default=str, sort_keys=True) for value in (extent.exchange_history, extent.first_seen)
    )
    days = str(extent.first_day), str(extent.last_source), str(extent.last_live)
    return _ExtentRow(extent.underlying, *days, venues, first_seen)


def note_sources(db: sqlite3.Connection, seen: Iterable[tuple[str, date]]) -> None:
    """Record that a source speaks of each underlying on the given day, unless a later such day is already recorded."""
    sql = "UPDATE extents SET last_source = :day WHERE underlying = :code AND last_source < :day"
    db.executemany(sql, ({"code": underlying, "day": day.isoformat()} for underlying, day in seen))


def of(db: sqlite3.Connection, codes: Collection[str] | None) -> list[SourceExtent]:
    """Return how far each underlying's sources reach. If `codes` is None, do so for all that have or had a product."""
    return [
        SourceExtent(
            underlying=row.underlying,
            first_day=date.fromisoformat(row.first_day),
            last_source=date.fromisoformat(row.last_source),
            last_live=date.fromisoformat(row.last_live),
            exchange_history=tuple(
                (date.fromisoformat(day), tuple(exchanges)) for day, exchanges in json.loads(row.venues)
            ),
            first_seen={symbol: date.fromisoformat(day) for symbol, day in json.loads(row.first_seen).items()},
        )
        for row in EXTENTS.select(db, f"{one_of('underlying', codes)} ORDER BY 1", list(codes or ()))
    ]
