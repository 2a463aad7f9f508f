"""A reader of the rows that the daily files showed, as of one position of the log.

A *bitmap* is how `daily_row_index` stores the set of daily files that show a row.
"""

import sqlite3
from collections.abc import Collection, Iterator
from datetime import date
from functools import cached_property, lru_cache, partial
from typing import TYPE_CHECKING, Any, NamedTuple

from contract_lifecycle.domain.facts.stored.daily_rows import DailyRow, RowDays
from contract_lifecycle.domain.facts.stored.streams import DAILY_FILES
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.domain.model.identifiers.symbols import Kind, Symbol
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.projections.common.projection import one_of
from contract_lifecycle.projections.journal import recorded_facts
from contract_lifecycle.projections.journal.daily_files import daily_row_ids, daily_row_index, daily_row_sightings
from contract_lifecycle.projections.journal.daily_files.files_of_period import FilesOfPeriod

if TYPE_CHECKING:
    from contract_lifecycle.domain.facts.base import Fact

# For how many days the reader keeps the daily files in memory. The cache pays off because every family cites the files
# of the same days: those after an expiry, when new months appear.
_MAX_CACHED_DAYS = 500


class Citation(NamedTuple):
    """Where a daily row was recorded: in the first daily file in force that has it, or else the first retracted."""

    id: str
    daily_file_id: str
    in_force: bool
    line: int
    position: int
    recorded_at: str
    recorded_by: str
    source: str
    source_sha256: str | None


class _StoredFile(NamedTuple):
    is_retracted: bool
    position: int
    id: str
    contents: str
    lines: str
    recorded_at: str
    recorded_by: str
    source: str
    source_sha256: str | None


@lru_cache(maxsize=8)  # the rows of one day are often cited one after another
def _line_numbers(lines: str) -> list[str]:
    return lines.split(" ")


class _BitmapDecoder:
    """Turns a bitmap of daily files into the set of those files' days. It caches, as many rows have the same bitmap."""

    def __init__(self, day_of_file: dict[int, date]) -> None:
        self._day_of_file, self._mask = day_of_file, sum(1 << number for number in day_of_file)
        self._cache: dict[tuple[int, bytes], DaySet] = {}

    def days(self, first: int, bitmap: bytes) -> DaySet:
        if (first, bitmap) not in self._cache:
            numbers = day_sets.members(int.from_bytes(bitmap, "little") & self._mask >> first)
            self._cache[first, bitmap] = sum(
                map(day_sets.only, {self._day_of_file[first + number] for number in numbers})
            )
        return self._cache[first, bitmap]


class _DeferredRecord(Record):
    """The record of a daily file's row that finds its fact, its id and its source only when each is asked for.

    The engine holds a row's record as the cause of nearly every new month, but few answers cite those rows.
    """

    _reader: "DailyRowReader"
    _row: DailyRow
    _day: date

    def __init__(self, reader: "DailyRowReader", row: DailyRow, day: date) -> None:
        vars(self).update(_reader=reader, _row=row, _day=day)  # The class is frozen.

    @cached_property
    def fact(self) -> "Fact":
        return _fact_of_row(self._row, self._day)

    @cached_property
    def id(self) -> str:
        daily_row_ids.note_cited(id := self._row.id(self._day), self._day)
        return id

    @cached_property
    def _whole(self) -> Record:
        return self._reader.record(self._row, self._day)

    def __getattr__(self, field: str) -> Any:
        return getattr(self._whole, field)


def _fact_of_row(row: DailyRow, day: date) -> "Fact":
    from contract_lifecycle.domain.facts.daily_files import fact_of_row  # Imported here to keep start-up fast.

    return fact_of_row(row, day)


