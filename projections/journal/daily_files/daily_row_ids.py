"""The ids of the daily files' rows, and finding a row by its id.

Years of daily files have millions of rows, and each id is a hash. So a file's ids are worked out only when they are
first needed. Tables that are kept up to date get them all with each write, so that their readers need never write.
"""

import sqlite3
from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

from contract_lifecycle.domain.facts.stored import daily_rows
from contract_lifecycle.domain.facts.stored.daily_rows import ID_BYTES, DailyRow
from contract_lifecycle.projections.common.projection import Table
from contract_lifecycle.projections.journal.daily_files import daily_row_index


class _IdsRow(NamedTuple):
    number: int  # the daily file's number
    ids: bytes  # the ids of the file's rows, end to end, in the order of its lines


class _AmendedRow(NamedTuple):
    """A row of a daily file that a correction or a retraction points at."""

    id: str
    stream: str
    subject: str
    said: str
    date: str


ROW_IDS = Table("row_ids", _IdsRow, key="number")
AMENDED_ROWS = Table("amended_rows", _AmendedRow, key="id", indexes=("stream",))
_HAS_NO_IDS = "NOT EXISTS (SELECT 1 FROM row_ids i WHERE i.number = sheets.number)"
# The day of each row that was cited lately, by id, which says where to look for the row first. An id is a hash of
# the row with its day, so one dictionary serves every store.
_DAYS_OF_CITED: dict[str, date] = {}
_MOST_CITED = 20_000


def note_cited(id: str, day: date) -> None:
    """Remember the day of a row that is being cited, since its id is often looked up next."""
    if len(_DAYS_OF_CITED) >= _MOST_CITED:
        _DAYS_OF_CITED.clear()
    _DAYS_OF_CITED[id] = day


def files_without_ids(db: sqlite3.Connection) -> list[int]:
    return [number for (number,) in db.execute(f"SELECT number FROM sheets WHERE {_HAS_NO_IDS} ORDER BY number")]


def compute(db: sqlite3.Connection, number: int) -> bytes:
    """Return the ids of a daily file's rows, end to end, from the rows themselves."""
    return b"".join(daily_rows.row_ids(*daily_row_index.groups_and_day(db, number)))


def add(db: sqlite3.Connection, ids_of_files: Iterable[tuple[int, bytes]]) -> None:
    ROW_IDS.insert(db, map(_IdsRow._make, ids_of_files))


def _of_file(db: sqlite3.Connection, number: int) -> bytes:
    """Return the ids of a daily file's rows, end to end."""
    stored = db.execute("SELECT ids FROM row_ids WHERE number = ?", [number]).fetchone()
    return stored[0] if stored else _compute_and_store(db, number)


def _compute_and_store(db: sqlite3.Connection, number: int) -> bytes:
    ids = compute(db, number)
    add(db, [(number, ids)])
    return ids


def _indexes_of(row_ids: bytes, start: bytes) -> Iterator[int]:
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
    if (day := _DAYS_OF_CITED.get(id)) and (found := dict(_rows_on(db, day.isoformat(), start))):
        return found
    # A whole id is one row's, so if the ids at hand have it, the others need not be worked out.
    if len(start) < ID_BYTES or not (days := _days_with(db, start)):
        for number in files_without_ids(db):
            _compute_and_store(db, number)
        days = _days_with(db, start)
    found = {whole_id: row for day in days for whole_id, row in _rows_on(db, day, start) if whole_id.startswith(id)}
    for whole_id, (_, day) in found.items():
        note_cited(whole_id, day)
    return found


def _days_with(db: sqlite3.Connection, start: bytes) -> set[str]:
    sql = "SELECT date FROM row_ids CROSS JOIN sheets USING (number) WHERE instr(ids, ?)"
    return {day for (day,) in db.execute(sql, [start])}


def _rows_on(db: sqlite3.Connection, day: str, start: bytes) -> Iterator[tuple[str, tuple[DailyRow, date]]]:
    """Yield each id of a day that starts with the given bytes, with its row in the first daily file that has it."""
    found = set()
    for (number,) in db.execute("SELECT number FROM sheets WHERE date = ? ORDER BY number", [day]).fetchall():
        ids = _of_file(db, number)
        for index in _indexes_of(ids, start):
            if (id := ids[index * ID_BYTES : (index + 1) * ID_BYTES].hex()) not in found:
                found.add(id)
                yield id, (daily_row_index.rows_of_file(db, number)[index], date.fromisoformat(day))


def amended_row(db: sqlite3.Connection, id: str) -> tuple[DailyRow, date] | None:
    """Return the daily file's row that has this id, and its day, if a correction or retraction points at that row."""
    found = db.execute("SELECT said, subject, date FROM amended_rows WHERE id = ?", [id]).fetchone()
    return (DailyRow(*found[:2]), date.fromisoformat(found[2])) if found else None


def note_amended(db: sqlite3.Connection, id: str, near: date) -> None:
    """Remember the daily file's row that a correction or retraction points at, so no query need search every file.

    An amendment nearly always has the date of its row, so the search begins at `near`, the amendment's own date.
    """
    try:
        start = bytes.fromhex(id)
    except ValueError:
        return
    sql = "SELECT DISTINCT date FROM sheets ORDER BY abs(julianday(date) - julianday(?))"
    for (text,) in db.execute(sql, [near.isoformat()]).fetchall():
        for found, (row, _) in _rows_on(db, text, start):
            AMENDED_ROWS.insert(
                db, [_AmendedRow(found, row.streams[0], row.subject, row.content, text)], "INSERT OR IGNORE"
            )
            return
