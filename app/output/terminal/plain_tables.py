"""Answers as plain text tables, with one line for each row and with control characters escaped."""

import shutil
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from decimal import Decimal
from functools import partial
from itertools import repeat
from operator import sub
from types import NoneType
from typing import Any, TextIO

import click

from contract_lifecycle.language.catalogue import translated
from contract_lifecycle.language.messages import column_name
from contract_lifecycle.output.answer_fields import fields_in_order
from contract_lifecycle.output.batches import Formatter, column_batches
from contract_lifecycle.output.cells import cell, is_optional
from contract_lifecycle.output.control_characters import escaped_for_display
from contract_lifecycle.output.extra_columns import extra_columns, has_flat_extra
from contract_lifecycle.output.source_names import source_in_a_terminal
from contract_lifecycle.output.spool import Spool
from contract_lifecycle.output.terminal.text_widths import indented, padded, width

# One batch of a column's cells: their text, a line each, and by how much each is wider than its count of characters.
# The list is empty if the text is all ASCII.
_Cells = tuple[str, list[int]]


def terminal_width(stream: TextIO | None = None) -> int | None:
    """Return the terminal's width in characters, or None if the stream is a pipe or a file."""
    return shutil.get_terminal_size().columns if (stream or sys.stdout).isatty() else None


def shown(row: Any, column: str, value: Any, in_thousands: bool = False) -> str:
    """Return a cell's text on one line, with control characters escaped.

    `in_thousands` adds thousands separators to integers, except to a position, which users copy into commands.
    """
    return "" if value is None and is_optional(row, column) else _text(column, in_thousands, value)


def _text(column: str, in_thousands: bool, value: Any) -> str:
    if in_thousands and type(value) is int and not column.endswith(("position", "withdraws")):
        return f"{value:,}"
    text = source_in_a_terminal(value) if column == "source" and isinstance(value, str) else cell(value, column)
    return text if text.isprintable() else escaped_for_display(text).replace("\n", " ")


def is_figure(values: Sequence[Any]) -> bool:
    """Return whether a column holds numbers, and so is aligned to the right."""
    return not {Decimal, int}.isdisjoint(map(type, values))


class _TableColumn:
    """A column of a table, which learns its width and alignment as its values are turned into cells."""

    def __init__(self, name: str, header: str, in_thousands: bool) -> None:
        self.header, self.width, self.is_blank, self.is_figure = header, width(header), True, False
        self._name, self._format = name, Formatter(partial(_text, name, in_thousands))

    def cells(self, rows: Sequence[Any], values: Sequence[Any]) -> _Cells:
        name, texts = self._name, self._format(values)
        if NoneType in map(type, values):
            each = zip(rows, values, texts, strict=True)
            texts = ["" if value is None and is_optional(row, name) else text for row, value, text in each]
        self.is_blank = self.is_blank and not any(texts)
        self.is_figure = self.is_figure or is_figure(values)
        lines = "\n".join(texts)
        widths = list(map(len if lines.isascii() else width, texts))
        self.width = max(self.width, *widths)
        return lines, [] if lines.isascii() else list(map(sub, widths, map(len, texts)))

    def aligned(self, cells: _Cells) -> Iterable[str]:
        lines, surpluses = cells
        lengths = map(sub, repeat(self.width), surpluses) if surpluses else repeat(self.width)
        return map(str.rjust if self.is_figure else str.ljust, lines.split("\n"), lengths)


def print_table(rows: Sequence[Any], columns: Mapping[str, Sequence[Any]]) -> None:
    """Print a table, given each column's values by field name. A column whose cells are all blank is left out.

    The rows are read once, and their cells wait in a spool until every column's width is known.
    """
    in_thousands, user_columns = terminal_width() is not None, {}
    if "extra" in columns and rows and has_flat_extra(rows[0]):
        columns, user_columns = {name: columns[name] for name in columns if name != "extra"}, extra_columns(rows)
    table = [_TableColumn(name, translated(column_name(name)), in_thousands) for name in columns]
    table += [_TableColumn("", _text("", False, header), in_thousands) for header in user_columns]
    with closing(Spool[list[_Cells]]()) as waiting:
        for batch, values in column_batches(rows, [*columns.values(), *user_columns.values()]):
            waiting.append([column.cells(batch, part) for column, part in zip(table, values, strict=True)])
        headers = (padded(column.header, column.width, column.is_figure) for column in table if not column.is_blank)
        click.echo("  ".join(headers).rstrip())
        for cells in waiting.read():
            body = [column.aligned(part) for column, part in zip(table, cells, strict=True) if not column.is_blank]
            if body:
                click.echo("\n".join(map(str.rstrip, map("  ".join, zip(*body, strict=True)))))


def print_fields(value: Any, company: str | None = None) -> None:
    """Print a single answer as a list of labelled fields, one to a line."""
    labels = {field.name: translated(column_name(field.name)) for field in fields_in_order(value)}
    labels.pop("whole_market", None)  # A single answer is about one series, so this field never applies to it.
    margin, columns = max(map(width, labels.values())) + 2, terminal_width()
    for name, label in labels.items():
        item = company if name == "underlying" and company else getattr(value, name)
        for number, line in enumerate(item if isinstance(item, tuple) else [item]):
            text, first = shown(value, name, line, columns is not None), padded("" if number else label, margin)
            if columns and text.isascii() and " " not in text and margin + len(text) > columns:
                # A long digest or path goes unwrapped on its own line, so that it can be copied.
                click.echo(f"{first.rstrip()}\n  {text}")
            elif text:
                click.echo(indented(text, columns, first))
