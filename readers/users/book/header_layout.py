"""Matches the headers of a book of positions to our columns, by the usual spellings or by the user's mapping."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.language.catalogue import LOCALES, text_in
from contract_lifecycle.language.messages import Message, column_name
from contract_lifecycle.readers.formats.cells import key, unguarded
from contract_lifecycle.readers.formats.faults import UnreadableError, quoted
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.formats.table import Table
from contract_lifecycle.readers.users import trades
from contract_lifecycle.readers.users.book import other_columns, signed_quantities, stated_days, vocabulary
from contract_lifecycle.readers.users.book.rows import BookTable
from contract_lifecycle.readers.users.book.signed_quantities import COUNTS
from contract_lifecycle.readers.users.book.vocabulary import Word

_SPELLINGS = {
    "account": ("帳號", "帳戶"),
    **{name: trades.LAYOUT.columns[name] for name in ("date", "symbol", "month")},
    "quantity": ("qty", "數量", "口數"),
    "strike": ("履約價", "履約價格"),
    "right": ("買賣權", "買賣權別"),
    "side": ("買賣別", "buy/sell", "b/s", "direction"),
}
_FALLBACK_SPELLINGS = {
    "account": (
        *("客戶帳號", "交易帳號", "期貨帳號", "帳號代碼", "客戶代號", "客戶編號", "客戶帳戶", "交易人帳號"),
        *("account no", "account number", "acct"),
    ),
    "date": ("資料日期", "部位日期", "庫存日期"),
    "symbol": ("商品", "商品代碼", "契約代號", "契約代碼", "合約", "合約代號", "合約代碼"),
    "month": ("契約月份", "合約月份", "商品月份", "契約年月", "商品年月", "年月"),
    "quantity": ("未平倉口數", "未平倉量", "未沖銷口數", "留倉口數", "庫存口數", "部位"),
    "long": ("long", "買方口數", "買進口數", "多單口數", "多方口數", "多單", "多方", "買方", "買口數"),
    "short": ("short", "賣方口數", "賣出口數", "空單口數", "空方口數", "空單", "空方", "賣方", "賣口數"),
    "side": ("買賣", "買/賣", "多空", "多/空", "多空別", "long/short", "買賣方向", "多空方向", "買/賣別"),
    "strike": trades.STRIKES.columns["strike"],
    "right": ("買權/賣權", "買/賣權", "call/put", "c/p"),
}
_COLUMNS = tuple(dict.fromkeys([*_SPELLINGS, *_FALLBACK_SPELLINGS]))
# The reader only locates these columns, and leaves their cells among the firm's other columns. Each has groups of
# headers, and the first group that the table has decides. A bare 價格 comes last, since beside a trade price it is the
# market's price.
_FOUND_ONLY = {
    "price": (
        ("price",),
        (
            *("成交價", "成交價格", "成交均價", "平均成交價", "均價", "平均價", "平均價格", "成本價", "成本均價"),
            *("平均成本", "建倉價", "建倉均價", "開倉價", "開倉均價", "持倉均價", "庫存均價", "留倉均價", "未平倉均價"),
            *("trade price", "traded price", "average price", "avg price", "avg. price", "avg px", "cost price"),
            *("average cost", "avg cost", "entry price", "fill price", "execution price", "average trade price"),
        ),
        ("價格", "價位", "單價"),
    ),
    "trader": (
        ("trader",),
        (
            *("交易人類別", "交易人身分", "交易人身份", "交易人身分別", "交易人別", "身分別", "身份別", "身分類別"),
            *("trader type", "trader kind", "trader category", "kind of trader", "investor type"),
        ),
    ),
}
# The fields that mark this product's own answers. Each answer names contracts, but is not a list of what is held.
_OWN_ANSWERS = {
    "positions": ("symbol", "from_symbol"),
    "upcoming --book": ("symbol", "to_symbol"),
    "settle --book": ("in_the_money", "payoff"),
    "positions --against": ("ours", "theirs"),
}
_SPARE = "_original"  # A header with this ending is never one of our columns, and its cells are never doubted.


@dataclass(frozen=True, eq=False)
class BookLayout(Layout):
    """The layout of a book. It also knows a column of quantities by the words of its header, such as Long Qty."""

    plain: frozenset[str] = frozenset()  # The keys of the headers that the user says are none of our columns.
    found_only: tuple[tuple[str, str], ...] = ()  # The user's headers for `price` and `trader`.

    def is_plain(self, header: str) -> bool:
        return key(header) in self.plain or header.endswith(_SPARE)

    def column(self, header: str) -> str | None:
        if (name := super().column(header)) and key(self.mapped.get(name, "")) == key(header):
            return name
        if self.is_plain(header):
            return None
        name = name or signed_quantities.column_of(header)
        return None if name in self.mapped else name

    def is_recognised(self, header: str) -> bool:
        return super().is_recognised(header) or self.is_found_only(header)

    def is_found_only(self, header: str) -> bool:
        return any(_place(name, [header], self) is not None for name in _FOUND_ONLY)

    def is_two_row_header(self, upper: Sequence[str], lower: Sequence[str]) -> bool:
        # If a sheet's first column is empty, a title such as 賣方部位, or a row with 買 and 多, passes the usual test.
        under = [cell for header, cell in zip(upper, lower, strict=False) if self.column(header) in self.required]
        return not all(map(str.strip, under)) and super().is_two_row_header(upper, lower)

    def all_columns_of(self, header: Sequence[str]) -> list[str | None]:
        """Return our column name, or None, for each cell of a header row. A quantity may be in several columns."""
        names = [self.column(cell) for cell in header]
        words = [vocabulary.kinds(cell) for cell in header]
        # Beside yesterday's position, 買進 and 賣出 are the trades since then.
        if any(Word.EARLIER in found and found & {Word.COUNT, Word.HELD} for found in words):
            for at, name in enumerate(names):
                if name in ("long", "short") and name not in self.mapped and signed_quantities.may_be_trades(words[at]):
                    names[at] = None
        # A bare 合計 is a quantity only beside the long and short columns, with no other total. Elsewhere it is money.
        if {"long", "short"} <= {*names} and "quantity" not in (*names, *self.mapped):
            for at, cell in enumerate(header):
                if words[at] == {Word.TOTAL} and not self.is_plain(cell):
                    names[at] = "quantity"
        return names

    def columns_of(self, header: Sequence[str]) -> list[str | None]:
        """Return our column name for the one cell that best spells it, and None for every other cell."""
        names = self.all_columns_of(header)
        best: dict[str | None, int] = {}
        for at in sorted(range(len(header)), key=lambda at: self.rank(header[at])):
            best.setdefault(names[at], at)
        return [name if best[name] == at else None for at, name in enumerate(names)]

    def rank(self, header: str) -> int:
        """Return 0 for a usual or mapped header, 1 for a fallback spelling, and 2 for any other."""
        return 0 if key(header) in self._by_spelling else 1 if key(header) in self._by_fallback_spelling else 2


class Columns(NamedTuple):
    """The places of a table's other columns, and of all its quantities. `Table.columns` has one place for each name."""

    book_table: BookTable
    others: tuple[int, ...]  # The index in a row of each of the book table's headers.
    counts: dict[int, str]  # For the index of each column of quantities: `quantity`, `long` or `short`.


