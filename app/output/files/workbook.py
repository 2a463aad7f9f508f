"""Answers as an Excel workbook: a worksheet for each table, and an About sheet that says what was asked."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory
from types import MappingProxyType, NoneType
from typing import Any, NamedTuple

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.model.amounts import places
from contract_lifecycle.domain.model.calendar import TAIPEI
from contract_lifecycle.language.catalogue import translated
from contract_lifecycle.language.messages import Message, column_name
from contract_lifecycle.language.numerals import plain
from contract_lifecycle.output.batches import Formatter, column_batches
from contract_lifecycle.output.cells import cell, is_optional
from contract_lifecycle.output.extra_columns import extra_columns, has_flat_extra
from contract_lifecycle.output.files.about_sheet import About
from contract_lifecycle.output.terminal.plain_tables import is_figure
from contract_lifecycle.output.terminal.text_widths import width, wrapped
from contract_lifecycle.readers.formats.cells import valid_unicode

# Excel's limits: rows under the header, columns, characters in a cell, and significant digits. A number with more
# digits is written as text, since Excel would round it.
MOST_ROWS, _MOST_COLUMNS, _MOST_CHARACTERS, _MOST_DIGITS = 1_048_575, 16_384, 32_767, 15
_MOST_CELLS_IN_MEMORY = 2_000_000  # XlsxWriter holds them in about 200 MB.
# Excel counts days from this one, except before March 1900, since it takes that year for a leap year.
_DAY_ZERO, _FIRST_PLAIN_DAY = date(1899, 12, 30), date(1900, 3, 1)
_WIDEST_COLUMN, _ABOUT_WIDTH = 60, 100
HEADER_STYLE = {"bold": True, "bg_color": "#DDE6F0", "bottom": 1, "valign": "vcenter"}
# The indent keeps a figure apart from the next column's text, and its header clear of the filter button.
_FIGURE_STYLE = {"align": "right", "indent": 2}
_FIRST_COLUMNS, _POSITION_COLUMNS = ("account", "extra"), ("strike", "right", "quantity")
_LAST_COLUMNS = ("what", "reason", "steps", "detail", "message", "source", "gap")


# A function that writes one cell, given its row number, column number, value and style.
_Write = Callable[[int, int, Any, Any], None]
_Cell = tuple[_Write, Any, Any]


class Worksheet(NamedTuple):
    """One table of answers, to be written as a worksheet."""

    columns: Mapping[str, Sequence[Any]]  # Each column's values, by field name.
    rows: Sequence[Any]  # The answers behind the rows. They decide whether a None is shown as unknown or left blank.
    title: Message | None = None
    # The columns of the user's own input file, by header. They are written before ours.
    user_columns: Mapping[str, Sequence[Any]] = MappingProxyType({})


class _Column(NamedTuple):
    name: str  # The field's name. It is empty for a user's own column.
    header: str
    values: Sequence[Any]
    decimals: int = 0  # The most decimal places that any of its amounts has.
    has_figures: bool = False


class _Styles:
    """A workbook's cell formats. The format for each number pattern is made once and reused."""

    def __init__(self, workbook: Any) -> None:
        self._workbook, self._by_pattern = workbook, dict[str, Any]()
        self.header = workbook.add_format(HEADER_STYLE)
        self.header_of_figures = workbook.add_format(HEADER_STYLE | _FIGURE_STYLE)
        self.prose = workbook.add_format({"text_wrap": True, "valign": "top", "align": "left"})

    def of(self, pattern: str) -> Any:
        if pattern not in self._by_pattern:
            alignment = {"align": "left"} if "yy" in pattern else {} if pattern == "@" else _FIGURE_STYLE
            self._by_pattern[pattern] = self._workbook.add_format({"num_format": pattern, **alignment})
        return self._by_pattern[pattern]


def check_size(rows: int, columns: int = 0) -> None:
    """Raise InputError if a worksheet cannot hold that many rows or columns."""
    if rows > MOST_ROWS or columns > _MOST_COLUMNS:
        raise InputError(Message("that is more than a sheet can hold; ask for less, or write .csv or .parquet"))


def write_workbook(sheets: Sequence[Worksheet], about: About, path: Path) -> None:
    """Write the worksheets. The rows are read twice: for each column's decimal places, and then for its cells."""
    check_size(most_rows := max(len(sheet.rows) for sheet in sheets))
    sheet_columns = [_ordered_columns(sheet) for sheet in sheets]
    check_size(most_rows, max(map(len, sheet_columns)))
    # A workbook that is built in memory escapes each distinct text only once, which is much quicker. Only a large
    # workbook is streamed row by row.
    is_large = (
        sum(len(sheet.rows) * len(columns) for sheet, columns in zip(sheets, sheet_columns, strict=True))
        > _MOST_CELLS_IN_MEMORY
    )
    try:
        with (
            TemporaryDirectory() as temporary_folder,
            # A full sheet's XML can pass the 2 GB of a plain zip. Zip64 is used only if it does.
            Workbook(path, {"constant_memory": is_large, "tmpdir": temporary_folder, "use_zip64": True}) as workbook,
        ):
            styles = _Styles(workbook)
            for sheet, columns in zip(sheets, sheet_columns, strict=True):
                _write_table(
                    workbook.add_worksheet(translated(sheet.title or Message("Answer"))), sheet.rows, columns, styles
                )
            _write_about(workbook.add_worksheet(translated(Message("About"))), about, styles)
    except FileCreateError as error:
        raise error.args[0] from None


