"""What `events` answers. A sheet's rows stand in its place, each as the event that it is."""

import json
import re
from collections.abc import Collection, Iterable, Iterator
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from types import MappingProxyType
from typing import Any

from contract_lifecycle.domain.answers import LoggedEvent
from contract_lifecycle.domain.daily import days
from contract_lifecycle.domain.daily.sheets import ID_BYTES, Row
from contract_lifecycle.domain.filing import COVERAGE, MARKET, SHEETS, streams_of
from contract_lifecycle.domain.records import standing, withdrawn
from contract_lifecycle.projections.journal import events, links, sightings
from contract_lifecycle.projections.journal.shown import Shown
from contract_lifecycle.projections.names import Name
from contract_lifecycle.projections.projection import Tables, one_of

_TEXT_TERMS = {"underlying", "into", "name", "note", "month", "months", "code"}
_ANY_POSITION = 2**62


def logged(t: Tables, name: Name, sheets: bool) -> list[LoggedEvent]:
    """Those that name the underlying or the prefix, with their corrections, and those of the prefix's owners.

    For an event's id, every version of that event. For a sheet's, its rows too.
    """
    if name.text and (versions := _versions(t, name.text.lower())):
        return versions
    if name.stream:
        streams = [stream for family in links.families(t.log, [name.stream]) for stream in family]
        # Linked to an underlying are its prefixes and its merger partners; to a prefix, its owners.
        near = links.linked_to(t.log, name.stream)
        wanted = {stream for stream in near if name.is_symbolic or stream.startswith("prefix:")} | {name.stream}
    else:
        wanted = {MARKET, COVERAGE, *(stream for family in links.families(t.log, None) for stream in family)}
        streams = list(wanted)
    runs = Shown(t.log, t.position).runs(wanted, retracted_too=True) if name.stream or not sheets else []
    found = {event.id: event for event in _rows(t, streams, ((row, day) for row, on in runs for day in days.each(on)))}
    holders: set[str | None] = {event.sheet for event in found.values()}
    for stream, event, named in _logged(t, one_of("stream", [*streams, SHEETS]), [*streams, SHEETS]):
        if stream == SHEETS:
            if not name.stream or event.id in holders or (event.supersedes and event.supersedes in holders):
                holders.add(event.id)
                found |= {event.id: event} if sheets or event.supersedes else {}
        elif stream in wanted or event.supersedes in found or name.stream in named:
            found[event.id] = event
    return sorted((event for event in found.values() if not (sheets and event.sheet)), key=lambda e: e.position)


def _versions(t: Tables, id: str) -> list[LoggedEvent]:
    found = t.log.execute("SELECT stream FROM events WHERE id = ?", [id]).fetchone()
    rows = {} if found or len(id) != 2 * ID_BYTES else sightings.rows_starting_with(t.log, id)
    if not found and not rows:
        return []
    stream = found[0] if found else rows[id][0].streams[0]
    original: dict[str, str] = {}
    for later, target, _ in events.amendments(t.log, [stream], _ANY_POSITION):
        original[later] = original.get(target or "", target or "")
    first = original.get(id, id)
    if amended := Shown(t.log, t.position).amended([stream]).get(first):
        rows = {first: amended}
    ids = json.dumps([first, *(later for later in original if original[later] == first)])
    versions = [event for _, event, _ in _logged(t, "id IN (SELECT value FROM json_each(?))", [ids])]
    return [*_rows(t, [stream], rows.values()), *versions, *(_rows_of_sheet(t, id) if versions else ())]


def _rows_of_sheet(t: Tables, id: str) -> Iterator[LoggedEvent]:
    for number, text in t.log.execute("SELECT number, date FROM sheets WHERE id = ?", [id]).fetchall():
        day = date.fromisoformat(text)
        rows = list(sightings.rows_of_sheet(t.log, number, day))
        yield from _rows(t, {row.streams[0] for row in rows}, ((row, day) for row in rows), id)


def _rows(
    t: Tables, streams: Collection[str], rows: Iterable[tuple[Row, date]], sheet: str | None = None
) -> Iterator[LoggedEvent]:
    shown, gone = Shown(t.log, t.position), withdrawn(events.amendments(t.log, streams, t.position))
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
def _said(row: Row) -> tuple[str | None, Any]:
    terms = dict(sorted(row.terms(date.min).items()))
    del terms["date"]
    return terms.pop("underlying", None), _typed(terms)


def _logged(t: Tables, where: str, values: list[str]) -> Iterator[tuple[str, LoggedEvent, list[str]]]:
    """Each with its stream, and the streams that it names."""
    sql = f"SELECT {events.RECORD} FROM events WHERE {where} AND +position <= ? ORDER BY position"
    rows = t.log.execute(sql, [*values, t.position]).fetchall()
    stands = standing([(row[0], row[9], row[3] == "retraction") for row in rows])
    for id, place, stream, event, text, recorded_at, by, source, sha256, supersedes, reason, _ in rows:
        terms = json.loads(text)
        if t.announced_by is None or terms.get("announced", terms["date"]) <= t.announced_by.isoformat():
            named = streams_of(event, terms)
            underlying, day = terms.pop("underlying", None), date.fromisoformat(terms.pop("date"))
            whence = (datetime.fromisoformat(recorded_at), by, source, sha256, supersedes, reason)
            yield stream, LoggedEvent(id, place, underlying, event, day, *whence, id in stands, _typed(terms)), named


def _typed(value: Any, term: str = "") -> Any:
    """Stored terms as dates, Decimals and tuples."""
    if isinstance(value, dict):
        return MappingProxyType({term: _typed(item, term) for term, item in value.items()})
    if isinstance(value, list):
        return tuple(_typed(item, term) for item in value)
    if isinstance(value, str) and term not in _TEXT_TERMS and re.fullmatch(r"[\d.-]+", value):
        return date.fromisoformat(value) if "-" in value[1:] else Decimal(value)
    return value
