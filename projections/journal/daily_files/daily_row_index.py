"""The index of the daily files: each distinct group of rows is stored once, with a bitmap of the files that have it.

Daily files are numbered in the order of recording, and a *bitmap* has a bit for each file, not for each day. A bitmap
therefore never changes when a file is retracted, and serves every position of the log. The SQL names call a daily file
a *sheet*. `daily_row_sightings` and `daily_row_ids` work out more of each single row from these tables.
"""

import json
import sqlite3
from collections import defaultdict
from datetime import date
from functools import cache, lru_cache
from hashlib import sha256
from typing import Any, NamedTuple

from contract_lifecycle.domain.facts.stored import daily_rows
from contract_lifecycle.domain.facts.stored.daily_rows import DailyRow
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.projections.common.projection import Table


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


class GroupRow(NamedTuple):
    """One distinct group of rows, with the set of daily files that have it."""

    said: str  # what the rows say of their subjects, such as "reported|202312 202401"
    subjects: str  # with spaces between
    last_day: str
    first_sheet: int  # the number of the first daily file that has the group
    sheets: bytes  # a bitmap of the daily files that have the group, in which bit 0 is the file `first_sheet`


DAILY_FILE_TABLE = Table("sheets", _DailyFileRow, key="number", indexes=("date number position id", "id"))
CONTENTS = Table("sheet_contents", _ContentsRow, key="hash")
GROUPS = Table("row_groups", GroupRow, key="said subjects", indexes=("last_day",))
_FILES_PER_FLUSH = 500


def bits_of(first_file: int, bitmap: bytes) -> int:
    """Return a stored bitmap as an integer in which bit n stands for daily file number n."""
    return int.from_bytes(bitmap, "little") << first_file


