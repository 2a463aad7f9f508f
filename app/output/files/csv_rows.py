"""Answers as CSV that a spreadsheet can open without running any cell as a formula."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from functools import partial
from typing import Any

from contract_lifecycle.output.answer_fields import fields_in_order
from contract_lifecycle.output.batches import Column, Formatter, RepeatingRows, column_batches, field_columns
from contract_lifecycle.output.extra_columns import extra_columns, has_flat_extra
from contract_lifecycle.output.json_values import is_a_recorded_fact, jsonable, on_one_line
from contract_lifecycle.output.spool import Spool
from contract_lifecycle.readers.formats.cells import FORMULA

# A cell that starts like a formula and is not a number gets a leading apostrophe, so that a spreadsheet reads it as
# text. A cell of dashes alone is how the exchange writes a blank, so it counts as a number.
NUMBER = r"\s*[-+]?([0-9][0-9,]*\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?%?\s*|\s*-+\s*"
_FORMULA = re.compile(FORMULA)


def csv_text(answers: Sequence[Any], row_class: type) -> str:
    return "".join(csv_pieces(answers, row_class))


def csv_pieces(answers: Sequence[Any], row_class: type) -> Iterator[str]:
    """Yield the CSV's text in pieces of whole lines, with a byte order mark first if any of it is not ASCII.

    Without the mark, Excel reads UTF-8 as the local code page. So the lines wait until one of them needs it.
    """
    pieces = _unmarked_pieces(answers, row_class)
    with closing(Spool[str]()) as waiting:
        for piece in pieces:
            waiting.append(piece)
            if not piece.isascii():
                yield "\ufeff"
                break
        yield from waiting.read()
    yield from pieces


def _unmarked_pieces(answers: Sequence[Any], row_class: type) -> Iterator[str]:
    columns = _columns(answers, row_class)
    yield _lines([[_cell("", header) for header in columns]])
    if isinstance(answers, RepeatingRows):
        yield from ("\r\n".join(lines) + "\r\n" for lines in answers.lines(_cell, ","))
        return
    formatters = [Formatter(partial(_cell, name)) for name in columns]
    for _, values in column_batches(answers, list(columns.values())):
        yield _lines(zip(*(format(part) for format, part in zip(formatters, values, strict=True)), strict=True))


def _columns(answers: Sequence[Any], row_class: type) -> dict[str, Column]:
    def term_column(name: str) -> Column:
        return Column(answers, lambda logged: logged.terms.get(name, getattr(logged, name, None)))

    columns = field_columns(answers, (field.name for field in fields_in_order(row_class) if field.name != "terms"))
    if is_a_recorded_fact(row_class):  # Each of a recorded fact's terms gets a column of its own.
        columns |= {name: term_column(name) for name in dict.fromkeys(n for logged in answers for n in logged.terms)}
    if has_flat_extra(row_class):
        del columns["extra"]
        columns |= extra_columns(answers)
    return columns


def _lines(rows: Iterable[Sequence[str]]) -> str:
    return "\r\n".join(map(",".join, rows)) + "\r\n"


def _cell(name: str, value: Any) -> str:
    """Return a cell as the file has it. It is quoted here, once, since `csv` would scan a shared text in every row."""
    value = jsonable(value)
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        value = (" " if name in ("months", "event_ids") else "; ").join(value)
    text = "" if value is None else value if isinstance(value, str) else on_one_line(value)
    if _FORMULA.match(text) and not re.fullmatch(NUMBER, text):
        text = f"'{text}"
    if '"' in text or "," in text or "\n" in text or "\r" in text:
        return '"' + text.replace('"', '""') + '"'
    return text