def layout(mapped: Mapping[str, str]) -> BookLayout:
    """Return the layout of a book, given the user's own headers for our columns, whichever way round each pair is.

    A pair such as `side=` says that the book has no such column. A pair such as `HEADER=` says that this header of the
    book is *plain*: it is none of our columns, and its cells are not checked.
    """
    found, plain = {}, set()
    known = (*_COLUMNS, *_FOUND_ONLY)
    for column, header in mapped.items():
        if key(column) not in known and key(column) and not header.strip():
            plain.add(key(column))
            continue
        if key(column) not in known or (key(column) in _FOUND_ONLY and key(header) in _COLUMNS):
            column, header = header, column
        if key(column) not in known:
            fault = Message("a book has no column {column}; use {known}", column=quoted(header), known=", ".join(known))
            raise InputError(fault)
        found[key(column)] = header.strip()
    if len({key(header) for header in found.values() if header}) < sum(map(bool, found.values())):
        raise InputError(Message("one header cannot be two columns; give each its own"))
    found_only = tuple((name, found.pop(name)) for name in _FOUND_ONLY if name in found)
    return BookLayout(
        Message("a book of positions"),
        _SPELLINGS,
        required=("account", "symbol"),
        fallback_spellings=_FALLBACK_SPELLINGS,
        mapped=found,
        advice=lambda column: Message(
            ". If another header stands for it, give --column {column}=HEADER", column=column
        ),
        plain=frozenset(plain | {key(header) for _, header in found_only if header}),
        found_only=found_only,
    )


