"""The commands about signed days: `sign-off` signs them, and `restatements` lists what has changed in them since."""

from datetime import date

import click

from contract_lifecycle.cli.console import say, warn
from contract_lifecycle.cli.options import BY, DAY, DRY_RUN, REASON, subcommand, with_store
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.output_options import with_output
from contract_lifecycle.cli.query_commands import command_for
from contract_lifecycle.language.messages import Message
from contract_lifecycle.operations import sign_offs
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.projections.answers.sign_offs import SignOff
from contract_lifecycle.queries.audit.restatements import RESTATEMENTS, list_restatements
from contract_lifecycle.queries.common.remarks import remarks_of
from contract_lifecycle.replay.store_view import StoreView


@subcommand("sign-off")
@click.argument("name", required=False)
@click.option("--through", type=DAY, required=True, help="The last day to sign.")
@REASON
@click.option(
    "--with-exceptions",
    is_flag=True,
    help="Sign even if some days are incomplete or disputed, and record those days as exceptions.",
)
@DRY_RUN
@BY
@with_store
@with_output
def sign_off(
    view: StoreView,
    out: Output,
    name: str | None,
    through: date,
    reason: str,
    with_exceptions: bool,
    dry_run: bool,
    by: str | None,
) -> None:
    """Record that you have reviewed the contracts up to a day.

    The signed days run from the underlying's first known day through the day of --through. Without NAME, every known
    underlying is signed. `restatements` then lists any later change to the signed days.
    Example: lifecycle sign-off 2886 --through 2023-12-31 --reason "year end" --by mei
    """
    rows = sign_offs.sign_off(view.store, name, through, reason, with_exceptions, dry_run, by)
    shown = "id underlying start through position facts_digest exceptions"
    out.rows(rows, Columns(SignOff, piped=shown, fitted="id underlying start through", below="exceptions"))
    warn([], dry_run)
    if not dry_run:
        say(
            Message(
                "signed at position {position}; keep this digest where the store's owner cannot change it: {digest}",
                position=rows[0].position,
                digest=rows[0].digest,
            )
        )


@command_for(RESTATEMENTS)
def restatements(view: StoreView, out: Output, name: str | None) -> None:
    rows = list_restatements(view, name)
    remarks = remarks_of(RESTATEMENTS, view, rows, name=name)
    out.rows(rows, RESTATEMENTS.columns)
    out.remark(remarks)
    if rows or remarks.warning:
        raise click.exceptions.Exit(1)
