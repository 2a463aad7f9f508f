"""The commands that fetch from the exchanges: `sync`, `backfill` and `probe`."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

import click

from contract_lifecycle.cli.console import say, warn
from contract_lifecycle.cli.options import BY, EVIDENCE, Command, declared, subcommand, with_options, with_store
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.output_options import with_output
from contract_lifecycle.exchanges.answers import Backfilled, Probed, Synced
from contract_lifecycle.exchanges.history.request_totals import Tally, fetch_faults, tallies
from contract_lifecycle.language.messages import Message
from contract_lifecycle.operations import fetching
from contract_lifecycle.operations.fetching import FetchOptions
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.queries.common.parameters import FROM, TO
from contract_lifecycle.readers.users.arguments import BACKFILL_KINDS
from contract_lifecycle.replay.store_view import StoreView

_API_URLS = (
    click.option(
        "--taifex-url",
        metavar="URL",
        help="The base address of TAIFEX's API. Default: LIFECYCLE_TAIFEX_URL, else the official address.",
    ),
    click.option(
        "--twse-url",
        metavar="URL",
        help="The base address of TWSE's API. Default: LIFECYCLE_TWSE_URL, else the official address.",
    ),
    click.option(
        "--tpex-url",
        metavar="URL",
        help="The base address of TPEx's API. Default: LIFECYCLE_TPEX_URL, else the official address.",
    ),
)


def _given_api_urls(options: dict[str, Any]) -> dict[str, str]:
    """Take the APIs' addresses out of a command's options, and return those that were given."""
    return {name: url for name in ("taifex", "twse", "tpex") if (url := options.pop(f"{name}_url"))}


def _fetch_options(timeout: float, retries: int) -> Sequence[Callable[[Command], Command]]:
    return (
        click.option(
            "--pace",
            type=float,
            metavar="SECONDS",
            help="The seconds to wait between two requests to one web site. Default: 2 for TAIFEX and TWSE, and 3 for "
            "TPEx.",
        ),
        EVIDENCE,
        click.option(
            "--timeout",
            default=float(timeout),
            show_default=True,
            help="The seconds to wait for a server that sends nothing.",
        ),
        click.option(
            "--retries",
            default=retries,
            show_default=True,
            help="How many times to try again after a temporary failure, such as a time-out.",
        ),
        click.option(
            "--user-agent",
            metavar="TEXT",
            help="Send this User-Agent with each request. Default: LIFECYCLE_USER_AGENT, else contract-lifecycle.",
        ),
    )


@subcommand()
@with_options(_API_URLS)
@with_options(_fetch_options(fetching.TIMEOUT, fetching.RETRIES))
@BY
@with_store
@with_output
def sync(view: StoreView, out: Output, **options: Any) -> None:
    """Fetch today's tables from the exchanges, and any missed days.

    Run this command after the close on each trading day. Nothing is recorded from a table that cannot be read in full.
    The exit status is 1 if some of the eight main tables could not be read, and 2 if none could.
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
    help="Fetch only this kind of table: calendar, products, actions, reports, settlements, closes, delistings, "
    "notices or announcements. The option may be repeated.",
)
@click.option(
    "--again",
    is_flag=True,
    help="Ask again for periods that were already fetched, and for pages that were not found before.",
)
@click.option("--dry-run", is_flag=True, help="Show the requests that would be sent, and send none.")
@with_options(_fetch_options(fetching.TIMEOUT, fetching.RETRIES))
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
    """Fetch the market's history since 2010 from the exchanges.

    With one or more NAMEs, only what those companies need is fetched. You can stop a backfill at any moment and run it
    again, since it asks only for what the store lacks. The exit status is 1 if some tables could not be fetched, and 2
    if none could.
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
@with_options(_API_URLS)
@with_options(_fetch_options(fetching.PROBE_TIMEOUT, fetching.PROBE_RETRIES))
@with_store
@with_output
def probe(view: StoreView, out: Output, **options: Any) -> None:
    """Test that the exchanges' web sites and APIs answer correctly.

    Each endpoint that `backfill` and `sync` use is asked one small question whose answer is known. The test takes about
    a minute and records nothing. The replies are kept in the evidence folder, for a bug report. The exit status is 1 if
    any endpoint fails.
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
