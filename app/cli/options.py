"""The options that commands share."""

import os
import re
import shlex
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from datetime import date
from functools import partial, wraps
from time import monotonic
from typing import Any

import click

from contract_lifecycle.cli import language
from contract_lifecycle.cli.output import Format, Output, format_of
from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.language.catalogue import translated
from contract_lifecycle.language.phrases import phrase, words_of
from contract_lifecycle.ledger import Ledger
from contract_lifecycle.output.english import in_any_language
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.view import LedgerView

Command = Callable[..., None]
_QUIET_FOR = 0.5  # seconds


class _Day(click.ParamType):  # type: ignore[type-arg]  # it takes no parameter in click 8.3
    name = "date"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> date:
        try:
            return arguments.day(value)
        except InputError as error:
            self.fail(translated(words_of(error)), param, ctx)


def _check_language(context: click.Context, parameter: click.Parameter, value: str | None) -> None:
    try:
        arguments.language("en" if value is None else value)
    except InputError as error:
        raise click.BadParameter(translated(words_of(error))) from None


class _SpeakingLedger(Ledger):
    _wording = staticmethod(in_any_language)


subcommand = partial(click.command, cls=language.Command)
DAY = _Day()
LANG = click.option(
    "--lang",
    metavar="en|zh",
    callback=_check_language,
    expose_value=False,
    help="English or Traditional Chinese. Default: LIFECYCLE_LANG, else the locale.",
)
DB = click.option(
    "--db", metavar="STORE", help="A path or a postgresql:// URL. Default: LIFECYCLE_DB, else lifecycle.db."
)
NAME = click.argument("name", required=False)
ON = click.option("--on", type=DAY, help="The day. Default: today in Taipei.")
BOOK_DAY = click.option("--from", "start", type=DAY, help="The day of a book that has no dates.")
COLUMNS = click.option(
    "--column",
    "columns",
    metavar="COLUMN=HEADER",
    multiple=True,
    help="Say which header of the book is a column, such as account. Repeat it.",
)
FROM = click.option("--from", "start", type=DAY, help="The first day.")
TO = click.option("--to", "end", type=DAY, help="The last day.")
LIST_DATE = click.option("--on", type=DAY, help="Give the date of a detail page, or of a list of underlyings.")
KNOWN_AT = click.option("--known-at", metavar="WHEN", help="Use only what was recorded up to this position or time.")
ANNOUNCED_BY = click.option("--announced-by", type=DAY, help="Use only what had been announced by this day.")
DRY_RUN = click.option("--dry-run", is_flag=True, help="Show what would happen, and write nothing.")
BY = click.option("--by", metavar="WHO", help="Who records it. Default: LIFECYCLE_USER, else your log-in name.")


def pairs(given: Sequence[str], fault: str) -> dict[str, str]:
    """Of COLUMN=VALUE."""
    found = dict(parts for pair in given if len(parts := re.split("[=＝]", pair, maxsplit=1)) == 2)
    if len(found) != len(given):
        raise click.UsageError(fault)
    return found


def headers(given: Sequence[str]) -> dict[str, str]:
    return pairs(given, phrase("give each --column once, as COLUMN=HEADER, such as account=客戶編號"))


class _ProgressBar:
    """Appears on a terminal once work has taken a while, and is gone before the answer is printed."""

    def __init__(self) -> None:
        self._began = monotonic()
        self._stack = ExitStack()
        self._update: Callable[..., None] | None = None

    def __call__(self, label: str, done: int, total: int) -> None:
        label = translated(label)
        if total and done >= total - 1:
            self.close()
            return
        if self._update is None and monotonic() - self._began > _QUIET_FOR and sys.stderr.isatty():
            from rich.console import Console
            from rich.progress import Progress

            # By default it would draw the answer into its own console, on standard error.
            bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False, redirect_stderr=False)
            self._stack.enter_context(bar)
            task = bar.add_task(label)
            self._update = lambda **state: bar.update(task, **state)
        if self._update:
            self._update(description=label, completed=done, total=total or None)

    def close(self) -> None:
        self._stack.close()
        self._update = None


def with_ledger(command: Command) -> Command:
    """Adds --db and --lang, which may also stand before the command, and passes the open Ledger."""

    @DB
    @LANG
    @wraps(command)
    def run(*, db: str | None, **rest: Any) -> None:
        context, bar = click.get_current_context(), _ProgressBar()
        context.call_on_close(bar.close)
        ledger = context.obj = _SpeakingLedger(db or context.find_root().params["db"], progress=bar)
        command(context.with_resource(ledger), **rest)

    return run


def with_view(command: Command) -> Command:
    """For a query: passes the state of knowledge that was asked for."""

    @KNOWN_AT
    @ANNOUNCED_BY
    @with_ledger
    @wraps(command)
    def run(ledger: Ledger, *, known_at: str | None, announced_by: date | None, **rest: Any) -> None:
        command(ledger.as_known(known_at, announced_by) if known_at is not None or announced_by else ledger, **rest)

    return run


def with_output(command: Command) -> Command:
    @click.option("--json", "as_json", is_flag=True, help="Write JSON.")
    @click.option("--csv", "as_csv", is_flag=True, help="Write CSV.")
    @click.option("--wide", is_flag=True, help="Show every column, however wide.")
    @wraps(command)
    def run(
        view: LedgerView, *, as_json: bool, as_csv: bool, wide: bool, to_file: str | None = None, **rest: Any
    ) -> None:
        if as_json and as_csv:
            raise click.UsageError(phrase("give --json or --csv, not both"))
        context = click.get_current_context()
        form: Format = "json" if as_json else "csv" if as_csv else "text"
        if to_file is None:
            command(view, Output(view, context.obj, form, wide), **rest)
            return
        if form not in ("text", format_of(to_file)):
            raise click.UsageError(phrase("the file's name says what -o writes, so leave out --{form}", form=form))
        _check_not_read(to_file, [rest.get("file"), rest.get("book"), *rest.get("files", ())])
        if "known_at" in context.params:
            view = view.as_known(view.position)  # so that the file names the position of its own rows
        out = Output(view, context.obj, format_of(to_file), wide, to_file)
        try:
            command(view, out, **rest)
        except click.exceptions.Exit:
            out.finish(_question())
            raise
        out.finish(_question())

    return run


def with_answer(command: Command) -> Command:
    """For a query, whose answer may go to a file."""
    help = "Write to a file: .xlsx, .csv, .json or .parquet."
    return click.option("-o", "--output", "to_file", metavar="FILE", help=help)(with_output(command))


def _check_not_read(output: str, inputs: list[str | None]) -> None:
    for file in inputs:
        if file and os.path.exists(file) and os.path.exists(output) and os.path.samefile(file, output):
            raise InputError(
                phrase("{file} is what is being read, and will not be overwritten; give another name", file=output)
            )


def _question() -> str:
    """The command, with its days as dates. The store is left out, since its address may hold a password."""
    context = click.get_current_context()
    words = ["lifecycle", context.command.name or ""]
    for parameter in context.command.params:
        value = context.params.get(parameter.name or "")
        if parameter.name not in ("db", "to_file") and value is not False:
            flag = [parameter.opts[-1]] * isinstance(parameter, click.Option)
            for given in value if isinstance(value, tuple) else [value] * (value is not None):
                words += flag if given is True else [*flag, str(given)]
    return " ".join(shlex.quote(word) if re.search(r"[\s'\"]", word) else word for word in words)
