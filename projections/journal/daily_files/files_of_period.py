"""What the daily files of a period show of the whole market, or of many streams at once.

A *bitmap* has a bit for each daily file, numbered as in `daily_row_index`.
"""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import closing
from datetime import date

from contract_lifecycle.domain.facts.stored.streams import DAILY_FILES
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.domain.model.identifiers.symbols import Kind, Symbol
from contract_lifecycle.projections.common.projection import in_json
from contract_lifecycle.projections.journal import recorded_facts
from contract_lifecycle.projections.journal.daily_files import daily_row_index, daily_row_sightings


class FilesOfPeriod:
    """The daily files of a period that are in force at a position of the log.

    It answers with bitmaps of those files, so that a caller can join many rows before any is turned into days.
    """

    def __init__(self, db: sqlite3.Connection, position: int, start: date, end: date) -> None:
        self._db, self._position, self._start = db, position, start
        retracted = recorded_facts.out_of_force(db, [DAILY_FILES], position)
        sql = """
            SELECT number, s.id, s.date, event FROM sheets s CROSS JOIN events e ON e.position = s.position
            WHERE s.date BETWEEN ? AND ? AND +s.position <= ?"""
        self._day_of_file: dict[int, DaySet] = {}
        self._all = self._reports = 0
        for number, id, text, event in db.execute(sql, [start.isoformat(), end.isoformat(), position]):
            if id not in retracted:
                self._day_of_file[number] = day_sets.only(date.fromisoformat(text))
                self._all |= 1 << number
                self._reports |= (event == "daily_report") << number

    def days(self, bitmap: int) -> DaySet:
        """Return the days of the files in a bitmap."""
        days = 0
        for number in day_sets.members(bitmap):
            days |= self._day_of_file[number]
        return days

    def positions(self, bitmap: int) -> list[int]:
        """Return the log positions of the files in a bitmap."""
        sql = f"SELECT position FROM sheets WHERE {in_json('number')}"
        return [position for (position,) in self._db.execute(sql, [json.dumps(list(day_sets.members(bitmap)))])]

    def on(self, days: DaySet) -> int:
        """Return the bitmap of the files of these days."""
        return sum(1 << number for number, day in self._day_of_file.items() if day & days)

    def showing(self, event: str, streams: Collection[str] | None) -> dict[str, int]:
        """Return, for each subject in the streams, the bitmap of the files that have a row of this kind in force.

        None stands for every stream.
        """
        if not self._all or (streams is not None and not streams):
            return {}
        withdrawn: dict[str, dict[str, DaySet]] = defaultdict(lambda: defaultdict(int))
        out_of_force = json.dumps(list(recorded_facts.out_of_force(self._db, streams, self._position)))
        sql = f"SELECT said, subject, date FROM amended_rows WHERE {in_json('id')}"
        for content, subject, text in self._db.execute(sql, [out_of_force]):
            withdrawn[content][subject] |= day_sets.only(date.fromisoformat(text))
        found: dict[str, int] = defaultdict(int)
        for content, subjects, bitmap in self._groups(event, self._all, streams):
            days = withdrawn.get(content, {})
            for subject in subjects:
                found[subject] |= bitmap & ~self.on(days[subject]) if subject in days else bitmap
        return found

    def reports_by_kind(self) -> dict[Kind, int]:
        """Return the bitmap of the reports of futures, and that of options, without the partial ones.

        A report is of one kind, so any one row settles it.
        """
        found: dict[Kind, int] = {"future": 0, "option": 0}
        unsettled = self._reports
        for _, subjects, bitmap in self._groups("reported", unsettled, None):
            if bitmap & unsettled:
                found[Symbol(subjects[0]).kind] |= bitmap
                if not (unsettled := unsettled & ~bitmap):
                    break
        return found

    def _groups(self, event: str, files: int, streams: Collection[str] | None) -> Iterator[tuple[str, list[str], int]]:
        """Yield what the streams' rows of a kind say, and of which subjects, with those of the files that have them."""
        if not files:
            return
        # The whole market has far fewer groups than rows. A sighting is like a group of one row.
        column, source = "subjects", "row_groups WHERE 1"
        if streams is not None:
            column, source = "subject", f"sightings WHERE {daily_row_sightings.of_streams(self._db, streams)}"
        sql = f"""
            SELECT said, {column}, first_sheet, sheets FROM {source}
            AND last_day >= ? AND first_sheet < ? AND first_sheet + 8 * length(sheets) >= ? AND +said GLOB ?"""
        bounds = str(self._start), files.bit_length(), (files & -files).bit_length()
        with closing(self._db.execute(sql, [*(streams or ()), *bounds, f"{event}*"])) as rows:
            for content, subjects, *stored in rows:
                if bitmap := daily_row_index.bits_of(*stored) & files:
                    yield content, subjects.split(" "), bitmap
