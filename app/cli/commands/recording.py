"""The commands that add to a store, or make its tables again."""

from datetime import date

import click

from contract_lifecycle.cli.commands.diff import print_changes
from contract_lifecycle.cli.console import say, warn
from contract_lifecycle.cli.options import (
    BY,
    DRY_RUN,
    LIST_DATE,
    pairs,
    subcommand,
    with_ledger,
)
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.output_options import with_output
from contract_lifecycle.language.phrases import phrase
from contract_lifecycle.ledger import Ledger
from contract_lifecycle.recording.answers import Amendment, Imported

_REASON = click.option("--reason", required=True, help="Why. It is recorded with the event.")


@subcommand("import")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@DRY_RUN
@click.option("--strict", is_flag=True, help="Refuse events that cannot apply yet, instead of keeping them inert.")
@LIST_DATE
@BY
@with_ledger
@with_output
def import_files(
    ledger: Ledger, out: Output, files: tuple[str, ...], dry_run: bool, strict: bool, on: date | None, by: str | None
) -> None:
    """Record the events in some files, all or none.

    Event files, notices, the exchanges' tables and exports are recognised by their content.
    Example: lifecycle import examples/mega-2886.csv
    """
    rows = ledger.import_files(files, dry_run=dry_run, strict=strict, on=on, by=by)
    out.rows(rows, Imported, "file kind new known skipped waiting")
    warn([warning for row in rows for warning in row.warnings], dry_run)


@subcommand()
@click.argument("id")
@click.argument("terms", metavar="COLUMN=VALUE...", nargs=-1, required=True)
@_REASON
@DRY_RUN
@BY
@with_ledger
@with_output
def correct(
    ledger: Ledger, out: Output, id: str, terms: tuple[str, ...], reason: str, dry_run: bool, by: str | None
) -> None:
    """Replace an event with a new version.

    It shows the contracts that this changes. An empty value clears a column.
    Example: lifecycle correct 2d1ac5 stock=0.008 --reason "typing error"
    """
    given = pairs(terms, phrase("give each column once, as COLUMN=VALUE, such as ratio=0.9"))
    _show(out, ledger.correct(id, given, reason=reason, dry_run=dry_run, by=by), dry_run)


@subcommand()
@click.argument("id")
@_REASON
@DRY_RUN
@BY
@with_ledger
@with_output
def retract(ledger: Ledger, out: Output, id: str, reason: str, dry_run: bool, by: str | None) -> None:
    """Withdraw an event or a correction.

    It shows the contracts that this changes.
    Example: lifecycle retract 2d1ac5 --reason "the dividend was called off"
    """
    _show(out, ledger.retract(id, reason=reason, dry_run=dry_run, by=by), dry_run)


def _show(out: Output, amendment: Amendment, dry_run: bool) -> None:
    print_changes(out, list(amendment.changes))
    warn(list(amendment.warnings), dry_run)
    if not dry_run:
        say(phrase("recorded {id}, which supersedes {supersedes}", id=amendment.id, supersedes=amendment.supersedes))


@subcommand()
@with_ledger
@with_output
def rebuild(ledger: Ledger, out: Output) -> None:
    """Make the tables again from the log. They also catch up by themselves.

    Example: lifecycle rebuild
    """
    out.one(ledger.rebuild())
