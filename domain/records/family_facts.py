"""What the engine is given: recorded facts, and the rows of sheets with the days on which each was shown."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple

from contract_lifecycle.domain.facts.daily_rows import DailyRow, RowDays
from contract_lifecycle.domain.records.record import Record


class FamilyFacts(NamedTuple):
    records: Sequence[Record]
    row_days: Sequence[RowDays]
    record_of_row: Callable[[DailyRow, date], Record]  # a row on one of its days, as an event
