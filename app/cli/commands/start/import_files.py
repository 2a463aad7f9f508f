"""The `import` command, which records the facts in files."""

from datetime import date

import click

from contract_lifecycle.cli.console import warn
from contract_lifecycle.cli.options import BY, DRY_RUN, LIST_DATE, WORKERS, subcommand, with_evidence
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.output_options import with_output
from contract_lifecycle.operations import recording
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.recording.answers import Imported
from contract_lifecycle.replay.store_view import StoreView


@subcommand("import")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@DRY_RUN
@click.option(
    "--strict",
    is_flag=True,
    help="Refuse the import if a fact has no contract to apply to yet. Without this option, such a fact is kept until "
    "it can apply.",
)
@click.option("--no-copy", is_flag=True, help="Keep no copy of the files in the evidence folder.")
@LIST_DATE
@BY
@WORKERS
@with_evidence
@with_output
def import_files(
    view: StoreView,
    out: Output,
    files: tuple[str, ...],
    dry_run: bool,
    strict: bool,
    no_copy: bool,
    on: date | None,
    by: str | None,
) -> None:
    """Record the facts in your own files or the exchanges' files.

    Each file is recognised by its content. It may be an event file, a TAIFEX notice, a table of an exchange, or the
    output of `export`. If any file has an error, nothing is recorded.
    Example: lifecycle import examples/mega-2886.csv
    """
    rows = recording.import_files(view.store, files, dry_run, strict, on, by, not no_copy)
    out.rows(rows, Columns(Imported, piped="file kind new known skipped waiting"))
    warn([warning for row in rows for warning in row.warnings], dry_run)
