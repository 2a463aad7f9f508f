"""The index of the daily files' rows: each distinct row is stored once, with a bitmap of the files that show it.

Daily files are numbered in the order of recording, and a *bitmap* has a bit for each file, not for each day. A bitmap
therefore never changes when a file is retracted, and serves every position of the log. The SQL names call a daily file
a *sheet*.
"""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date
from functools import cache, lru_cache
from hashlib import sha256
from typing import TYPE_CHECKING, NamedTuple

from contract_lifecycle.domain.facts import daily_rows
from contract_lifecycle.domain.facts.daily_rows import DailyRow
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.projections.projection import Table, one_of

if TYPE_CHECKING:
    from contract_lifecycle.domain.facts.daily_files import DailyFile


class _DailyFileRow(NamedTuple):
    number: int  # the daily file's number in the order of recording, from 0, which is its bit in every bitmap
    position: int
    id: str
    date: str
    contents: str  # the hash of the file's rows, under which the table of contents has them
    lines: str  # each row's line number in the source file, in the order of the rows, with spaces between


class _ContentsRow(NamedTuple):
    """The rows of a daily file, which are often the same for many days."""

    hash: str
    groups: str  # the groups of rows as the log has them, in a JSON array


class _SightingRow(NamedTuple):
    """One distinct row of the daily files, with the set of files that show it."""

    subject: str  # the symbol that the row is about, or the kind of contract for a `whole_list` row
    said: str  # what the row says of its subject, such as "reported|202312 202401"
    stream: str
    last_day: str
    first_sheet: int  # the number of the first daily file that shows the row
    sheets: bytes  # a bitmap of the daily files that show the row, in which bit 0 is the file `first_sheet`


DAILY_FILE_TABLE = Table("sheets", _DailyFileRow, key="number", indexes=("date number position id", "id"))
CONTENTS = Table("sheet_contents", _ContentsRow, key="hash")
SIGHTINGS = Table("sightings", _SightingRow, key="subject said", indexes=("stream last_day",))
_FILES_PER_FLUSH = 500


def bits_of(first_file: int, bitmap: bytes) -> int:
    """Return a stored bitmap as an integer in which bit n stands for daily file number n."""
    return int.from_bytes(bitmap, "little") << first_file


