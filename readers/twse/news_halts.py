"""Reads TWSE's table TWTAWU 暫停交易證券, which lists news halts. Most of them last one day."""

from collections.abc import Iterator

from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.exchange_tables import news_halts
from contract_lifecycle.readers.exchange_tables.rows import each_row
from contract_lifecycle.readers.exchange_tables.stated_periods import with_period_check
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.formats.table import Table

LAYOUT = Layout(
    news_halts.KIND,
    {
        "date": ("暫停交易日期", "TradingHaltDate"),
        "underlying": ("證券代號", "Code"),
        "name": ("證券名稱",),
        "date_time": ("暫停交易時間", "TradingHaltTime"),
        "resumed": ("恢復交易日期", "TradingResumptionDate"),
        "resumed_time": ("恢復交易時間", "TradingResumptionTime"),
    },
    required=("date", "underlying", "resumed"),
    marked_by=("暫停交易日期", "TradingHaltDate"),
    never_cut=("resumed_time",),
)


def read(table: Table, reading: Reading) -> Iterator[Draft]:
    rows = each_row(table, reading, "TWSE", lambda row: news_halts.facts(row, "date"))
    return with_period_check(table, reading, rows)
