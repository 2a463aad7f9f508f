"""Reads a table of one stock's closing prices for a month, from either TWSE or TPEx."""

import re
from collections.abc import Iterator

from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.exchange_tables.amounts import FactTerms, NamedRow, figure
from contract_lifecycle.readers.exchange_tables.rows import each_row
from contract_lifecycle.readers.formats.faults import UnreadableError
from contract_lifecycle.readers.formats.table import Table

KIND = Message("a month of closes")
# A table with a column of codes is about many stocks, and not one.
MANY_STOCKS_HEADERS = ("證券代號", "股票代號", "代號")
_CODE = re.compile(r"(?<![\d/.-])(\d{4,6}[A-Z]?)(?![\d/.-]| ?年)")


def read(table: Table, reading: Reading, publisher: str) -> Iterator[Draft]:
    found = _CODE.search(f"{table.grid.metadata.get('code', '')} {table.title}")
    if not (code := found[1] if found else reading.code):
        fix = Message("save it with its title, or record `closing_price` rows")
        raise UnreadableError(
            Message("the table does not say whose closes it has; {fix}", fix=fix), table.where(table.line)
        )
    return each_row(table, reading, publisher, _close, underlying=code)


def _close(row: NamedRow) -> FactTerms:
    if price := figure(row, "closing_price"):  # A day with no closing price is a day on which the stock did not trade.
        yield "closing_price", {"price": price}
