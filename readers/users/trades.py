"""Rows of date, symbol and month: a user's own, or an exchange's report or ticks."""

from collections.abc import Iterator
from datetime import date

from contract_lifecycle.domain.calendar import in_range
from contract_lifecycle.readers.formats import cells, containers
from contract_lifecycle.readers.formats.faults import UnreadableError
from contract_lifecycle.readers.formats.table import Layout, Table, find_table
from contract_lifecycle.readers.taifex.market_data import DAILY, TICKS

LAYOUT = Layout(
    "a table of trades",
    {
        **{name: (*DAILY.columns[name], *TICKS.columns[name]) for name in ("date", "symbol")},
        "month": (*DAILY.columns["month"], "月份"),
        "time": (*TICKS.columns["time"], "時間"),
        "settlement": DAILY.columns["settlement"],
        "previous_settlement": ("前一日結算價",),
    },
    required=("date", "symbol", "month"),
)


def parse_day(text: str) -> date:
    return in_range(cells.parse_date(text))


def tables(path: str, layout: Layout) -> Iterator[Table]:
    """Each sheet or member that has the layout."""
    found = False
    for content in containers.contents(containers.checked(path)):
        if table := find_table(content.ways, [layout]):
            found = True
            yield table
    if not found:
        raise UnreadableError(f"this is not {layout.kind}: it needs the columns {', '.join(layout.required)}", ":1")
