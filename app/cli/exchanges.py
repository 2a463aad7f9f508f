"""The commands that keep a store in step with the exchanges."""

from datetime import date

import click

from contract_lifecycle.cli.console import Output, say, warn
from contract_lifecycle.cli.options import BY, LIST_DATE, with_ledger, with_output, with_view
from contract_lifecycle.domain.answers import Difference, Synced
from contract_lifecycle.ledger import Ledger
from contract_lifecycle.view import LedgerView


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@LIST_DATE
@with_view
@with_output
def reconcile(view: LedgerView, out: Output, files: tuple[str, ...], on: date | None) -> None:
    """Compare exchange files with the store, and write nothing.

    Exit 1 if they differ. Example: lifecycle reconcile daily-futures.csv
    """
    result = view.reconcile(files, on=on)
    out.rows(result.differences, Difference, "date kind underlying symbol months cause detail")
    warn(list(result.warnings))
    say(f"{len(result.differences):,} differences; {result.matched:,} contracts agree")
    say(
        f"not compared: {len(result.unknown):,} prefixes or companies with no known product, "
        f"and {len(result.unmentioned):,} products that the files do not mention"
    )
    if result.differences:
        raise click.exceptions.Exit(1)


@click.command()
@click.option("--taifex-url", metavar="URL", help="TAIFEX's base address. Default: LIFECYCLE_TAIFEX_URL, else its own.")
@click.option("--twse-url", metavar="URL", help="TWSE's. Default: LIFECYCLE_TWSE_URL, else its own.")
@click.option("--tpex-url", metavar="URL", help="TPEx's. Default: LIFECYCLE_TPEX_URL, else its own.")
@click.option("--evidence", metavar="FOLDER", help="Where raw replies are kept. Default: beside the store.")
@click.option("--timeout", default=30.0, show_default=True, help="Seconds to wait on a silent server.")
@click.option("--retries", default=3, show_default=True, help="Further tries after a passing fault.")
@BY
@with_ledger
@with_output
def sync(
    ledger: Ledger, out: Output, evidence: str | None, timeout: float, retries: int, by: str | None, **urls: str | None
) -> None:
    """Fetch and import the exchanges' tables of today.

    A table that cannot be read in full records nothing. Exit 1 if some failed, and 2 if all did.
    Example: lifecycle sync --timeout 60
    """
    given = {name.removesuffix("_url"): url for name, url in urls.items() if url}
    rows = ledger.sync(urls=given, evidence=evidence, timeout=timeout, retries=retries, by=by)
    out.rows(rows, Synced, "table ok new known waiting")
    warn([warning for row in rows for warning in row.warnings])
    failed = [row for row in rows if not row.ok]
    for row in failed:
        say(f"nothing was recorded from {row.table}: {row.error}")
    if failed:
        raise click.exceptions.Exit(2 if len(failed) == len(rows) else 1)
