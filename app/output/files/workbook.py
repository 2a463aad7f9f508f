"""Answers as an Excel workbook: a worksheet for each table, and an About sheet that says what was asked."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory
from types import MappingProxyType
from typing import Any, NamedTuple

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.model.amounts import places
from contract_lifecycle.domain.model.calendar import TAIPEI
from contract_lifecycle.language.catalogue import translated
from contract_lifecycle.language.messages import Message, column_name
from contract_lifecycle.language.numerals import plain
from contract_lifecycle.output.cells import cell, is_optional
from contract_lifecycle.output.control_characters import valid_unicode
from contract_lifecycle.output.files.about_sheet import About
from contract_lifecycle.output.terminal.text_widths import width, wrapped

# Excel's limits: rows under the header, columns, characters in a cell, and significant digits. A number with more
# digits is written as text, since Excel would round it.
MOST_ROWS, _MOST_COLUMNS, _MOST_CHARACTERS, _MOST_DIGITS = 1_048_575, 16_384, 32_767, 15
_MOST_CELLS_IN_MEMORY = 3_000_000
_WIDEST_COLUMN, _ABOUT_WIDTH = 60, 100
_FIRST_COLUMNS, _POSITION_COLUMNS = ("account", "extra"), ("strike", "right", "quantity")
_LAST_COLUMNS = ("what", "reason", "steps", "detail", "message", "source", "gap")


# A function that writes one cell, given its row number, column number, value and style.
_Write = Callable[[int, int, Any, Any], None]
_Cell = tuple[_Write, Any, Any]


class Worksheet(NamedTuple):
    """One table of answers, to be written as a worksheet."""

    columns: dict[str, list[Any]]  # Each column's values, by field name.
    rows: Sequence[Any]  # The answers behind the rows. They decide whether a None is shown as unknown or left blank.
    title: Message | None = None
    # The columns of the user's own input file, by header. They are written before ours.
    user_columns: Mapping[str, list[Any]] = MappingProxyType({})


class _Styles:
    """A workbook's cell formats. The format for each number pattern is made once and reused."""

    def __init__(self, workbook: Any) -> None:
        self._workbook, self._by_pattern = workbook, dict[str, Any]()
        self.header = workbook.add_format({"bold": True, "bg_color": "#DDE6F0", "bottom": 1, "valign": "vcenter"})
        self.prose = workbook.add_format({"text_wrap": True, "valign": "top", "align": "left"})

    def of(self, pattern: str) -> Any:
        if pattern not in self._by_pattern:
            self._by_pattern[pattern] = self._workbook.add_format(
                {"num_format": pattern} | ({"align": "left"} if "yy" in pattern else {})
            )
        return self._by_pattern[pattern]


def write_workbook(sheets: Sequence[Worksheet], about: About, path: Path) -> None:
    sheet_columns = [_ordered_columns(sheet) for sheet in sheets]
    if any(len(sheet.rows) > MOST_ROWS for sheet in sheets) or max(map(len, sheet_columns)) > _MOST_COLUMNS:
        raise InputError(Message("that is more than a sheet can hold; ask for less, or write .csv or .parquet"))
    # A workbook that is built in memory escapes each distinct text only once, which is much quicker. Only a large
    # workbook is streamed row by row.
    is_large = (
        sum(len(sheet.rows) * len(columns) for sheet, columns in zip(sheets, sheet_columns, strict=True))
        > _MOST_CELLS_IN_MEMORY
    )
    try:
        with (
            TemporaryDirectory() as temporary_folder,
            Workbook(path, {"constant_memory": is_large, "tmpdir": temporary_folder}) as workbook,
        ):
            styles = _Styles(workbook)
            for sheet, columns in zip(sheets, sheet_columns, strict=True):
                _write_table(
                    workbook.add_worksheet(translated(sheet.title or Message("Answer"))), sheet.rows, columns, styles
                )
            _write_about(workbook.add_worksheet(translated(Message("About"))), about, styles)
    except FileCreateError as error:
        raise error.args[0] from None


