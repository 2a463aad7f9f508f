"""The queries behind `events`, which lists the recorded facts. Users see facts under the name "events".

By default a daily file is not listed itself. Each of its rows is listed in its place, as a fact of its own.
"""

import json
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from types import MappingProxyType
from typing import Any

from contract_lifecycle.domain.facts.stored.daily_rows import DailyRow
from contract_lifecycle.domain.facts.stored.streams import DAILY_FILE_EVENTS
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.records.record import END_OF_LOG
from contract_lifecycle.projections.answers.journal import LoggedEvent
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.common.projection import Tables, in_json
from contract_lifecycle.projections.journal import filters, recorded_facts
from contract_lifecycle.projections.journal.daily_files import daily_row_ids, daily_row_index
from contract_lifecycle.projections.journal.daily_files.daily_row_reader import DailyRowReader
from contract_lifecycle.projections.journal.filters import EventFilter

# The terms of a fact that stay text even if they look like a number or a date, as the stock code 0050 does.
_TEXT_TERMS = {
    *("underlying", "into", "also", "code", "streams", "list_rows", "month", "months"),
    *("name", "note", "company", "title", "problem", "log_digest", "facts_digest", "contracts_digest"),
}


def logged(t: Tables, name: Name, only: EventFilter, whole_daily_files: bool) -> list[LoggedEvent]:
    """Return the recorded facts that match the name and the filter, in the order of the log.

    Each daily file is replaced by its rows about the name, unless `whole_daily_files` is set.
    """
    found = at(t, filters.positions(t, name, only))
    daily_files = {event.id: event.date for event in found if event.event in DAILY_FILE_EVENTS}
    if whole_daily_files or not daily_files:
        return found
    file_days, streams = sum(map(day_sets.only, set(daily_files.values()))), filters.streams(t, name)
    row_days = DailyRowReader(t.journal, t.position).row_days(streams, min(daily_files.values()), retracted_too=True)
    rows = _logged_rows(t, ((row, day) for row, shown in row_days for day in day_sets.each(shown & file_days)))
    listed = [
        *(row for row in rows if row.sheet in daily_files),
        *(event for event in found if event.id not in daily_files),
    ]
    return sorted(listed, key=lambda event: event.position)


def at(t: Tables, positions: Sequence[int]) -> list[LoggedEvent]:
    """Return the recorded facts at these positions of the log."""
    return list(_logged_facts(t, "position", positions))


def versions(t: Tables, id: str) -> list[LoggedEvent]:
    """Return the original fact, and then its corrections and retractions, given the whole id of any of them."""
    is_in_journal = recorded_facts.has_id(t.journal, id)
    rows = {} if is_in_journal else daily_row_ids.rows_starting_with(t.journal, id)
    original: dict[str, str] = {}
    for later, target, _ in recorded_facts.amendments(t.journal, None, END_OF_LOG):
        original[later] = original.get(target or "", target or "")
    first = original.get(id, id)
    if amended := daily_row_ids.amended_row(t.journal, first):
        rows = {first: amended}
    ids = [first, *(later for later in original if original[later] == first)]
    return [*_logged_rows(t, rows.values()), *_logged_facts(t, "id", ids)]


def rows_of_daily_file(t: Tables, id: str) -> Iterator[LoggedEvent]:
    for number, text in t.journal.execute("SELECT number, date FROM sheets WHERE id = ?", [id]).fetchall():
        day = date.fromisoformat(text)
        yield from _logged_rows(t, [(row, day) for row in daily_row_index.rows_of_file(t.journal, number)], id)


def _logged_rows(
    t: Tables, rows: Iterable[tuple[DailyRow, date]], daily_file_id: str | None = None
) -> Iterator[LoggedEvent]:
    """Yield daily files' rows as facts of their own, in the order of the log and then of the lines in each file."""
    reader, out_of_force = (
        DailyRowReader(t.journal, t.position),
        recorded_facts.out_of_force(t.journal, None, t.position),
    )
    announced = sorted((day, row) for row, day in rows if day <= (t.announced_by or day))
    cited = [(citation, row, day) for day, row in announced if (citation := reader.cite(row, day, daily_file_id))]
    for citation, row, day in sorted(
        cited, key=lambda r: (r[0].position, r[1].event == "whole_list", r[0].line, r[1].subject)
    ):
        underlying, terms = _underlying_and_terms(row)
        provenance = (
            datetime.fromisoformat(citation.recorded_at),
            citation.recorded_by,
            citation.source,
            citation.source_sha256,
            None,
            None,
        )
        in_force = citation.in_force and citation.id not in out_of_force
        yield LoggedEvent(
            citation.id,
            citation.position,
            underlying,
            row.event,
            day,
            *provenance,
            in_force,
            terms,
            sheet=citation.daily_file_id,
        )


@lru_cache(maxsize=1024)
def _underlying_and_terms(row: DailyRow) -> tuple[str | None, Any]:
    terms = dict(sorted(row.terms(date.min).items()))
    del terms["date"]
    return terms.pop("underlying", None), _typed(terms)


def _logged_facts(t: Tables, column: str, values: Collection[object]) -> Iterator[LoggedEvent]:
    known, bounds = filters.known_condition(t)
    sql = f"SELECT {recorded_facts.RECORD_COLUMNS} FROM events WHERE {in_json(column)} AND {known}"
    rows = t.journal.execute(f"{sql} ORDER BY position", [json.dumps(values), *bounds]).fetchall()
    out_of_force = recorded_facts.out_of_force(t.journal, None, t.position)
    for id, position, _, event, text, recorded_at, *provenance, _ in rows:
        terms = json.loads(text)
        # A table of actions shows the number of its rows, as a daily file does.
        if isinstance(terms.get("rows"), list):
            terms["rows"] = sum(line.count(" ") for line in terms["rows"])
        heading = terms.pop("underlying", None), event, date.fromisoformat(terms.pop("date"))
        rest: list[Any] = [
            *heading,
            datetime.fromisoformat(recorded_at),
            *provenance,
            id not in out_of_force,
            _typed(terms),
        ]
        yield LoggedEvent(id, position, *rest)


def _typed(value: Any, term: str = "") -> Any:
    """Return a fact's stored JSON terms as read-only Python values: dates, Decimals, tuples and mappings."""
    if isinstance(value, dict):
        return MappingProxyType({term: _typed(item, term) for term, item in value.items()})
    if isinstance(value, list):
        return tuple(_typed(item, term) for item in value)
    if isinstance(value, str) and term not in _TEXT_TERMS and re.fullmatch(r"[\d.-]+", value):
        return date.fromisoformat(value) if "-" in value[1:] else Decimal(value)
    return value