def _ordered_columns(sheet: Worksheet) -> list[_Column]:
    """Return the columns in the order in which the worksheet shows them.

    The extra columns of a user's book of positions follow the account, or come last if the rows are themselves a book.
    Columns of long text follow the other fields.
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
    if "extra" in names and sheet.rows and has_flat_extra(sheet.rows[0]):
        names.sort(key=lambda name: name == "extra")
    columns = [_Column("", header, values) for header, values in sheet.user_columns.items()]
    columns += [_Column(name, _header(name, sheet.columns[name]), sheet.columns[name]) for name in names]
    return _with_decimals_and_extras(sheet.rows, columns)


def _header(name: str, values: Sequence[Any]) -> str:
    is_of_times = any(isinstance(value, datetime) for value in values[:1])
    return translated(Message("{column} (Taipei)", column=column_name(name)) if is_of_times else column_name(name))


def _with_decimals_and_extras(rows: Sequence[Any], columns: list[_Column]) -> list[_Column]:
    """Return the columns with their decimal places, and with a column for each header in the place of `extra`."""
    decimals, extra_headers = [0] * len(columns), dict[str, None]()
    of_figures = set[int]()
    for _, values in column_batches(rows, [column.values for column in columns]):
        for at, part in enumerate(values):
            if columns[at].name == "extra":
                extra_headers |= dict.fromkeys(chain.from_iterable(part))
            elif is_figure(part):
                of_figures.add(at)
                decimals[at] = max([decimals[at], *map(places, {value for value in part if type(value) is Decimal})])
    found = []
    for at, column in enumerate(columns):
        if column.name == "extra":
            found += [_Column("", header, values) for header, values in extra_columns(rows, extra_headers).items()]
        else:
            found.append(column._replace(decimals=decimals[at], has_figures=at in of_figures))
    return found


def _write_table(sheet: Any, rows: Sequence[Any], columns: list[_Column], styles: _Styles) -> None:
    sheet.set_row(0, 22)
    for at, column in enumerate(columns):
        text_writer(sheet, column.header)(
            0, at, column.header, styles.header_of_figures if column.has_figures else styles.header
        )
    makers, line = [_CellMaker(sheet, column, styles) for column in columns], 0
    for batch, values in column_batches(rows, [column.values for column in columns]):
        for cells in zip(*(maker.cells(batch, part) for maker, part in zip(makers, values, strict=True)), strict=True):
            line += 1
            for at, found in enumerate(cells):
                if found:
                    write, value, style = found
                    write(line, at, value, style)
    for at, (column, maker) in enumerate(zip(columns, makers, strict=True)):
        # The width leaves room for the header's filter button, and for a figure's indent.
        sheet.set_column(
            at, at, min(max(maker.widest, width(column.header) + 2), _WIDEST_COLUMN) + 2 + 2 * column.has_figures
        )
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(columns) - 1)
    sheet.repeat_rows(0)
    fit_to_paper(sheet)


class _CellMaker:
    """Turns one column's values into cells, each with its writer and style, and notes the width of the widest."""

    def __init__(self, sheet: Any, column: _Column, styles: _Styles) -> None:
        self._sheet, self._name, self._decimals, self._styles = sheet, column.name, column.decimals, styles
        fraction = f".{'0' * column.decimals}" if column.decimals else ""
        self._number_style = styles.of("0" if column.name == "position" else f"#,##0{fraction}")
        self._format = Formatter(self._cell)
        self.widest = 0

    def cells(self, rows: Sequence[Any], values: Sequence[Any]) -> list[_Cell | None]:
        name, cells = self._name, self._format(values)
        if NoneType not in map(type, values):
            return cells
        each = zip(rows, values, cells, strict=True)
        return [None if value is None and is_optional(row, name) else found for row, value, found in each]

    def _cell(self, value: Any) -> _Cell | None:
        """Return a value's cell. A whole amount or a day is given as an int, which XlsxWriter writes much faster."""
        sheet, styles, kind = self._sheet, self._styles, type(value)
        found: _Cell | None
        if kind is int or (kind is Decimal and fits_a_cell(value)):
            size = len(f"{Decimal(value):,.{self._decimals}f}")
            found = sheet.write_number, whole if (whole := int(value)) == value else value, self._number_style
        elif kind is date and value >= _FIRST_PLAIN_DAY:
            size, found = 10, (sheet.write_number, (value - _DAY_ZERO).days, styles.of("yyyy-mm-dd"))
        elif kind is date:
            size, found = 10, (sheet.write_datetime, value, styles.of("yyyy-mm-dd"))
        elif kind is datetime:
            in_taipei = value.astimezone(TAIPEI).replace(tzinfo=None)
            size, found = 19, (sheet.write_datetime, in_taipei, styles.of("yyyy-mm-dd hh:mm:ss"))
        else:
            size = width(words := cell(value, self._name))
            found = (text_writer(sheet, words), words, styles.of("@")) if words else None
        if size > self.widest:
            self.widest = size
        return found


def fits_a_cell(amount: Decimal) -> bool:
    """Return whether a cell can hold the amount as a number without rounding it."""
    return len(plain(amount).replace(".", "").strip("-0")) <= _MOST_DIGITS


def text_writer(sheet: Any, text: str) -> _Write:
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
            text_writer(sheet, words)(line, 1, words, styles.prose)
    sheet.set_column(0, 0, 18)
    sheet.set_column(1, 1, _ABOUT_WIDTH)
    fit_to_paper(sheet)


def fit_to_paper(sheet: Any) -> None:
    sheet.set_paper(9)  # Paper size 9 is A4.
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
