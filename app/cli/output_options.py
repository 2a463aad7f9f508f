"""The options that choose an answer's format and destination: --json, --csv, --wide and --output."""

import os
import re
import shlex
from functools import wraps
from typing import Any

import click

from contract_lifecycle.cli.console import usage_error
from contract_lifecycle.cli.options import Command
from contract_lifecycle.cli.output import Format, Output, format_of
from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.replay.store_view import StoreView


def with_output(command: Command) -> Command:
    """Add --json, --csv and --wide, and pass the command an `Output` that writes in the chosen format."""

    @click.option("--json", "as_json", is_flag=True, help="Write JSON.")
    @click.option("--csv", "as_csv", is_flag=True, help="Write CSV.")
    @click.option("--wide", is_flag=True, help="Show every column, even if the table is then wider than the terminal.")
    @wraps(command)
    def run(
        view: StoreView, *, as_json: bool, as_csv: bool, wide: bool, to_file: str | None = None, **rest: Any
    ) -> None:
        if as_json and as_csv:
            raise usage_error(Message("give --json or --csv, not both"))
        context = click.get_current_context()
        form: Format = "json" if as_json else "csv" if as_csv else "text"
        if to_file is None:
            command(view, Output(view, form, wide), **rest)
            return
        if form not in ("text", format_of(to_file)):
            raise usage_error(Message("the file's name says what -o writes, so leave out --{form}", form=form))
        inputs = [rest.get("file"), rest.get("book"), rest.get("against"), *rest.get("files", ())]
        to_file = arguments.path(to_file)
        _refuse_to_overwrite_an_input(to_file, [file and arguments.path(file) for file in inputs])
        if "known_at" in context.params:
            # Pin the view, so that the log position stated in the file is the one that its rows were read at.
            view = view.as_known(view.position, None)
        out = Output(view, format_of(to_file), wide, to_file)
        try:
            command(view, out, **rest)
        except click.exceptions.Exit:
            out.finish(_command_line())
            raise
        out.finish(_command_line())

    return run


def with_answer(command: Command) -> Command:
    """Add the options of `with_output` and also --output, with which a query writes its answer to a file."""
    help = "Write the answer to this file, whose name must end in .xlsx, .csv, .json or .parquet."
    return click.option("-o", "--output", "to_file", metavar="FILE", help=help)(with_output(command))


def _refuse_to_overwrite_an_input(output: str, inputs: list[str | None]) -> None:
    for file in inputs:
        if file and os.path.exists(file) and os.path.exists(output) and os.path.samefile(file, output):
            raise InputError(
                Message("{file} is what is being read, and will not be overwritten; give another name", file=output)
            )


def _command_line() -> str:
    """Return the running command as text, for a workbook to state. --db is left out, since it may hold a password."""
    context = click.get_current_context()
    words = ["lifecycle", context.command.name or ""]
    for parameter in context.command.params:
        value = context.params.get(parameter.name or "")
        if parameter.name not in ("db", "to_file") and value is not False and value is not None:
            flag = parameter.opts[-1:] if isinstance(parameter, click.Option) else []
            for given in value if isinstance(value, tuple) else [value]:
                words += flag if given is True else [*flag, str(given)]
    return " ".join(shlex.quote(word) if re.search(r"[\s'\"]", word) else word for word in words)
