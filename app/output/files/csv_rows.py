"""Answers as CSV that a spreadsheet opens safely."""

import csv
import json
import re
from collections.abc import Sequence
from io import StringIO
from typing import Any

from contract_lifecycle.output.answer_fields import fields_in_order
from contract_lifecycle.output.json_values import jsonable
from contract_lifecycle.projections.answers.journal import LoggedEvent

# A cell that starts like a formula and is not a number gets an apostrophe. A lone dash is the exchange's blank.
FORMULA = r"[\t\r]|\s*[-=+@＝＋－＠]"
NUMBER = r"\s*[-+]?([0-9][0-9,]*\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?%?\s*|\s*-+\s*"
_FORMULA = re.compile(FORMULA)


def csv_text(answers: Sequence[Any], kind: type) -> str:
    columns = {
        field.name: _cells(field.name, [getattr(answer, field.name) for answer in answers])
        for field in fields_in_order(kind)
        if field.name != "terms"
    }
    if issubclass(kind, LoggedEvent):  # its terms stand beside its other fields
        for name in dict.fromkeys(name for event in answers for name in event.terms):
            columns[name] = _cells(name, [event.terms.get(name, getattr(event, name, None)) for event in answers])
    text = StringIO()
    csv.writer(text, lineterminator="\r\n").writerows([columns, *zip(*columns.values(), strict=True)])
    whole = text.getvalue()
    return whole if whole.isascii() else f"\ufeff{whole}"  # without it, Excel reads UTF-8 as the local code page


def _cells(name: str, values: list[Any]) -> list[str]:
    """Rows share most of their values, so each is spelt once."""
    spelt: dict[int, str] = {}
    return [spelt[at] if (at := id(v)) in spelt else spelt.setdefault(at, _cell(name, jsonable(v))) for v in values]


def _cell(name: str, value: Any) -> str:
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        value = (" " if name in ("months", "event_ids") else "; ").join(value)
    text = "" if value is None else value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    is_formula = _FORMULA.match(text) and not re.fullmatch(NUMBER, text)
    return f"'{text}" if is_formula else text
