"""The engine's input for one family: its records, and the rows of daily files with the days on which each appeared."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple

from contract_lifecycle.domain.facts.daily_rows import DailyRow, RowDays
from contract_lifecycle.domain.records.record import Record


class FamilyFacts(NamedTuple):
    records: Sequence[Record]
    row_days: Sequence[RowDays]
    record_of_row: Callable[[DailyRow, date], Record]  # Makes the record of a daily file's row on one of its days.
