"""Answers as readable tables. Text from a file never drives the terminal."""

import sys
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import click

from contract_lifecycle.domain.amounts import grouped
from contract_lifecycle.domain.answers import Certainty, Rights
from contract_lifecycle.domain.records import spell_terms
from contract_lifecycle.output.controls import safe
from contract_lifecycle.output.json_values import in_order, jsonable

# Columns that are empty when there is nothing to say. In any other, None means unknown.
_OPTIONAL = {
    "reason",
    "gap",
    "supersedes",
    "symbol",
    "underlying",
    "source",
    "ended",
    "ended_on",
    "strike",
    "right",
    "payoff",
    "name",
    "first_bad_position",
    "first_bad_id",
}
_RICH_ROWS = 300  # past this, laying out a rich table takes longer than the query


def cell(value: Any, column: str = "") -> str:
    if value is None:
        return "" if column in _OPTIONAL else "unknown"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Decimal):
        return grouped(value)
    if isinstance(value, Rights):
        return str(value)
    if isinstance(value, Mapping):
        return cell(spell_terms(jsonable(value)))
    if isinstance(value, tuple):
        return (" " if column in ("months", "event_ids", "products") else "; ").join(map(cell, value))
    return safe(str(jsonable(value))).replace("\n", " ")


def _cell_of(row: Any, column: str, value: Any) -> str:
    """A position's symbol is never optional."""
    return cell(value, "" if column == "symbol" and isinstance(row, Certainty) else column)


def print_table(rows: Sequence[Any], columns: list[str]) -> None:
    from rich.cells import cell_len

    body = {name: [_cell_of(row, name, getattr(row, name)) for row in rows] for name in columns}
    body = {name: cells for name, cells in body.items() if any(cells)}
    numeric = {name for name in body if any(type(getattr(row, name)) in (Decimal, int) for row in rows)}
    widths = {name: max(map(cell_len, {name, *cells})) for name, cells in body.items()}
    if sys.stdout.isatty() and len(rows) <= _RICH_ROWS and _rich_table(body, numeric, widths):
        return

    def padded(name: str, text: str) -> str:
        gap = " " * (widths[name] - cell_len(text))
        return gap + text if name in numeric else text + gap

    lines = zip(*([padded(name, text) for text in (name, *cells)] for name, cells in body.items()), strict=True)
    click.echo("\n".join("  ".join(line).rstrip() for line in lines))


def _rich_table(body: dict[str, list[str]], numeric: set[str], widths: dict[str, int]) -> bool:
    """Wraps long text to the terminal. False where the figures themselves would have to be cut."""
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    console = Console()
    if sum(min(width, 20) + 2 for width in widths.values()) > console.width:
        return False
    table = Table(box=None, pad_edge=False)
    for name in body:
        table.add_column(
            name, justify="right" if name in numeric else "left", no_wrap=widths[name] <= 20, overflow="fold"
        )
    for line in zip(*body.values(), strict=True):
        table.add_row(*map(Text, line))
    console.print(table)
    return True


def print_fields(value: Any) -> None:
    width = max(len(field.name) for field in in_order(value)) + 2
    for field in in_order(value):
        item = getattr(value, field.name)
        for number, line in enumerate(item if isinstance(item, tuple) else [item]):
            if text := _cell_of(value, field.name, line):
                click.echo(f"{'' if number else field.name:{width}}{text}")
