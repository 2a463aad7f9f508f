"""The engine's input for one family: its records, its rows of daily files, and the whole tables and reports."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple

from contract_lifecycle.domain.facts.stored.daily_rows import DailyRow, RowDays
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.domain.records.whole_reports import NO_REPORTS, WholeReports
from contract_lifecycle.domain.records.whole_tables import WholeTables


class FamilyFacts(NamedTuple):
    records: Sequence[Record]
    row_days: Sequence[RowDays]
    record_of_row: Callable[[DailyRow, date], Record]  # Makes the record of a daily file's row on one of its days.
    # Returns the exchanges' whole tables of actions. They are read only for a family that has an action.
    tables: Callable[[], WholeTables] = WholeTables
    whole_reports: WholeReports = NO_REPORTS

    def split(self, announced_by: date) -> tuple["FamilyFacts", "FamilyFacts"]:
        """Return the facts with only the records and rows that were announced by a day, and then with only the rest.

        A row of a daily file is announced on its own day.
        """
        known = day_sets.through(announced_by)
        return (
            self._with([record for record in self.records if record.announced_on <= announced_by], known),
            self._with([record for record in self.records if record.announced_on > announced_by], ~known),
        )

    def _with(self, records: Sequence[Record], wanted: day_sets.DaySet) -> "FamilyFacts":
        row_days = [RowDays(row, kept) for row, days in self.row_days if (kept := days & wanted)]
        return self._replace(records=records, row_days=row_days)