def stored_bitmap(bits: int) -> tuple[int, bytes]:
    """Return the number of the first daily file in a set, and the set's bitmap from there on. `bits_of` undoes it."""
    first = (bits & -bits).bit_length() - 1
    return first, (bits >> first).to_bytes((bits.bit_length() - first + 7) // 8, "little")


def file_count(db: sqlite3.Connection) -> int:
    return int(db.execute("SELECT coalesce(max(number) + 1, 0) FROM sheets").fetchone()[0])


class _Contents:
    """The rows that some daily files of a batch share, and a bitmap of those files that begins with the batch."""

    def __init__(self, groups: tuple[str, ...]) -> None:
        text = json.dumps(groups, ensure_ascii=False)
        self.row = _ContentsRow(sha256(text.encode()).hexdigest(), text)
        self.row_count, self.bits = daily_rows.row_count(groups), 0


class Indexer:
    """Adds daily files to the index, in batches. Call `flush` after adding the last file."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db, self._batch_start = db, file_count(db)
        self._files: list[_DailyFileRow] = []
        self._contents: dict[tuple[str, ...], _Contents] = {}
        self.first_days: dict[str, date] = {}  # for each stream, the earliest day of the rows just added
        self.linked_streams: set[tuple[str, ...]] = set()  # for each added row, the streams that it names
        self.names: set[tuple[str, str]] = set()  # each name in the added lists, with its underlying

    def add(self, position: int, id: str, terms: dict[str, Any]) -> int:
        """Add a daily file, given its stored terms, and return how many rows it has."""
        groups = tuple(terms.get("rows", ()))
        contents = self._contents.get(groups) or self._contents.setdefault(groups, _Contents(groups))
        contents.bits |= 1 << len(self._files)
        number = self._batch_start + len(self._files)
        self._files.append(
            _DailyFileRow(number, position, id, terms["date"], contents.row.hash, terms.get("lines", ""))
        )
        if len(self._files) == _FILES_PER_FLUSH:
            self.flush()
        return contents.row_count

    def flush(self) -> None:
        """Write the daily files that were added since the last flush."""
        DAILY_FILE_TABLE.insert(self._db, self._files)
        CONTENTS.insert(self._db, (contents.row for contents in self._contents.values()), "INSERT OR IGNORE")
        bits_by_group: dict[str, int] = defaultdict(int)
        for groups, contents in self._contents.items():
            for group in groups:
                bits_by_group[group] |= contents.bits

        @cache  # many groups, and many subjects, are in the same files
        def days(bits: int) -> list[str]:
            return sorted(self._files[index].date for index in day_sets.members(bits))

        rows = [self._merged(group, bits, days(bits)[-1]) for group, bits in bits_by_group.items()]
        GROUPS.insert(self._db, rows, "REPLACE")
        self._note_subjects({group: days(bits)[0] for group, bits in bits_by_group.items()})
        self._batch_start += len(self._files)
        self._files.clear()
        self._contents.clear()

    def _merged(self, group: str, bits: int, last_day: str) -> GroupRow:
        """Return a group's entry, with this batch's files added to the files already stored for that group."""
        content, _, subjects = group.rpartition("|")
        sql = "SELECT last_day, first_sheet, sheets FROM row_groups WHERE said = ? AND subjects = ?"
        until, *stored = self._db.execute(sql, [content, subjects]).fetchone() or ("", 0, b"")
        return GroupRow(
            content, subjects, max(until, last_day), *stored_bitmap(bits << self._batch_start | bits_of(*stored))
        )

    def _note_subjects(self, first_days: dict[str, str]) -> None:
        """Note the streams and names of the groups' rows, given the first day of each group."""
        # A row's streams do not depend on its months, so a subject need be looked at only in its earliest group.
        seen: dict[tuple[str, str | None], set[str]] = defaultdict(set)
        for group in sorted(first_days, key=first_days.__getitem__):
            content, subjects = daily_rows.content_and_subjects(group)
            first, day = DailyRow(content, subjects[0]), date.fromisoformat(first_days[group])
            terms = first.terms(day)
            if "name" in terms:
                self.names.add((terms["name"], terms["underlying"]))
            alike = seen[first.event, terms.get("underlying")]
            for subject in set(subjects) - alike:
                alike.add(subject)
                self.linked_streams.add(streams := DailyRow(content, subject).streams)
                self.first_days[streams[0]] = min(day, self.first_days.get(streams[0], day))


def groups_and_day(db: sqlite3.Connection, number: int) -> tuple[tuple[str, ...], date]:
    """Return the groups of rows of the daily file that has this number, and its day."""
    sql = "SELECT groups, date FROM sheets JOIN sheet_contents ON hash = contents WHERE number = ?"
    text, day = db.execute(sql, [number]).fetchone()
    return _parsed_groups(text), date.fromisoformat(day)


@lru_cache(maxsize=16)
def _parsed_groups(text: str) -> tuple[str, ...]:
    return tuple(json.loads(text))


class RowFinder:
    """Finds a row among the rows of a daily file, as its id would, but with no hash for each of them."""

    def __init__(self, db: sqlite3.Connection, contents: str) -> None:
        (text,) = db.execute("SELECT groups FROM sheet_contents WHERE hash = ?", [contents]).fetchone()
        self._groups: dict[tuple[bytes, ...], list[tuple[int, str]]] = {}
        rows_before = 0
        for group in json.loads(text):
            content, _, subjects = group.rpartition("|")
            self._groups.setdefault(daily_rows.hashed_part(content), []).append((rows_before, f" {subjects} "))
            rows_before += subjects.count(" ") + 1

    def index_of(self, row: DailyRow) -> int | None:
        for rows_before, subjects in self._groups.get(daily_rows.hashed_part(row.content), ()):
            if (at := subjects.find(f" {row.subject} ")) >= 0:
                return rows_before + subjects.count(" ", 0, at)
        return None


def rows_of_file(db: sqlite3.Connection, number: int) -> list[DailyRow]:
    """Return the rows of the daily file that has this number, in the order of their ids and lines."""
    return [row for group in groups_and_day(db, number)[0] for row in daily_rows.rows_of(group)]


def listed_names(db: sqlite3.Connection) -> list[tuple[str, str | None]]:
    """Return each underlying of the lists, with each name that they have given it."""
    sql = "SELECT DISTINCT said FROM row_groups WHERE said GLOB 'in_list|*'"
    rows = (DailyRow(content, "").terms(date.min) for (content,) in db.execute(sql))
    return [(terms["underlying"], terms.get("name")) for terms in rows]
