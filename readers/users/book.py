"""Reads a book of positions, as people type it and as brokers export it."""

import re
import shlex
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from functools import lru_cache, partial
from typing import Any

from contract_lifecycle.domain.facts.term_types import MAX_PRICE, check_amount, check_text
from contract_lifecycle.domain.model.contract_codes import OTHER_PRODUCT, decode
from contract_lifecycle.domain.model.contract_months import MONTH, ContractMonth
from contract_lifecycle.domain.model.symbols import SYMBOL, Symbol
from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers import spellings
from contract_lifecycle.readers.formats import cells, size_limits
from contract_lifecycle.readers.formats.faults import Faults, UnreadableError, of_cell, quoted
from contract_lifecycle.readers.formats.table import Table
from contract_lifecycle.readers.users import book_header
from contract_lifecycle.readers.users.book_rows import BookContents, BookedContract, BookTable, Holding

_MAX_QUANTITY = 10**9
_TOTALS = re.compile(r"(合計|總計|小計|總和|總口數|totals?)(口數)?$")
_SIDES = {
    1: ("b", "buy", "l", "long", "買", "買進", "買入", "買方", "多", "多單", "多方"),
    -1: ("s", "sell", "short", "賣", "賣出", "賣方", "空", "空單", "空方"),
}
_RIGHTS = {"call": ("call", "c", "買權"), "put": ("put", "p", "賣權")}


# The result of parsing some cells: their values by column, and their faults.
_Parsed = tuple[dict[str, Any], list[Message]]
_Check = Callable[[dict[str, Any]], Iterable[Message]]


def _quantity(text: str) -> int:
    text = cells.clean(text).removesuffix("口")
    text = re.sub(r"^\((.*)\)$|^(.*\d)-$", r"-\1\2", text)  # Accountants write minus 5 as (5) or as 5-.
    number = cells.parse_number(text)
    if number.copy_abs() > _MAX_QUANTITY or number != int(number):
        raise InvalidValueError(
            Message("is not a whole number of contracts up to {max_quantity:,}", max_quantity=_MAX_QUANTITY)
        )
    return int(number)


def _strike(text: str) -> Decimal:
    if re.fullmatch(r"0\d\d", text.strip()):
        raise InvalidValueError(
            Message("looks like the end of a quantity such as 1,000; quote a value that holds a separator")
        )
    return check_amount(cells.parse_number(text), MAX_PRICE, zero=True)


def _one_of(meanings: Mapping[Any, tuple[str, ...]], expected: Message, text: str) -> Any:
    for meaning, words in meanings.items():
        if cells.key(text) in words:
            return meaning
    raise InvalidValueError(Message("is not {expected}", expected=expected))


_PARSERS: dict[str, Callable[[str], Any]] = {
    "account": lambda text: check_text(re.sub(r'^="(.*)"$', r"\1", text.strip())),
    "date": spellings.parse_day,
    "symbol": lambda text: cells.clean(text).upper(),
    "month": spellings.parse_month,
    **dict.fromkeys(("quantity", "long", "short"), _quantity),
    "side": partial(_one_of, _SIDES, Message("a side; write 買 or 賣, B or S, or 多 or 空")),
    "strike": _strike,
    "right": partial(_one_of, _RIGHTS, Message("call or put")),
}


def read(path: str, faults: Faults, start: date | None, mapped: Mapping[str, str]) -> BookContents:
    """Return the positions in a book, and add the faults of its rows to `faults`.

    `start` is the date for rows that have no date. `mapped` gives the user's own headers for our columns.
    """
    holdings: list[Holding] = []
    for table in book_header.tables(path, mapped, has_date=start is not None):
        first = len(holdings)
        for holding in _holdings(table, faults, start):
            if len(holdings) >= size_limits.POSITIONS:
                fault = Message(
                    "the book is over the limit of {most:,} positions; split it", most=size_limits.POSITIONS
                )
                raise UnreadableError(fault, holding.where)
            holdings.append(holding)
        if table.columns.keys().isdisjoint(("side", "long")) and "side" not in table.layout.mapped:
            _check_no_sides(holdings[first:], table)
    return BookContents(holdings, len(holdings))


