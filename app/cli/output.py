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
from contract_lifecycle.language.phrases import phrase
from contract_lifecycle.output.control_characters import escaped
from contract_lifecycle.output.english import in_any_language
from contract_lifecycle.output.files.about_sheet import About
from contract_lifecycle.output.files.atomic_file import replacing
from contract_lifecycle.output.files.csv_rows import csv_text
from contract_lifecycle.output.html_repr import in_order
from contract_lifecycle.output.json_values import json_text
from contract_lifecycle.output.terminal import plain_tables
from contract_lifecycle.output.terminal.fitted_tables import BRIEFS, Brief, print_brief
from contract_lifecycle.output.wide_columns import columns_of
from contract_lifecycle.readers.extras import require
from contract_lifecycle.view import LedgerView

if TYPE_CHECKING:
    from contract_lifecycle.output.files.workbook import Sheet

Format = Literal["text", "json", "csv", "xlsx", "parquet"]
_OF_FILES: dict[str, Format] = {".csv": "csv", ".json": "json", ".xlsx": "xlsx", ".parquet": "parquet"}


class _Answer(NamedTuple):
    value: Any
    kind: type
    title: str = ""
    without: str = ""


def format_of(file: str) -> Format:
    found = _OF_FILES.get(Path(file).suffix.lower())
    if found is None:
        raise InputError(phrase("{file}: the name must end in .csv, .json, .xlsx or .parquet", file=file))
    if found in ("xlsx", "parquet"):
        require("files" if found == "xlsx" else "frames", phrase("Writing {suffix}", suffix=f".{found}"))
    return found


class Output:
    """A file is written by `finish`, since a workbook holds what is said after the answer too."""

    def __init__(
        self, view: LedgerView, ledger: LedgerView, format: Format, is_wide: bool = False, file: str | None = None
    ) -> None:
        self.format, self._view, self.is_wide, self._file = format, view, is_wide, file
        self._answers: list[_Answer] = []
        self._notes: list[str] = []
        self._complete: bool | None = None
        # Today's, since a view of the past would have to fold every company that it names.
        self._names = cache(lambda: {underlying.code: underlying.name for underlying in ledger.underlyings()})

    @property
    def is_for_people(self) -> bool:
        return self.format in ("text", "xlsx")

    @property
    def is_brief(self) -> bool:
        return self.format == "text" and not self.is_wide and plain_tables.room() is not None

    @property
    def shows_names(self) -> bool:
        """Not to a pipe, where a program may count on each field's place."""
        return self.is_wide or plain_tables.room() is not None

    def company(self, code: str | None) -> str:
        name = self._names().get(code) if code and self.shows_names else None
        return " ".join(filter(None, (code, name)))

    def rows(self, rows: Sequence[Any], kind: type, piped: str = "", without: str = "", title: str = "") -> None:
        """`piped` are a pipe's columns, if not all. People are not shown `without`. `title` is a later table's."""
        if self._file:
            self._answers.append(_Answer(rows, kind, title, without))
        elif self.format == "json":
            click.echo(json_text(rows))
        elif self.format == "csv":
            if isinstance(sys.stdout, io.TextIOWrapper):
                sys.stdout.reconfigure(newline="")  # or Windows would add a CR of its own
            sys.stdout.write(escaped(csv_text(rows, kind), sys.stdout.isatty()))
        elif rows:
            if title:
                click.echo()
            self._print(rows, kind, piped or " ".join(field.name for field in in_order(kind)), without)

    def _print(self, rows: Sequence[Any], kind: type, piped: str, without: str) -> None:
        if self.is_brief:
            brief = BRIEFS.get(kind, Brief(piped))
            brief = brief._replace(columns=" ".join(name for name in brief.columns.split() if name != without))
            print_brief(rows, brief, plain_tables.room() or 0, self.company)
        elif self.is_wide:
            plain_tables.print_table(rows, columns_of(rows, kind, self._names, without))
        else:
            names = (name for name in piped.split() if name != without)
            plain_tables.print_table(rows, {name: [getattr(row, name) for row in rows] for name in names})

    def one(self, value: Any) -> None:
        if self.format == "json" and self._file:
            self._answers.append(_Answer(value, type(value)))
        elif self.format == "json":
            click.echo(json_text(value))
        elif self.format == "text":
            plain_tables.print_fields(value, self.company(getattr(value, "underlying", None)))
        else:
            self.rows([value], type(value))

    def note(self, message: str) -> None:
        self._notes.append(message)
        say(message)

    def caution(self, doubt: Message | None, required: bool = False, aside: Message | None = None) -> None:
        """Says whether the answer is complete. `aside` joins the line, but never changes the exit status."""
        if line := together((doubt, aside)):
            self.note(warning(in_any_language(line)))
        self.conclude(doubt is None, required)

    def conclude(self, complete: bool, required: bool = False) -> None:
        self._complete = complete
        if required and not complete:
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
        say(phrase("wrote {file}", file=self._file))

    def _sheets(self) -> "list[Sheet]":
        from contract_lifecycle.output.files.workbook import Sheet

        return [
            Sheet(columns_of(rows, kind, self._names, without), rows, title)
            for rows, kind, title, without in self._answers
        ]
