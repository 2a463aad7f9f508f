"""The `reconcile` command, which compares an exchange's files with the store."""

from datetime import date

import click

from contract_lifecycle.cli.console import warn
from contract_lifecycle.cli.options import LIST_DATE, subcommand, with_view
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.output_options import with_answer
from contract_lifecycle.language.messages import Message
from contract_lifecycle.queries.common.declaration import Remarks
from contract_lifecycle.queries.reconciliation import DIFFERENCE_COLUMNS, reconcile_files
from contract_lifecycle.replay.store_view import StoreView


@subcommand()
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@LIST_DATE
@with_view
@with_answer
def reconcile(view: StoreView, out: Output, files: tuple[str, ...], on: date | None) -> None:
    """Compare an exchange's files with the store, recording nothing.

    Each difference comes with its likely cause. The exit status is 1 if there is a difference.
    Example: lifecycle reconcile daily-futures.csv
    """
    result = reconcile_files(view, files, on)
    out.rows(result.differences, DIFFERENCE_COLUMNS)
    warn(result.warnings)
    out.remark(Remarks())  # It has no remarks of its own, but may need the note that nothing had been recorded yet.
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
