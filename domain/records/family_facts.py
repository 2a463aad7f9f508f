"""The engine's input for one family: its records, its rows of daily files, and the whole tables and reports."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple

from contract_lifecycle.domain.facts.daily_rows import DailyRow, RowDays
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
