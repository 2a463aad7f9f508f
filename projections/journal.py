"""The tables' copy of the log, and the links between its streams."""

import json
import re
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime
from decimal import Decimal
from types import MappingProxyType
from typing import Any

from contract_lifecycle.domain.answers import LoggedEvent
from contract_lifecycle.domain.records import COVERAGE, SHARED, Record, canonical, fact_key, standing, streams_of
from contract_lifecycle.projections.names import Name
from contract_lifecycle.projections.projection import Projection, Row, Table, one_of

_EVENTS = Table(
    "events",
    "position id stream underlying event date recorded_at recorded_by source source_sha256 supersedes reason terms"
    " fact_key digest",
    integers="position",
    key="position",
    indexes=("id", "fact_key", "stream date"),
)
_LINKS = Table("links", "stream other", key="stream other")
PROJECTION = Projection((_EVENTS, _LINKS))

_RECORD = (
    "id, position, stream, event, terms, recorded_at, recorded_by, source, source_sha256, supersedes, reason, digest"
)
_TEXT_TERMS = {"underlying", "into", "name", "note", "months"}


def add(db: sqlite3.Connection, new: Iterable[Record]) -> set[str]:
    """Copy records in, and return their streams."""
    streams: set[str] = set()
    links: set[tuple[str, str]] = set()

    def rows() -> Iterator[Row]:
        for r in new:
            name, terms = r.event.event, r.event.terms()
            streams.add(r.stream)
            for other in {r.stream, *streams_of(name, terms)} if name != "retraction" else ():
                links.update(((r.stream, other), (other, r.stream)))
            yield (
                *(r.position, r.id, r.stream, terms.get("underlying"), name, terms["date"], r.recorded_at),
                *(r.recorded_by, r.source, r.source_sha256, r.supersedes, r.reason),
                *(canonical(terms), fact_key(name, terms), r.digest),
            )

    _EVENTS.insert(db, rows())
    _LINKS.insert(db, sorted(link for link in links if SHARED.isdisjoint(link)), "INSERT OR IGNORE")
    return streams


def families(
    db: sqlite3.Connection, streams: Iterable[str] | None, more_links: Mapping[str, set[str]] = MappingProxyType({})
) -> Iterator[frozenset[str]]:
    """The groups of streams that mergers and prefixes tie together, each of which is folded as one."""
    if streams is None:
        streams = [*more_links, *(stream for (stream,) in db.execute("SELECT DISTINCT stream FROM links"))]
    done = set(SHARED)
    for start in sorted(streams):
        if start not in done:
            family = [start]
            for stream in family:
                others = {other for (other,) in db.execute("SELECT other FROM links WHERE stream = ?", [stream])}
                family += others.union(more_links.get(stream, ())).difference(family)
            done.update(family)
            yield frozenset(family)


def _select(db: sqlite3.Connection, where: str, values: list[Any]) -> list[Record]:
    from contract_lifecycle.domain.events import make_event  # pydantic is slow to load, and most queries need none

    return [
        Record(id, position, stream, make_event(name, json.loads(terms)), *rest)
        for id, position, stream, name, terms, *rest in db.execute(
            f"SELECT {_RECORD} FROM events WHERE {where} ORDER BY position", values
        )
    ]


def records(db: sqlite3.Connection, streams: Iterable[str], position: int) -> list[Record]:
    values = list(streams)
    return _select(db, one_of("stream", values) + " AND +position <= ?", [*values, position])


def starting_with(db: sqlite3.Connection, id: str) -> list[Record]:
    return _select(db, "id BETWEEN ? AND ?", [id, id + "z"])


def in_force(db: sqlite3.Connection, stream: str) -> Iterator[tuple[str, str, str, dict[str, Any]]]:
    """The id, source, name and terms of each of a stream's events that has not been superseded."""
    stands = standing(lineage(db, stream))
    for id, source, event, text in db.execute("SELECT id, source, event, terms FROM events WHERE stream = ?", [stream]):
        if id in stands:
            yield id, source, event, json.loads(text)


def last(db: sqlite3.Connection) -> tuple[int, str, str] | None:
    """The position, digest and recorded time of the last event."""
    return next(db.execute("SELECT position, digest, recorded_at FROM events ORDER BY 1 DESC LIMIT 1"), None)


