"""The table of the days with a whole daily report, and how it is brought to another position of the log.

The table holds the answer at one position. For any other, earlier or later, only the days from the earliest date among
the facts in between are judged again. So a day's import reads a day's rows, however long the history is.
"""

import sqlite3
from datetime import date
from functools import cache
from typing import NamedTuple

from contract_lifecycle.domain.evidence.daily_files import whole_reports
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.calendar import DAY, FIRST_DAY
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.domain.model.identifiers.symbols import KINDS, Kind
from contract_lifecycle.projections.common.projection import Projection, Table, Tables, one_of
from contract_lifecycle.projections.journal.daily_files import market_products
from contract_lifecycle.projections.journal.recorded_facts import ANNOUNCED, IS_A_REPORT

DaysByKind = dict[Kind, DaySet]
# SQL for the first day that a fact bears on. A Chinese notice may state a halt that begins before its own date.
_FIRST_DAY = "min(date, coalesce(json_extract(terms, '$.halted_from'), date))"
_IS_READ = f"+event IN {market_products.EVENTS}"  # SQL for the kinds of fact that decide which reports are whole


class _DaysRow(NamedTuple):
    kind: Kind
    position: int
    days: str  # the set of days, in hexadecimal


_DAYS = Table("whole_report_days", _DaysRow, key="kind")
PROJECTION = Projection((_DAYS,))


def update(t: Tables) -> date | None:
    """Bring the table up to the tables' position. Return the first day whose report became whole or ceased to be."""
    _, before = _stored(t.journal)
    after = of(t)
    _DAYS.insert(t.journal, [_DaysRow(kind, t.position, f"{after[kind]:x}") for kind in KINDS], "REPLACE")
    return min((day_sets.first(changed) for kind in KINDS if (changed := before[kind] ^ after[kind])), default=None)


def _stored(db: sqlite3.Connection) -> tuple[int, DaysByKind]:
    rows = list(_DAYS.select(db))
    return rows[0].position if rows else 0, dict.fromkeys(KINDS, 0) | {row.kind: int(row.days, 16) for row in rows}


def of(t: Tables) -> DaysByKind:
    """Return the days with a whole report of each kind, as the tables know the log."""
    position, stored = _stored(t.journal)
    since = _first_day_in_doubt(t, position)
    if since is None:
        return stored
    sql = f"SELECT 1 FROM events WHERE {IS_A_REPORT} AND date >= ? LIMIT 1"
    kept = {kind: days & day_sets.before(since) for kind, days in stored.items()}
    if not t.journal.execute(sql, [str(since)]).fetchone():
        return kept
    stops = cache(lambda: market_products.stops(t))
    shown = cache(lambda start: market_products.DaysShown(t, start))
    for kind, days in kept.items():
        start = day_sets.last(days) if days else FIRST_DAY
        # Where a kind has no new report, its rows are not read, since its last whole report may be years old.
        if shown(max(since, FIRST_DAY) if position else FIRST_DAY).reports[kind]:
            kept[kind] |= whole_reports.find(shown(start).sources(kind, lambda symbol: stops().get(symbol, ())))
    return kept


def late_announcements(t: Tables) -> set[date]:
    """Return each day on which a fact was announced that bears on whether a report of an earlier day is whole."""
    kinds = market_products.ANNOUNCED_EVENTS
    sql = f"""
        SELECT DISTINCT {ANNOUNCED} AS announced FROM events
        WHERE {one_of("event", kinds)} AND announced > {_FIRST_DAY}"""
    return {date.fromisoformat(day) for (day,) in t.journal.execute(sql, kinds)}


def may_differ(t: Tables, position: int) -> bool:
    """Return whether any fact between a position and the tables' own bears on which reports are whole."""
    return _first_day_in_doubt(t._replace(announced_by=None), position) is not None


def _first_day_in_doubt(t: Tables, stored_position: int) -> date | None:
    """Return the first day for which the tables know other facts than the stored answer did, or None if none."""
    # The facts that were recorded between the two positions count, and so does each version of a fact that they amend,
    # since an amendment may withdraw or bring back any of them. The first version may be a row of a daily file.
    sql = f"""
        WITH RECURSIVE originals(id) AS (
            SELECT supersedes FROM events WHERE supersedes > '' AND +position > :low AND +position <= :high
            UNION SELECT supersedes FROM originals JOIN events USING (id) WHERE supersedes > ''
        ), versions(id) AS (
            SELECT id FROM originals UNION SELECT e.id FROM versions v JOIN events e ON e.supersedes = v.id
        )
        SELECT min({_FIRST_DAY}) FROM events WHERE position > :low AND position <= :high AND {_IS_READ}
        UNION SELECT min({_FIRST_DAY}) FROM versions CROSS JOIN events USING (id) WHERE {_IS_READ}
        UNION SELECT min(date) FROM versions CROSS JOIN amended_rows USING (id)"""
    low, high = sorted((stored_position, t.position))
    found = [day for (day,) in t.journal.execute(sql, {"low": low, "high": high})]
    if t.announced_by:
        kinds = market_products.ANNOUNCED_EVENTS
        sql = f"""
            SELECT min({_FIRST_DAY}) FROM events
            WHERE {one_of("event", kinds)} AND {ANNOUNCED} > ?"""
        found += [*t.journal.execute(sql, [*kinds, str(t.announced_by)]).fetchone(), str(t.announced_by + DAY)]
    return min(map(date.fromisoformat, filter(None, found)), default=None)
