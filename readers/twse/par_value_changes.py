"""Reads TWSE's table TWTB8U 變更股票面額恢復買賣參考價格: par value changes, by the day that trading resumes.

The table gives prices, but no ratio.
"""

from collections.abc import Iterator

from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.exchange_tables import resumptions
from contract_lifecycle.readers.exchange_tables.amounts import FactTerms, NamedRow
from contract_lifecycle.readers.exchange_tables.rows import each_row
from contract_lifecycle.readers.exchange_tables.stated_periods import with_coverage
from contract_lifecycle.readers.formats.faults import UnreadableError
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.formats.table import Table
from contract_lifecycle.readers.twse.details import linked_days

PRICES = {"close": ("停止買賣前收盤價格",), "reference_price": ("恢復買賣參考價",)}
LAYOUT = Layout(
    resumptions.PAR_VALUES,
    {**resumptions.COLUMNS, **PRICES},
    required=("date", "underlying", *PRICES),
    marked_by=PRICES["close"],
    ruled_out_by=(*resumptions.NON_SPLIT_HEADERS, "ETF代號", "分割(反分割)"),
)


def read(table: Table, reading: Reading) -> Iterator[Draft]:
    if "減資" in table.title:
        fault = Message(
            "this is titled as {reductions}, but it has no column 減資原因; download it again",
            reductions=resumptions.REDUCTIONS,
        )
        raise UnreadableError(fault, table.where(table.line))
    return with_coverage(table, reading, each_row(table, reading, "TWSE", _facts), "TWSE", "par_value_changes")


def _facts(row: NamedRow) -> FactTerms:
    days = linked_days(row)
    if len(days) == 1:
        raise InvalidValueError(
            Message("`details` is that of a capital reduction, but the table has no column 減資原因")
        )
    yield from resumptions.halt(days[0] if days else None)
    yield from resumptions.split(row)
