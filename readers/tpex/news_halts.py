"""Reads TPEx's table of news halts, tpex_spendi_history. A halt and its resumption are separate rows."""

from collections import Counter
from collections.abc import Iterator
from datetime import date

from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.exchange_tables import news_halts
from contract_lifecycle.readers.exchange_tables.amounts import FactTerms, NamedRow
from contract_lifecycle.readers.exchange_tables.rows import each_row
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.formats.table import Table
from contract_lifecycle.readers.spellings import parse_code

# No column is named `date`, since the API's `Date` is only the table's year.
LAYOUT = Layout(
    news_halts.KIND,
    {
        "halted": ("暫停交易日期", "DateOfSuspendedTrading"),
        "underlying": ("有價證券代號", "SecuritiesCompanyCode"),
        "name": ("有價證券名稱", "CompanyName"),
        "halted_time": ("暫停交易時間", "TimeOfSuspendedTrading"),
        "resumed": ("恢復交易日期", "DateOfResumedTrading"),
        "resumed_time": ("恢復交易時間", "TimeOfResumedTrading"),
    },
    required=("halted", "underlying", "resumed"),
    marked_by=("暫停交易日期", "DateOfSuspendedTrading"),
    never_cut=("halted_time", "resumed_time"),
)


def read(table: Table, reading: Reading) -> Iterator[Draft]:
    """Yield the halts and resumptions, without the pairs of rows for a halt that ends on the day that it began."""
    drafts = list(each_row(table, reading, "TPEx", _facts))
    halts, resumptions = (Counter(_stock_and_day(d) for d in drafts if d.event == e) for e in ("news_halt", "resume"))
    unpaired = {"news_halt": halts - resumptions, "resume": resumptions - halts}
    for draft in drafts:
        if unpaired[draft.event][_stock_and_day(draft)]:
            yield draft
        else:
            reading.skipped += 1


def _stock_and_day(draft: Draft) -> tuple[str, date]:
    return parse_code(draft.terms.get("underlying", "")), draft.terms["date"]


def _facts(row: NamedRow) -> FactTerms:
    if row:  # A row with only the year says that there has been no halt.
        yield from news_halts.facts(row, None if "resumed" in row and "halted" not in row else "halted")
