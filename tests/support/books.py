"""Reads a book with no store, and makes workbooks to read."""

from datetime import date
from pathlib import Path

import openpyxl

from contract_lifecycle.language.catalogue import english
from contract_lifecycle.readers.formats.faults import Faults, reporting
from contract_lifecycle.readers.users.book import reader

START = date(2026, 6, 10)


def _read(source, columns):
    if isinstance(source, str):
        Path("book.csv").write_text(source, encoding="utf-8")
        source = "book.csv"
    faults, contents = Faults(Path(source).name), None
    with reporting(faults):
        contents = reader.read(str(source), faults, START, columns)
    return contents, "\n".join(map(english, faults.in_order()))


def contents(source, **columns):
    """What a book holds. `source` is its path, or the text of a CSV file."""
    found, faults = _read(source, columns)
    assert not faults
    return found


def quantities(source, **columns):
    return [row.quantity for row in contents(source, **columns).holdings]


def refusal(source, **columns):
    _, faults = _read(source, columns)
    assert faults, "the book was read"
    return faults


def said(messages):
    return [english(message) for message in messages]


def table(headers, *rows):
    """A book with these columns after the account and the symbol, and a row for each of the accounts A, B, C..."""
    return "\n".join([f"account,symbol,{headers}", *(f"{chr(65 + at)},CDFF6,{row}" for at, row in enumerate(rows))])


def workbook(sheets, **states):
    """A workbook with each sheet's CSV text. `states` says which sheets are hidden or veryHidden."""
    made = openpyxl.Workbook()
    made.remove(made.active)
    for name, text in sheets.items():
        sheet = made.create_sheet(name)
        sheet.sheet_state = states.get(name, "visible")
        for line in text.splitlines():
            sheet.append(line.split(","))
    made.save("book.xlsx")
    return Path("book.xlsx")