class Indexer:
    """Adds daily files to the index of their rows, in batches. Call `flush` after adding the last file.

    Within a batch, a set of files is held as *bits* of an integer, in which bit 0 is the batch's first file.
    """

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db
        self._batch_start: int = db.execute("SELECT coalesce(max(number) + 1, 0) FROM sheets").fetchone()[0]
        self._batch: list[tuple[int, str, DailyFile]] = []
        self._was_empty = self._batch_start == 0
        self._indexed_contents: set[str] = set()  # what the rows of the earlier batches said of their subjects
        self.first_days: dict[str, date] = {}  # for each stream, the earliest day of the rows just added
        self.linked_streams: set[tuple[str, ...]] = set()  # for each added row or fact, the streams that it names
        self.names: set[tuple[str, str]] = set()  # each name in the added lists, with its underlying

    def add(self, position: int, id: str, daily_file: "DailyFile") -> None:
        self._batch.append((position, id, daily_file))
        if len(self._batch) == _FILES_PER_FLUSH:
            self.flush()

    def flush(self) -> None:
        """Write the daily files that were added since the last flush, and add their rows to the index."""
        bits_by_group: dict[str, int] = defaultdict(int)
        for groups, bits in self._write_files().items():
            for group in groups:
                bits_by_group[group] |= bits
        bits_by_row: dict[str, dict[str, int]] = defaultdict(lambda: defaultdict(int))
        for group, bits in bits_by_group.items():
            content, subjects = daily_rows.content_and_subjects(group)
            bits_by_subject = bits_by_row[content]
            for subject in subjects:
                bits_by_subject[subject] |= bits
        SIGHTINGS.insert(self._db, self._sightings(bits_by_row), "REPLACE")
        self._indexed_contents.update(bits_by_row)
        self._batch_start += len(self._batch)
        self._batch.clear()

    def _write_files(self) -> dict[tuple[str, ...], int]:
        """Write the batch's files and their contents. Return the bits of the files that have each of the contents."""

        @cache
        def stored(groups: tuple[str, ...]) -> str:
            text = json.dumps(groups, ensure_ascii=False)
            row = _ContentsRow(sha256(text.encode()).hexdigest(), text)
            CONTENTS.insert(self._db, [row], "INSERT OR IGNORE")
            return row.hash

        bits: dict[tuple[str, ...], int] = defaultdict(int)
        rows = []
        for index, (position, id, file) in enumerate(self._batch):
            bits[file.rows] |= 1 << index
            number = self._batch_start + index
            rows.append(_DailyFileRow(number, position, id, file.date.isoformat(), stored(file.rows), file.lines))
        DAILY_FILE_TABLE.insert(self._db, rows)
        return bits

    def _sightings(self, bits_by_row: dict[str, dict[str, int]]) -> Iterator[_SightingRow]:
        """Yield each row's index entry, with this batch's files added to the files already stored for that row."""
        days = [file.date for _, _, file in self._batch]

        @cache  # many rows are in the same files
        def as_stored(bits: int) -> tuple[str, int, bytes]:
            last_day = max(days[index] for index in day_sets.members(bits))
            return last_day.isoformat(), *_bitmap_of(bits << self._batch_start)

        bits_by_streams: dict[tuple[str, ...], int] = defaultdict(int)
        sql = "SELECT last_day, first_sheet, sheets FROM sightings WHERE subject = ? AND said = ?"
        for content, bits_by_subject in bits_by_row.items():
            may_be_stored = content in self._indexed_contents or not self._was_empty
            for subject, bits in bits_by_subject.items():
                streams, (last_day, first, bitmap) = daily_rows.streams_of_row(content, subject), as_stored(bits)
                bits_by_streams[streams] |= bits
                if may_be_stored and (old := self._db.execute(sql, [subject, content]).fetchone()):
                    last_day = max(last_day, old[0])
                    first, bitmap = _bitmap_of(bits << self._batch_start | bits_of(*old[1:]))
                yield _SightingRow(subject, content, streams[0], last_day, first, bitmap)
            terms = DailyRow(content, subject).terms(date.min)
            if "name" in terms:
                self.names.add((terms["name"], terms["underlying"]))
        self.linked_streams.update(bits_by_streams)
        first_day = cache(lambda bits: min(days[index] for index in day_sets.members(bits)))
        for (stream, *_), bits in bits_by_streams.items():
            self.first_days[stream] = min(first_day(bits), self.first_days.get(stream, date.max))


def _bitmap_of(bits: int) -> tuple[int, bytes]:
    """Return the number of the first daily file in a set, and the set's bitmap from there on. `bits_of` undoes it."""
    first = (bits & -bits).bit_length() - 1
    return first, (bits >> first).to_bytes((bits.bit_length() - first + 7) // 8, "little")


def groups_and_day(db: sqlite3.Connection, number: int) -> tuple[tuple[str, ...], date]:
    """Return the groups of rows of the daily file that has this number, and its day."""
    sql = "SELECT groups, date FROM sheets JOIN sheet_contents ON hash = contents WHERE number = ?"
    text, day = db.execute(sql, [number]).fetchone()
    return _parsed_groups(text), date.fromisoformat(day)


@lru_cache(maxsize=16)
def _parsed_groups(text: str) -> tuple[str, ...]:
    return tuple(json.loads(text))


def rows_of_file(db: sqlite3.Connection, number: int) -> list[DailyRow]:
    """Return the rows of the daily file that has this number, in the order of their ids and lines."""
    return [row for group in groups_and_day(db, number)[0] for row in daily_rows.rows_of(group)]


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
