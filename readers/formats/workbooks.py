"""Reads a workbook (xlsx, ODS or xls) as grids of cells, using the calamine library."""

import re
import struct
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, time
from functools import partial
from posixpath import basename
from typing import IO, NamedTuple
from zipfile import ZipFile

import olefile
from lxml import etree
from python_calamine import CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.formats import size_limits
from contract_lifecycle.readers.formats.faults import UnreadableError, damaged
from contract_lifecycle.readers.formats.table import Row

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
# Record types of an xls file, from Microsoft's [MS-XLS]. The unnamed types in _CELLS are cells of numbers and text.
_PASSWORD, _FORMULA, _BOOLEAN_OR_ERROR = 0x002F, 0x0006, 0x0205
_CELLS = (_FORMULA, _BOOLEAN_OR_ERROR, 0x0203, 0x027E, 0x00BD, 0x0204, 0x00FD)
_SHEET, _ROW, _HIDDEN_ROW_FLAG = 0x0085, 0x0208, 0x20
# A cell that is not empty: its row number, its column number, and whether its formula failed.
_Cell = tuple[int, int, bool]


class Sheet(NamedTuple):
    name: str
    rows: Callable[[], Iterator[Row]]
    is_hidden: bool
    hidden_rows: list[range]  # The numbers of the rows that are hidden, filtered out or in a collapsed group.


@dataclass
class _Survey:
    """What calamine does not tell of one worksheet."""

    failure: UnreadableError | None = None  # The first failed formula, which calamine would read as an empty cell.
    hidden_rows: list[range] = field(default_factory=list)


# The survey of each worksheet, by its place in the workbook. The key None is for cells of no listed worksheet.
_Surveys = defaultdict[int | None, _Survey]


def sheets(file: IO[bytes], archive: ZipFile | None, reads_hidden: bool) -> list[Sheet]:
    """Return the worksheets that are not empty. A failed formula is refused, unless its worksheet will not be read."""
    surveys: _Surveys = defaultdict(_Survey)
    with damaged(Message("workbook")):
        if not archive:
            _check_cells(_xls_cells(file, surveys), surveys)
        else:
            _survey_members(archive, surveys)
        file.seek(0)
        book = CalamineWorkbook.from_filelike(file)
        hidden = {at for at, sheet in enumerate(book.sheets_metadata) if sheet.visible != SheetVisibleEnum.Visible}
        for at, survey in surveys.items():
            if survey.failure and (reads_hidden or at not in hidden):
                raise survey.failure
        found = [(name, book.get_sheet_by_name(name, load_merged_cells=False)) for name in book.sheet_names]
    return [
        Sheet(name, partial(_rows, sheet), at in hidden, surveys[at].hidden_rows)
        for at, (name, sheet) in enumerate(found)
        if sheet.height
    ]


def _survey_members(archive: ZipFile, surveys: _Surveys) -> None:
    places = _xlsx_places(archive)
    for name in archive.namelist():
        if name == "content.xml":
            with archive.open(name) as member:
                _check_cells(_ods_cells(member, surveys), surveys)
        elif re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
            with archive.open(name) as member:
                at = places.get(basename(name))
                _check_cells(((at, cell) for cell in _xlsx_cells(member, surveys[at])), surveys)


def _xlsx_places(archive: ZipFile) -> dict[str, int]:
    """Return each worksheet's place in an xlsx workbook, by the name of the file that holds its cells."""
    if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= set(archive.namelist()):
        return {}
    with archive.open("xl/_rels/workbook.xml.rels") as member:
        files = {link.get("Id"): basename(link.get("Target", "")) for link in _elements(member, "{*}Relationship")}
    with archive.open("xl/workbook.xml") as member:
        return {
            files.get(str(value), ""): at
            for at, sheet in enumerate(_elements(member, "{*}sheet"))
            for name, value in sheet.attrib.items()
            if str(name).endswith("}id")
        }


