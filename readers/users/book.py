"""A book of positions."""

import re
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import Any, Literal, NamedTuple

from contract_lifecycle.domain.symbols import MONTH, SYMBOL, kind_of
from contract_lifecycle.domain.terms import MAX_PRICE, check_amount, check_text
from contract_lifecycle.readers import spellings
from contract_lifecycle.readers.formats import cells, containers
from contract_lifecycle.readers.formats.faults import Faults, quoted
from contract_lifecycle.readers.formats.table import Layout
from contract_lifecycle.readers.users import trades

LAYOUT = Layout(
    "a book of positions",
    {
        "account": ("帳號", "帳戶"),
        **{name: trades.LAYOUT.columns[name] for name in ("date", "symbol", "month")},
        "quantity": ("qty", "數量", "口數"),
        "strike": ("履約價", "履約價格"),
        "right": ("買賣權", "買賣權別"),
        "side": ("買賣別", "buy/sell", "b/s", "direction"),
    },
    required=("account", "date", "symbol", "month", "quantity"),
)
_MAX_QUANTITY = 10**9


class Holding(NamedTuple):
    where: str
    account: str
    date: date
    symbol: str
    month: str
    quantity: int
    strike: Decimal | None = None
    right: Literal["call", "put"] | None = None


def _matching(text: str, pattern: re.Pattern[str], example: str) -> str:
    if not pattern.fullmatch(text):
        raise ValueError(f"is not one such as {example}")
    return text


def _quantity(text: str) -> int:
    number = cells.parse_number(re.sub(r"^\((.*)\)$", r"-\1", cells.clean(text)))  # as accountants write a negative
    if number.copy_abs() > _MAX_QUANTITY or number != int(number):
        raise ValueError(f"is not a whole number of contracts up to {_MAX_QUANTITY:,}")
    return int(number)


def _right(text: str) -> str:
    for right, others in {"call": ("c", "買權"), "put": ("p", "賣權")}.items():
        if cells.key(text) in (right, *others):
            return right
    raise ValueError("is not call or put")


_PARSERS: dict[str, Callable[[str], Any]] = {
    "account": lambda text: check_text(text.strip()),
    "date": spellings.parse_day,
    "symbol": lambda text: _matching(cells.clean(text).upper(), SYMBOL, "CDF or CD1"),
    "month": lambda text: _matching(spellings.parse_month(text), MONTH, "202312"),
    "quantity": _quantity,
    "strike": lambda text: check_amount(cells.parse_number(text), MAX_PRICE, zero=False),
    "right": _right,
}


def read(path: str, faults: Faults) -> list[Holding]:
    holdings = []
    for table in containers.tables(path, LAYOUT):
        if "side" in table.columns:
            faults.add(table.where(table.line), "a column of sides is not read; remove it and make shorts negative")
        for line, row in table.rows():
            where, named, before = table.where(line), table.named(row), len(faults)
            values = {}
            for name in named.keys() & _PARSERS.keys():
                try:
                    values[name] = _PARSERS[name](named[name])
                except ValueError as error:
                    faults.add(where, f"`{name}` {quoted(named[name])} {error}")
            option_terms = ("strike", "right")
            is_option = "symbol" in values and kind_of(values["symbol"]) == "option"
            for name in (*LAYOUT.required, *option_terms * is_option):
                if name not in named:
                    faults.add(where, f"the row needs `{name}`")
            if "symbol" in values and not is_option and any(name in named for name in option_terms):
                faults.add(where, f"{values['symbol']} is a future; leave `strike` and `right` empty")
            if stray := table.stray(row):
                faults.add(where, stray)
            if len(faults) == before and not faults.is_full:
                holdings.append(Holding(where, **values))
    return holdings
