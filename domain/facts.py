"""What the engine is given: recorded facts, and the rows of sheets with the days on which each was shown."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple

from contract_lifecycle.domain.daily.sheets import Row, Run
from contract_lifecycle.domain.records import Record


class Facts(NamedTuple):
    records: Sequence[Record]
    runs: Sequence[Run]
    cite: Callable[[Row, date], Record]  # a row on one of its days, as an event
