"""Par value changes 變更面額, by the day that trading resumes. It gives no ratio."""

from collections.abc import Iterator

from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.figures import each_row
from contract_lifecycle.readers.formats.table import Table
from contract_lifecycle.readers.periods import covering
from contract_lifecycle.readers.resumptions import PAR_VALUES, par_value_change

LAYOUT = PAR_VALUES


def read(table: Table, reading: Reading) -> Iterator[Draft]:
    return covering(table, reading, each_row(table, reading, "TWSE", par_value_change), "TWSE", "par_value_changes")