def _ordered_columns(sheet: Worksheet) -> list[tuple[str, str, list[Any]]]:
    """Return each column's field name, header and values, in the order in which the worksheet shows them.

    The extra columns of a user's book of positions follow the account, and columns of long text come last.
    """
    place = {name: at for at, name in enumerate(sheet.columns)}
    if "months" in place:
        place |= dict.fromkeys(_POSITION_COLUMNS, place["months"])
    if "also" in place:
        place["also"] = place["shares"]
    names = sorted(
        sheet.columns,
        key=lambda name: (name not in _FIRST_COLUMNS, name in _LAST_COLUMNS, place[name], name == "quantity"),
    )
    found = [("", header, values) for header, values in sheet.user_columns.items()]
    for name in names:
        values = sheet.columns[name]
        if name == "extra":
            extra_headers = dict.fromkeys(header for extra in values for header in extra)
            found += [("", header, [extra.get(header, "") for extra in values]) for header in extra_headers]
        else:
            header = column_name(name)
            if any(isinstance(value, datetime) for value in values[:1]):
                header = Message("{column} (Taipei)", column=header)
            found.append((name, translated(header), values))
    return found


def _write_table(sheet: Any, rows: Sequence[Any], columns: list[tuple[str, str, list[Any]]], styles: _Styles) -> None:
    prepared = []
    sheet.set_row(0, 22)
    for at, (name, header, values) in enumerate(columns):
        cells, widest = _column_cells(sheet, name, rows, values, styles)
        prepared.append(cells)
        # The width leaves room for the header's filter button.
        sheet.set_column(at, at, min(max(widest, width(header) + 2), _WIDEST_COLUMN) + 2)
        _text_writer(sheet, header)(0, at, header, styles.header)
    for line, cells in enumerate(zip(*prepared, strict=True), 1):
        for at, found in enumerate(cells):
            if found:
                write, value, style = found
                write(line, at, value, style)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(columns) - 1)
    sheet.repeat_rows(0)
    _fit_to_paper(sheet)


def _column_cells(
    sheet: Any, name: str, rows: Sequence[Any], values: list[Any], styles: _Styles
) -> tuple[Sequence[_Cell | None], int]:
    """Return a column's cells, each with its writer and style, and the width of the widest cell.

    Rows share most of their values, so each value is formatted only once.
    """
    decimals = max(map(places, {value for value in values if type(value) is Decimal}), default=0)
    fraction = f".{'0' * decimals}" if decimals else ""
    number_style = styles.of("0" if name == "position" else f"#,##0{fraction}")
    widths = [0]

    def cell_of(value: Any) -> _Cell | None:
        if type(value) is int or (
            type(value) is Decimal and len(plain(value).replace(".", "").strip("-0")) <= _MOST_DIGITS
        ):
            widths.append(len(f"{Decimal(value):,.{decimals}f}"))
            return sheet.write_number, value, number_style
        if type(value) is date:
            widths.append(10)
            return sheet.write_datetime, value, styles.of("yyyy-mm-dd")
        if type(value) is datetime:
            widths.append(19)
            return sheet.write_datetime, value.astimezone(TAIPEI).replace(tzinfo=None), styles.of("yyyy-mm-dd hh:mm:ss")
        widths.append(width(words := cell(value, name)))
        return (_text_writer(sheet, words), words, styles.of("@")) if words else None

    cell_by_id: dict[int, _Cell | None] = {}
    cells: list[_Cell | None] = []
    for row, value in zip(rows, values, strict=True):
        if (key := id(value)) not in cell_by_id:
            cell_by_id[key] = cell_of(value)
        cells.append(None if value is None and is_optional(row, name) else cell_by_id[key])
    return cells, max(widths)


def _text_writer(sheet: Any, text: str) -> _Write:
    """Return the function that writes this text to a cell unchanged. Raise InputError if the text is too long."""
    if len(text) > _MOST_CHARACTERS:
        raise InputError(Message("a text is longer than a cell can hold; write .csv or .parquet"))
    # XlsxWriter would take text in <r> tags for its own rich-text XML, so the text is written in three pieces.
    if text.startswith("<r>") and text.endswith("</r>"):
        return lambda line, at, _, style: sheet.write_rich_string(line, at, text[0], text[1], text[2:], style)
    write: _Write = sheet.write_string
    return write


def _write_about(sheet: Any, about: About, styles: _Styles) -> None:
    for line, (label, value) in enumerate(about.lines()):
        words = valid_unicode(cell(value))
        sheet.set_row(line, 16 * len(wrapped(words, _ABOUT_WIDTH - 8)))
        sheet.write_string(line, 0, translated(label), styles.header)
        if type(value) is int:
            sheet.write_number(line, 1, value, styles.prose)
        else:
            _text_writer(sheet, words)(line, 1, words, styles.prose)
    sheet.set_column(0, 0, 18)
    sheet.set_column(1, 1, _ABOUT_WIDTH)
    _fit_to_paper(sheet)


def _fit_to_paper(sheet: Any) -> None:
    sheet.set_paper(9)  # Paper size 9 is A4.
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