def _holdings(table: Table, faults: Faults, start: date | None) -> Iterator[Holding]:
    others = book_header.other_columns(table)
    book_table = BookTable(table.grid.part, tuple(others))

    def reader(names: tuple[str, ...], check: _Check) -> Callable[[list[str]], _Parsed]:
        """Return a function that parses and checks the named columns of a row.

        Rows repeat their contracts and quantities, so the function parses each distinct set of cells only once.
        """
        places = {name: at for name, at in table.columns.items() if name in names}

        @lru_cache(maxsize=2**16)
        def read_once(*texts: str) -> _Parsed:
            named = {name: text for name, text in zip(places, texts, strict=True) if not cells.is_blank(text)}
            values, found = _parsed(named, names)
            return values, (found or [*check(values)]) + [*spellings.ambiguous_numbers(table, named)]

        return lambda row: read_once(*map(row.__getitem__, places.values()))

    read_account = reader(("account",), lambda values: ())
    read_contract = reader(("date", "symbol", "month", "strike", "right"), partial(_complete_contract, start=start))
    read_quantity = reader(("quantity", "long", "short", "side"), partial(_check_quantity, table=table))
    for line, row in table.rows():
        where, stray = table.where(line), table.stray(row)
        row = row + [""] * (len(table.header) - len(row))
        account, account_faults = read_account(row)
        held, contract_faults = read_contract(row)
        amount, quantity_faults = read_quantity(row)
        if account_faults or contract_faults or quantity_faults or stray:
            row_faults = (*account_faults, *contract_faults, *quantity_faults, stray)
            for fault in () if _is_total(table.named(row), row) else row_faults:
                if fault:
                    faults.add(where, fault)
        elif not faults.is_full:
            contract = BookedContract(held["date"], held["symbol"], held["month"], held["strike"], held.get("right"))
            extra = tuple(row[at] for at in others.values())
            for quantity in _signed_quantities(amount):
                yield Holding(book_table, line, account["account"], contract, quantity, extra)


def _check_no_sides(holdings: list[Holding], table: Table) -> None:
    """Raise UnreadableError if an unrecognised column seems to say whether each position is long or short.

    Ignoring such a column would turn every short position into a long one.
    """
    for header in holdings[0].extra if holdings and all(row.quantity >= 0 for row in holdings) else ():
        values = {cells.key(row.extra[header]) for row in holdings} - {""}
        if values <= {*_SIDES[1], *_SIDES[-1]} and not values.isdisjoint(_SIDES[-1]):
            fault = Message(
                "the column {header} seems to give each row's side; "
                "if so, give --column {mapping}, and if not, --column side=",
                header=quoted(header),
                mapping=shlex.quote(f"side={header}"),
            )
            raise UnreadableError(fault, table.where(table.line))


def _is_total(named: Mapping[str, str], row: list[str]) -> bool:
    def is_total_label(cell: str) -> bool:
        return bool(_TOTALS.search(cells.key(cell)))

    return is_total_label(named["symbol"]) if "symbol" in named else any(map(is_total_label, row))


def _parsed(named: Mapping[str, str], wanted: tuple[str, ...]) -> _Parsed:
    lacking = (name for name in book_header.LAYOUT.required if name in wanted and name not in named)
    values, faults = {}, [Message("the row needs `{name}`", name=name) for name in lacking]
    for name, text in named.items():
        try:
            values[name] = _PARSERS[name](text)
        except ValueError as error:
            faults.append(of_cell(name, text, error))
    return values, faults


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
            code = code._replace(strike=None)
        for term, value in code._asdict().items():
            if value is not None and (values.get(term) or value) != value:
                yield Message(
                    "`{term}` is {values}, but {word} says {value}; mend one of them",
                    term=term,
                    values=values[term],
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
            Message("the row needs `{term}`", term=term) for term in ("strike", "right") if not values.get(term)
        )
    elif values["strike"] or values.get("right"):
        yield Message("{symbol} is a future; leave `strike` and `right` empty", symbol=symbol)


def _check_quantity(values: Mapping[str, Any], table: Table) -> Iterator[Message]:
    if values.keys().isdisjoint(("quantity", "long", "short")):
        yield (
            Message("the row needs `quantity`")
            if "quantity" in table.columns
            else Message("the row needs `long` or `short`")
        )
    elif values.get("long", 0) < 0 or (values.get("side") == 1 and values.get("quantity", 0) < 0):
        yield Message("a long position has a negative quantity; mend the side or the sign")
    elif "side" in table.columns and "side" not in values and values.get("quantity"):
        yield Message("the row needs `side`")


def _signed_quantities(values: Mapping[str, Any]) -> list[int]:
    """Return a row's quantities, negative for short. A row that is both long and short gives two positions."""
    if "quantity" in values:
        return [abs(values["quantity"]) * values["side"] if "side" in values else values["quantity"]]
    return [quantity for quantity in (values.get("long", 0), -abs(values.get("short", 0))) if quantity] or [0]
