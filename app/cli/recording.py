"""The commands that add to a store, or make its tables again."""

from datetime import date

import click

from contract_lifecycle.cli.options import BY, DAY, DRY_RUN, with_ledger, with_output
from contract_lifecycle.cli.output import Output, say
from contract_lifecycle.domain.answers import Imported
from contract_lifecycle.ledger import Ledger

_WARNINGS_SHOWN = 20


@click.command("import")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@DRY_RUN
@click.option("--strict", is_flag=True, help="Refuse events that cannot apply yet, instead of keeping them inert.")
@click.option("--on", type=DAY, help="Give or override the date of a list of underlyings.")
@BY
@with_ledger
@with_output
def import_files(
    ledger: Ledger, out: Output, files: tuple[str, ...], dry_run: bool, strict: bool, on: date | None, by: str | None
) -> None:
    """Record the events in event files, notices and the exchanges' tables, all or none.

    Each file is recognised by its content. Example: lifecycle import examples/mega-2886.csv
    """
    rows = ledger.import_files(files, dry_run=dry_run, strict=strict, on=on, by=by)
    out.rows(rows, Imported, "file kind new known skipped waiting")
    _warn([warning for row in rows for warning in row.warnings], dry_run)


def _warn(warnings: list[str], dry_run: bool) -> None:
    for warning in warnings[:_WARNINGS_SHOWN]:
        say(f"warning: {warning}")
    if len(warnings) > _WARNINGS_SHOWN:
        say(f"and {len(warnings) - _WARNINGS_SHOWN:,} more warnings; `lifecycle check` lists them all")
    if dry_run:
        say("dry run: nothing was written")


@click.command()
@with_ledger
@with_output
def rebuild(ledger: Ledger, out: Output) -> None:
    """Make the tables again from the log. They also catch up by themselves.

    Example: lifecycle rebuild
    """
    out.one(ledger.rebuild())
