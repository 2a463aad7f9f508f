"""What the sheets showed, as of one position of the log."""

import sqlite3
import struct
from collections.abc import Collection, Iterator
from datetime import date
from typing import NamedTuple

from contract_lifecycle.domain.facts.daily_rows import DailyRow, RowDays
from contract_lifecycle.domain.facts.streams import DAILY_FILES
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.projections.journal import daily_row_index, recorded_facts
from contract_lifecycle.projections.projection import one_of

_DAYS_HELD = 500  # every family has news on the same days, those after an expiry


class Citation(NamedTuple):
    """Where a row stands: in the first sheet in force that has it, or else in the first that was retracted."""

    id: str
    sheet: str
    in_force: bool
    line: int
    position: int
    recorded_at: str
    recorded_by: str
    source: str
    source_sha256: str | None


class _Sheet(NamedTuple):
    is_retracted: bool
    position: int
    id: str
    row_ids: bytes
    lines: bytes
    recorded_at: str
    recorded_by: str
    source: str
    source_sha256: str | None


class _Days:
    """Turns a run of sheets into their days. Most rows share their run with many others."""

    def __init__(self, sheets: dict[int, date]) -> None:
        self._sheets, self._wanted = sheets, sum(1 << number for number in sheets)
        self._known: dict[tuple[int, bytes], DaySet] = {}

    def of(self, first: int, run: bytes) -> DaySet:
        if (first, run) not in self._known:
            numbers = day_sets.members(int.from_bytes(run, "little") & self._wanted >> first)
            self._known[first, run] = sum(map(day_sets.only, {self._sheets[first + number] for number in numbers}))
        return self._known[first, run]


class DailyRowReader:
    def __init__(self, db: sqlite3.Connection, position: int) -> None:
        self._db, self._position = db, position
        self._retracted = recorded_facts.out_of_force(db, [DAILY_FILES], position)
        self._days: dict[tuple[date, bool], _Days] = {}
        self._read: dict[date, list[_Sheet]] = {}

    def row_days(self, streams: Collection[str], since: date = date.min, retracted_too: bool = False) -> list[RowDays]:
        """The streams' rows, with their days from one on."""
        where = f"{one_of('stream', streams)} AND last_day >= ?"
        sql = f"SELECT said, subject, first_sheet, sheets FROM sightings WHERE {where}"
        rows = sorted(self._db.execute(sql, [*streams, since.isoformat()]))
        if rows and (since, retracted_too) not in self._days:
            self._days[since, retracted_too] = _Days(dict(self._sheets_from(since, retracted_too)))
        found = (
            RowDays(DailyRow(said, subject), self._days[since, retracted_too].of(*run)) for said, subject, *run in rows
        )
        return [run for run in found if run.days]

    def _sheets_from(self, day: date, retracted_too: bool) -> Iterator[tuple[int, date]]:
        sql = "SELECT number, id, date FROM sheets WHERE date >= ? AND position <= ?"
        for number, id, text in self._db.execute(sql, [day.isoformat(), self._position]):
            if retracted_too or id not in self._retracted:
                yield number, date.fromisoformat(text)

    def amended(self, streams: Collection[str]) -> dict[str, tuple[DailyRow, date]]:
        """By id, the rows that an amendment points at, at this position or a later one."""
        sql = f"SELECT id, said, subject, date FROM amended_rows WHERE {one_of('stream', streams)}"
        rows = self._db.execute(sql, list(streams))
        return {id: (DailyRow(said, subject), date.fromisoformat(day)) for id, said, subject, day in rows}

    def cite(self, row: DailyRow, day: date, sheet_id: str | None = None) -> Citation | None:
        id = row.id(day)
        for sheet in self._on(day):
            for index in (
                daily_row_index.places(sheet.row_ids, bytes.fromhex(id)) if sheet_id in (None, sheet.id) else ()
            ):
                (line,) = struct.unpack_from("<I", sheet.lines, 4 * index)
                whence = (sheet.recorded_at, sheet.recorded_by, f"{sheet.source}:{line}", sheet.source_sha256)
                return Citation(id, sheet.id, not sheet.is_retracted, line, sheet.position, *whence)
        return None

    def record(self, row: DailyRow, day: date) -> Record:
        from contract_lifecycle.domain.facts.daily_files import fact_of_row

        cited = self.cite(row, day)
        if cited is None:
            raise LookupError(f"no sheet of {day} has {row}")  # damaged tables, which are then rebuilt
        whence = (cited.recorded_at, cited.recorded_by, cited.source, cited.source_sha256)
        return Record(cited.id, cited.position, row.streams[0], fact_of_row(row, day), *whence)

    def _on(self, day: date) -> list[_Sheet]:
        if day not in self._read:
            if len(self._read) >= _DAYS_HELD:
                del self._read[next(iter(self._read))]
            sql = """
                SELECT s.position, s.id, row_ids, lines, recorded_at, recorded_by, source, source_sha256
                FROM sheets s JOIN events e ON e.position = s.position WHERE s.date = ? AND s.position <= ?"""
            rows = self._db.execute(sql, [day.isoformat(), self._position])
            self._read[day] = sorted(_Sheet(row[1] in self._retracted, *row) for row in rows)
        return self._read[day]
