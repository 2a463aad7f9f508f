"""The options that several commands share, and the decorators that open the store for a command."""

import os
import re
from collections.abc import Callable, Sequence
from datetime import date
from functools import partial, wraps
from typing import Any

import click

from contract_lifecycle.cli import translated_help
from contract_lifecycle.cli.console import say, usage_error, warning
from contract_lifecycle.cli.progress import ProgressBar
from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.language.catalogue import translated
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.operations.open_store import open_store, workers_for
from contract_lifecycle.queries.common.as_known import as_known
from contract_lifecycle.queries.common.declaration import Parameter
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.replay.store_view import StoreView

Command = Callable[..., None]
# The keys under which options leave their values in click's context.
_LANGUAGE_IS_NAMED = "contract_lifecycle.language_is_named"
_WORKERS = "contract_lifecycle.workers"


class _Day(click.ParamType):  # type: ignore[type-arg]  # ParamType is not generic in click 8.3
    name = "date"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> date:
        try:
            return arguments.day(value)
        except InputError as error:
            self.fail(translated(message_of(error)), param, ctx)


def _check_language(context: click.Context, parameter: click.Parameter, value: str | None) -> None:
    try:
        arguments.language("en" if value is None else value)
    except InputError as error:
        raise click.BadParameter(translated(message_of(error))) from None
    if value is not None:
        context.meta[_LANGUAGE_IS_NAMED] = True


def is_language_named() -> bool:
    """Return whether --lang was given, before or after the command."""
    return _LANGUAGE_IS_NAMED in click.get_current_context().meta


subcommand = partial(click.command, cls=translated_help.Command)
DAY = _Day()
_SETTINGS_BY_TYPE: dict[str, dict[str, Any]] = {
    "day": {"type": DAY},
    "number": {"type": int, "show_default": True},
    "switch": {"is_flag": True},
    "several": {"multiple": True},
}
LANG = click.option(
    "--lang",
    metavar="en|zh",
    callback=_check_language,
    expose_value=False,
    help="Show text in English or in Traditional Chinese. Default: LIFECYCLE_LANG, else the locale.",
)
DB = click.option(
    "--db",
    metavar="STORE",
    help="The store, as a file's path or a postgresql:// URL. Default: LIFECYCLE_DB, else lifecycle.db.",
)
REQUIRE_COMPLETE = click.option(
    "--require-complete",
    is_flag=True,
    help="Exit with status 1 if a corporate action may be missing from the answer, or if its sources disagree.",
)
REQUIRE_WHOLE_MARKET = click.option(
    "--require-whole-market",
    is_flag=True,
    help="Exit with status 1 if products may be missing, because a day has no full list of underlyings or daily "
    "report. Give no NAME with this option.",
)
LIST_DATE = click.option(
    "--on",
    type=DAY,
    help=(
        "The date of a file that states none, such as a TWSE detail page or a table of position limits. It "
        "also overrides the date of a list of underlyings."
    ),
)
KNOWN_AT = click.option(
    "--known-at", metavar="WHEN", help="Answer from only the facts that had been recorded by this log position or time."
)
ANNOUNCED_BY = click.option(
    "--announced-by", type=DAY, help="Answer from only the facts that had been announced by this day."
)
WORKERS = click.option(
    "--workers",
    metavar="N",
    type=click.IntRange(min=1),
    callback=lambda context, _, count: context.meta.update({_WORKERS: count}),
    expose_value=False,
    help="The number of processes that a long job may use. Default: LIFECYCLE_WORKERS, else one for each core.",
)
DRY_RUN = click.option("--dry-run", is_flag=True, help="Show what would happen, and write nothing.")
REASON = click.option("--reason", required=True, help="The reason, which is recorded in the log.")

EVIDENCE = click.option(
    "--evidence",
    metavar="FOLDER",
    help="The folder that keeps copies of the source files. Default: LIFECYCLE_EVIDENCE, else a folder beside the "
    "store.",
)
BY = click.option(
    "--by", metavar="WHO", help="The name to record as the author. Default: LIFECYCLE_USER, else your log-in name."
)


def pairs(given: Sequence[str], fault: Message) -> dict[str, str]:
    """Parse arguments of the form COLUMN=VALUE. A missing "=" or a repeated column is the usage error `fault`."""
    found = dict(parts for pair in given if len(parts := re.split("[=＝]", pair, maxsplit=1)) == 2)
    if len(found) != len(given):
        raise usage_error(fault)
    return found


def declared(parameter: Parameter) -> Callable[[Command], Command]:
    """Return the click argument or option for one of a query's declared parameters."""
    settings: dict[str, Any] = {"required": parameter.required, "metavar": parameter.metavar}
    if parameter.default is not None:
        settings["default"] = parameter.default
    if parameter.flag is None:
        return click.argument(parameter.name, **settings)
    settings |= _SETTINGS_BY_TYPE.get(parameter.takes, {})
    return click.option(f"--{parameter.flag}", parameter.name, help=parameter.help, **settings)


def with_options(options: Sequence[Callable[[Command], Command]]) -> Callable[[Command], Command]:
    """Return a decorator that adds the options, which the help then lists in this order."""

    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _workers_in_environment() -> int | None:
    """Return the number of processes in LIFECYCLE_WORKERS, or None if it is not set."""
    if not (given := os.environ.get("LIFECYCLE_WORKERS", "").strip()):
        return None
    if not re.fullmatch("0*[1-9][0-9]{0,5}", given):
        raise InputError(Message("LIFECYCLE_WORKERS must be a whole number, 1 or more; change it or unset it"))
    return int(given)


def with_store(command: Command) -> Command:
    """Add --db and --lang, which may also stand before the command, and pass a view of the store as it is now."""

    @DB
    @LANG
    @wraps(command)
    def run(*, db: str | None, **rest: Any) -> None:
        context, bar = click.get_current_context(), ProgressBar()
        context.call_on_close(bar.close)
        store = open_store(db or context.find_root().params["db"], bar)
        store.workers = workers_for(context.meta.get(_WORKERS) or _workers_in_environment())
        store.warn = lambda message: say(warning(message))
        context.call_on_close(store.close)
        command(StoreView(store), **rest)

    return run


def with_evidence(command: Command) -> Command:
    """Add the options of `with_store` and --evidence, and pass a view of a store that has that evidence folder."""

    @EVIDENCE
    @with_store
    @wraps(command)
    def run(view: StoreView, *, evidence: str | None, **rest: Any) -> None:
        view.store.log.evidence = evidence
        command(view, **rest)

    return run


def with_view(command: Command) -> Command:
    """Add the options of `with_store`, --known-at and --announced-by, and pass a view of the store as known then."""

    @KNOWN_AT
    @ANNOUNCED_BY
    @with_store
    @wraps(command)
    def run(now: StoreView, *, known_at: str | None, announced_by: date | None, **rest: Any) -> None:
        command(as_known(now, known_at, announced_by) if known_at is not None or announced_by else now, **rest)

    return run
