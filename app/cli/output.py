"""Answers on standard output, as a table, JSON or CSV. Messages go to standard error."""

import csv
import json
import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from decimal import Decimal
from typing import Any, Literal

import click

from contract_lifecycle.domain.amounts import grouped
from contract_lifecycle.domain.answers import Rights
from contract_lifecycle.domain.wording import spell_terms
from contract_lifecycle.serialise import FORMULA, NUMBER, jsonable

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
# Columns that are empty when there is nothing to say. In any other, None means unknown.
_OPTIONAL = {
    "reason",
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
_WARNINGS_SHOWN = 20
_RICH_ROWS = 300  # past this, laying out a rich table takes longer than the query


def safe(text: str) -> str:
    """Text from a file must not drive the terminal."""
    return _CONTROL.sub(" ", text)


def say(message: str) -> None:
    click.echo(safe(message), err=True)


def warn(warnings: list[str], dry_run: bool = False) -> None:
    for warning in warnings[:_WARNINGS_SHOWN]:
        say(f"warning: {warning}")
    if len(warnings) > _WARNINGS_SHOWN:
        say(f"and {len(warnings) - _WARNINGS_SHOWN:,} more warnings; `lifecycle check` lists them all")
    if dry_run:
        say("dry run: nothing was written")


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


@dataclass(frozen=True)
class Output:
    format: Literal["text", "json", "csv"]

    def rows(self, rows: Sequence[Any], kind: type, columns: str = "") -> None:
        """`columns` are those of the readable table. JSON and CSV have every field."""
        names = [field.name for field in fields(kind)]
        if self.format == "json":
            lines = ",\n".join(json.dumps(jsonable(row), ensure_ascii=False) for row in rows)
            click.echo(f"[\n{lines}\n]" if rows else "[]")
        elif self.format == "csv":
            _csv([jsonable(row) for row in rows], [name for name in names if name != "terms"])
        elif rows:
            _table(rows, columns.split() or names)

    def one(self, value: Any) -> None:
        if self.format == "json":
            click.echo(json.dumps(jsonable(value), ensure_ascii=False, indent=2))
        elif self.format == "csv":
            self.rows([value], type(value))
        else:
            width = max(len(field.name) for field in fields(value)) + 2
            for field in fields(value):
                item = getattr(value, field.name)
                for number, line in enumerate(item if isinstance(item, tuple) else [item]):
                    if text := cell(line, field.name):
                        click.echo(f"{'' if number else field.name:{width}}{text}")


def _csv(rows: list[dict[str, Any]], names: list[str]) -> None:
    names = list(dict.fromkeys([*names, *(name for row in rows for name in row)]))
    lines = [[_csv_cell(name, row.get(name)) for name in names] for row in rows]
    if not all(text.isascii() for line in lines for text in line):
        sys.stdout.write("\ufeff")  # without it, Excel reads UTF-8 as the local code page
    csv.writer(sys.stdout, lineterminator="\r\n").writerows([names, *lines])


def _csv_cell(name: str, value: Any) -> str:
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        value = (" " if name in ("months", "event_ids") else "; ").join(value)
    text = "" if value is None else value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    is_formula = re.match(FORMULA, text) and not re.fullmatch(NUMBER, text)
    return f"'{text}" if is_formula else text


def _table(rows: Sequence[Any], columns: list[str]) -> None:
    from rich.cells import cell_len

    body = {name: [cell(getattr(row, name), name) for row in rows] for name in columns}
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
