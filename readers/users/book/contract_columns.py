"""Reads the cells of a book's row that name its contract and its day."""

import re
from collections.abc import Callable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from contract_lifecycle.domain.facts.term_types import MAX_PRICE, check_amount
from contract_lifecycle.domain.model.identifiers.contract_codes import decode
from contract_lifecycle.domain.model.identifiers.contract_months import MONTH, ContractMonth
from contract_lifecycle.domain.model.identifiers.other_products import OTHER_PRODUCT
from contract_lifecycle.domain.model.identifiers.symbols import SYMBOL, Symbol
from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers import spellings
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.formats.faults import of_cell, quoted
from contract_lifecycle.readers.formats.table import Table
from contract_lifecycle.readers.users.book.rows import BookedContract

_RIGHTS = {"call": "call", "c": "call", "買權": "call", "put": "put", "p": "put", "賣權": "put"}


def _strike(text: str) -> Decimal:
    if re.fullmatch(r"0\d\d", text.strip()):
        raise InvalidValueError(
            Message("looks like the end of a quantity such as 1,000; quote a value that holds a separator")
        )
    return check_amount(cells.parse_number(text), MAX_PRICE, zero=True)


def _right(text: str) -> str:
    if cells.key(text) not in _RIGHTS:
        raise InvalidValueError(Message("is not {expected}", expected=Message("call or put")))
    return _RIGHTS[cells.key(text)]


PARSERS: dict[str, Callable[[str], Any]] = {
    "date": spellings.parse_day,
    "symbol": lambda text: cells.clean(text).upper(),
    "month": spellings.parse_month,
    "strike": _strike,
    "right": _right,
}


def read(table: Table, named: Mapping[str, str], start: date | None) -> BookedContract | list[Message]:
    """Return the contract that a row's cells name, or their faults. `named` has the cells that are not blank."""
    values = {}
    faults = [] if "symbol" in named else [Message("the row needs `{name}`", name="symbol")]
    for name, text in named.items():
        try:
            values[name] = PARSERS[name](text)
        except ValueError as error:
            faults.append(of_cell(name, text, error))
    faults = [*(faults or _complete_contract(values, start)), *spellings.ambiguous_numbers(table, named)]
    return faults or BookedContract._make(map(values.get, BookedContract._fields))


def _complete_contract(values: dict[str, Any], start: date | None) -> Iterator[Message]:
    """Fill in a row's date, and the terms that a code such as CDFL3 implies. Yield the faults of its contract."""
    if not values.setdefault("date", start):
        yield Message("the row needs `date`")
        return
    word = values["symbol"]
    if code := decode(word, values["date"]):
        values["symbol"] = code.symbol
        if code.strike and OTHER_PRODUCT.fullmatch(code.symbol):
            # Ignore the strike in an index's or other non-stock product's code, as each has its own scale.
            code, values["code"] = code._replace(strike=None), word
        for term, value in code._asdict().items():
            if value is not None and (values.get(term) or value) != value:
                yield Message(
                    "`{term}` is {cell}, but {word} says {value}; mend one of them",
                    term=term,
                    cell=values[term],
                    word=word,
                    value=value,
                )
            values[term] = value or values.get(term)
    symbol, is_other = values["symbol"], OTHER_PRODUCT.fullmatch(values["symbol"])
    values["strike"] = values.get("strike") or None  # Brokers give a future a strike of 0, which means no strike.
    if not (is_other or SYMBOL.fullmatch(symbol)):
        yield Message("`symbol` {word} is not one such as CDF, CD1, CDFL3 or CDF202312", word=quoted(word))
    elif not values.get("month"):
        yield Message("the row needs `month`")
    elif not MONTH.fullmatch(ContractMonth(values["month"]).without_week if is_other else values["month"]):
        yield Message("`month` {month} is not one such as 202312", month=quoted(values["month"]))
    elif is_other:
        return
    elif Symbol(symbol).kind == "option":
        yield from (
            Message("the row needs `{name}`", name=term) for term in ("strike", "right") if not values.get(term)
        )
    elif values["strike"] or values.get("right"):
        yield Message("{symbol} is a future; leave `strike` and `right` empty", symbol=symbol)
