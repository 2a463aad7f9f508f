"""Judging the claims of coverage that an earlier release recorded from an exchange's table, without the table's rows.

Those releases took a table's word for its period. Such an *unlisted* claim counts only for the days that the facts
recorded up to it bear out, so the judgement never changes as the log grows.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from functools import cached_property
from typing import Any

from contract_lifecycle.domain.evidence.coverage import FACTS_OF_TABLE
from contract_lifecycle.domain.evidence.tables.borne_out import day_of_the_tables, days_borne_out
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.projections.common.projection import Tables, one_of
from contract_lifecycle.projections.journal.recorded_facts import EventRow

_PREVIEWS = ("TWT48U_ALL", "tpex_exright_prepost")  # A preview shows what was announced, and not what took place.
_ACTIONS = ("dividend", "rights_issue", "capital_reduction", "split", "merging")


def is_unlisted(terms: Mapping[str, Any]) -> bool:
    return "publisher" in terms and "rows" not in terms


class UnlistedClaims:
    def __init__(self, t: Tables, claims: Sequence[tuple[EventRow, Mapping[str, Any]]]) -> None:
        self._t = t
        # For each day on which a sync recorded stale tables: the day that those tables spoke for.
        self._stale: dict[str, date] = {}
        for row, terms in claims:
            if is_unlisted(terms) and terms["publisher"] == "TAIFEX":
                until = date.fromisoformat(terms["until"])
                if (as_of := self._day_of_sync(until, row.recorded_at)) and as_of < until:
                    self._stale[row.recorded_at[:10]] = as_of

    def days_that_count(self, row: EventRow, terms: Mapping[str, Any]) -> DaySet:
        start, end = date.fromisoformat(terms["date"]), date.fromisoformat(terms["until"])
        publisher, actions = terms["publisher"], terms.get("actions")
        if publisher == "TAIFEX":
            end = self._day_of_sync(end, row.recorded_at) or date.min
        else:  # A sync that met stale tables caught up from stale ones too.
            end = min(end, self._stale.get(row.recorded_at[:10], end))
        row_days = [
            day
            for event in (FACTS_OF_TABLE[actions] if actions else _ACTIONS)
            for day, position in _within(self._row_days[publisher, event], start, end)
            if position <= row.position
        ]
        # A saved reply of TPEx's with no rows could as well be its table of ETF splits.
        is_of_either_kind = (publisher, actions) == ("TPEx", "par_value_changes") and row.source != "pvChgRslt"
        if end < start or row.source in _PREVIEWS or (is_of_either_kind and not row_days):
            return 0
        return days_borne_out(publisher, actions, start, end, row_days)

    def _day_of_sync(self, today: date, batch: str) -> date | None:
        """Return the day that the tables of a sync spoke for, or None if none was dated. `batch` is its time."""
        index = bisect_right(self._table_dates, today, key=lambda found: found[0])
        dates = (self._table_dates[at] for at in reversed(range(index)))
        latest = next((day for day, recorded_at in dates if recorded_at <= batch), None)
        return day_of_the_tables(latest, today, self._t.calendar) if latest else None

    @cached_property
    def _table_dates(self) -> list[tuple[date, str]]:
        """Each date that a report or a table of adjusted contracts bears, with when that was first recorded."""
        sql = """
            SELECT date, min(recorded_at) FROM events WHERE event IN ('daily_report', 'reported', 'adjusted_terms')
            GROUP BY 1 ORDER BY 1"""
        return [(date.fromisoformat(day), recorded_at) for day, recorded_at in self._t.journal.execute(sql)]

    @cached_property
    def _row_days(self) -> dict[tuple[str, str], list[tuple[date, int]]]:
        """The days on which each exchange gave each kind of action, with the first position that has one."""
        sql = f"""
            SELECT json_extract(terms, '$.publisher'), event, date, min(position) FROM events
            WHERE {one_of("event", _ACTIONS)} GROUP BY 1, 2, 3 ORDER BY 3"""
        found = defaultdict(list)
        for publisher, event, day, position in self._t.journal.execute(sql, _ACTIONS):
            found[publisher, event].append((date.fromisoformat(day), position))
        return found


def _within(days: list[tuple[date, int]], start: date, end: date) -> list[tuple[date, int]]:
    return days[bisect_left(days, start, key=lambda found: found[0]) : bisect_right(days, end, key=lambda f: f[0])]