def columns(table: Table, layout: BookLayout, has_date: bool) -> Columns:
    """Return the places of a table's columns. Raise UnreadableError if its header is not that of a whole book."""
    if fault := next(_faults(table, layout, has_date), None):
        raise UnreadableError(fault, table.where(table.line))
    # Beside `quantity`, the long and short columns also come back under `extra`, as does any second column of a kind.
    kept = ("long", "short") if "quantity" in table.columns else ()
    ours = {at for name, at in table.columns.items() if name not in kept}
    others = tuple(at for at, header in enumerate(table.header) if at not in ours and header)
    names = table.names()
    headers = tuple(names[at] for at in others)
    if table.grid.separator and len(plain := tuple(dict.fromkeys(map(unguarded, headers)))) == len(headers):
        headers = plain
    book_table = BookTable(
        table.grid.part, headers, _place("price", headers, layout), _place("trader", headers, layout)
    )
    if "date" not in table.columns and "date" not in layout.mapped:
        places = tuple(at for at in stated_days.places_among(headers) if not layout.is_plain(headers[at]))
        book_table = replace(book_table, title_days=stated_days.in_title(table), day_places=places)
    return Columns(
        book_table,
        others,
        {at: name for at, name in enumerate(layout.all_columns_of(table.header)) if name and name in COUNTS},
    )


def _place(name: str, headers: Sequence[str], layout: BookLayout) -> int | None:
    """Return the place of the price or the trader among the other headers, or None unless one header stands out."""
    own = dict(layout.found_only).get(name)
    for group in _FOUND_ONLY[name] if own is None else [(own,)]:
        keys = set(map(key, filter(None, group))) - (layout.plain if own is None else set())
        if places := [at for at, header in enumerate(headers) if key(header) in keys]:
            return places[0] if len(places) == 1 else None
    return None


def _faults(table: Table, layout: BookLayout, has_date: bool) -> Iterator[Message]:
    keys = [key(cell) for cell in table.header]
    for command, fields in () if "symbol" in layout.mapped else _OWN_ANSWERS.items():
        if any({key(text_in(language, column_name(name))) for name in fields} <= {*keys} for language in LOCALES):
            yield Message(
                "this is an answer of `{command}`, and not a book; "
                "write a book that can be read back with `positions --as-book`",
                command=command,
            )
    for at, name in enumerate(layout.all_columns_of(table.header)):
        if name and (first := table.columns[name]) != at:
            # A second quantity or side is compared with the first. But under the very same header, the two may be the
            # halves of a heading that spans them, such as 買方 and 賣方.
            is_as_good = layout.rank(table.header[at]) == layout.rank(table.header[first])
            if keys[at] == keys[first] or (is_as_good and name not in (*COUNTS, "side")):
                yield Message("the column `{name}` is there twice; remove one", name=name)
    for header in (*layout.mapped.values(), *dict(layout.found_only).values()):
        if header and key(header) not in keys:
            yield no_header(header, table.header)
    if "quantity" not in table.columns and not {"long", "short"} <= table.columns.keys():
        fault = Message("this book has no column `quantity` (口數), nor both `long` and `short`")
        lacking = next(iter({"long", "short"} - table.columns.keys())) if table.columns.keys() & COUNTS else "quantity"
        yield layout.with_advice(fault, lacking, table.header)
    if "date" not in table.columns and not has_date:
        fault = Message("this book has no column `date`; say with --from on which day its positions were held")
        yield layout.with_advice(fault, "date", table.header)


def no_header(header: str, headers: Sequence[str]) -> Message:
    others = ", ".join(quoted(cell) for cell in headers[:30] if cell.strip())
    return Message("this book has no header {header}; it has {others}", header=quoted(header), others=others)


def spare_header(header: str, taken: Collection[str], cells: Iterable[str]) -> str:
    """Return a header under which a firm's own column reads back unread, beside the columns of `positions --as-book`.

    That is the header itself if it will do, or else one that ends in `_original` and is not in `taken`. Give the
    column's `cells` too, since a book is also refused for what a column holds, such as 賣 beside a long position.
    """
    usual = layout({})
    name = usual.column(header)
    marks = {text_in(language, column_name(fields[-1])) for fields in _OWN_ANSWERS.values() for language in LOCALES}
    if (
        usual.is_plain(header)
        or usual.is_found_only(header)
        or not (
            name in (*COUNTS, "side")
            or usual.rank(header) == 0
            or key(header) in {*map(key, marks), *stated_days.STATEMENT_DAYS}
            or other_columns.may_be_doubted(header, cells)
        )
    ):
        return header
    header += _SPARE
    while header in taken:
        header += _SPARE
    return header
