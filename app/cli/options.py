"""The options that commands share."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from functools import partial, wraps
from typing import Any

import click

from contract_lifecycle.cli import translated_help
from contract_lifecycle.cli.progress import ProgressBar
from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.language.catalogue import translated
from contract_lifecycle.language.phrases import phrase, words_of
from contract_lifecycle.ledger import Ledger
from contract_lifecycle.output.english import in_any_language
from contract_lifecycle.readers.users import arguments

Command = Callable[..., None]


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


subcommand = partial(click.command, cls=translated_help.Command)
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


def with_ledger(command: Command) -> Command:
    """Adds --db and --lang, which may also stand before the command, and passes the open Ledger."""

    @DB
    @LANG
    @wraps(command)
    def run(*, db: str | None, **rest: Any) -> None:
        context, bar = click.get_current_context(), ProgressBar()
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
