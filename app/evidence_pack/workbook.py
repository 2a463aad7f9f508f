"""A pack's workbook. Its cells and formulas are those that `check.cells` gives, which the check compares it with."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.utility import xl_col_to_name

from contract_lifecycle.domain.model.amounts import places
from contract_lifecycle.domain.model.deliverable import TERM_NAMES
from contract_lifecycle.evidence_pack import check
from contract_lifecycle.evidence_pack.check import Json
from contract_lifecycle.language.catalogue import translated
from contract_lifecycle.language.messages import UNKNOWN, Message, column_name, term, verbatim
from contract_lifecycle.language.numerals import plain
from contract_lifecycle.output.files import workbook
from contract_lifecycle.output.terminal.text_widths import width

_TITLES = (Message("Adjustments"), Message("Sign-offs"), Message("Restatements"), Message("About"), Message("Files"))
_HEADERS = {
    "shares_before": Message("shares before"),
    "cash_before": Message("cash before"),
    "cash_per_share": Message("cash a share"),
    "ratio": Message("new shares per old share"),
    "rights_per_share": Message("rights a share"),
    "also_ratio": Message("second security a share"),
    "rights": Message("new rights"),
    "also_shares": Message("new shares of the second security"),
    "called_off": Message("parts called off"),
    "before_ids": Message("facts for the terms before"),
    "made_by": Message("Made by"),
    "made_at": Message("made at"),
    "also": TERM_NAMES["also"],
    "sha256": verbatim("SHA-256"),
}
_NARROWEST, _WIDEST, _HEADER_HEIGHT, _MOST_PLACES_SHOWN = 14, 70, 64, 12
_FROZEN_COLUMNS = 4  # an adjustment's day, underlying and symbols


def write(tables: Sequence[Sequence[Json]], start: date, path: Path) -> None:
    """Write a sheet for each table, in the order of `_TITLES`, row by row."""
    workbook.check_size(max(map(len, tables)))
    try:
        with Workbook(path, {"constant_memory": True, "tmpdir": path.parent}) as book:
            for title, rows in zip(_TITLES, tables, strict=True):
                sheet = _Sheet(book, translated(title))
                sheet.write(rows, start if rows is tables[0] else date.min)
    except FileCreateError as error:
        raise error.args[0] from None


def _header(name: str) -> Message:
    if name.endswith("_formula"):
        return Message("{column}, by formula", column=_header(name.removesuffix("_formula")))
    return _HEADERS.get(name) or column_name(name)


class _Sheet:
    def __init__(self, book: Any, title: str) -> None:
        self._book, self._sheet, self._styles = book, book.add_worksheet(title), dict[tuple[str, bool, bool], Any]()

    def write(self, rows: Sequence[Json], start: date) -> None:
        """Write the rows under their headers. Those from before the day `start` are grey."""
        sheet = self._sheet
        workbook.fit_to_paper(sheet)
        if not rows:
            sheet.write_string(0, 0, translated(Message("none")))
            return
        names = [name for name, _, _ in check.cells(rows[0], 2)]
        sheet.set_row(0, _HEADER_HEIGHT)
        for at, name in enumerate(names):
            side = "right" if name.removesuffix("_formula") in check.FIGURES else "left"
            style = workbook.HEADER_STYLE | {"text_wrap": True, "valign": "top", "align": side, "indent": 1}
            sheet.write_string(0, at, translated(_header(name)).replace("_", " "), self._book.add_format(style))
        widths = [_NARROWEST] * len(names)
        for line, row in enumerate(rows, 1):
            is_earlier = row.get("date", "9") < start.isoformat()
            for at, (name, value, formula) in enumerate(check.cells(row, line + 1)):
                shown = (
                    translated(term(value) if name == "basis" else UNKNOWN)
                    if value is None or name == "basis"
                    else value
                )
                widths[at] = max(widths[at], self._cell(line, at, shown, formula, is_earlier) + 2)
        for at, name in enumerate(names):
            sheet.set_column(at, at, min(widths[at], _WIDEST))
            if name.endswith("_formula"):
                ours, theirs = (f"{xl_col_to_name(column)}2" for column in (at - 1, at))
                shaded = self._book.add_format({"bg_color": "#FFE2B8"})
                rule = {"type": "formula", "criteria": f"=AND(ISNUMBER({theirs}),{ours}<>{theirs})", "format": shaded}
                sheet.conditional_format(1, at, len(rows), at, rule)
        sheet.freeze_panes(1, _FROZEN_COLUMNS if "basis" in names else 0)
        if "basis" in names:  # With the long columns of words and ids, the print would be too small to read.
            sheet.print_area(0, 0, len(rows), names.index("basis"))
        sheet.autofilter(0, 0, len(rows), len(names) - 1)
        sheet.repeat_rows(0)

    def _cell(self, line: int, at: int, value: Decimal | date | str, formula: str, is_grey: bool) -> int:
        """Write one cell, and return its width."""
        if isinstance(value, date):
            self._sheet.write_datetime(line, at, value, self._style("yyyy-mm-dd", is_grey))
            return len(value.isoformat())
        if isinstance(value, Decimal) and (formula or workbook.fits_a_cell(value)):
            decimals = min(places(value), _MOST_PLACES_SHOWN)
            style = self._style(f"#,##0.{'0' * decimals}".rstrip("."), is_grey, bool(formula))
            if formula:
                self._sheet.write_formula(line, at, formula, style, Decimal(plain(value)))
            else:
                self._sheet.write_number(line, at, value, style)
            return len(f"{value:,.{decimals}f}")
        if text := f"{value:f}" if isinstance(value, Decimal) else value:
            workbook.text_writer(self._sheet, text)(line, at, text, self._style("@", is_grey))
        return width(text)

    def _style(self, pattern: str, is_grey: bool, is_a_formula: bool = False) -> Any:
        if (key := (pattern, is_grey, is_a_formula)) not in self._styles:
            colour = "#6B6B6B" if is_grey else "#1F4E9E" if is_a_formula else "#000000"
            side = {"align": "right" if "#" in pattern else "left", "indent": 1}
            self._styles[key] = self._book.add_format({"num_format": pattern, "font_color": colour, **side})
        return self._styles[key]
