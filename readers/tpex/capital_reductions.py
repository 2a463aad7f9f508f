"""Capital reductions 減資, by the day that trading resumes. A cell of details has the halt and the terms."""

from collections.abc import Iterator
from dataclasses import replace

from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.figures import each_row
from contract_lifecycle.readers.formats.table import Table
from contract_lifecycle.readers.periods import covering
from contract_lifecycle.readers.resumptions import REDUCTIONS, reduction

LAYOUT = replace(REDUCTIONS, marked_by="tpex_price")


def read(table: Table, reading: Reading) -> Iterator[Draft]:
    return covering(table, reading, each_row(table, reading, "TPEx", reduction), "TPEx", "capital_reductions")
