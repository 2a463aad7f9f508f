"""The disputes table: which answers each disagreement between sources bears on, and which problems were accepted.

A dispute is about certain series from some day on, or else about one day of an underlying. It is *open* until a person
accepts its problem. An answer shows the earliest open dispute that bears on it.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from contract_lifecycle.domain.model.underlyings import UnderlyingDays
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.common.projection import FamilyRows, Projection, Table, Tables
from contract_lifecycle.projections.common.stored_values import message_cells, stored_message
from contract_lifecycle.projections.journal import recorded_facts

if TYPE_CHECKING:
    from contract_lifecycle.domain.outcome.family_outcome import Outcome


class _DisputeRow(NamedTuple):
    underlying: str
    series_id: str | None  # None if the dispute is about a day of the whole underlying
    first_day: str
    last_day: str  # the day of the problem itself
    problem: str  # the problem's id
    words: str  # the dispute's description in English
    message: str  # the dispute's description as a JSON message


class _AcceptanceRow(NamedTuple):
    problem: str


_DISPUTES = Table("disputes", _DisputeRow, indexes=("underlying",))
_ACCEPTANCES = Table("acceptances", _AcceptanceRow, key="problem")
ACCEPTED = "(SELECT problem FROM acceptances)"  # SQL for the ids of the problems that are no longer open
_OPEN = f"problem NOT IN {ACCEPTED}"
_EARLIEST_FIRST = "ORDER BY first_day, problem"


def _family_rows(streams: Collection[str], outcome: Outcome, horizon: date) -> Iterator[FamilyRows]:
    yield _DISPUTES.family_rows("underlying", _rows(outcome))


def _rows(outcome: Outcome) -> Iterator[_DisputeRow]:
    for found in dict.fromkeys(outcome.problems):
        if found.kind == "disagreement" and found.underlying:
            id = found.id
            cells = message_cells(Message("problem {id}: {problem}", problem=found.message, id=id))
            for series_id, since in [(None, found.day)] if found.series is None else found.series:
                yield _DisputeRow(found.underlying, series_id, str(since), str(found.day), id, *cells)


def write_acceptances(t: Tables) -> None:
    t.db.execute("DELETE FROM acceptances")
    accepted = {
        terms["problem"] for _, terms in recorded_facts.rows_in_force(t.journal, None, t.position, ["accepted"])
    }
    _ACCEPTANCES.insert(t.db, map(_AcceptanceRow, sorted(accepted)))


PROJECTION = Projection((_DISPUTES, _ACCEPTANCES), family_rows=_family_rows)


def first_of_span(column: str) -> str:
    """Return SQL for a column of the earliest open dispute that bears on a span `s`, as `Disputes.first` finds it."""
    return f"""CASE WHEN EXISTS (SELECT 1 FROM disputes) THEN (
        SELECT x.{column} FROM json_each(
            json_insert(coalesce(s.merged_from, '[]'), '$[#]', json_array(s.underlying, s.since, s.valid_to))) leg
        JOIN disputes x ON x.underlying = json_extract(leg.value, '$[0]')
        WHERE {_OPEN} AND (x.series_id = s.series_id OR x.series_id IS NULL
            AND x.first_day BETWEEN json_extract(leg.value, '$[1]') AND json_extract(leg.value, '$[2]'))
        {_EARLIEST_FIRST} LIMIT 1) END"""


class Disputes:
    """A reader of the open disputes for the length of one query. It reads each underlying's rows only once."""

    def __init__(self, t: Tables) -> None:
        self._t = t
        self._by_underlying: dict[str, list[_DisputeRow]] = {}

    def _of(self, underlying: str) -> list[_DisputeRow]:
        if underlying not in self._by_underlying:
            where = f"underlying = ? AND {_OPEN} {_EARLIEST_FIRST}"
            self._by_underlying[underlying] = list(_DISPUTES.select(self._t.db, where, [underlying]))
        return self._by_underlying[underlying]

    def first(self, series_id: str, legs: Sequence[UnderlyingDays], until: date) -> Message | None:
        """Return the earliest dispute about the series up to `until`, or about one of the days that it relies on."""
        found = [
            row
            for code, start, end in legs
            for row in self._of(code)
            if (
                row.series_id == series_id and row.first_day <= str(until)
                if row.series_id
                else str(start) <= row.first_day <= str(end)
            )
        ]
        return stored_message(min(found, key=lambda row: (row.first_day, row.problem)).message) if found else None

    def within(self, days: UnderlyingDays) -> Message | None:
        """Return the earliest dispute about any of an underlying's days, whichever series it is about."""
        return next((stored_message(row.message) for row in self._within(days)), None)

    def each_within(self, days: UnderlyingDays) -> dict[str, tuple[date, date, Message]]:
        """Return each dispute about the days, by its problem's id, with the first and last of them that it is about."""
        found: dict[str, tuple[date, date, Message]] = {}
        for row in self._within(days):
            start, end = max(date.fromisoformat(row.first_day), days.start), date.fromisoformat(row.last_day)
            found.setdefault(row.problem, (start, min(max(start, end), days.end), stored_message(row.message)))
        return found

    def _within(self, days: UnderlyingDays) -> Iterator[_DisputeRow]:
        rows = self._of(days.underlying)
        return (row for row in rows if row.first_day <= str(days.end) and row.last_day >= str(days.start))

    def subjects(self, underlying: str, problem: str) -> list[tuple[str | None, date]]:
        """Return each series that an open dispute is about, with its first day in dispute. None is a whole day."""
        rows = (row for row in self._of(underlying) if row.problem == problem)
        return [(row.series_id, date.fromisoformat(row.first_day)) for row in rows]

    def first_days(self, underlying: str) -> set[date]:
        return {date.fromisoformat(row.first_day) for row in self._of(underlying)}
