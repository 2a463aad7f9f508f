"""The index of the sheets: each row once, with the run of sheets that show it.

A run is a bit for each sheet, and not for each day. So it never changes when a sheet is retracted, and it serves
every position of the log.
"""

import sqlite3
import struct
from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from contract_lifecycle.domain.facts import daily_rows
from contract_lifecycle.domain.facts.daily_rows import ID_BYTES, DailyRow
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.projections.projection import Table, one_of

if TYPE_CHECKING:
    from contract_lifecycle.domain.facts.daily_files import DailyFile


class _SheetRow(NamedTuple):
    number: int
    position: int
    id: str
    date: str
    row_ids: bytes
    lines: bytes


class _SightingRow(NamedTuple):
    subject: str
    said: str
    stream: str
    last_day: str
    first_sheet: int
    sheets: bytes  # a bit for each, from the first on


class _AmendedRow(NamedTuple):
    id: str
    stream: str
    subject: str
    said: str
    date: str


SHEETS = Table("sheets", _SheetRow, key="number", indexes=("date number position id", "id"))
SIGHTINGS = Table("sightings", _SightingRow, key="subject said", indexes=("stream last_day",))
AMENDED_ROWS = Table("amended_rows", _AmendedRow, key="id", indexes=("stream",))
_AT_ONCE = 500  # sheets


def bits_of(first_sheet: int, run: bytes) -> int:
    return int.from_bytes(run, "little") << first_sheet


class Indexer:
    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db
        self._first = self._next = db.execute("SELECT coalesce(max(number) + 1, 0) FROM sheets").fetchone()[0]
        self._groups: dict[str, list[tuple[int, date]]] = defaultdict(list)
        self.first_days: dict[str, date] = {}  # of the new rows, by stream
        self.named: set[tuple[str, ...]] = set()  # the streams of each

    def add(self, position: int, id: str, sheet: "DailyFile") -> None:
        lines = sheet.lines.split()
        cited = b"".join(daily_rows.row_ids(sheet.rows, sheet.date)), struct.pack(f"<{len(lines)}I", *map(int, lines))
        SHEETS.insert(self._db, [_SheetRow(self._next, position, id, sheet.date.isoformat(), *cited)])
        for group in sheet.rows:
            self._groups[group].append((self._next - self._first, sheet.date))
        self._next += 1
        if self._next - self._first == _AT_ONCE:
            self.flush()

    def flush(self) -> None:
        runs: dict[DailyRow, tuple[int, date, date]] = {}
        for group, found in self._groups.items():
            bits, shown = sum({1 << number for number, _ in found}), [day for _, day in found]
            run = bits, min(shown), max(shown)
            for row in daily_rows.rows_of(group):
                old = runs.get(row)
                runs[row] = (old[0] | bits, min(old[1], run[1]), max(old[2], run[2])) if old else run
        SIGHTINGS.insert(self._db, [self._extended(row, *run) for row, run in runs.items()], "REPLACE")
        self._groups.clear()
        self._first = self._next

    def _extended(self, row: DailyRow, bits: int, first_day: date, last_day: date) -> _SightingRow:
        streams = row.streams
        self.named.add(streams)
        self.first_days[streams[0]] = min(first_day, self.first_days.get(streams[0], date.max))
        sql = "SELECT last_day, first_sheet, sheets FROM sightings WHERE subject = ? AND said = ?"
        until, *held = self._db.execute(sql, [row.subject, row.content]).fetchone() or ("", 0, b"")
        bits = bits << self._first | bits_of(*held)
        first = (bits & -bits).bit_length() - 1
        run = (bits >> first).to_bytes((bits.bit_length() - first + 7) // 8, "little")
        return _SightingRow(row.subject, row.content, streams[0], max(until, last_day.isoformat()), first, run)


def rows_of_sheet(db: sqlite3.Connection, number: int, day: date) -> Iterator[DailyRow]:
    sql = "SELECT said, subject, first_sheet, sheets FROM sightings WHERE last_day >= ? AND first_sheet <= ?"
    for said, subject, first, run in db.execute(sql, [day.isoformat(), number]):
        if int.from_bytes(run, "little") >> number - first & 1:
            yield DailyRow(said, subject)


def sheets_showing(db: sqlite3.Connection, streams: Collection[str]) -> dict[str, int]:
    """Their positions, by id."""
    bits = 0
    for run in db.execute(f"SELECT first_sheet, sheets FROM sightings WHERE {one_of('stream', streams)}", [*streams]):
        bits |= bits_of(*run)
    numbers = set(day_sets.members(bits))
    rows = db.execute("SELECT number, id, position FROM sheets") if numbers else ()
    return {id: position for number, id, position in rows if number in numbers}


def amended_row(db: sqlite3.Connection, id: str) -> tuple[DailyRow, date] | None:
    found = db.execute("SELECT said, subject, date FROM amended_rows WHERE id = ?", [id]).fetchone()
    return (DailyRow(*found[:2]), date.fromisoformat(found[2])) if found else None


def places(row_ids: bytes, start: bytes) -> Iterator[int]:
    """The indexes of the ids that start so."""
    at = row_ids.find(start)
    while at >= 0:
        if at % ID_BYTES == 0:
            yield at // ID_BYTES
        at = row_ids.find(start, at + 1)


def rows_starting_with(db: sqlite3.Connection, id: str) -> dict[str, tuple[DailyRow, date]]:
    """By their whole ids, whether or not their sheets are in force."""
    try:
        start = bytes.fromhex(id[: len(id) // 2 * 2])
    except ValueError:
        return {}
    found: dict[str, tuple[DailyRow, date]] = {}
    for number, text, row_ids in db.execute(
        "SELECT number, date, row_ids FROM sheets WHERE instr(row_ids, ?)", [start]
    ):
        ids = {row_ids[at * ID_BYTES : (at + 1) * ID_BYTES].hex() for at in places(row_ids, start)}
        if wanted := {whole for whole in ids if whole.startswith(id)} - found.keys():
            day = date.fromisoformat(text)
            found |= {whole: (row, day) for row in rows_of_sheet(db, number, day) if (whole := row.id(day)) in wanted}
    return found


def note_amended(db: sqlite3.Connection, id: str) -> None:
    """So that nothing need search every sheet for the row that an amendment points at."""
    for whole, (row, day) in rows_starting_with(db, id).items():
        AMENDED_ROWS.insert(
            db, [_AmendedRow(whole, row.streams[0], row.subject, row.content, day.isoformat())], "INSERT OR IGNORE"
        )
