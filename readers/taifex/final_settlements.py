"""Reads TAIFEX's tables of final settlements 最後結算價: sSFFSP for futures, and sSOFSP for options.

Each row gives an expired contract's final price, its value and its underlying.
"""

from collections.abc import Iterator

from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.exchange_tables.amounts import FactTerms, NamedRow, figure
from contract_lifecycle.readers.exchange_tables.rows import each_row
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.formats.table import Table

LAYOUT = Layout(
    Message("a table of final settlements"),
    {
        "date": ("到期日", "最後結算日"),
        "symbol": ("商品代號", "商品代碼"),
        "underlying": ("標的證券代號",),
        "month": ("契約月份",),
        "price": ("最後結算價",),
        "value": ("約定標的物價值",),
    },
    required=("date", "symbol", "underlying", "month", "price"),
    marked_by=("最後結算價", "約定標的物價值"),
)


def read(table: Table, reading: Reading) -> Iterator[Draft]:
    return each_row(table, reading, "TAIFEX", _facts, "symbol", "month")


def _facts(row: NamedRow) -> FactTerms:
    if price := figure(row, "price"):  # A row with no price is a contract whose final price has not been fixed yet.
        yield "final_settlement", {"price": price, "value": figure(row, "value") or None}
