"""Answers on standard output, as a table, JSON or CSV. Messages go to standard error."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import click

from contract_lifecycle.output.controls import in_json, safe
from contract_lifecycle.output.csv_rows import print_csv
from contract_lifecycle.output.json_values import in_order, jsonable
from contract_lifecycle.output.terminal import print_fields, print_table

_WARNINGS_SHOWN = 20


def say(message: str) -> None:
    click.echo(safe(message), err=True)


def warn(warnings: list[str], dry_run: bool = False) -> None:
    for warning in warnings[:_WARNINGS_SHOWN]:
        say(f"warning: {warning}")
    if len(warnings) > _WARNINGS_SHOWN:
        say(f"and {len(warnings) - _WARNINGS_SHOWN:,} more warnings; `lifecycle check --detail` lists the problems")
    if dry_run:
        say("dry run: nothing was written")


@dataclass(frozen=True)
class Output:
    format: Literal["text", "json", "csv"]

    def rows(self, rows: Sequence[Any], kind: type, columns: str = "") -> None:
        """`columns` are those of the readable table. JSON and CSV have every field."""
        names = [field.name for field in in_order(kind)]
        if self.format == "json":
            lines = ",\n".join(json.dumps(jsonable(row), ensure_ascii=False) for row in rows)
            click.echo(f"[\n{in_json(lines)}\n]" if rows else "[]")
        elif self.format == "csv":
            print_csv([jsonable(row) for row in rows], [name for name in names if name != "terms"])
        elif rows:
            print_table(rows, columns.split() or names)

    def one(self, value: Any) -> None:
        if self.format == "json":
            click.echo(in_json(json.dumps(jsonable(value), ensure_ascii=False, indent=2)))
        elif self.format == "csv":
            self.rows([value], type(value))
        else:
            print_fields(value)
