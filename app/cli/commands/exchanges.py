"""The commands that keep a store in step with the exchanges: `reconcile`, `sync` and `backfill`."""

from datetime import date
from typing import Any

import click

from contract_lifecycle.cli.console import say, warn
from contract_lifecycle.cli.options import (
    BY,
    LIST_DATE,
    Command,
    declared,
    subcommand,
    with_store,
    with_view,
)
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.output_options import with_answer, with_output
from contract_lifecycle.exchanges.answers import Backfilled, Synced
from contract_lifecycle.exchanges.history.request_totals import Tally, fetch_faults, tallies
from contract_lifecycle.language.messages import Message
from contract_lifecycle.operations import fetching
from contract_lifecycle.operations.fetching import FetchOptions
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.queries.common.parameters import FROM, TO
from contract_lifecycle.queries.reconciliation import DIFFERENCE_COLUMNS, reconcile_files
from contract_lifecycle.readers.users.arguments import BACKFILL_KINDS
from contract_lifecycle.replay.store_view import StoreView


def _with_fetch_options(command: Command) -> Command:
    options = (
        click.option("--pace", type=float, metavar="SECONDS", help="Between requests to a web site. Default: 2 or 3."),
        click.option("--evidence", metavar="FOLDER", help="Where raw replies are kept. Default: beside the store."),
        click.option("--timeout", default=30.0, show_default=True, help="Seconds to wait on a silent server."),
        click.option("--retries", default=3, show_default=True, help="Further tries after a passing fault."),
        click.option("--user-agent", metavar="TEXT", help="Default: LIFECYCLE_USER_AGENT, else contract-lifecycle."),
        BY,
    )
    for option in reversed(options):
        command = option(command)
    return command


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
@click.option("--taifex-url", metavar="URL", help="TAIFEX's base address. Default: LIFECYCLE_TAIFEX_URL, else its own.")
@click.option("--twse-url", metavar="URL", help="TWSE's. Default: LIFECYCLE_TWSE_URL, else its own.")
@click.option("--tpex-url", metavar="URL", help="TPEx's. Default: LIFECYCLE_TPEX_URL, else its own.")
@_with_fetch_options
@with_store
@with_output
def sync(view: StoreView, out: Output, **options: Any) -> None:
    """Fetch and import the exchanges' tables of today, and catch up on the days since the last time.

    A table that cannot be read in full records nothing. Exit 1 if some of today's failed, and 2 if all did.
    Example: lifecycle sync --timeout 60
    """
    urls = {name: url for name in ("taifex", "twse", "tpex") if (url := options.pop(f"{name}_url"))}
    rows = fetching.sync(view.store, FetchOptions(urls, **options))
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
    help="One of calendar, products, actions, reports, settlements, closes, delistings and notices. Repeat it.",
)
@click.option("--again", is_flag=True, help="Ask for finished periods and missing pages too.")
@click.option("--dry-run", is_flag=True, help="Show what would be asked for, and ask for nothing.")
@_with_fetch_options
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
