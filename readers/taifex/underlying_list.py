"""Reads TAIFEX's list of underlyings, whether it comes as the web page, as a download, or as the API's rows."""

import re
from array import array
from collections import Counter
from collections.abc import Iterator
from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple

from contract_lifecycle.domain.model.identifiers.symbols import KINDS, PREFIX, SYMBOL, Kind, Symbol
from contract_lifecycle.language.messages import Message, placed, term
from contract_lifecycle.readers import spellings
from contract_lifecycle.readers.drafts import Draft, Reading, RowDraft, row_draft
from contract_lifecycle.readers.formats import cells, times
from contract_lifecycle.readers.formats.faults import UnreadableError, quoted
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.formats.table import Table
from contract_lifecycle.readers.taifex import position_limits

KIND = Message("a list of underlyings")
_COMMON = {"underlying": ("證券代號", "StockCode"), "name": ("標的證券簡稱", "StockName")}
_EXCHANGES = {"上市": "TWSE", "上櫃": "TPEx"}
_BOARDS = [board + security for board in _EXCHANGES for security in ("普通股", "ETF")]
PAGE = Layout(
    KIND,
    {
        "prefix": ("股票期貨、選擇權商品代碼", "股票期貨選擇權商品代碼", "商品代碼"),
        "future": ("是否為股票期貨標的", "股票期貨"),
        "option": ("是否為股票選擇權標的", "股票選擇權"),
        "weekly": ("是否為股票選擇權週契約標的", "股票選擇權週契約"),
        "shares": ("標準型證券股數", "標準型證券股數/受益權單位"),
        **{column: (f"{column}標的證券",) for column in _BOARDS},
        **_COMMON,
    },
    required=("prefix", "underlying", "future", "option"),
    na_is_text=("prefix",),
)
# The API's CSV has been seen with the longer header for options. TAIFEX's own description of the API has the longer one
# for futures.
_CONTRACT_HEADERS = ("股票期貨商品代碼", "股票期貨商品契約代碼", "股票選擇權商品代碼", "股票選擇權商品契約代碼")
API = Layout(
    KIND,
    {"contract": _CONTRACT_HEADERS, "type": ("標的證券種類",), **_COMMON},
    required=("contract", "underlying", "name"),
)
_STATED_DATE = re.compile(r"(?:更新|生效)[^\d]{0,12}(\d{3,4} ?[-/.年] ?\d{1,2} ?[-/.月] ?\d{1,2})")


class _ListedProduct(NamedTuple):
    line: int
    kind: Kind
    row: RowDraft


def read_page(table: Table, reading: Reading) -> Iterator[Draft]:
    """Yield one draft fact for the list as the web page or its download gives it, with a row for each prefix.

    The list counts as whole for futures, or for options, unless its row of totals disagrees with the products listed.
    """
    position_limits.refuse_as_another_table(table)
    products: list[_ListedProduct] = []
    notes, totals = [], {}
    for line, row in table.rows():
        where, named = table.where(line), table.named(row)
        if any("合計" in cell for cell in row[:3]):
            totals = {kind: spellings.parse_code(named.get(kind, "0")) for kind in KINDS}
        elif _is_a_note(row, named):
            notes += row
        else:
            for fault in spellings.ambiguous_numbers(table, named):
                reading.faults.add(where, fault)
            products += _products(table, line, named, reading)
    found = Counter(product.kind for product in products)
    whole = tuple(kind for kind in KINDS if not totals or totals[kind] == str(found[kind]))
    for kind in (kind for kind in KINDS if kind not in whole):
        message = Message(
            "its total of {kind}s is {totals}, but it lists {found}; was it filtered?",
            kind=term(kind),
            totals=quoted(totals[kind]),
            found=found[kind],
        )
        reading.warnings.append(placed(reading.label, message))
    yield from _list_draft(table, reading, products, whole, " ".join((*table.titles, *notes, table.grid.text)))


def _is_a_note(row: list[str], named: dict[str, str]) -> bool:
    """Return whether a row has only one cell, and that cell is no prefix."""
    return sum(bool(cell.strip()) for cell in row) == 1 and not PREFIX.fullmatch(cells.clean(named.get("prefix", "")))


