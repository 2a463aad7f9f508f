"""Where a command's answer goes: to standard output as a table, JSON or CSV, or to a file."""

import io
import sys
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import click

from contract_lifecycle.cli.console import say, warning
from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.language.messages import Message, together
from contract_lifecycle.output.answer_fields import fields_in_order
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.output.control_characters import escaped
from contract_lifecycle.output.files.about_sheet import About
from contract_lifecycle.output.files.atomic_file import replacing
from contract_lifecycle.output.files.csv_rows import csv_text
from contract_lifecycle.output.json_values import json_text
from contract_lifecycle.output.terminal import plain_tables
from contract_lifecycle.output.terminal.fitted_tables import print_fitted
from contract_lifecycle.output.wide_columns import columns_of
from contract_lifecycle.queries.common.declaration import Remarks
from contract_lifecycle.queries.underlyings import company_names
from contract_lifecycle.readers.extras import require
from contract_lifecycle.replay.store_view import StoreView

if TYPE_CHECKING:
    from contract_lifecycle.output.files.workbook import Sheet

Format = Literal["text", "json", "csv", "xlsx", "parquet"]
_OF_FILES: dict[str, Format] = {".csv": "csv", ".json": "json", ".xlsx": "xlsx", ".parquet": "parquet"}


class _Answer(NamedTuple):
    value: Any
    kind: type
    title: Message | None = None
    without: str = ""


def format_of(file: str) -> Format:
    found = _OF_FILES.get(Path(file).suffix.lower())
    if found is None:
        raise InputError(Message("{file}: the name must end in .csv, .json, .xlsx or .parquet", file=file))
    if found in ("xlsx", "parquet"):
        require("files" if found == "xlsx" else "frames", Message("Writing {suffix}", suffix=f".{found}"))
    return found


class Output:
    """A file is written by `finish`, since a workbook holds what is said after the answer too."""

    def __init__(self, view: StoreView, format: Format, is_wide: bool = False, file: str | None = None) -> None:
        self.format, self._view, self.is_wide, self._file = format, view, is_wide, file
        self._answers: list[_Answer] = []
        self._notes: list[Message] = []
        self._complete: bool | None = None
        self._names = cache(lambda: company_names(view))

    @property
    def is_for_people(self) -> bool:
        return self.format in ("text", "xlsx")

    @property
    def is_fitted(self) -> bool:
        return self.format == "text" and not self.is_wide and plain_tables.room() is not None

    @property
    def shows_names(self) -> bool:
        """Not to a pipe, where a program may count on each field's place."""
        return self.is_wide or plain_tables.room() is not None

    def company(self, code: str | None) -> str:
        name = self._names().get(code) if code and self.shows_names else None
        return " ".join(filter(None, (code, name)))

    def rows(self, rows: Sequence[Any], columns: Columns, without: str = "", title: Message | None = None) -> None:
        """Show a list. `without` is a column that people are not shown, and `title` is for a table after the first."""
        if self._file:
            self._answers.append(_Answer(rows, columns.row_class, title, without))
        elif self.format == "json":
            click.echo(json_text(rows))
        elif self.format == "csv":
            if isinstance(sys.stdout, io.TextIOWrapper):
                sys.stdout.reconfigure(newline="")  # or Windows would add a CR of its own
            sys.stdout.write(escaped(csv_text(rows, columns.row_class), sys.stdout.isatty()))
        elif rows:
            if title:
                click.echo()
            self._print(rows, columns, without)

    def _print(self, rows: Sequence[Any], columns: Columns, without: str) -> None:
        piped = columns.piped.split() or [field.name for field in fields_in_order(columns.row_class)]
        if self.is_fitted:
            fitted = " ".join(name for name in columns.fitted.split() or piped if name != without)
            print_fitted(rows, columns._replace(fitted=fitted), plain_tables.room() or 0, self.company)
        elif self.is_wide:
            plain_tables.print_table(rows, columns_of(rows, columns.row_class, self._names, without))
        else:
            values = {name: [getattr(row, name) for row in rows] for name in piped if name != without}
            plain_tables.print_table(rows, values)

    def one(self, value: Any) -> None:
        if self.format == "json" and self._file:
            self._answers.append(_Answer(value, type(value)))
        elif self.format == "json":
            click.echo(json_text(value))
        elif self.format == "text":
            plain_tables.print_fields(value, self.company(getattr(value, "underlying", None)))
        else:
            self.rows([value], Columns(type(value)))

    def note(self, message: Message) -> None:
        self._notes.append(message)
        say(message)

    def remark(self, remarks: Remarks, require_complete: bool = False) -> None:
        """Say a query's notes and its one line of warning. Exit 1 if a complete answer was required and is not."""
        for note in remarks.notes:
            self.note(note)
        warnings = [remarks.warning, remarks.warning_if_required if require_complete else None]
        if remarks.is_provisional and self.is_for_people:
            warnings.append(Message("some of these dates are past the known calendar, so they are provisional"))
        if line := together(warnings):
            self.note(warning(line))
        self._complete = remarks.is_complete
        if require_complete and not remarks.is_complete:
            raise click.exceptions.Exit(1)

    def finish(self, question: str) -> None:
        if not (self._file and self._answers):
            return
        answer, kind, *_ = self._answers[0]
        with replacing(self._file) as path:
            if self.format == "xlsx":
                from contract_lifecycle.output.files.workbook import write_workbook

                about = About(question, self._view.position, self._complete, self._notes)
                write_workbook(self._sheets(), about, path)
            elif self.format == "parquet":
                from contract_lifecycle.output.files.arrow import write_parquet

                write_parquet(answer, kind, path)
            else:
                text = escaped(csv_text(answer, kind), False) if self.format == "csv" else json_text(answer) + "\n"
                path.write_text(text, encoding="utf-8", errors="replace", newline="")
        say(Message("wrote {file}", file=self._file))

    def _sheets(self) -> "list[Sheet]":
        from contract_lifecycle.output.files.workbook import Sheet

        return [
            Sheet(columns_of(rows, kind, self._names, without), rows, title)
            for rows, kind, title, without in self._answers
        ]
