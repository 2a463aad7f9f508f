"""The log's events. Of a sheet, only its day and the number of its rows are here."""

import json
import sqlite3
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from types import MappingProxyType
from typing import Any, NamedTuple

from contract_lifecycle.domain.facts.streams import COVERAGE, DAILY_FILE_EVENTS, MARKET
from contract_lifecycle.domain.records.in_force import Supersessions, ids_out_of_force
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.projections.projection import Table, in_json, one_of


class EventRow(NamedTuple):
    position: int
    id: str
    stream: str
    underlying: str | None
    event: str
    date: str
    recorded_at: str
    recorded_by: str
    source: str
    source_sha256: str | None
    supersedes: str | None
    reason: str | None
    terms: str
    fact_key: str
    digest: str


EVENTS = Table(
    "events",
    EventRow,
    key="position",
    indexes=("id", "fact_key", "stream date", "event stream date", "supersedes"),
)
RECORD = (
    "id, position, stream, event, terms, recorded_at, recorded_by, source, source_sha256, supersedes, reason, digest"
)
Parsed = Mapping[int, Record]  # by position
_NONE: Parsed = MappingProxyType({})
# The + keeps SQLite to the index of `supersedes`: amendments are few, and a stream may be long.
_AMENDS = "supersedes > '' AND +{streams} AND +position <= ?"


def _select(db: sqlite3.Connection, where: str, values: Sequence[object], parsed: Parsed = _NONE) -> list[Record]:
    from contract_lifecycle.domain.facts.by_name import make_fact

    def terms(name: str, text: str) -> dict[str, Any]:
        return json.loads(text) | ({"rows": ()} if name in DAILY_FILE_EVENTS else {})  # type: ignore[no-any-return]

    return [
        parsed.get(position) or Record(id, position, stream, make_fact(name, terms(name, text)), *rest)
        for id, position, stream, name, text, *rest in db.execute(f"SELECT {RECORD} FROM events WHERE {where}", values)
    ]


def records(db: sqlite3.Connection, streams: Collection[str], position: int, parsed: Parsed = _NONE) -> list[Record]:
    """In the order of the log, in force or not."""
    found = _select(db, f"{one_of('stream', streams)} AND +position <= ?", [*streams, position], parsed)
    return sorted(found, key=lambda record: record.position)


def starting_with(db: sqlite3.Connection, id: str) -> list[Record]:
    return _select(db, "id BETWEEN ? AND ?", [id, id + "z"])


def amendments(db: sqlite3.Connection, streams: Collection[str] | None, position: int) -> Supersessions:
    """None is every stream."""
    among = one_of("stream", streams)
    sql = "SELECT id, supersedes, event = 'retraction' FROM events WHERE " + _AMENDS + " ORDER BY +position"
    return db.execute(sql.format(streams=among), [*(streams or ()), position]).fetchall()


def out_of_force(db: sqlite3.Connection, streams: Collection[str] | None, position: int) -> set[str]:
    return ids_out_of_force(amendments(db, streams, position))


def in_force(
    db: sqlite3.Connection, streams: Collection[str], position: int, names: Collection[str], on: date | None = None
) -> Iterator[tuple[str, str, str, dict[str, Any]]]:
    """The id, source, name and stored terms of each event that has not been superseded."""
    gone = out_of_force(db, streams, position)
    where = f"{one_of('event', names)} AND {one_of('stream', streams)} AND +position <= ?"
    where += f" AND date = '{on.isoformat()}'" if on else ""
    for id, source, event, text in db.execute(
        f"SELECT id, source, event, terms FROM events WHERE {where}", [*names, *streams, position]
    ):
        if id not in gone:
            yield id, source, event, json.loads(text)


def last(db: sqlite3.Connection) -> tuple[int, str, str] | None:
    """The position, digest and recorded time of the last event."""
    return next(db.execute("SELECT position, digest, recorded_at FROM events ORDER BY 1 DESC LIMIT 1"), None)


def recorded_at(db: sqlite3.Connection, position: int) -> datetime | None:
    row = db.execute("SELECT recorded_at FROM events WHERE position = ?", [position]).fetchone()
    return datetime.fromisoformat(row[0]) if row else None


def digest_at(db: sqlite3.Connection, position: int) -> str | None:
    row = db.execute("SELECT digest FROM events WHERE position = ?", [position]).fetchone()
    return str(row[0]) if row else None


def stream_at(db: sqlite3.Connection, position: int) -> str:
    return str(db.execute("SELECT stream FROM events WHERE position = ?", [position]).fetchone()[0])


def has_id(db: sqlite3.Connection, id: str) -> bool:
    return bool(db.execute("SELECT 1 FROM events WHERE id = ?", [id]).fetchone())


def with_facts(db: sqlite3.Connection, keys: Collection[str]) -> list[int]:
    """The positions of the events that state these facts, in force or not."""
    sql = f"SELECT position FROM events WHERE {in_json('fact_key')}"
    return [position for (position,) in db.execute(sql, [json.dumps(list(keys))])]


def on_days(db: sqlite3.Connection, names: Collection[str], days: Iterable[date]) -> list[int]:
    """The positions of the events of these kinds and days, in force or not."""
    sql = f"SELECT position FROM events WHERE {one_of('event', names)} AND {in_json('+date')}"
    return [position for (position,) in db.execute(sql, [*names, json.dumps([day.isoformat() for day in days])])]


def acting(db: sqlite3.Connection, names: Collection[str], start: date, end: date) -> set[str]:
    """The underlyings that have an event of these kinds within the days, in force or not."""
    sql = f"SELECT underlying FROM events WHERE {one_of('event', names)} AND date BETWEEN ? AND ?"
    return {code for (code,) in db.execute(sql, [*names, start.isoformat(), end.isoformat()])}


def of_the_market(db: sqlite3.Connection) -> list[int]:
    """The positions of the market's days, and of what is complete for a whole market."""
    sql = "SELECT position FROM events WHERE stream = ? OR (event = 'complete' AND stream = ?)"
    return [position for (position,) in db.execute(sql, [MARKET, COVERAGE])]


def position_at(db: sqlite3.Connection, recorded_at: str) -> int:
    row = db.execute("SELECT position FROM events WHERE recorded_at <= ? ORDER BY 1 DESC LIMIT 1", [recorded_at])
    return int((row.fetchone() or [0])[0])
