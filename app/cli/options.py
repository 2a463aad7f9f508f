"""The options that commands share."""

import sys
from collections.abc import Callable
from contextlib import ExitStack
from datetime import date
from functools import wraps
from time import monotonic
from typing import Any

import click

from contract_lifecycle.cli.console import Output
from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.ledger import Ledger
from contract_lifecycle.readers.users import arguments

Command = Callable[..., None]
_QUIET_FOR = 0.5  # seconds


class _Day(click.ParamType):  # type: ignore[type-arg]  # it takes no parameter in click 8.3
    name = "date"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> date:
        try:
            return arguments.day(value)
        except InputError as error:
            self.fail(str(error), param, ctx)


DAY = _Day()
DB = click.option(
    "--db", metavar="STORE", help="A path or a postgresql:// URL. Default: LIFECYCLE_DB, else lifecycle.db."
)
NAME = click.argument("name", required=False)
ON = click.option("--on", type=DAY, help="The day. Default: today in Taipei.")
FROM = click.option("--from", "start", type=DAY, help="The first day.")
TO = click.option("--to", "end", type=DAY, help="The last day.")
LIST_DATE = click.option("--on", type=DAY, help="Give the date of a detail page, or of a list of underlyings.")
KNOWN_AT = click.option("--known-at", metavar="WHEN", help="Use only what was recorded up to this position or time.")
ANNOUNCED_BY = click.option("--announced-by", type=DAY, help="Use only what had been announced by this day.")
DRY_RUN = click.option("--dry-run", is_flag=True, help="Show what would happen, and write nothing.")
BY = click.option("--by", metavar="WHO", help="Who records it. Default: LIFECYCLE_USER, else your log-in name.")


class _ProgressBar:
    """Appears on a terminal once work has taken a while, and is gone before the answer is printed."""

    def __init__(self) -> None:
        self._began = monotonic()
        self._stack = ExitStack()
        self._update: Callable[..., None] | None = None

    def __call__(self, label: str, done: int, total: int) -> None:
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
    """Adds --db, which may also stand before the command, and passes the open Ledger."""

    @DB
    @wraps(command)
    def run(*, db: str | None, **rest: Any) -> None:
        context, bar = click.get_current_context(), _ProgressBar()
        context.call_on_close(bar.close)
        command(context.with_resource(Ledger(db or context.find_root().params["db"], progress=bar)), **rest)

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
    @wraps(command)
    def run(*given: Any, as_json: bool, as_csv: bool, **rest: Any) -> None:
        if as_json and as_csv:
            raise click.UsageError("give --json or --csv, not both")
        command(*given, Output("json" if as_json else "csv" if as_csv else "text"), **rest)

    return run
