"""Capital reductions 減資, by the day that trading resumes. It gives no ratio."""

from collections.abc import Iterator

from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.figures import each_row
from contract_lifecycle.readers.formats.table import Table
from contract_lifecycle.readers.periods import covering
from contract_lifecycle.readers.resumptions import REDUCTIONS, reduction

LAYOUT = REDUCTIONS


def read(table: Table, reading: Reading) -> Iterator[Draft]:
    return covering(table, reading, each_row(table, reading, "TWSE", reduction), "TWSE", "capital_reductions")
