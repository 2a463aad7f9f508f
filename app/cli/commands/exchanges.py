"""The commands that keep a store in step with the exchanges: `reconcile`, `sync`, `backfill` and `probe`."""

from collections.abc import Callable
from datetime import date
from typing import Any

import click

from contract_lifecycle.cli.console import say, warn
from contract_lifecycle.cli.options import (
    BY,
    EVIDENCE,
    LIST_DATE,
    Command,
    declared,
    subcommand,
    with_store,
    with_view,
)
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.output_options import with_answer, with_output
from contract_lifecycle.exchanges.answers import Backfilled, Probed, Synced
from contract_lifecycle.exchanges.history.request_totals import Tally, fetch_faults, tallies
from contract_lifecycle.language.messages import Message
from contract_lifecycle.operations import fetching
from contract_lifecycle.operations.fetching import FetchOptions
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.queries.common.parameters import FROM, TO
from contract_lifecycle.queries.reconciliation import DIFFERENCE_COLUMNS, reconcile_files
from contract_lifecycle.readers.users.arguments import BACKFILL_KINDS
from contract_lifecycle.replay.store_view import StoreView


def _with_options(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def decorated(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorated


_with_api_urls = _with_options(
    click.option(
        "--taifex-url",
        metavar="URL",
        help="Use this base address for TAIFEX's API. Default: LIFECYCLE_TAIFEX_URL, else its own.",
    ),
    click.option(
        "--twse-url",
        metavar="URL",
        help="Use this base address for TWSE's API. Default: LIFECYCLE_TWSE_URL, else its own.",
    ),
    click.option(
        "--tpex-url",
        metavar="URL",
        help="Use this base address for TPEx's API. Default: LIFECYCLE_TPEX_URL, else its own.",
    ),
)


def _given_api_urls(options: dict[str, Any]) -> dict[str, str]:
    """Take the APIs' addresses out of a command's options, and return those that were given."""
    return {name: url for name in ("taifex", "twse", "tpex") if (url := options.pop(f"{name}_url"))}


def _with_fetch_options(timeout: float = 30.0, retries: int = 3) -> Callable[[Command], Command]:
    return _with_options(
        click.option("--pace", type=float, metavar="SECONDS", help="Between requests to a web site. Default: 2 or 3."),
        EVIDENCE,
        click.option("--timeout", default=timeout, show_default=True, help="Seconds to wait on a silent server."),
        click.option("--retries", default=retries, show_default=True, help="Further tries after a passing fault."),
        click.option(
            "--user-agent",
            metavar="TEXT",
            help="Send this User-Agent with each request. Default: LIFECYCLE_USER_AGENT, else contract-lifecycle.",
        ),
    )


@subcommand()
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@LIST_DATE
@with_view
@with_answer
def reconcile(view: StoreView, out: Output, files: tuple[str, ...], on: date | None) -> None:
    """Compare exchange files with the store, and write nothing.

    Exit 1 if they differ. Example: lifecycle reconcile daily-futures.csv
    """
    result = reconcile_files(view, files, on)
    out.rows(result.differences, DIFFERENCE_COLUMNS)
    warn(result.warnings)
    out.note(
        Message(
            "{count:,} differences; {matched:,} contracts agree", count=len(result.differences), matched=result.matched
        )
    )
    out.note(
        Message(
            "not compared: {count:,} prefixes or companies with no known product, and {products:,} products "
            "that the files do not mention",
            count=len(result.unknown),
            products=len(result.unmentioned),
        )
    )
    if result.differences:
        raise click.exceptions.Exit(1)


@subcommand()
@_with_api_urls
@_with_fetch_options()
@BY
@with_store
@with_output
def sync(view: StoreView, out: Output, **options: Any) -> None:
    """Fetch and import the exchanges' tables of today, and catch up on the days since the last time.

    A table that cannot be read in full records nothing. Exit 1 if some of today's failed, and 2 if all did.
    Example: lifecycle sync --timeout 60
    """
    rows = fetching.sync(view.store, FetchOptions(_given_api_urls(options), **options))
    out.rows(rows, Columns(Synced, piped="table ok new known waiting"))
    warn([warning for row in rows for warning in row.warnings])
    failed = [row for row in rows if not row.ok]
    for row in failed:
        say(Message("nothing was recorded from {table}: {error}", table=row.table, error=row.error))
    if failed:
        raise click.exceptions.Exit(2 if len(failed) == len(rows) else 1)


@subcommand()
@click.argument("names", metavar="[NAME...]", nargs=-1)
@declared(FROM)
@declared(TO)
@click.option(
    "--only",
    multiple=True,
    metavar="KIND",
    type=click.Choice(BACKFILL_KINDS, case_sensitive=False),
    help="One of calendar, products, actions, reports, settlements, closes, delistings, notices and announcements. "
    "Repeat it.",
)
@click.option("--again", is_flag=True, help="Ask for finished periods and missing pages too.")
@click.option("--dry-run", is_flag=True, help="Show what would be asked for, and ask for nothing.")
@_with_fetch_options()
@BY
@with_store
@with_output
def backfill(
    view: StoreView,
    out: Output,
    names: tuple[str, ...],
    start: date | None,
    end: date | None,
    only: tuple[str, ...],
    again: bool,
    dry_run: bool,
    **options: Any,
) -> None:
    """Fetch the history of the whole market since 2010, or what some companies need.

    It may be stopped at any moment, and run again. Exit 1 if some tables failed, and 2 if all did.
    Example: lifecycle backfill 2330 --from 2020-01-01 --dry-run
    """
    rows = fetching.backfill(view, names, start, end, only, again, dry_run, FetchOptions(None, **options), say)
    if out.format == "text":
        out.rows(tallies(rows), Columns(Tally))
    else:
        out.rows(rows, Columns(Backfilled))
    missing, failed = ([row for row in rows if row.status == status] for status in ("missing", "failed"))
    warn([*fetch_faults(missing), *(warning for row in rows for warning in row.warnings)], dry_run)
    if failed:
        for fault in fetch_faults(failed):
            say(fault)
        say(Message("run it again to fetch the rest"))
        raise click.exceptions.Exit(1 if any(row.status == "recorded" for row in rows) else 2)


@subcommand()
@_with_api_urls
@_with_fetch_options(fetching.PROBE_TIMEOUT, fetching.PROBE_RETRIES)
@with_store
@with_output
def probe(view: StoreView, out: Output, **options: Any) -> None:
    """Ask each of the exchanges' endpoints one small question with a known answer, and record nothing.

    It takes about a minute, and keeps the replies for a bug report. Exit 1 if any endpoint failed.
    Example: lifecycle probe --evidence replies
    """
    rows = fetching.probe(view.store, FetchOptions(_given_api_urls(options), **options))
    out.rows(rows, Columns(Probed, fitted="table ok", below="error"))
    failed = [row for row in rows if not row.ok]
    if not failed:
        out.note(Message("all {count} endpoints answered as expected", count=len(rows)))
        return
    say(Message("{failed} of {count} endpoints failed", failed=len(failed), count=len(rows)))
    for row in failed:
        if row.evidence:
            say(Message("the reply of {table} is kept for a bug report in {path}", table=row.table, path=row.evidence))
    raise click.exceptions.Exit(1)
