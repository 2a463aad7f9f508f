"""Where a command's answer goes: to standard output as a table, JSON or CSV, or to a file."""

import io
import os
import sys
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import click

from contract_lifecycle.cli.console import say, warning
from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.answer_fields import fields_in_order
from contract_lifecycle.output.batches import Column
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.output.control_characters import escaped
from contract_lifecycle.output.extra_columns import has_flat_extra
from contract_lifecycle.output.files.about_sheet import About
from contract_lifecycle.output.files.atomic_file import replacing
from contract_lifecycle.output.files.csv_rows import csv_pieces
from contract_lifecycle.output.json_values import json_pieces
from contract_lifecycle.output.terminal import plain_tables
from contract_lifecycle.output.terminal.fitted_tables import print_fitted
from contract_lifecycle.output.wide_columns import columns_of, shown_columns
from contract_lifecycle.queries.common.declaration import Remarks
from contract_lifecycle.queries.common.remarks import note_lines, note_of_a_time_before_the_log, warning_line
from contract_lifecycle.queries.underlyings import company_names
from contract_lifecycle.readers.extras import require
from contract_lifecycle.replay.store_view import StoreView

if TYPE_CHECKING:
    from contract_lifecycle.output.files.workbook import Worksheet

Format = Literal["text", "json", "csv", "xlsx", "parquet"]
_FORMAT_BY_SUFFIX: dict[str, Format] = {".csv": "csv", ".json": "json", ".xlsx": "xlsx", ".parquet": "parquet"}


class _Answer(NamedTuple):
    """An answer, or one of its tables, that is held until `Output.finish` writes the file."""

    value: Any
    kind: type
    title: Message | None = None
    without: str = ""


def format_of(file: str) -> Format:
    """Return the format that a file's suffix names. Raise if it is unknown, or needs an extra that is missing."""
    found = _FORMAT_BY_SUFFIX.get(Path(file).suffix.lower())
    if found is None:
        raise InputError(Message("{file}: the name must end in .csv, .json, .xlsx or .parquet", file=file))
    if found in ("xlsx", "parquet"):
        require("files" if found == "xlsx" else "frames", Message("Writing {suffix}", suffix=f".{found}"))
    return found


def _print_json(answer: Any) -> None:
    for piece in json_pieces(answer):
        click.echo(piece, nl=False)
    click.echo()


def _escaped_csv(rows: Sequence[Any], row_class: type, on_a_terminal: bool) -> Iterable[str]:
    return (escaped(piece, on_a_terminal) for piece in csv_pieces(rows, row_class))


