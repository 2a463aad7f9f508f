"""The days of the whole daily reports, which prove that a product they lack could not trade.

domain/evidence/daily_files/whole_reports.py decides which reports are whole.
"""

from collections.abc import Callable, Mapping
from datetime import date
from typing import NamedTuple

from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.domain.model.identifiers.symbols import Kind
from contract_lifecycle.domain.records.record import Record


class WholeReports(NamedTuple):
    days: Mapping[Kind, DaySet]  # The trading days with a whole report of futures, and those with one of options.
    record_of: Callable[[Kind, date], Record]  # Returns the record of one of those reports, for a conclusion to cite.


def _no_record(kind: Kind, day: date) -> Record:
    raise LookupError(f"there is no report of {kind}s on {day}")


NO_REPORTS = WholeReports({"future": 0, "option": 0}, _no_record)