@lru_cache(maxsize=64)
def _is_mark(text: str) -> bool:
    """Return whether a cell is ticked, as with ● or 是."""
    mark = cells.clean(text).upper()
    return mark.startswith(("●", "◎", "是")) or mark in cells.YES


def _exchange(text: str) -> str | None:
    found = [exchange for board, exchange in _EXCHANGES.items() if board in text]
    return found[0] if len(found) == 1 else None


def _products(table: Table, line: int, named: dict[str, str], reading: Reading) -> Iterator[_ListedProduct]:
    where = table.where(line)

    def marked(column: str) -> bool:
        mark = cells.clean(named.get(column, "")).upper()
        if _is_mark(mark):
            return True
        if mark and mark not in cells.NO:
            reading.faults.add(
                where,
                Message("`{column}` {mark} is not a mark; write ● or leave it empty", column=column, mark=quoted(mark)),
            )
        return False

    prefix = cells.clean(named.get("prefix", "")).upper()
    kinds = [kind for kind in KINDS if marked(kind)]
    if not PREFIX.fullmatch(prefix):
        reading.faults.add(where, Message("`prefix` {prefix} is not two letters, such as CD", prefix=quoted(prefix)))
    elif not kinds:
        reading.faults.add(
            where,
            Message("{prefix} is marked for neither futures nor options; mark it or remove the row", prefix=prefix),
        )
    else:
        terms: dict[str, Any] = {term: named[term] for term in ("underlying", "name", "shares") if term in named}
        exchange = _exchange(" ".join(column for column in _BOARDS if _is_mark(named.get(column, ""))))
        for kind in kinds:
            weekly = marked("weekly") if kind == "option" and "weekly" in table.columns else None
            row = row_draft("in_list", **terms, weekly=weekly, exchange=exchange, symbol=Symbol.standard(prefix, kind))
            yield _ListedProduct(line, kind, row)


def read_rows(table: Table, reading: Reading) -> Iterator[Draft]:
    """Yield one draft fact for the list as the API gives it: futures or options alone, with no size or date."""
    position_limits.refuse_as_another_table(table)
    products = []
    for line, row in table.rows():
        named = table.named(row)
        symbol = cells.clean(named.pop("contract", "")).upper()
        exchange = _exchange(named.pop("type", ""))
        if SYMBOL.fullmatch(symbol):
            draft = row_draft("in_list", **named, symbol=symbol, exchange=exchange)
            products.append(_ListedProduct(line, Symbol(symbol).kind, draft))
        else:
            reading.faults.add(
                table.where(line),
                Message("`contract` {symbol} is not a symbol such as CDF or CDO", symbol=quoted(symbol)),
            )
    kinds = tuple(sorted({product.kind for product in products}))
    yield from _list_draft(table, reading, products, kinds, " ".join(table.titles))


def _list_draft(
    table: Table, reading: Reading, products: list[_ListedProduct], kinds: tuple[Kind, ...], notes: str
) -> Iterator[Draft]:
    """Yield one draft fact with all the list's products. `kinds` says whether all futures or options are listed."""
    if not products:
        raise UnreadableError(Message("the list has no products; download it again"), table.where(table.line))
    rows = [product.row for product in products] + [row_draft("whole_list", kind=kind) for kind in kinds]
    lines = array("I", [product.line for product in products] + [table.line] * len(kinds))
    terms = {"date": reading.on or _stated_date(table, notes, reading.fetched_on), "publisher": "TAIFEX"}
    yield Draft(table.where(table.line), "underlying_list", terms, rows, lines)


def _stated_date(table: Table, notes: str, fetched: date | None) -> date:
    """Return the date that the list's titles or footnotes state, or else the day on which the list was downloaded."""
    try:
        stated = {times.parse_date(text) for text in _STATED_DATE.findall(cells.clean(notes))}
        (day,) = stated or filter(None, [fetched])
    except ValueError:
        raise UnreadableError(
            Message("the list does not give one date; give it with --on"), table.where(table.line)
        ) from None
    return day
