"""What TWSE's and TPEx's tables of one stock's closes for a month share."""

import re
from collections.abc import Iterator

from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.exchange_tables.amounts import Events, Named, figure
from contract_lifecycle.readers.exchange_tables.rows import each_row
from contract_lifecycle.readers.formats.faults import UnreadableError
from contract_lifecycle.readers.formats.table import Table

KIND = Message("a month of closes")
OF_MANY = ("證券代號", "股票代號", "代號")
_CODE = re.compile(r"(?<![\d/.-])(\d{4,6}[A-Z]?)(?![\d/.-]| ?年)")


def read(table: Table, reading: Reading, publisher: str) -> Iterator[Draft]:
    found = _CODE.search(f"{table.grid.about.get('code', '')} {table.title}")
    if not (code := found[1] if found else reading.code):
        fix = Message("save it with its title, or record `closing_price` rows")
        raise UnreadableError(
            Message("the table does not say whose closes it has; {fix}", fix=fix), table.where(table.line)
        )
    return each_row(table, reading, publisher, _close, underlying=code)


def _close(row: Named) -> Events:
    if price := figure(row, "closing_price"):  # else it did not trade
        yield "closing_price", {"price": price}
