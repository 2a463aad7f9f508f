"""The `accept` command, which closes a problem that a person has looked into."""

import click

from contract_lifecycle.cli.options import BY, DRY_RUN, REASON, subcommand, with_store
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.output_options import with_output
from contract_lifecycle.operations import recording
from contract_lifecycle.replay.store_view import StoreView


@subcommand()
@click.argument("id")
@REASON
@DRY_RUN
@BY
@with_store
@with_output
def accept(view: StoreView, out: Output, id: str, reason: str, dry_run: bool, by: str | None) -> None:
    """Close a problem that you have looked into.

    ID is the id that `check` gives the problem. Accepting a problem changes no figure. The problem opens again if the
    facts or figures behind it change.
    Example: lifecycle accept 7be04c --reason "TAIFEX confirmed 2,160 by phone"
    """
    out.one(recording.accept(view.store, id, reason, dry_run, by))
