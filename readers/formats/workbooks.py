"""Reads a workbook (xlsx, ODS or xls) as grids of cells, using the calamine library."""

import re
import struct
from collections.abc import Iterator
from datetime import datetime, time
from typing import IO
from zipfile import ZipFile

import olefile
from lxml import etree
from python_calamine import CalamineSheet, CalamineWorkbook

from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.formats import size_limits
from contract_lifecycle.readers.formats.faults import UnreadableError, damaged
from contract_lifecycle.readers.formats.table import Row

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
# Record types of an xls file, from Microsoft's [MS-XLS]. The unnamed types in _CELLS are cells of numbers and text.
_PASSWORD, _FORMULA, _BOOLEAN_OR_ERROR = 0x002F, 0x0006, 0x0205
_CELLS = (_FORMULA, _BOOLEAN_OR_ERROR, 0x0203, 0x027E, 0x00BD, 0x0204, 0x00FD)


def sheets(file: IO[bytes], archive: ZipFile | None) -> list[tuple[str, Iterator[Row]]]:
    with damaged(Message("workbook")):
        if not archive:
            _check_cells(_xls_cells(file))
        for name in archive.namelist() if archive else ():
            if archive and (name == "content.xml" or re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)):
                with archive.open(name) as member:
                    _check_cells(_ods_cells(member) if name == "content.xml" else _xlsx_cells(member))
        file.seek(0)
        book = CalamineWorkbook.from_filelike(file)
        found = [(name, book.get_sheet_by_name(name)) for name in book.sheet_names]
    return [(name, _rows(sheet)) for name, sheet in found if sheet.height]


def _check_cells(cells: Iterator[tuple[int, int, bool]]) -> None:
    """Refuse a workbook that has too large a worksheet or a failed formula, before calamine opens it.

    calamine lays out a worksheet's whole rectangle in memory, and reads a failed formula as an empty cell. Each item of
    `cells` is a row number, a column number, and whether the cell's formula failed.
    """
    height = width = 0
    for row, column, failed in cells:
        height, width = max(height, row), max(width, column)
        if height * width > size_limits.SHEET_CELLS:
            raise UnreadableError(
                Message(
                    "a sheet is over the limit of {sheet_cells:,} cells; clear stray cells",
                    sheet_cells=size_limits.SHEET_CELLS,
                ),
                f":{row}",
            )
        if failed:
            raise UnreadableError(
                Message("column {column} has a formula with an error or no result; mend it and save", column=column),
                f":{row}",
            )


def _elements(member: IO[bytes], tag: str) -> Iterator[etree._Element]:
    for _, element in etree.iterparse(member, tag=tag, resolve_entities=False):
        yield element
        element.clear()


def _xlsx_cells(member: IO[bytes]) -> Iterator[tuple[int, int, bool]]:
    number = 0
    for row in _elements(member, "{*}row"):
        number, column = int(row.get("r") or number + 1), 0
        for cell in row.iterchildren("{*}c"):
            column += 1
            if place := re.fullmatch(r"([A-Z]+)(\d+)", cell.get("r", "")):
                column = sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(place[1])))
                number = int(place[2])
            if len(cell):
                no_result = cell.find("{*}f") is not None and not cell.findtext("{*}v") and cell.get("t") != "str"
                yield number, column, cell.get("t") == "e" or no_result


def _xls_cells(file: IO[bytes]) -> Iterator[tuple[int, int, bool]]:
    """Yield the row and column of each cell in an xls file, and whether the cell holds an error.

    An xls record is a type, a length and a body. A cell's body starts with its row, column and format.
    """
    with olefile.OleFileIO(file) as container:
        stream = container.openstream("Workbook" if container.exists("Workbook") else "Book")
        while len(head := stream.read(4)) == 4:
            kind, size = struct.unpack("<HH", head)
            body = stream.read(size)
            if kind == _PASSWORD:
                raise UnreadableError(Message("this workbook is locked with a password; save a copy without one"))
            if kind in _CELLS:
                row, column = struct.unpack_from("<HH", body)
                is_error = kind == _BOOLEAN_OR_ERROR and body[7] == 1
                yield row + 1, column + 1, is_error or (kind == _FORMULA and (body[6], body[12:14]) == (2, b"\xff\xff"))


def _ods_cells(member: IO[bytes]) -> Iterator[tuple[int, int, bool]]:
    number = 0
    for row in _elements(member, f"{_TABLE}table-row"):
        above = row.getprevious()
        if above is None or above.tag == f"{_TABLE}table-column":  # This row is the first of a new worksheet.
            number = 0
        number, column = number + int(row.get(f"{_TABLE}number-rows-repeated", "1")), 0
        for cell in row:
            column += int(cell.get(f"{_TABLE}number-columns-repeated", "1"))
            types = [value for name, value in cell.attrib.items() if str(name).endswith("}value-type")]
            if types or len(cell):
                yield number, column, "error" in types


def _rows(sheet: CalamineSheet) -> Iterator[Row]:
    for number, row in enumerate(sheet.to_python(skip_empty_area=False), 1):
        yield number, [_text(value) for value in row]


def _text(value: object) -> str:
    if isinstance(value, float):
        # A spreadsheet keeps 15 significant digits, so this gives back the number as it was typed.
        return f"{value:.15g}"
    if isinstance(value, datetime) and value.time() == time.min:
        return str(value.date())
    return str(value)
