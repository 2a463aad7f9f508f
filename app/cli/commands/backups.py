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
    """Copy the log, the feed and the source files to a folder.

    The copy is consistent even if others are writing to the store. It is itself a store in SQLite files, also when the
    original is in PostgreSQL. No existing file is overwritten.
    Example: lifecycle backup backups/2026-06-11
    """
    out.one_with_warnings(backups.back_up(view.store, folder))


@subcommand()
@click.argument("backup")
@with_evidence
@with_output
def restore(view: StoreView, out: Output, backup: str) -> None:
    """Copy a backup into a store.

    The store must be empty, or hold an earlier state of the same log. The feed's entries keep their positions, so a
    system that follows the feed can go on where it was.
    Example: lifecycle restore backups/2026-06-11 --db restored.db
    """
    out.one_with_warnings(backups.restore(view.store, backup))
