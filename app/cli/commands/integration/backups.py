"""The commands that copy a store: `backup`, `restore` and `export`."""

import sys

import click

from contract_lifecycle.cli.options import subcommand, with_evidence, with_store
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.output_options import with_output
from contract_lifecycle.operations import backups
from contract_lifecycle.output.control_characters import escaped_json
from contract_lifecycle.output.files.atomic_file import replacing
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

    The store must be empty, or hold an earlier state of the same log. A damaged store is refused, so restore into a
    new one. The feed's entries keep their positions, so a system that follows the feed can go on where it was.
    Example: lifecycle restore backups/2026-06-11 --db restored.db
    """
    out.one_with_warnings(backups.restore(view.store, backup))


@subcommand()
@click.option("-o", "--output", metavar="FILE", help="The file to write the log to. Default: standard output.")
@with_store
def export(view: StoreView, output: str | None) -> None:
    """Write the log as JSON Lines, which `import` can read back.

    An export holds only the log. To copy the feed and the source files too, use `backup`.
    Example: lifecycle export -o backup.jsonl
    """
    if output is None:
        for line in backups.export(view.store):
            click.echo((escaped_json(line) if sys.stdout.isatty() else line).encode())
        return
    with replacing(output) as path, path.open("wb") as file:
        file.writelines(f"{line}\n".encode() for line in backups.export(view.store))
