"""Reads TAIFEX's tick file, time and sales 每筆成交資料. Each row is a trade, so only months that traded appear."""

from collections.abc import Iterator
from datetime import date

from contract_lifecycle.domain.model.calendar import DAY, in_range
from contract_lifecycle.domain.rules.months import NIGHT_SESSION_FROM
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.formats.faults import parsed
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.formats.table import Table
from contract_lifecycle.readers.formats.times import parse_clock
from contract_lifecycle.readers.taifex.market_data import COMMON_COLUMNS, months_seen

LAYOUT = Layout(
    Message("a tick file"),
    {"date": ("成交日期",), "symbol": ("商品代號",), "time": ("成交時間",), **COMMON_COLUMNS},
    required=("date", "symbol", "month", "time"),
)


def read(table: Table, reading: Reading) -> Iterator[Draft]:
    at_time = table.columns["time"]

    def day_of(day: date, row: list[str]) -> date:
        # An evening trade belongs to the next trading day. We only add one calendar day here. If that day is closed,
        # the engine moves the trade on to the next open day, as it does for trades after midnight.
        return in_range(day) + DAY if parsed("time", parse_clock, row[at_time]) >= NIGHT_SESSION_FROM else day

    return months_seen(table, reading, "tick_file", shows_all=lambda session: False, day_of=day_of)
