"""Rows of date, symbol and month: a user's own, or an exchange's report or ticks."""

from contract_lifecycle.language.phrases import phrase
from contract_lifecycle.readers.formats.table import Layout
from contract_lifecycle.readers.taifex import daily_market_report, time_and_sales

_DAILY, _TICKS = daily_market_report.LAYOUT.columns, time_and_sales.LAYOUT.columns
LAYOUT = Layout(
    phrase("a table of trades"),
    {
        **{name: (*_DAILY[name], *_TICKS[name]) for name in ("date", "symbol")},
        "month": (*_DAILY["month"], "月份"),
        "time": (*_TICKS["time"], "時間"),
        "settlement": _DAILY["settlement"],
        "previous_settlement": ("前一日結算價",),
    },
    required=("date", "symbol", "month"),
)
