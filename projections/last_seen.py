"""The table of the last day on which a source showed each series live. Queries derive `seen_live` from it."""

from __future__ import annotations

import sqlite3
from collections.abc import Collection, Iterator, Mapping
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from contract_lifecycle.projections.common.projection import FamilyRows, Projection, Table
from contract_lifecycle.projections.common.stored_values import day_text

if TYPE_CHECKING:
    from contract_lifecycle.domain.outcome.family_outcome import Outcome


class _SeenRow(NamedTuple):
    series_id: str
    family: str  # the key of the series' family: the alphabetically first of the family's streams in the log
    seen_until: str


_LAST_SEEN = Table("last_seen", _SeenRow, key="series_id", indexes=("family",))
# SQL for the last day on which a source showed the series of a span live. The outer query must call the span `s`.
SEEN_UNTIL = "(SELECT seen_until FROM last_seen WHERE series_id = s.series_id)"


def _family_rows(streams: Collection[str], outcome: Outcome, horizon: date) -> Iterator[FamilyRows]:
    yield _LAST_SEEN.family_rows("family", _rows(streams, outcome.last_seen))


def _rows(streams: Collection[str], last_seen: Mapping[str, date]) -> list[_SeenRow]:
    family = min(streams)
    return [_SeenRow(id, family, day_text(day)) for id, day in last_seen.items()]


PROJECTION = Projection((_LAST_SEEN,), family_rows=_family_rows)


def extend(db: sqlite3.Connection, streams: Collection[str], seen: Mapping[str, date]) -> None:
    """Record the days on which a daily file showed one family's series live. The keys of `seen` are series ids.

    A series that is already recorded as seen on a later day keeps that later day.
    """
    sql = """
        INSERT INTO last_seen VALUES (?, ?, ?)
        ON CONFLICT (series_id) DO UPDATE SET seen_until = max(seen_until, excluded.seen_until)"""
    db.executemany(sql, _rows(streams, seen))