class DailyRowReader:
    def __init__(self, db: sqlite3.Connection, position: int) -> None:
        self._db, self._position = db, position
        self._retracted = recorded_facts.out_of_force(db, [DAILY_FILES], position)
        self._decoders: dict[tuple[date, bool], _BitmapDecoder] = {}
        self._files_by_day: dict[date, list[_StoredFile]] = {}
        self._row_finder = lru_cache(2 * _MAX_CACHED_DAYS)(partial(daily_row_index.RowFinder, db))
        self._reports: dict[tuple[Kind, date], Record] = {}

    def row_days(self, streams: Collection[str], since: date = date.min, retracted_too: bool = False) -> list[RowDays]:
        """Return the streams' daily rows, each with the days from `since` on when a daily file showed it."""
        where = f"{daily_row_sightings.of_streams(self._db, streams)} AND last_day >= ?"
        sql = f"SELECT said, subject, first_sheet, sheets FROM sightings WHERE {where}"
        rows = sorted(self._db.execute(sql, [*streams, since.isoformat()]))
        if rows and (since, retracted_too) not in self._decoders:
            self._decoders[since, retracted_too] = _BitmapDecoder(dict(self._files_from(since, retracted_too)))
        found = (
            RowDays(DailyRow(content, subject), self._decoders[since, retracted_too].days(*bitmap))
            for content, subject, *bitmap in rows
        )
        return [row for row in found if row.days]

    def _files_from(self, day: date, retracted_too: bool) -> Iterator[tuple[int, date]]:
        sql = "SELECT number, id, date FROM sheets WHERE date >= ? AND position <= ?"
        for number, id, text in self._db.execute(sql, [day.isoformat(), self._position]):
            if retracted_too or id not in self._retracted:
                yield number, date.fromisoformat(text)

    def amended(self, streams: Collection[str]) -> dict[str, tuple[DailyRow, date]]:
        """Return the streams' daily rows that a correction or retraction points at, with their days, keyed by row id.

        Amendments that were recorded after this reader's position count too.
        """
        sql = f"SELECT id, said, subject, date FROM amended_rows WHERE {one_of('stream', streams)}"
        rows = self._db.execute(sql, list(streams))
        return {id: (DailyRow(content, subject), date.fromisoformat(day)) for id, content, subject, day in rows}

    def cite(self, row: DailyRow, day: date, daily_file_id: str | None = None) -> Citation | None:
        """Return the daily file and line that show the row on the day, or None. `daily_file_id` limits the search."""
        for file in self._files_on(day):
            index = self._row_finder(file.contents).index_of(row) if daily_file_id in (None, file.id) else None
            if index is not None:
                id, line = row.id(day), int(_line_numbers(file.lines)[index])
                provenance = (file.recorded_at, file.recorded_by, f"{file.source}:{line}", file.source_sha256)
                return Citation(id, file.id, not file.is_retracted, line, file.position, *provenance)
        return None

    def record(self, row: DailyRow, day: date) -> Record:
        """Return a daily file's row on one day as a record of its own, with its id and provenance."""
        citation = self.cite(row, day)
        if citation is None:
            # Only damaged tables can lack the row's daily file. The store takes this error as a sign to rebuild.
            raise LookupError(f"no daily file of {day} has {row}")
        daily_row_ids.note_cited(citation.id, day)
        provenance = (citation.recorded_at, citation.recorded_by, citation.source, citation.source_sha256)
        return Record(citation.id, citation.position, row.streams[0], _fact_of_row(row, day), *provenance)

    def deferred_record(self, row: DailyRow, day: date) -> Record:
        """Return what `record` does, but read the tables only if its source is used. They must then be open."""
        return _DeferredRecord(self, row, day)

    def report(self, kind: Kind, day: date) -> Record:
        """Return the record of the day's first report of this kind that is not partial, without its rows.

        A store of format 1 has no record of a report itself, so the report's first row stands for it.
        """
        if (kind, day) not in self._reports:
            self._reports[kind, day] = min(self._reports_on(kind, day), key=lambda record: record.position)
        return self._reports[kind, day]

    def _reports_on(self, kind: Kind, day: date) -> Iterator[Record]:
        files = FilesOfPeriod(self._db, self._position, day, day)
        for position in files.positions(files.reports_by_kind()[kind]):
            yield from recorded_facts.at(self._db, position)
        for position in recorded_facts.on_days(self._db, ["reported"], [day]):
            for record in recorded_facts.at(self._db, position) if position <= self._position else ():
                if Symbol(record.fact.terms()["symbol"]).kind == kind:
                    yield record

    def _files_on(self, day: date) -> list[_StoredFile]:
        """Return the day's daily files: those in force and then those retracted, each in the order of the log."""
        if day not in self._files_by_day:
            if len(self._files_by_day) >= _MAX_CACHED_DAYS:
                del self._files_by_day[next(iter(self._files_by_day))]
            sql = """
                SELECT s.position, s.id, contents, lines, recorded_at, recorded_by, source, source_sha256
                FROM sheets s JOIN events e ON e.position = s.position WHERE s.date = ? AND s.position <= ?"""
            rows = self._db.execute(sql, [day.isoformat(), self._position])
            self._files_by_day[day] = sorted(_StoredFile(row[1] in self._retracted, *row) for row in rows)
        return self._files_by_day[day]
