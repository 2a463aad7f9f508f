"""What the engine is given: recorded facts, and the rows of sheets with the days on which each was shown."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple

from contract_lifecycle.domain.records.daily_rows import Row, Run
from contract_lifecycle.domain.records.record import Record


class Facts(NamedTuple):
    records: Sequence[Record]
    runs: Sequence[Run]
    cite: Callable[[Row, date], Record]  # a row on one of its days, as an event