def _check_cells(cells: Iterator[tuple[int | None, _Cell]], surveys: _Surveys) -> None:
    """Refuse too large a worksheet before calamine opens it, and note each worksheet's first failed formula.

    calamine lays out a worksheet's whole rectangle in memory. Each of `cells` comes with the place of its worksheet.
    """
    height = width = 0
    for at, (row, column, failed) in cells:
        height, width = max(height, row), max(width, column)
        if height * width > size_limits.SHEET_CELLS:
            raise UnreadableError(
                Message(
                    "a sheet is over the limit of {sheet_cells:,} cells; clear stray cells",
                    sheet_cells=size_limits.SHEET_CELLS,
                ),
                f":{row}",
            )
        if failed and not surveys[at].failure:
            surveys[at].failure = UnreadableError(
                Message("column {column} has a formula with an error or no result; mend it and save", column=column),
                f":{row}",
            )


def _elements(member: IO[bytes], *tags: str) -> Iterator[etree._Element]:
    for _, element in etree.iterparse(member, tag=tags, resolve_entities=False):
        yield element
        element.clear()


def _xlsx_cells(member: IO[bytes], survey: _Survey) -> Iterator[_Cell]:
    number = 0
    for row in _elements(member, "{*}row"):
        number, column = int(row.get("r") or number + 1), 0
        if row.get("hidden") in ("1", "true"):
            survey.hidden_rows.append(range(number, number + 1))
        for cell in row.iterchildren("{*}c"):
            column += 1
            if place := re.fullmatch(r"([A-Z]+)(\d+)", cell.get("r", "")):
                column = sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(place[1])))
                number = int(place[2])
            if len(cell):
                no_result = cell.find("{*}f") is not None and not cell.findtext("{*}v") and cell.get("t") != "str"
                yield number, column, cell.get("t") == "e" or no_result


def _xls_cells(file: IO[bytes], surveys: _Surveys) -> Iterator[tuple[int | None, _Cell]]:
    """Yield each cell of an xls file with the place of its worksheet, and note the hidden rows.

    An xls record is a type, a length and a body. A cell's body starts with its row, column and format.
    """
    with olefile.OleFileIO(file) as container:
        stream = container.openstream("Workbook" if container.exists("Workbook") else "Book")
        places: dict[int, int] = {}  # Each worksheet's place in the workbook, by the offset of its first record.
        at = None
        while len(head := stream.read(4)) == 4:
            at = places.get(stream.tell() - 4, at)
            kind, size = struct.unpack("<HH", head)
            body = stream.read(size)
            if kind == _PASSWORD:
                raise UnreadableError(Message("this workbook is locked with a password; save a copy without one"))
            if kind == _SHEET:
                places[int.from_bytes(body[:4], "little")] = len(places)
            elif kind == _ROW and body[12] & _HIDDEN_ROW_FLAG:
                row = int.from_bytes(body[:2], "little")
                surveys[at].hidden_rows.append(range(row + 1, row + 2))
            elif kind in _CELLS:
                row, column = struct.unpack_from("<HH", body)
                is_error = kind == _BOOLEAN_OR_ERROR and body[7] == 1
                failed = is_error or (kind == _FORMULA and (body[6], body[12:14]) == (2, b"\xff\xff"))
                yield at, (row + 1, column + 1, failed)


def _ods_cells(member: IO[bytes], surveys: _Surveys) -> Iterator[tuple[int | None, _Cell]]:
    at = number = 0
    for row in _elements(member, f"{_TABLE}table-row", f"{_TABLE}table"):
        if row.tag == f"{_TABLE}table":  # A worksheet comes after its rows, since elements are yielded as they end.
            at, number = at + 1, 0
            continue
        first, column = number + 1, 0
        number += int(row.get(f"{_TABLE}number-rows-repeated", "1"))
        if row.get(f"{_TABLE}visibility", "visible") != "visible":
            surveys[at].hidden_rows.append(range(first, number + 1))
        for cell in row:
            column += int(cell.get(f"{_TABLE}number-columns-repeated", "1"))
            types = [value for name, value in cell.attrib.items() if str(name).endswith("}value-type")]
            if types or len(cell):
                yield at, (number, column, "error" in types)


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
