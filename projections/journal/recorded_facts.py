"""The `events` table, which has a row for each fact in the log, and its queries.

For a daily file, this table holds only the day, the publisher and the number of rows; `daily_row_index` holds the rows
themselves. An *amendment* is a correction or a retraction.
"""

import json
import sqlite3
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from types import MappingProxyType
from typing import Any, NamedTuple

from contract_lifecycle.domain.facts.stored.streams import DAILY_FILE_EVENTS
from contract_lifecycle.domain.records.in_force import Supersessions, ids_out_of_force
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.projections.common.projection import Table, in_json, one_of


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
    fact_key: str  # a hash that is the same for the same fact, whichever file it came from
    digest: str


EVENTS = Table(
    "events",
    EventRow,
    key="position",
    indexes=("id", "fact_key", "stream date", "event stream date", "supersedes"),
)
RECORD_COLUMNS = (
    "id, position, stream, event, terms, recorded_at, recorded_by, source, source_sha256, supersedes, reason, digest"
)
# SQL for the day on which a fact was announced. If no source says, the fact's own date counts.
ANNOUNCED = "coalesce(json_extract(terms, '$.announced'), date)"
# SQL for a daily report, or for one of its rows where that is a fact of its own, as in a store of format 1.
IS_A_REPORT = "event IN ('daily_report', 'reported')"
Parsed = Mapping[int, Record]  # records that are already in memory and need no parsing, keyed by log position
_NONE_PARSED: Parsed = MappingProxyType({})
# An SQL condition for the corrections and retractions in some streams. Each unary + stops SQLite from using that
# column's index, so that it uses the index on `supersedes`: amendments are few, and a stream may be long.
_IS_AMENDMENT = "supersedes > '' AND +{streams} AND +position <= ?"


def _select(
    db: sqlite3.Connection, where: str, values: Sequence[object], parsed: Parsed = _NONE_PARSED
) -> list[Record]:
    from contract_lifecycle.domain.facts.by_name import make_fact  # Imported here to keep start-up fast.

    def terms(name: str, text: str) -> dict[str, Any]:
        return json.loads(text) | ({"rows": ()} if name in DAILY_FILE_EVENTS else {})  # type: ignore[no-any-return]

    return [
        parsed.get(position) or Record(id, position, stream, make_fact(name, terms(name, text)), *rest)
        for id, position, stream, name, text, *rest in db.execute(
            f"SELECT {RECORD_COLUMNS} FROM events WHERE {where}", values
        )
    ]


def records(
    db: sqlite3.Connection, streams: Collection[str], position: int, parsed: Parsed = _NONE_PARSED
) -> list[Record]:
    """Return the streams' records up to the position, in the order of the log, whether or not they are in force."""
    found = _select(db, f"{one_of('stream', streams)} AND +position <= ?", [*streams, position], parsed)
    return sorted(found, key=lambda record: record.position)


def starting_with(db: sqlite3.Connection, id: str) -> list[Record]:
    """Return the records whose ids start with the given text."""
    return _select(db, "id BETWEEN ? AND ?", [id, id + "z"])


def at(db: sqlite3.Connection, position: int) -> list[Record]:
    return _select(db, "position = ?", [position])


def amendments(db: sqlite3.Connection, streams: Collection[str] | None, position: int) -> Supersessions:
    """Return the corrections and retractions up to the position, as (id, target's id, is a retraction) in log order.

    If `streams` is None, search every stream.
    """
    among = one_of("stream", streams)
    sql = "SELECT id, supersedes, event = 'retraction' FROM events WHERE " + _IS_AMENDMENT + " ORDER BY +position"
    return db.execute(sql.format(streams=among), [*(streams or ()), position]).fetchall()


def out_of_force(db: sqlite3.Connection, streams: Collection[str] | None, position: int) -> set[str]:
    return ids_out_of_force(amendments(db, streams, position))


def rows_in_force(
    db: sqlite3.Connection,
    streams: Collection[str] | None,
    position: int,
    names: Collection[str],
    on: date | None = None,
) -> Iterator[tuple[EventRow, dict[str, Any]]]:
    """Yield the row and the stored terms of each fact of the given kinds that is in force at the position.

    If `streams` is None, search every stream. `on` keeps only the facts of that date.
    """
    superseded = out_of_force(db, streams, position)
    where = f"{one_of('event', names)} AND {one_of('stream', streams)} AND +position <= ?"
    where += f" AND date = '{on.isoformat()}'" if on else ""
    for row in EVENTS.select(db, where, [*names, *(streams or ()), position]):
        if row.id not in superseded:
            yield row, json.loads(row.terms)


def between(
    db: sqlite3.Connection, names: Collection[str], streams: Collection[str], start: date, end: date
) -> list[Record]:
    """Return the streams' records of the given kinds that are dated from `start` through `end`, in force or not."""
    where = f"{one_of('event', names)} AND {in_json('stream')} AND date BETWEEN ? AND ?"
    return _select(db, where, [*names, json.dumps(list(streams)), str(start), str(end)])


def last(db: sqlite3.Connection) -> tuple[int, str, str] | None:
    """Return the position, digest and recorded time of the last fact in the journal, or None if it is empty."""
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


def positions_with_keys(db: sqlite3.Connection, keys: Collection[str]) -> list[int]:
    """Return the log positions of the records that have these fact keys, whether or not they are in force."""
    sql = f"SELECT position FROM events WHERE {in_json('fact_key')}"
    return [position for (position,) in db.execute(sql, [json.dumps(list(keys))])]


def on_days(db: sqlite3.Connection, names: Collection[str], days: Iterable[date]) -> list[int]:
    """Return the log positions of the facts of these kinds that are dated on these days, in force or not."""
    sql = f"SELECT position FROM events WHERE {one_of('event', names)} AND {in_json('+date')}"
    return [position for (position,) in db.execute(sql, [*names, json.dumps([day.isoformat() for day in days])])]


def underlyings_with(db: sqlite3.Connection, names: Collection[str], start: date, end: date) -> set[str]:
    """Return the underlyings that have a fact of these kinds from `start` through `end`, in force or not."""
    sql = f"SELECT underlying FROM events WHERE {one_of('event', names)} AND date BETWEEN ? AND ?"
    return {code for (code,) in db.execute(sql, [*names, start.isoformat(), end.isoformat()])}


def position_at(db: sqlite3.Connection, recorded_at: str) -> int:
    """Return the position of the last fact that was recorded by the given time, or 0 if there is none."""
    row = db.execute("SELECT position FROM events WHERE recorded_at <= ? ORDER BY 1 DESC LIMIT 1", [recorded_at])
    return int((row.fetchone() or [0])[0])
