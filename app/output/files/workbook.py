"""Answers as a workbook to send on: a sheet for each table, and one that says what was asked."""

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
from contract_lifecycle.output.control_characters import printable
from contract_lifecycle.output.files.about_sheet import About
from contract_lifecycle.output.terminal.text_widths import width, wrapped

# Excel's limits. A figure with more digits is written as text, since it would be rounded.
MOST_ROWS, _MOST_COLUMNS, _LONGEST, _DIGITS = 1_048_575, 16_384, 32_767, 15
_CELLS_HELD = 3_000_000
_WIDEST, _ABOUT_WIDTH = 60, 100
_FIRST, _OF_A_POSITION = ("account", "extra"), ("strike", "right", "quantity")
_LAST = ("what", "reason", "steps", "detail", "message", "source", "gap")


_Write = Callable[[int, int, Any, Any], None]  # a line, a column, a value and a style
_Cell = tuple[_Write, Any, Any]


class Sheet(NamedTuple):
    columns: dict[str, list[Any]]  # by field
    rows: Sequence[Any]  # the answers, which say where None is unknown
    title: Message | None = None
    own: Mapping[str, list[Any]] = MappingProxyType({})  # a user's columns, by header, to stand first


class _Styles:
    def __init__(self, book: Any) -> None:
        self._book, self._made = book, dict[str, Any]()
        self.header = book.add_format({"bold": True, "bg_color": "#DDE6F0", "bottom": 1, "valign": "vcenter"})
        self.prose = book.add_format({"text_wrap": True, "valign": "top", "align": "left"})

    def of(self, pattern: str) -> Any:
        if pattern not in self._made:
            self._made[pattern] = self._book.add_format(
                {"num_format": pattern} | ({"align": "left"} if "yy" in pattern else {})
            )
        return self._made[pattern]


def write_workbook(sheets: Sequence[Sheet], about: About, path: Path) -> None:
    headed = [_headed(sheet) for sheet in sheets]
    if any(len(sheet.rows) > MOST_ROWS for sheet in sheets) or max(map(len, headed)) > _MOST_COLUMNS:
        raise InputError(Message("that is more than a sheet can hold; ask for less, or write .csv or .parquet"))
    # Held in memory, a text is escaped once however often it stands, which is much quicker.
    is_large = sum(len(sheet.rows) * len(columns) for sheet, columns in zip(sheets, headed, strict=True)) > _CELLS_HELD
    try:
        with TemporaryDirectory() as spare, Workbook(path, {"constant_memory": is_large, "tmpdir": spare}) as book:
            styles = _Styles(book)
            for sheet, columns in zip(sheets, headed, strict=True):
                _write_table(
                    book.add_worksheet(translated(sheet.title or Message("Answer"))), sheet.rows, columns, styles
                )
            _write_about(book.add_worksheet(translated(Message("About"))), about, styles)
    except FileCreateError as error:
        raise error.args[0] from None


def _headed(sheet: Sheet) -> list[tuple[str, str, list[Any]]]:
    """Each column's field, header and values. A book's own columns follow the account, and long texts come last."""
    place = {name: at for at, name in enumerate(sheet.columns)}
    if "months" in place:
        place |= dict.fromkeys(_OF_A_POSITION, place["months"])
    if "also" in place:
        place["also"] = place["shares"]
    names = sorted(sheet.columns, key=lambda name: (name not in _FIRST, name in _LAST, place[name], name == "quantity"))
    found = [("", header, values) for header, values in sheet.own.items()]
    for name in names:
        values = sheet.columns[name]
        if name == "extra":
            own = dict.fromkeys(header for extra in values for header in extra)
            found += [("", header, [extra.get(header, "") for extra in values]) for header in own]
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
        cells, widest = _prepared(sheet, name, rows, values, styles)
        prepared.append(cells)
        sheet.set_column(at, at, min(max(widest, width(header) + 2), _WIDEST) + 2)  # with the filter's button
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


def _prepared(
    sheet: Any, name: str, rows: Sequence[Any], values: list[Any], styles: _Styles
) -> tuple[Sequence[_Cell | None], int]:
    """A column's cells, and its width. Rows share most of their values, so each is worked out once."""
    decimals = max(map(places, {value for value in values if type(value) is Decimal}), default=0)
    number = styles.of("0" if name == "position" else "#,##0" + f".{'0' * decimals}" * bool(decimals))
    widths = [0]

    def one(value: Any) -> _Cell | None:
        if type(value) is int or (type(value) is Decimal and len(plain(value).replace(".", "").strip("-0")) <= _DIGITS):
            widths.append(len(f"{Decimal(value):,.{decimals}f}"))
            return sheet.write_number, value, number
        if type(value) is date:
            widths.append(10)
            return sheet.write_datetime, value, styles.of("yyyy-mm-dd")
        if type(value) is datetime:
            widths.append(19)
            return sheet.write_datetime, value.astimezone(TAIPEI).replace(tzinfo=None), styles.of("yyyy-mm-dd hh:mm:ss")
        widths.append(width(words := cell(value, name)))
        return (_text_writer(sheet, words), words, styles.of("@")) if words else None

    known: dict[int, _Cell | None] = {}
    cells: list[_Cell | None] = []
    for row, value in zip(rows, values, strict=True):
        if (at := id(value)) not in known:
            known[at] = one(value)
        cells.append(None if value is None and is_optional(row, name) else known[at])
    return cells, max(widths)


def _text_writer(sheet: Any, text: str) -> _Write:
    if len(text) > _LONGEST:
        raise InputError(Message("a text is longer than a cell can hold; write .csv or .parquet"))
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for its own XML
        return lambda line, at, _, style: sheet.write_rich_string(line, at, text[0], text[1], text[2:], style)
    write: _Write = sheet.write_string
    return write


def _write_about(sheet: Any, about: About, styles: _Styles) -> None:
    for line, (label, value) in enumerate(about.lines()):
        words = printable(cell(value))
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
    sheet.set_paper(9)  # A4
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
