"""Reads TAIFEX's daily market report 每日交易行情, for futures or for options."""

import re
from collections.abc import Iterator

from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.formats.table import Table
from contract_lifecycle.readers.taifex.market_data import COMMON_COLUMNS, months_seen

LAYOUT = Layout(
    Message("a daily report"),
    {
        "date": ("交易日期", "日期"),
        "symbol": ("契約", "Contract", "契約代號"),
        "settlement": ("結算價", "SettlementPrice"),
        "open_interest": ("未沖銷契約數", "未沖銷契約量"),
        "session": ("交易時段", "TradingSession"),
        "halt_flag": ("是否因訊息面暫停交易", "TradingHalt"),
        **COMMON_COLUMNS,
    },
    # Open interest is required, so that a user's own file of prices cannot pass for a full list of live months.
    required=("date", "symbol", "month", "settlement", "open_interest"),
    never_cut=("session",),
)


def is_day_session(session: str) -> bool:
    return not re.search("盤後|夜盤|night|after", session, re.IGNORECASE)


def read(table: Table, reading: Reading) -> Iterator[Draft]:
    return months_seen(table, reading, "daily_report", shows_all=is_day_session)
