"""Reads TPEx's table tradingStock 個股日成交資訊, which has one stock's closing prices for a month."""

from collections.abc import Iterator

from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.exchange_tables import closes
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.formats.table import Table

LAYOUT = Layout(
    closes.KIND,
    {"date": ("日期",), "closing_price": ("收盤",)},
    required=("date", "closing_price"),
    marked_by=("收盤",),
    ruled_out_by=closes.MANY_STOCKS_HEADERS,
)


def read(table: Table, reading: Reading) -> Iterator[Draft]:
    return closes.read(table, reading, "TPEx")