class Output:
    """The destination of one command's answer.

    Standard output is written at once. A file is only written by `finish`, since a workbook also holds the notes and
    warnings that follow the answer.
    """

    def __init__(self, view: StoreView, format: Format, is_wide: bool = False, file: str | None = None) -> None:
        self.format, self._view, self.is_wide, self._file = format, view, is_wide, file
        self.requires_whole_market = False
        self._answers: list[_Answer] = []
        self._notes: list[Message] = []
        self._complete: bool | None = None
        self._names = cache(lambda: company_names(view))

    @property
    def is_for_people(self) -> bool:
        return self.format in ("text", "xlsx")

    @property
    def is_to_a_file(self) -> bool:
        return self._file is not None

    @property
    def is_fitted(self) -> bool:
        """Whether tables are cut to the width of a terminal."""
        return self.format == "text" and not self.is_wide and plain_tables.terminal_width() is not None

    @property
    def shows_names(self) -> bool:
        """Whether a company's name is shown beside its code. In a pipe it is not, since it would shift the fields."""
        return self.is_wide or plain_tables.terminal_width() is not None

    def company(self, code: str | None) -> str:
        name = self._names().get(code) if code and self.shows_names else None
        return " ".join(filter(None, (code, name)))

    def check_size(self, rows: int) -> None:
        """Raise InputError if the answer goes to a file that cannot hold that many rows."""
        if self.format == "xlsx":
            # Imported here because it needs the `files` extra.
            from contract_lifecycle.output.files.workbook import check_size

            check_size(rows)

    def rows(self, rows: Sequence[Any], columns: Columns, without: str = "", title: Message | None = None) -> None:
        """Show a list of rows, which is read in batches. A later table has a `title`.

        Tables and workbooks leave out the columns that `without` names, with spaces between them.
        """
        if self._file:
            self.check_size(len(rows))
            self._answers.append(_Answer(rows, columns.row_class, title, without))
        elif self.format == "json":
            _print_json(rows)
        elif self.format == "csv":
            if isinstance(sys.stdout, io.TextIOWrapper):
                sys.stdout.reconfigure(newline="")  # CSV rows end in CRLF already, and Windows would add a second CR
            sys.stdout.writelines(_escaped_csv(rows, columns.row_class, sys.stdout.isatty()))
            sys.stdout.flush()  # A closed pipe must be met here, since at exit Python would print the error.
        elif rows:
            if title:
                click.echo()
            self._print(rows, columns, without)

    def _print(self, rows: Sequence[Any], columns: Columns, without: str) -> None:
        """Print a table. Disputes are rare and long, so they get a place only in a table that has one."""
        piped = columns.piped.split() or [field.name for field in fields_in_order(columns.row_class)]
        hidden = without.split()
        if self.is_fitted:
            if "disputed" not in piped and any(getattr(row, "disputed", None) for row in rows):
                piped, columns = [*piped, "disputed"], columns._replace(below=f"{columns.below} disputed")
            fitted = " ".join(name for name in columns.fitted.split() or piped if name.removesuffix("?") not in hidden)
            print_fitted(rows, columns._replace(fitted=fitted), plain_tables.terminal_width() or 0, self.company)
        elif self.is_wide:
            plain_tables.print_table(rows, columns_of(rows, columns.row_class, self._names, without))
        else:
            names = [*piped, "extra"] if has_flat_extra(columns.row_class) else piped
            values = shown_columns(rows, columns.row_class, names)
            # A table leaves out a blank column, so the rows need not be searched for a dispute first.
            values.setdefault("disputed", Column(rows, lambda row: getattr(row, "disputed", None) or ""))
            plain_tables.print_table(rows, {name: values[name] for name in values if name not in hidden})

    def one(self, value: Any) -> None:
        """Show an answer that is a single value, not a list."""
        if self.format == "json" and self._file:
            self._answers.append(_Answer(value, type(value)))
        elif self.format == "json":
            _print_json(value)
        elif self.format == "text":
            plain_tables.print_fields(value, self.company(getattr(value, "underlying", None)))
        else:
            self.rows([value], Columns(type(value)))

    def one_with_warnings(self, value: Any) -> None:
        """Show a single value that has `warnings`. Unless it is shown as text, also print them on standard error."""
        self.one(value)
        if self.format != "text":
            for message in value.warnings:
                self.note(warning(message))

    def note(self, message: Message) -> None:
        self._notes.append(message)
        say(message)

    def remark(self, remarks: Remarks, require_complete: bool = False) -> None:
        """Print a query's notes, and its warnings as one line. Exit 1 if something that is required is not met."""
        # A declared query's remarks already have this note, and those of a book or a user's file do not.
        for note in dict.fromkeys(filter(None, (note_of_a_time_before_the_log(self._view), *note_lines(remarks)))):
            self.note(note)
        if line := warning_line(remarks, require_complete, self.is_for_people):
            self.note(warning(line))
        self._complete = remarks.is_complete
        if require_complete and not remarks.is_complete:
            raise click.exceptions.Exit(1)
        if self.requires_whole_market and not (remarks.market and remarks.market.is_known):
            raise click.exceptions.Exit(1)

    def finish(self, command_line: str) -> None:
        """Write the file, if the answer goes to one."""
        if not (self._file and self._answers):
            return
        answer, kind, *_ = self._answers[0]
        with replacing(self._file) as path:
            if self.format == "xlsx":
                # Imported here because it needs the `files` extra.
                from contract_lifecycle.output.files.workbook import write_workbook

                about = About(command_line, self._view.position, self._complete, self._notes)
                write_workbook(self._worksheets(), about, path)
            elif self.format == "parquet":
                # Arrow's own allocator reserves far more address space than it uses, and so fails early where that is
                # capped. Arrow reads this setting when it is loaded.
                os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
                # Imported here because it needs the `frames` extra.
                from contract_lifecycle.output.files.arrow import write_parquet

                write_parquet(answer, kind, path)
            else:
                with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
                    is_csv = self.format == "csv"
                    file.writelines(_escaped_csv(answer, kind, False) if is_csv else chain(json_pieces(answer), "\n"))
        say(Message("wrote {file}", file=self._file))

    def _worksheets(self) -> "list[Worksheet]":
        # Imported here because it needs the `files` extra.
        from contract_lifecycle.output.files.workbook import Worksheet

        return [
            Worksheet(columns_of(rows, kind, self._names, without), rows, title)
            for rows, kind, title, without in self._answers
        ]
