"""Reads TWSE's and TPEx's tables of delisted stocks. Neither table names a successor company."""

import re
from collections.abc import Iterator

from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.exchange_tables.amounts import FactTerms, NamedRow
from contract_lifecycle.readers.exchange_tables.rows import each_row
from contract_lifecycle.readers.formats.cells import clean
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.formats.table import Table

KIND = Message("a table of delistings")
_CODES = ("上市編號", "股票代號", "公司代號", "證券代號", "Code")
_NAMES = ("公司名稱", "Company")
# Matches the ROC years 50 to 89. TPEx's table alone goes back so far, and we skip those rows.
_BEFORE_2001 = re.compile(r"(?:民國)?0?[5-8]\d ?[-/.年] ?\d")
# The clause of TPEx's rules under which a stock leaves because it is listed on TWSE: 第12條之2第1項第1款.
_MOVE_TO_TWSE = re.compile("第(?:(?:12|十二)條之[2二]|12-2條)第[1一]項第[1一]款(?!之)")
_ANY_CLAUSE = re.compile(r"[\d一二三四五六七八九十][條款]")


def _layout(*date_headers: str) -> Layout:
    columns = {"date": date_headers, "underlying": _CODES, "name": _NAMES, "note": ("終止上櫃原因",)}
    return Layout(KIND, columns, required=("date", "underlying"), marked_by=date_headers)


TWSE_LAYOUT, TPEX_LAYOUT = _layout("終止上市日期", "DelistingDate"), _layout("終止上櫃日期")


def read_twse(table: Table, reading: Reading) -> Iterator[Draft]:
    return _read(table, reading, "TWSE")


def read_tpex(table: Table, reading: Reading) -> Iterator[Draft]:
    return _read(table, reading, "TPEx")


def _read(table: Table, reading: Reading, publisher: str) -> Iterator[Draft]:
    if (count := table.grid.miscount) and not reading.fetched_on:
        reading.warnings.append(
            Message("{label}: {count}, so some delistings are missing", label=reading.label, count=count)
        )
    return each_row(table, reading, publisher, _facts, "note")


def _facts(row: NamedRow) -> FactTerms:
    if not _BEFORE_2001.match(clean(row.get("date", ""))):
        yield "stock_delisted", {"moves_to": "TWSE"} if _is_a_move_to_twse(row.get("note", "")) else {}


def _is_a_move_to_twse(reason: str) -> bool:
    """Return whether TPEx's reason cites the clause for a move, and no other that might be the real cause."""
    rest, count = _MOVE_TO_TWSE.subn("", "".join(clean(reason).split()))
    return bool(count) and not _ANY_CLAUSE.search(rest)
