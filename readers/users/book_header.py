"""Matches the headers of a book of positions to our columns, by the usual spellings or by the user's mapping."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.formats import containers
from contract_lifecycle.readers.formats.cells import key
from contract_lifecycle.readers.formats.faults import UnreadableError, quoted
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.formats.table import Table
from contract_lifecycle.readers.users import trades

LAYOUT = Layout(
    Message("a book of positions"),
    {
        "account": ("帳號", "帳戶"),
        **{name: trades.LAYOUT.columns[name] for name in ("date", "symbol", "month")},
        "quantity": ("qty", "數量", "口數"),
        "strike": ("履約價", "履約價格"),
        "right": ("買賣權", "買賣權別"),
        "side": ("買賣別", "buy/sell", "b/s", "direction"),
    },
    required=("account", "symbol"),
    fallback_spellings={
        "account": (
            "客戶帳號",
            "交易帳號",
            "期貨帳號",
            "帳號代碼",
            "客戶代號",
            "客戶編號",
            "客戶帳戶",
            "交易人帳號",
            "account no",
            "account number",
            "acct",
        ),
        "date": ("資料日期", "部位日期", "庫存日期"),
        "symbol": ("商品", "商品代碼", "契約代號", "契約代碼", "合約", "合約代號", "合約代碼"),
        "month": ("契約月份", "合約月份", "商品月份", "契約年月", "商品年月", "年月"),
        "quantity": ("未平倉口數", "未平倉量", "未沖銷口數", "留倉口數", "庫存口數", "部位"),
        "long": ("long", "買方口數", "買進口數", "多單口數", "多方口數", "多單", "多方", "買方", "買口數"),
        "short": ("short", "賣方口數", "賣出口數", "空單口數", "空方口數", "空單", "空方", "賣方", "賣口數"),
        "side": ("買賣", "買/賣", "多空", "多/空", "多空別", "long/short", "買賣方向", "多空方向", "買/賣別"),
        "strike": ("履約價位", "strike price"),
        "right": ("買權/賣權", "買/賣權", "call/put", "c/p"),
    },
)
_COLUMNS = tuple(dict.fromkeys([*LAYOUT.columns, *LAYOUT.fallback_spellings]))


def _by_column(mapped: Mapping[str, str]) -> dict[str, str]:
    """Return the user's mapping as our column name to the user's header, whichever way round each pair was given.

    An empty header says that the book has no such column.
    """
    found = {}
    for column, header in mapped.items():
        if key(column) not in _COLUMNS:
            column, header = header, column
        if key(column) not in _COLUMNS:
            known = ", ".join(_COLUMNS)
            raise InputError(Message("a book has no column {column}; use {known}", column=quoted(header), known=known))
        found[key(column)] = header.strip()
    if len({key(header) for header in found.values() if header}) < sum(map(bool, found.values())):
        raise InputError(Message("one header cannot be two columns; give each its own"))
    return found


def tables(path: str, mapped: Mapping[str, str], has_date: bool) -> Iterator[Table]:
    for table in containers.tables(path, replace(LAYOUT, mapped=_by_column(mapped), advice=_how_to_map)):
        if fault := next(_faults(table, has_date), None):
            raise UnreadableError(fault, table.where(table.line))
        yield table


def _how_to_map(column: str) -> Message:
    return Message(". If another header stands for it, give --column {column}=HEADER", column=column)


def _faults(table: Table, has_date: bool) -> Iterator[Message]:
    for column, header in table.layout.mapped.items():
        if header and column not in table.columns:
            others = ", ".join(quoted(cell) for cell in table.header[:30] if cell.strip())
            yield Message("this book has no header {header}; it has {others}", header=quoted(header), others=others)
    if "quantity" not in table.columns and not {"long", "short"} <= table.columns.keys():
        fault = Message("this book has no column `quantity` (口數), nor both `long` and `short`")
        yield table.layout.lacking(fault, "quantity", table.header)
    if "date" not in table.columns and not has_date:
        fault = Message("this book has no column `date`; say with --from on which day its positions were held")
        yield table.layout.lacking(fault, "date", table.header)


def other_columns(table: Table) -> dict[str, int]:
    """Return the index of each column that is passed through unread, keyed by header.

    If the book has `quantity`, this also removes `long` and `short` from the table's columns, so they go unread too.
    """
    unused = ("long", "short") if "quantity" in table.columns else ()
    for name in unused:
        table.columns.pop(name, None)
    return {name: at for at, name in enumerate(table.names()) if at not in table.columns.values() and table.header[at]}
