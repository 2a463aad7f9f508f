"""Answers as plain text tables, with one line for each row and with control characters escaped."""

import shutil
import sys
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, TextIO

import click

from contract_lifecycle.language.catalogue import translated
from contract_lifecycle.language.messages import column_name
from contract_lifecycle.output.answer_fields import fields_in_order
from contract_lifecycle.output.cells import cell, is_optional
from contract_lifecycle.output.control_characters import escaped_for_display
from contract_lifecycle.output.terminal.text_widths import indented, padded, width


def terminal_width(stream: TextIO | None = None) -> int | None:
    """Return the terminal's width in characters, or None if the stream is a pipe or a file."""
    return shutil.get_terminal_size().columns if (stream or sys.stdout).isatty() else None


def shown(row: Any, column: str, value: Any, in_thousands: bool = False) -> str:
    """Return a cell's text on one line, with control characters escaped.

    `in_thousands` adds thousands separators to integers, except to a position, which users copy into commands.
    """
    if in_thousands and type(value) is int and not column.endswith(("position", "withdraws")):
        return f"{value:,}"
    text = "" if value is None and is_optional(row, column) else cell(value, column)
    return text if text.isprintable() else escaped_for_display(text).replace("\n", " ")


def is_figure(values: Sequence[Any]) -> bool:
    """Return whether a column holds numbers, and so is aligned to the right."""
    return any(type(value) in (Decimal, int) for value in values)


def print_table(rows: Sequence[Any], columns: dict[str, list[Any]]) -> None:
    """Print a table, given each column's values by field name. A column whose cells are all blank is left out."""
    body, on_a_terminal = [], terminal_width() is not None
    for name, values in columns.items():
        cells = [shown(row, name, value, on_a_terminal) for row, value in zip(rows, values, strict=True)]
        if any(cells):
            cells.insert(0, translated(column_name(name)))
            widest, to_the_right = max(map(width, set(cells))), is_figure(values)
            body.append([padded(text, widest, to_the_right) for text in cells])
    click.echo("\n".join("  ".join(line).rstrip() for line in zip(*body, strict=True)))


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
