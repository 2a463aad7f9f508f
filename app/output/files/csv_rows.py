"""Answers as CSV that a spreadsheet can open without running any cell as a formula."""

import csv
import json
import re
from collections.abc import Sequence
from io import StringIO
from typing import Any

from contract_lifecycle.output.answer_fields import fields_in_order
from contract_lifecycle.output.json_values import jsonable
from contract_lifecycle.projections.answers.journal import LoggedEvent

# A cell that starts like a formula and is not a number gets a leading apostrophe, so that a spreadsheet reads it as
# text. A cell of dashes alone is how the exchange writes a blank, so it counts as a number.
FORMULA = r"[\t\r]|\s*[-=+@＝＋－＠]"
NUMBER = r"\s*[-+]?([0-9][0-9,]*\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?%?\s*|\s*-+\s*"
_FORMULA = re.compile(FORMULA)


def csv_text(answers: Sequence[Any], row_class: type) -> str:
    columns = {
        field.name: _cells(field.name, [getattr(answer, field.name) for answer in answers])
        for field in fields_in_order(row_class)
        if field.name != "terms"
    }
    if issubclass(row_class, LoggedEvent):  # Each of a recorded fact's terms gets a column of its own.
        for name in dict.fromkeys(name for logged in answers for name in logged.terms):
            columns[name] = _cells(name, [logged.terms.get(name, getattr(logged, name, None)) for logged in answers])
    text = StringIO()
    csv.writer(text, lineterminator="\r\n").writerows([columns, *zip(*columns.values(), strict=True)])
    whole = text.getvalue()
    # Without a byte order mark, Excel reads UTF-8 as the local code page.
    return whole if whole.isascii() else f"\ufeff{whole}"


def _cells(name: str, values: list[Any]) -> list[str]:
    """Return the text of a column's cells. Rows share most of their values, so each value is formatted only once."""
    texts: dict[int, str] = {}
    return [texts[key] if (key := id(v)) in texts else texts.setdefault(key, _cell(name, jsonable(v))) for v in values]


def _cell(name: str, value: Any) -> str:
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        value = (" " if name in ("months", "event_ids") else "; ").join(value)
    text = "" if value is None else value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    is_formula = _FORMULA.match(text) and not re.fullmatch(NUMBER, text)
    return f"'{text}" if is_formula else text
