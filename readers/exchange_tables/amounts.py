"""Amounts in the exchanges' tables, where zero, a blank or a remark may all mean that none is given."""

import re
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from typing import Any, TypeVar

from contract_lifecycle.domain.model.amounts import EXACT
from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.formats.faults import of_cell

Named = Mapping[str, str]
Events = Iterator[tuple[str, dict[str, Any]]]
_NOT_YET = re.compile(r"未公告|待公告|未定|^註 ?\d")

T = TypeVar("T")


def parsed(column: str, parse: Callable[[str], T], text: str) -> T:
    try:
        return parse(text)
    except ValueError as error:
        raise InvalidValueError(of_cell(column, text.strip(), error)) from None


def figure(row: Named, column: str, per_thousand: bool = False) -> Decimal | None:
    text = cells.clean(row.get(column, ""))
    if cells.is_blank(text) or _NOT_YET.search(text):
        return None
    amount = parsed(column, cells.parse_number, text)
    return amount.scaleb(-3, EXACT) if per_thousand else amount


def dividend(cash: Decimal | None, stock: Decimal | None, cash_due: bool, stock_due: bool) -> Events:
    """An amount that is due and not given is pending, which is not zero."""
    pending = ("cash",) * (cash_due and not cash) + ("stock",) * (stock_due and not stock)
    if cash or stock or pending:
        amounts = {"cash": cash, "stock": stock}
        yield "dividend", {term: None if term in pending else amounts[term] for term in amounts} | {"pending": pending}
