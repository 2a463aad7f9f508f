"""A book of positions, as people type it and as brokers export it."""

import re
from collections.abc import Callable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any, Literal, NamedTuple

from contract_lifecycle.domain.contract_codes import OTHER_PRODUCT, decode
from contract_lifecycle.domain.symbols import MONTH, SYMBOL, kind_of
from contract_lifecycle.domain.terms import MAX_PRICE, check_amount, check_text
from contract_lifecycle.readers import spellings
from contract_lifecycle.readers.formats import cells, containers
from contract_lifecycle.readers.formats.faults import Faults, UnreadableError, quoted
from contract_lifecycle.readers.formats.table import Layout, Table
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
    required=("account", "symbol"),
    else_spelt={
        "account": ("客戶帳號", "交易帳號", "期貨帳號", "帳號代碼", "客戶代號"),
        "date": ("資料日期", "部位日期", "庫存日期"),
        "symbol": ("商品", "商品代碼", "契約代號", "契約代碼", "合約", "合約代號", "合約代碼"),
        "month": ("契約月份", "合約月份", "商品月份", "契約年月", "商品年月", "年月"),
        "quantity": ("未平倉口數", "未平倉量", "未沖銷口數", "留倉口數", "庫存口數", "部位"),
        "long": ("long", "買方口數", "買進口數", "多單口數", "多方口數", "多單", "多方", "買方", "買口數"),
        "short": ("short", "賣方口數", "賣出口數", "空單口數", "空方口數", "空單", "空方", "賣方", "賣口數"),
        "side": ("買賣", "買/賣", "多空", "多/空", "多空別", "long/short"),
    },
)
_MAX_QUANTITY = 10**9
_TOTALS = re.compile(r"(合計|總計|小計|總和|總口數|totals?)(口數)?$")
_SIDES = {
    1: ("b", "buy", "l", "long", "買", "買進", "買入", "買方", "多", "多單", "多方"),
    -1: ("s", "sell", "short", "賣", "賣出", "賣方", "空", "空單", "空方"),
}
_RIGHTS = {"call": ("call", "c", "買權"), "put": ("put", "p", "賣權")}


class Holding(NamedTuple):
    where: str
    account: str
    date: date
    symbol: str
    month: str
    quantity: int
    extra: Mapping[str, str]
    strike: Decimal | None = None
    right: Literal["call", "put"] | None = None


def _quantity(text: str) -> int:
    text = cells.clean(text).removesuffix("口")
    text = re.sub(r"^\((.*)\)$|^(.*\d)-$", r"-\1\2", text)  # as accountants write a negative
    number = cells.parse_number(text)
    if number.copy_abs() > _MAX_QUANTITY or number != int(number):
        raise ValueError(f"is not a whole number of contracts up to {_MAX_QUANTITY:,}")
    return int(number)


def _strike(text: str) -> Decimal:
    if re.fullmatch(r"0\d\d", text.strip()):
        raise ValueError("looks like the end of a quantity such as 1,000; quote a value that holds a separator")
    return check_amount(cells.parse_number(text), MAX_PRICE, zero=True)


def _one_of(meanings: Mapping[Any, tuple[str, ...]], expected: str, text: str) -> Any:
    for meaning, words in meanings.items():
        if cells.key(text) in words:
            return meaning
    raise ValueError(f"is not {expected}")


_PARSERS: dict[str, Callable[[str], Any]] = {
    "account": lambda text: check_text(re.sub(r'^="(.*)"$', r"\1", text.strip())),
    "date": spellings.parse_day,
    "symbol": lambda text: cells.clean(text).upper(),
    "month": spellings.parse_month,
    **dict.fromkeys(("quantity", "long", "short"), _quantity),
    "side": partial(_one_of, _SIDES, "a side; write 買 or 賣, B or S, or 多 or 空"),
    "strike": _strike,
    "right": partial(_one_of, _RIGHTS, "call or put"),
}


