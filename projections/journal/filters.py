"""Which events of the log a question is about. Only their positions are read, so a page costs little on a long log."""

import json
import re
from collections.abc import Collection
from typing import NamedTuple

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.facts.daily_rows import ID_BYTES
from contract_lifecycle.domain.facts.streams import DAILY_FILES, MARKET, is_of_a_prefix, streams_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.answers.journal import LoggedEvent
from contract_lifecycle.projections.journal import daily_row_index, families, recorded_facts
from contract_lifecycle.projections.name_filter import Name, normalized
from contract_lifecycle.projections.projection import Tables, in_json, one_of

_SHORTEST_ID = 6  # so that a stock's code is never taken for one


class EventFilter(NamedTuple):
    amendments: bool = False
    by: str = ""
    after: int = 0  # a position

    def keeps(self, event: LoggedEvent) -> bool:
        is_theirs = not self.by or normalized(event.recorded_by) == normalized(self.by)
        return is_theirs and event.position > self.after and bool(event.supersedes or not self.amendments)


def _ids_starting_with(t: Tables, text: str) -> list[str]:
    """Of events and of sheets' rows, whenever they were recorded."""
    start = text.strip().lower()
    if not re.fullmatch(f"[0-9a-f]{{{_SHORTEST_ID},{2 * ID_BYTES}}}", start):
        return []
    found = {id for (id,) in t.journal.execute("SELECT id FROM events WHERE id BETWEEN ? AND ?", [start, start + "z"])}
    return [start] if start in found else sorted(found | daily_row_index.rows_starting_with(t.journal, start).keys())


def whole_id(t: Tables, text: str) -> str | None:
    found = _ids_starting_with(t, text)
    if len(found) > 1:
        raise InputError(
            Message(
                "more than one event has the id {id!r}: {ids}; give more of it",
                id=text.strip(),
                ids=", ".join(found[:5]),
            )
        )
    return found[0] if found else None


def known(t: Tables) -> tuple[str, list[object]]:
    """An SQL condition and its parameters."""
    if t.announced_by is None:
        return "+position <= ?", [t.position]
    heard = "coalesce(json_extract(terms, '$.announced'), date)"
    return f"+position <= ? AND {heard} <= ?", [t.position, t.announced_by.isoformat()]


def streams(t: Tables, name: Name) -> set[str]:
    """Linked to an underlying are its prefixes and its merger partners; to a prefix, its owners."""
    if not name.stream:
        return {MARKET, *(stream for family in families.families(t.journal, None) for stream in family)}
    near = families.linked_to(t.journal, name.stream)
    return {stream for stream in near if name.is_symbolic or is_of_a_prefix(stream)} | {name.stream}


def recorders(t: Tables) -> list[str]:
    sql = "SELECT DISTINCT recorded_by FROM events WHERE position <= ?"
    return sorted(name for (name,) in t.journal.execute(sql, [t.position]))


def positions(t: Tables, name: Name, only: EventFilter, with_sheets: bool = True) -> list[int]:
    """For a name: what names it or its prefixes, with the amendments, and the sheets that show it."""
    where, values = known(t)
    where, values = f"{where} AND position > ?", [*values, only.after]
    if only.amendments:
        where += " AND supersedes > ''"
    if only.by:
        theirs = [spelt for spelt in recorders(t) if normalized(spelt) == normalized(only.by)]
        where, values = f"{where} AND {one_of('recorded_by', theirs)}", [*values, *theirs]
    if name.stream:
        wanted = streams(t, name)
        named = [*_naming(t, name.stream, wanted), *(_showing(t, wanted) if with_sheets else ())]
        where, values = f"{where} AND {in_json('position')}", [*values, json.dumps(named)]
    return [
        position for (position,) in t.journal.execute(f"SELECT position FROM events WHERE {where} ORDER BY 1", values)
    ]


def _naming(t: Tables, own: str, wanted: Collection[str]) -> list[int]:
    family = list(next(families.families(t.journal, [own]), ()))
    sql = f"SELECT id, position, stream, event, terms, supersedes FROM events WHERE {one_of('stream', family)}"
    found: dict[str, int] = {}
    for id, position, stream, event, terms, supersedes in t.journal.execute(f"{sql} ORDER BY +position", family):
        if stream in wanted or supersedes in found or own in streams_of(event, json.loads(terms)):
            found[id] = position
    return list(found.values())


def _showing(t: Tables, wanted: Collection[str]) -> list[int]:
    found = daily_row_index.sheets_showing(t.journal, wanted)
    for id, target, _ in recorded_facts.amendments(t.journal, [DAILY_FILES], t.position):
        if target in found:
            found[id] = t.journal.execute("SELECT position FROM events WHERE id = ?", [id]).fetchone()[0]
    return list(found.values())
