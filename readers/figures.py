"""Amounts in the exchanges' tables, where zero, a blank or a remark may all mean that none is given."""

import re
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from typing import Any

from contract_lifecycle.domain.amounts import EXACT
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.formats.faults import quoted
from contract_lifecycle.readers.formats.table import Table

Named = Mapping[str, str]
Events = Iterator[tuple[str, dict[str, Any]]]
_NOT_YET = re.compile(r"未公告|待公告|未定|^註 ?\d")


def figure(row: Named, column: str, per_thousand: bool = False) -> Decimal | None:
    text = cells.clean(row.get(column, ""))
    if cells.is_blank(text) or _NOT_YET.search(text):
        return None
    try:
        amount = cells.parse_number(text)
    except ValueError as error:
        raise ValueError(f"`{column}` {quoted(text)} {error}") from None
    return amount.scaleb(-3, EXACT) if per_thousand else amount


def dividend(cash: Decimal | None, stock: Decimal | None, cash_due: bool, stock_due: bool) -> Events:
    """An amount that is due and not given is pending, which is not zero."""
    pending = ("cash",) * (cash_due and not cash) + ("stock",) * (stock_due and not stock)
    if cash or stock or pending:
        amounts = {"cash": cash, "stock": stock}
        yield "dividend", {term: None if term in pending else amounts[term] for term in amounts} | {"pending": pending}


def each_row(
    table: Table, reading: Reading, publisher: str, events_of: Callable[[Named], Events], *kept: str
) -> Iterator[Draft]:
    """Every event gets the row's date, code and name, and the `kept` columns as they are."""
    for line, row in table.rows():
        where, named = table.where(line), table.named(row)
        if sum(bool(cell.strip()) for cell in row) == 1 and not cells.clean(row[0])[:1].isascii():
            continue  # a note under the table
        common = {term: named[term] for term in ("date", "underlying", "name", *kept) if term in named}
        try:
            table.check_whole(row)
            events = list(events_of(named))
        except ValueError as error:
            reading.faults.add(where, str(error))
            continue
        reading.skipped += not events
        for event, terms in events:
            yield Draft(where, event, {**common, "publisher": publisher, **terms})
