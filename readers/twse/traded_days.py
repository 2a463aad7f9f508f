"""Reads TWSE's table FMTQIK 市場成交資訊, which has a row for each day on which the market really traded.

A weekday that has no row was therefore closed.
"""

from collections.abc import Iterator
from datetime import date
from itertools import groupby

from contract_lifecycle.domain.model.calendar import DAY, SHIPPED_UNTIL, calendar_with, days_between, month_around
from contract_lifecycle.language.messages import Message, placed
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.exchange_tables.amounts import FactTerms, NamedRow
from contract_lifecycle.readers.exchange_tables.rows import each_row
from contract_lifecycle.readers.formats import times
from contract_lifecycle.readers.formats.faults import UnreadableError, parsed
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.formats.table import Table

LAYOUT = Layout(
    Message("a table of traded days"),
    {"date": ("日期",), "index": ("發行量加權股價指數", "TAIEX"), "turnover": ("成交金額", "TradeValue")},
    required=("date", "index", "turnover"),
    marked_by=("發行量加權股價指數", "TAIEX"),
)
# The most weekdays that a month may lack before we take its table to be incomplete. The Lunar New Year has closed the
# market for eight.
_LONGEST_CLOSURE = 9


def read(table: Table, reading: Reading) -> Iterator[Draft]:
    traded = {draft.terms["date"] for draft in each_row(table, reading, "TWSE", _day)}
    for (start, end), days in groupby(sorted(traded), month_around):
        # A saved table may date from before its month ended, so it counts only up to its last row. A table that was
        # just downloaded counts up to yesterday.
        last = max(days)
        yield from _month(table, reading, traded, start, max(last, min(end, (reading.fetched_on or last) - DAY)))


def _day(row: NamedRow) -> FactTerms:
    yield "market_open", {"date": parsed("date", times.parse_date, row.get("date", ""))}


def _month(table: Table, reading: Reading, traded: set[date], start: date, end: date) -> Iterator[Draft]:
    """Yield one month's closed weekdays, its unscheduled open days, and a fact that says which days were checked."""
    shipped, where = calendar_with(), table.where(table.line)
    closed = [day for day in days_between(start, end) if day.weekday() < 5 and day not in traded]
    if len(closed) > _LONGEST_CLOSURE:
        raise UnreadableError(
            Message(
                "the table lacks {count} weekdays of {start:%Y-%m}; download it whole", count=len(closed), start=start
            ),
            where,
        )
    if unexpected_closures := [str(day) for day in closed if day <= SHIPPED_UNTIL and shipped.is_open(day)]:
        fault = Message(
            "it closes {doubted}, when the bundled calendar has trading; was it filtered?",
            doubted=", ".join(unexpected_closures),
        )
        reading.warnings.append(placed(reading.label + table.grid.part, fault))
    opened = [day for day in days_between(start, end) if day in traded and not shipped.is_open(day)]
    for event, days in (("market_closed", closed), ("market_open", opened)):
        yield from (Draft(where, event, {"date": day, "publisher": "TWSE"}) for day in days)
    yield Draft(where, "traded_days", {"date": start, "until": end, "publisher": "TWSE"})
