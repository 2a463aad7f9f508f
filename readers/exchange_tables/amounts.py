"""Reads amounts in the exchanges' tables, where a zero, a blank or a remark may all mean that none is given."""

import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from contract_lifecycle.domain.model.amounts import EXACT
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.formats.faults import parsed

NamedRow = Mapping[str, str]  # A row's non-blank cells, keyed by our column names.
FactTerms = Iterator[tuple[str, dict[str, Any]]]  # The facts that one row gives, each as its type and its terms.
_NOT_YET_ANNOUNCED = re.compile(r"未公告|待公告|未定|^註 ?\d")


def figure(row: NamedRow, column: str, per_thousand: bool = False) -> Decimal | None:
    """Return the number in a column, or None if it is blank or not yet announced.

    `per_thousand` says that the column is per 1,000 shares, and converts the number to per share.
    """
    text = cells.clean(row.get(column, ""))
    if cells.is_blank(text) or _NOT_YET_ANNOUNCED.search(text):
        return None
    amount = parsed(column, cells.parse_number, text)
    return amount.scaleb(-3, EXACT) if per_thousand else amount


def dividend(cash: Decimal | None, stock: Decimal | None, cash_due: bool, stock_due: bool) -> FactTerms:
    """Yield a dividend, if any cash or stock is given or is said to be due.

    An amount that is due but not given is marked as pending, which is not the same as zero.
    """
    amounts, is_due = {"cash": cash, "stock": stock}, {"cash": cash_due, "stock": stock_due}
    pending = tuple(term for term in amounts if is_due[term] and not amounts[term])
    if cash or stock or pending:
        yield "dividend", {term: None if term in pending else amounts[term] for term in amounts} | {"pending": pending}
