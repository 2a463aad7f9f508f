"""The index of the daily files' rows: each distinct row is stored once, with a bitmap of the files that show it.

Daily files are numbered in the order of recording, and a *bitmap* has a bit for each file, not for each day. A bitmap
therefore never changes when a file is retracted, and serves every position of the log. The SQL names call a daily file
a *sheet*.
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


class _DailyFileRow(NamedTuple):
    number: int  # the daily file's number in the order of recording, from 0, which is its bit in every bitmap
    position: int
    id: str
    date: str
    row_ids: bytes  # the ids of the file's rows, end to end
    lines: bytes  # each row's line number in the source file, as 32-bit integers in the same order as the ids


class _SightingRow(NamedTuple):
    """One distinct row of the daily files, with the set of files that show it."""

    subject: str  # the symbol that the row is about, or the kind of contract for a `whole_list` row
    said: str  # what the row says of its subject, such as "reported|202312 202401"
    stream: str
    last_day: str
    first_sheet: int  # the number of the first daily file that shows the row
    sheets: bytes  # a bitmap of the daily files that show the row, in which bit 0 is the file `first_sheet`


class _AmendedRow(NamedTuple):
    """A row of a daily file that a correction or a retraction points at."""

    id: str
    stream: str
    subject: str
    said: str
    date: str


DAILY_FILE_TABLE = Table("sheets", _DailyFileRow, key="number", indexes=("date number position id", "id"))
SIGHTINGS = Table("sightings", _SightingRow, key="subject said", indexes=("stream last_day",))
AMENDED_ROWS = Table("amended_rows", _AmendedRow, key="id", indexes=("stream",))
_FILES_PER_FLUSH = 500


def bits_of(first_file: int, bitmap: bytes) -> int:
    """Return a stored bitmap as an integer in which bit n stands for daily file number n."""
    return int.from_bytes(bitmap, "little") << first_file


class Indexer:
    """Adds daily files to the index of their rows, in batches. Call `flush` after adding the last file."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db
        self._batch_start = self._next_number = db.execute(
            "SELECT coalesce(max(number) + 1, 0) FROM sheets"
        ).fetchone()[0]
        self._files_by_group: dict[str, list[tuple[int, date]]] = defaultdict(list)
        self.first_days: dict[str, date] = {}  # for each stream, the earliest day of the rows just added
        self.linked_streams: set[tuple[str, ...]] = set()  # for each added row or fact, the streams that it names
        self.names: set[tuple[str, str]] = set()  # each name in the added lists, with its underlying

    def add(self, position: int, id: str, daily_file: "DailyFile") -> None:
        lines = daily_file.lines.split()
        ids_and_lines = (
            b"".join(daily_rows.row_ids(daily_file.rows, daily_file.date)),
            struct.pack(f"<{len(lines)}I", *map(int, lines)),
        )
        DAILY_FILE_TABLE.insert(
            self._db, [_DailyFileRow(self._next_number, position, id, daily_file.date.isoformat(), *ids_and_lines)]
        )
        for group in daily_file.rows:
            self._files_by_group[group].append((self._next_number - self._batch_start, daily_file.date))
        self._next_number += 1
        if self._next_number - self._batch_start == _FILES_PER_FLUSH:
            self.flush()

    def flush(self) -> None:
        """Write the rows of the daily files that were added since the last flush to the index."""
        sightings: dict[DailyRow, tuple[int, date, date]] = {}
        for group, files in self._files_by_group.items():
            bits, days = sum({1 << number for number, _ in files}), [day for _, day in files]
            sighting = bits, min(days), max(days)
            for row in daily_rows.rows_of(group):
                old = sightings.get(row)
                sightings[row] = (
                    (old[0] | bits, min(old[1], sighting[1]), max(old[2], sighting[2])) if old else sighting
                )
        SIGHTINGS.insert(
            self._db, [self._merged_sighting(row, *sighting) for row, sighting in sightings.items()], "REPLACE"
        )
        self._files_by_group.clear()
        self._batch_start = self._next_number

    def _merged_sighting(self, row: DailyRow, bits: int, first_day: date, last_day: date) -> _SightingRow:
        """Return a daily row's index entry, with this batch's files added to the files already stored for that row."""
        streams = row.streams
        self.linked_streams.add(streams)
        if row.event == "in_list" and (name := row.terms(first_day).get("name")):
            self.names.add((name, streams[0]))
        self.first_days[streams[0]] = min(first_day, self.first_days.get(streams[0], date.max))
        sql = "SELECT last_day, first_sheet, sheets FROM sightings WHERE subject = ? AND said = ?"
        until, *stored = self._db.execute(sql, [row.subject, row.content]).fetchone() or ("", 0, b"")
        bits = bits << self._batch_start | bits_of(*stored)
        first = (bits & -bits).bit_length() - 1  # The lowest set bit is the first daily file that shows the row.
        bitmap = (bits >> first).to_bytes((bits.bit_length() - first + 7) // 8, "little")
        return _SightingRow(row.subject, row.content, streams[0], max(until, last_day.isoformat()), first, bitmap)


def rows_of_file(db: sqlite3.Connection, number: int, day: date) -> Iterator[DailyRow]:
    """Yield the rows of the daily file that has this number and day."""
    sql = "SELECT said, subject, first_sheet, sheets FROM sightings WHERE last_day >= ? AND first_sheet <= ?"
    for content, subject, first, bitmap in db.execute(sql, [day.isoformat(), number]):
        if int.from_bytes(bitmap, "little") >> number - first & 1:
            yield DailyRow(content, subject)


def files_showing(db: sqlite3.Connection, streams: Collection[str]) -> dict[str, int]:
    """Return the log position of each daily file that has a row in one of the streams, keyed by the file's id."""
    bits = 0
    for stored in db.execute(
        f"SELECT first_sheet, sheets FROM sightings WHERE {one_of('stream', streams)}", [*streams]
    ):
        bits |= bits_of(*stored)
    numbers = set(day_sets.members(bits))
    rows = db.execute("SELECT number, id, position FROM sheets") if numbers else ()
    return {id: position for number, id, position in rows if number in numbers}


def amended_row(db: sqlite3.Connection, id: str) -> tuple[DailyRow, date] | None:
    """Return the daily file's row that has this id, and its day, if a correction or retraction points at that row."""
    found = db.execute("SELECT said, subject, date FROM amended_rows WHERE id = ?", [id]).fetchone()
    return (DailyRow(*found[:2]), date.fromisoformat(found[2])) if found else None


def indexes_of_id(row_ids: bytes, start: bytes) -> Iterator[int]:
    """Yield the index of each id that starts with the given bytes, among row ids that are packed end to end."""
    at = row_ids.find(start)
    while at >= 0:
        if at % ID_BYTES == 0:
            yield at // ID_BYTES
        at = row_ids.find(start, at + 1)


def rows_starting_with(db: sqlite3.Connection, id: str) -> dict[str, tuple[DailyRow, date]]:
    """Return the daily files' rows whose ids start with `id`, each with its day, keyed by whole id.

    Rows of retracted daily files are included.
    """
    try:
        start = bytes.fromhex(id[: len(id) // 2 * 2])
    except ValueError:
        return {}
    found: dict[str, tuple[DailyRow, date]] = {}
    for number, text, row_ids in db.execute(
        "SELECT number, date, row_ids FROM sheets WHERE instr(row_ids, ?)", [start]
    ):
        ids = {row_ids[at * ID_BYTES : (at + 1) * ID_BYTES].hex() for at in indexes_of_id(row_ids, start)}
        if wanted := {whole_id for whole_id in ids if whole_id.startswith(id)} - found.keys():
            day = date.fromisoformat(text)
            found |= {
                whole_id: (row, day) for row in rows_of_file(db, number, day) if (whole_id := row.id(day)) in wanted
            }
    return found


def note_amended(db: sqlite3.Connection, id: str) -> None:
    """Remember the daily file's row that a correction or retraction points at, so no query need search every file."""
    for whole_id, (row, day) in rows_starting_with(db, id).items():
        AMENDED_ROWS.insert(
            db, [_AmendedRow(whole_id, row.streams[0], row.subject, row.content, day.isoformat())], "INSERT OR IGNORE"
        )