def read(path: str, faults: Faults, start: date | None = None) -> list[Holding]:
    """`start` is the date of the rows that have none."""
    holdings = []
    for table in containers.tables(path, LAYOUT):
        _check_header(table, start)
        others = _other_columns(table)
        for line, row in table.rows():
            named = table.named(row)
            if _is_total(named, row):
                continue
            values, found = _parsed(named)
            if not found:
                found = [*_settle_contract(values, start), *_check_quantity(values, table)]
            for fault in filter(None, (*found, *spellings.ambiguous_numbers(table, named), table.stray(row))):
                faults.add(table.where(line), fault)
            if not found and not faults.is_full:
                extra = {name: row[index] if index < len(row) else "" for name, index in others.items()}
                terms = {term: values[term] for term in Holding._fields if term in values and term != "quantity"}
                holdings += [Holding(table.where(line), **terms, quantity=n, extra=extra) for n in _signed(values)]
    return holdings


def _check_header(table: Table, start: date | None) -> None:
    if "quantity" not in table.columns and not {"long", "short"} <= table.columns.keys():
        said = "this book has no column `quantity` (口數), nor both `long` and `short`; add one or rename it"
        raise UnreadableError(said, table.where(table.line))
    if "date" not in table.columns and start is None:
        said = "this book has no column `date`; say with --from on which day its positions were held"
        raise UnreadableError(said, table.where(table.line))


def _other_columns(table: Table) -> dict[str, int]:
    unused = ("long", "short") if "quantity" in table.columns else ()
    for name in unused:
        table.columns.pop(name, None)
    return {name: at for at, name in enumerate(table.names()) if at not in table.columns.values() and table.header[at]}


def _is_total(named: Mapping[str, str], row: list[str]) -> bool:
    def says_so(cell: str) -> bool:
        return bool(_TOTALS.search(cells.key(cell)))

    return says_so(named["symbol"]) if "symbol" in named else any(map(says_so, row))


def _parsed(named: Mapping[str, str]) -> tuple[dict[str, Any], list[str]]:
    values, faults = {}, [f"the row needs `{name}`" for name in LAYOUT.required if name not in named]
    for name, text in named.items():
        try:
            values[name] = _PARSERS[name](text)
        except ValueError as error:
            faults.append(f"`{name}` {quoted(text)} {error}")
    return values, faults


def _settle_contract(values: dict[str, Any], start: date | None) -> Iterator[str]:
    """Fill in the date, and what a code in one word says."""
    if not values.setdefault("date", start):
        yield "the row needs `date`"
        return
    word = values["symbol"]
    if code := decode(word, values["date"]):
        values["symbol"] = code.symbol
        if code.strike and OTHER_PRODUCT.fullmatch(code.symbol):
            code = code._replace(strike=None)  # each has a scale of its own
        for term, value in code._asdict().items():
            if value is not None and (values.get(term) or value) != value:
                yield f"`{term}` is {values[term]}, but {word} says {value}; mend one of them"
            values[term] = value or values.get(term)
    symbol, is_other = values["symbol"], OTHER_PRODUCT.fullmatch(values["symbol"])
    values["strike"] = values.get("strike") or None  # brokers give a future a strike of 0
    if not (is_other or SYMBOL.fullmatch(symbol)):
        yield f"`symbol` {quoted(word)} is not one such as CDF, CD1, CDFL3 or CDF202312"
    elif not values.get("month"):
        yield "the row needs `month`"
    elif not MONTH.fullmatch(values["month"][:6] if is_other else values["month"]):
        yield f"`month` {quoted(values['month'])} is not one such as 202312"
    elif is_other:
        return
    elif kind_of(symbol) == "option":
        yield from (f"the row needs `{term}`" for term in ("strike", "right") if not values.get(term))
    elif values["strike"] or values.get("right"):
        yield f"{symbol} is a future; leave `strike` and `right` empty"


def _check_quantity(values: Mapping[str, Any], table: Table) -> Iterator[str]:
    if values.keys().isdisjoint(("quantity", "long", "short")):
        yield "the row needs `quantity`" if "quantity" in table.columns else "the row needs `long` or `short`"
    elif values.get("long", 0) < 0 or (values.get("side") == 1 and values.get("quantity", 0) < 0):
        yield "a long position has a negative quantity; mend the side or the sign"
    elif "side" in table.columns and "side" not in values and values.get("quantity"):
        yield "the row needs `side`"


def _signed(values: Mapping[str, Any]) -> list[int]:
    """A row that is both long and short is two positions."""
    if "quantity" in values:
        return [abs(values["quantity"]) * values["side"] if "side" in values else values["quantity"]]
    return [quantity for quantity in (values.get("long", 0), -abs(values.get("short", 0))) if quantity] or [0]
