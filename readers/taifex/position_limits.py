"""Reads TAIFEX's position limits for stock and ETF products 交易人部位限制: the API's PositionLimitEquity.

The table has no date, so the caller gives one.
"""

import re
from collections.abc import Iterator
from functools import partial

from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers import spellings
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.exchange_tables.amounts import FactTerms, NamedRow
from contract_lifecycle.readers.exchange_tables.rows import each_row, refuse_long_rows
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.formats.faults import UnreadableError, of_cell, quoted
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.formats.table import Table

_LIMITS = {
    "individual": ("自然人",),
    "institution": ("Institution/Proprietary", "法人", "法人機構", "法人機構/期貨自營商", "法人/期貨自營商"),
    "market_maker": ("造市者",),
}
# No CSV reply has been seen. The Chinese headers are TAIFEX's usual words for these columns.
LAYOUT = Layout(
    Message("a table of position limits"),
    {
        "prefix": ("Contract", "商品代碼", "商品代號", "契約", "契約代號", "契約代碼", "股票期貨、選擇權商品代碼"),
        "underlying": ("StockCode", "證券代號", "標的證券代號", "標的證券代碼", "股票代號"),
        "name": ("StockName", "標的證券簡稱", "證券名稱", "股票名稱"),
        "futures": ("StockFuturesFlag", "股票期貨", "是否為股票期貨標的"),
        "options": ("StockOptionsFlag", "股票選擇權", "是否為股票選擇權標的"),
        **_LIMITS,
    },
    required=("prefix", "underlying", "futures", "options", *_LIMITS),
    marked_by=[header for name, others in _LIMITS.items() for header in (name, *others)],
    na_is_text=("prefix",),
)
_HEADER_OF_A_LIMIT = re.compile("自然人|造市者|部位限制|individual|marketmaker|proprietary")


def refuse_as_another_table(table: Table) -> None:
    """Raise UnreadableError if a table that fits another layout has a column of position limits.

    The limits have every column of a list of underlyings. Read as a list, they would end each product that they lack.
    """
    if any(_HEADER_OF_A_LIMIT.search(cells.key(header)) for header in table.header):
        missing = [name for name in LAYOUT.required if name not in LAYOUT.columns_of(table.header)] or list(_LIMITS)
        raise UnreadableError(LAYOUT.missing_columns_fault(missing, table.header), table.where(table.line))


def read(table: Table, reading: Reading) -> Iterator[Draft]:
    if not reading.on:
        raise UnreadableError(Message("the table has no date; give it with --on"), table.where(table.line))
    refuse_long_rows(table, reading)
    return each_row(table, reading, "TAIFEX", partial(_facts, table), "prefix", date=reading.on.isoformat())


def _facts(table: Table, row: NamedRow) -> FactTerms:
    limits = {column: row[column] for column in _LIMITS if column in row}
    # A row with no limits, or with the remark that it counts together with another product, has none of its own.
    if all("合併" in text for text in limits.values()):
        return
    if stray := [
        c for c, text in limits.items() if table.grid.separator == ";" and spellings.is_ambiguous("shares", text)
    ]:
        raise InvalidValueError(of_cell(stray[0], limits[stray[0]], spellings.AMBIGUOUS))
    yield "position_limit", {**limits, **{column: _is_marked(row, column) for column in ("futures", "options")}}


def _is_marked(row: NamedRow, column: str) -> bool:
    mark = cells.clean(row.get(column, "")).upper()
    is_marked = mark in cells.YES or mark in ("●", "◎")
    if mark and not is_marked and mark not in cells.NO:
        raise InvalidValueError(
            Message("`{column}` {mark} is not a mark; write Y or N", column=column, mark=quoted(mark))
        )
    return is_marked
