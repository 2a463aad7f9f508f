"""The commands that copy a store's log and feed: `backup` and `restore`."""

import click

from contract_lifecycle.cli.options import subcommand, with_evidence
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.output_options import with_output
from contract_lifecycle.operations import backups
from contract_lifecycle.replay.store_view import StoreView


@subcommand()
@click.argument("folder", metavar="DIR")
@with_evidence
@with_output
def backup(view: StoreView, out: Output, folder: str) -> None:
    """Write a consistent copy of the log, the feed and the kept sources, while writers run.

    The copy is a store in SQLite files, whichever database it came from. No file is overwritten.
    Example: lifecycle backup backups/2026-06-11
    """
    out.one_with_warnings(backups.back_up(view.store, folder))


@subcommand()
@click.argument("backup")
@with_evidence
@with_output
def restore(view: StoreView, out: Output, backup: str) -> None:
    """Copy a backup's log and feed into a store that is empty, or behind on the same log.

    Positions stay the same, so followers go on where they were.
    Example: lifecycle restore backups/2026-06-11 --db restored.db
    """
    out.one_with_warnings(backups.restore(view.store, backup))
