"""Reads TWSE's table TWT48U 除權除息預告表, which lists the coming ex-dividend and ex-rights days."""

from collections.abc import Iterator

from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.exchange_tables.ex_rights import COMMON_COLUMNS, KIND, REQUIRED, facts
from contract_lifecycle.readers.exchange_tables.rows import each_row
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.formats.table import Table

LAYOUT = Layout(
    KIND,
    {
        "date": ("除權除息日期", "除權息日期"),
        "underlying": ("Code", "股票代號"),
        "name": ("名稱",),
        "action": ("Exdividend", "除權息"),
        "offered": ("SubscriptionRatio", "現金增資配股率"),
        "rights_per_1000": ("StockHoldingRatio", "按持股比例每千股認購", "按持股比例千股認購"),
        **COMMON_COLUMNS,
    },
    required=(*REQUIRED, "stock", "offered"),
)


def read(table: Table, reading: Reading) -> Iterator[Draft]:
    """Yield the preview's actions, naming TWSE as their publisher only if a header shows that the table is TWSE's.

    With Chinese headers, TPEx's preview has the same columns, and only the header of its date column differs.
    """
    is_twse = not {"code", "除權除息日期"}.isdisjoint(map(cells.key, table.header))
    return each_row(table, reading, "TWSE" if is_twse else None, facts)