def digest_at(db: sqlite3.Connection, position: int) -> str | None:
    row = db.execute("SELECT digest FROM events WHERE position = ?", [position]).fetchone()
    return str(row[0]) if row else None


def has_fact(db: sqlite3.Connection, key: str) -> bool:
    return bool(db.execute("SELECT 1 FROM events WHERE fact_key = ?", [key]).fetchone())


def has_coverage_from(db: sqlite3.Connection, sha256: str) -> bool:
    return bool(
        db.execute("SELECT 1 FROM events WHERE stream = ? AND source_sha256 = ?", [COVERAGE, sha256]).fetchone()
    )


def lineage(db: sqlite3.Connection, stream: str) -> list[tuple[str, str | None, bool]]:
    sql = "SELECT id, supersedes, event = 'retraction' FROM events WHERE stream = ? ORDER BY position"
    return db.execute(sql, [stream]).fetchall()


def position_at(db: sqlite3.Connection, recorded_at: str) -> int:
    row = db.execute("SELECT position FROM events WHERE recorded_at <= ? ORDER BY 1 DESC LIMIT 1", [recorded_at])
    return int((row.fetchone() or [0])[0])


def _typed(value: Any, term: str = "") -> Any:
    """Stored terms as dates, Decimals and tuples."""
    if isinstance(value, dict):
        return MappingProxyType({term: _typed(item, term) for term, item in value.items()})
    if isinstance(value, list):
        return tuple(_typed(item, term) for item in value)
    if isinstance(value, str) and term not in _TEXT_TERMS and re.fullmatch(r"[\d.-]+", value):
        return date.fromisoformat(value) if "-" in value else Decimal(value)
    return value


def events(db: sqlite3.Connection, name: Name, position: int, announced_by: date | None) -> list[LoggedEvent]:
    """Those that name the underlying or the prefix, with their corrections, and those of the prefix's owners.

    For an event's id, every version of that event.
    """
    if found := db.execute("SELECT stream FROM events WHERE id = ?", [name.text.lower()]).fetchone():
        original: dict[str, str] = {}
        for id, supersedes, _ in lineage(db, found[0]):
            original[id] = original[supersedes] if supersedes else id
        versions = _logged(db, "stream = ?", [found[0]], position, announced_by)
        return [event for _, event, _ in versions if original[event.id] == original[name.text.lower()]]
    if not name.stream:
        return [event for _, event, _ in _logged(db, "1", [], position, announced_by)]
    streams = [stream for family in families(db, [name.stream]) for stream in family]
    # Linked to an underlying are its prefixes and its merger partners; to a prefix, its owners.
    near = {other for (other,) in db.execute("SELECT other FROM links WHERE stream = ?", [name.stream])}
    wanted = {stream for stream in near if name.is_symbolic or stream.startswith("prefix:")} | {name.stream}
    shown: dict[str | None, LoggedEvent] = {}
    among = one_of("stream", streams)
    for stream, event, named in _logged(db, among, streams, position, announced_by):
        if stream in wanted or event.supersedes in shown or name.stream in named:
            shown[event.id] = event
    return list(shown.values())


def _logged(
    db: sqlite3.Connection, where: str, values: list[str], position: int, announced_by: date | None
) -> Iterator[tuple[str, LoggedEvent, list[str]]]:
    """Each with its stream, and the streams that it names."""
    sql = f"SELECT {_RECORD} FROM events WHERE {where} AND +position <= ? ORDER BY position"
    rows = db.execute(sql, [*values, position]).fetchall()
    stands = standing([(row[0], row[9], row[3] == "retraction") for row in rows])
    for id, place, stream, event, text, recorded_at, by, source, sha256, supersedes, reason, _ in rows:
        terms = json.loads(text)
        if announced_by is None or terms.get("announced", terms["date"]) <= announced_by.isoformat():
            named = streams_of(event, terms)
            underlying, day = terms.pop("underlying", None), date.fromisoformat(terms.pop("date"))
            whence = (datetime.fromisoformat(recorded_at), by, source, sha256, supersedes, reason)
            yield stream, LoggedEvent(id, place, underlying, event, day, *whence, id in stands, _typed(terms)), named
