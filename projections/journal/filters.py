"""Filters that select the recorded facts that a query of the log is about.

The filters return only the facts' positions, so one page of a long log costs little to show.
"""

import json
import re
from collections.abc import Collection
from typing import TYPE_CHECKING, NamedTuple

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.facts.stored.daily_rows import ID_BYTES
from contract_lifecycle.domain.facts.stored.streams import DAILY_FILES, MARKET, is_of_an_underlying, streams_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.common.name_filter import Name, normalized
from contract_lifecycle.projections.common.projection import Tables, in_json, one_of
from contract_lifecycle.projections.journal import families, recorded_facts
from contract_lifecycle.projections.journal.daily_files import daily_row_ids, daily_row_sightings

if TYPE_CHECKING:
    from contract_lifecycle.projections.answers.journal import LoggedEvent

_SHORTEST_ID = 6  # the fewest characters of an id that are accepted, so that a short stock code is not taken for an id


class EventFilter(NamedTuple):
    """The options by which `events` narrows the recorded facts."""

    amendments: bool = False  # whether to keep only corrections and retractions
    by: str = ""  # keep only the facts that this person recorded; empty for anyone
    after: int = 0  # keep only the facts after this position of the log

    def keeps(self, event: "LoggedEvent") -> bool:
        recorder_matches = not self.by or normalized(event.recorded_by) == normalized(self.by)
        return recorder_matches and event.position > self.after and bool(event.supersedes or not self.amendments)


def _ids_starting_with(t: Tables, text: str) -> list[str]:
    """Return the ids that start with the text, among all facts and daily files' rows, whenever they were recorded."""
    start = text.strip().lower()
    if not re.fullmatch(f"[0-9a-f]{{{_SHORTEST_ID},{2 * ID_BYTES}}}", start):
        return []
    found = {id for (id,) in t.journal.execute("SELECT id FROM events WHERE id BETWEEN ? AND ?", [start, start + "z"])}
    return [start] if start in found else sorted(found | daily_row_ids.rows_starting_with(t.journal, start).keys())


def whole_id(t: Tables, text: str) -> str | None:
    """Return the whole id that starts with the text, or None. Raise InputError if several ids start with it."""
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


def known_condition(t: Tables) -> tuple[str, list[object]]:
    """Return an SQL condition for the facts known at the tables' position and announcement day, and its parameters."""
    if t.announced_by is None:
        return "+position <= ?", [t.position]
    return f"+position <= ? AND {recorded_facts.ANNOUNCED} <= ?", [t.position, t.announced_by.isoformat()]


def streams(t: Tables, name: Name) -> set[str]:
    """Return the log's streams that hold facts about the name.

    An underlying gets its own stream and those of its prefixes and names, but not its merger partners'. A prefix or
    symbol gets the prefix's stream and every stream linked to it, such as its owners'. An empty name gets the market's
    stream and those of every family.
    """
    if not name.stream:
        return {MARKET, *(stream for family in families.families(t.journal, None) for stream in family)}
    linked = families.linked_to(t.journal, name.stream)
    return {stream for stream in linked if name.is_symbolic or not is_of_an_underlying(stream)} | {name.stream}


def recorders(t: Tables) -> list[str]:
    """Return the names of everyone who has recorded a fact, up to the tables' position in the log."""
    sql = "SELECT DISTINCT recorded_by FROM events WHERE position <= ?"
    return sorted(name for (name,) in t.journal.execute(sql, [t.position]))


def positions(t: Tables, name: Name, only: EventFilter, with_daily_files: bool = True) -> list[int]:
    """Return the log positions of the facts that match the name and the filter, in order.

    A name matches the facts that mention it or its prefixes, their corrections and retractions, and the daily files
    that show it.
    """
    where, values = known_condition(t)
    where, values = f"{where} AND position > ?", [*values, only.after]
    if only.amendments:
        where += " AND supersedes > ''"
    if only.by:
        spellings = [recorder for recorder in recorders(t) if normalized(recorder) == normalized(only.by)]
        where, values = f"{where} AND {one_of('recorded_by', spellings)}", [*values, *spellings]
    if name.stream:
        wanted = streams(t, name)
        named = [*_facts_naming(t, name.stream, wanted), *(_daily_files_showing(t, wanted) if with_daily_files else ())]
        where, values = f"{where} AND {in_json('position')}", [*values, json.dumps(named)]
    return [
        position for (position,) in t.journal.execute(f"SELECT position FROM events WHERE {where} ORDER BY 1", values)
    ]


def _facts_naming(t: Tables, own: str, wanted: Collection[str]) -> list[int]:
    """Return the positions of the facts that are in the `wanted` streams or name the stream `own`, with amendments."""
    family = list(families.family_of(t.journal, own))
    sql = f"SELECT id, position, stream, event, terms, supersedes FROM events WHERE {one_of('stream', family)}"
    found: dict[str, int] = {}
    for id, position, stream, event, terms, supersedes in t.journal.execute(f"{sql} ORDER BY +position", family):
        # An announcement that was corrected from a name to a symbol stays in the name's stream.
        sought = wanted if event == "announcement" else [own]
        if stream in wanted or supersedes in found or any(s in sought for s in streams_of(event, json.loads(terms))):
            found[id] = position
    return list(found.values())


def _daily_files_showing(t: Tables, wanted: Collection[str]) -> list[int]:
    """Return the positions of the daily files that have a row in the `wanted` streams, and of their amendments."""
    found = daily_row_sightings.files_showing(t.journal, wanted)
    for id, target, _ in recorded_facts.amendments(t.journal, [DAILY_FILES], t.position):
        if target in found:
            found[id] = t.journal.execute("SELECT position FROM events WHERE id = ?", [id]).fetchone()[0]
    return list(found.values())
