"""Answers as CSV that a spreadsheet opens safely."""

import csv
import json
import re
import sys
from io import StringIO, TextIOWrapper
from typing import Any

from contract_lifecycle.output.controls import shown

# A cell that starts like a formula and is not a number gets an apostrophe. A lone dash is the exchange's blank.
FORMULA = r"[\t\r]|\s*[-=+@＝＋－＠]"
NUMBER = r"\s*[-+]?([0-9][0-9,]*\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?%?\s*|\s*-+\s*"


def print_csv(rows: list[dict[str, Any]], names: list[str]) -> None:
    names = list(dict.fromkeys([*names, *(name for row in rows for name in row)]))
    lines = [[_cell(name, row.get(name)) for name in names] for row in rows]
    text = StringIO()
    if not all(cell.isascii() for line in lines for cell in line):
        text.write("\ufeff")  # without it, Excel reads UTF-8 as the local code page
    csv.writer(text, lineterminator="\r\n").writerows([names, *lines])
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(newline="")  # or Windows would add a CR of its own
    sys.stdout.write(shown(text.getvalue(), sys.stdout.isatty()))


def _cell(name: str, value: Any) -> str:
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        value = (" " if name in ("months", "event_ids") else "; ").join(value)
    text = "" if value is None else value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    is_formula = re.match(FORMULA, text) and not re.fullmatch(NUMBER, text)
    return f"'{text}" if is_formula else text
