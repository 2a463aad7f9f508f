"""What `events` answers. A sheet's rows stand in its place, each as the event that it is."""

import json
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from types import MappingProxyType
from typing import Any

from contract_lifecycle.domain.facts.daily_rows import DailyRow
from contract_lifecycle.domain.facts.streams import DAILY_FILE_EVENTS
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.records.record import ANY_POSITION
from contract_lifecycle.projections.answers.journal import LoggedEvent
from contract_lifecycle.projections.journal import daily_row_index, filters, recorded_facts
from contract_lifecycle.projections.journal.daily_row_reader import DailyRowReader
from contract_lifecycle.projections.journal.filters import EventFilter
from contract_lifecycle.projections.name_filter import Name
from contract_lifecycle.projections.projection import Tables, in_json

_TEXT_TERMS = {"underlying", "into", "name", "note", "month", "months", "code"}


def logged(t: Tables, name: Name, only: EventFilter, sheets: bool) -> list[LoggedEvent]:
    found = at(t, filters.positions(t, name, only))
    held = {event.id: event.date for event in found if event.event in DAILY_FILE_EVENTS}
    if sheets or not held:
        return found
    on, streams = sum(map(day_sets.only, set(held.values()))), filters.streams(t, name)
    runs = DailyRowReader(t.journal, t.position).row_days(streams, min(held.values()), retracted_too=True)
    rows = _rows(t, ((row, day) for row, shown in runs for day in day_sets.each(shown & on)))
    listed = [*(row for row in rows if row.sheet in held), *(event for event in found if event.id not in held)]
    return sorted(listed, key=lambda event: event.position)


def at(t: Tables, positions: Sequence[int]) -> list[LoggedEvent]:
    return list(_logged(t, "position", positions))


def versions(t: Tables, id: str) -> list[LoggedEvent]:
    """Of the event that has this whole id, the oldest first."""
    is_event = recorded_facts.has_id(t.journal, id)
    rows = {} if is_event else daily_row_index.rows_starting_with(t.journal, id)
    original: dict[str, str] = {}
    for later, target, _ in recorded_facts.amendments(t.journal, None, ANY_POSITION):
        original[later] = original.get(target or "", target or "")
    first = original.get(id, id)
    if amended := daily_row_index.amended_row(t.journal, first):
        rows = {first: amended}
    ids = [first, *(later for later in original if original[later] == first)]
    return [*_rows(t, rows.values()), *_logged(t, "id", ids)]


def rows_of_daily_file(t: Tables, id: str) -> Iterator[LoggedEvent]:
    for number, text in t.journal.execute("SELECT number, date FROM sheets WHERE id = ?", [id]).fetchall():
        day = date.fromisoformat(text)
        yield from _rows(t, [(row, day) for row in daily_row_index.rows_of_sheet(t.journal, number, day)], id)


def _rows(t: Tables, rows: Iterable[tuple[DailyRow, date]], sheet: str | None = None) -> Iterator[LoggedEvent]:
    shown, gone = DailyRowReader(t.journal, t.position), recorded_facts.out_of_force(t.journal, None, t.position)
    heard = sorted((day, row) for row, day in rows if day <= (t.announced_by or day))
    cited = [(c, row, day) for day, row in heard if (c := shown.cite(row, day, sheet))]
    for c, row, day in sorted(
        cited, key=lambda r: (r[0].position, r[1].event == "whole_list", r[0].line, r[1].subject)
    ):
        underlying, terms = _said(row)
        whence = (datetime.fromisoformat(c.recorded_at), c.recorded_by, c.source, c.source_sha256, None, None)
        stands = c.in_force and c.id not in gone
        yield LoggedEvent(c.id, c.position, underlying, row.event, day, *whence, stands, terms, sheet=c.sheet)


@lru_cache(maxsize=1024)
def _said(row: DailyRow) -> tuple[str | None, Any]:
    terms = dict(sorted(row.terms(date.min).items()))
    del terms["date"]
    return terms.pop("underlying", None), _typed(terms)


def _logged(t: Tables, column: str, values: Collection[object]) -> Iterator[LoggedEvent]:
    known, bounds = filters.known(t)
    sql = f"SELECT {recorded_facts.RECORD} FROM events WHERE {in_json(column)} AND {known}"
    rows = t.journal.execute(f"{sql} ORDER BY position", [json.dumps(values), *bounds]).fetchall()
    gone = recorded_facts.out_of_force(t.journal, None, t.position)
    for id, place, _, event, text, recorded_at, *whence, _ in rows:
        terms = json.loads(text)
        said = terms.pop("underlying", None), event, date.fromisoformat(terms.pop("date"))
        rest: list[Any] = [*said, datetime.fromisoformat(recorded_at), *whence, id not in gone, _typed(terms)]
        yield LoggedEvent(id, place, *rest)


def _typed(value: Any, term: str = "") -> Any:
    """Stored terms as dates, Decimals and tuples."""
    if isinstance(value, dict):
        return MappingProxyType({term: _typed(item, term) for term, item in value.items()})
    if isinstance(value, list):
        return tuple(_typed(item, term) for item in value)
    if isinstance(value, str) and term not in _TEXT_TERMS and re.fullmatch(r"[\d.-]+", value):
        return date.fromisoformat(value) if "-" in value[1:] else Decimal(value)
    return value
