"""Par value changes 變更面額, by the day that trading resumes. A cell of details has the halt and the terms."""

from collections.abc import Iterator
from dataclasses import replace

from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.figures import each_row
from contract_lifecycle.readers.formats.table import Table
from contract_lifecycle.readers.periods import covering
from contract_lifecycle.readers.resumptions import PAR_VALUES, par_value_change

LAYOUT = replace(PAR_VALUES, marked_by="tpex_price")


def read(table: Table, reading: Reading) -> Iterator[Draft]:
    return covering(table, reading, each_row(table, reading, "TPEx", par_value_change), "TPEx", "par_value_changes")
