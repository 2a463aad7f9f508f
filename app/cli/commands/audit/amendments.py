"""The commands that amend a recorded fact: `correct` and `retract`."""

import click

from contract_lifecycle.cli.console import say, warn
from contract_lifecycle.cli.options import BY, DRY_RUN, REASON, pairs, subcommand, with_store
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.output_options import with_output
from contract_lifecycle.language.messages import Message
from contract_lifecycle.operations import recording
from contract_lifecycle.queries.changes.diff import DIFF, remarks_on_changes
from contract_lifecycle.recording.answers import Amendment
from contract_lifecycle.replay.store_view import StoreView


@subcommand()
@click.argument("id")
@click.argument("terms", metavar="COLUMN=VALUE...", nargs=-1, required=True)
@REASON
@DRY_RUN
@BY
@with_store
@with_output
def correct(
    view: StoreView, out: Output, id: str, terms: tuple[str, ...], reason: str, dry_run: bool, by: str | None
) -> None:
    """Replace a recorded fact with a corrected version.

    The old version stays in the log. The command lists the contracts that the correction changes. To clear a column,
    give it no value, as in `cash=`.
    Example: lifecycle correct 2d1ac5 stock=0.008 --reason "typing error"
    """
    given = pairs(terms, Message("give each column once, as COLUMN=VALUE, such as ratio=0.9"))
    _show(out, recording.amend(view.store, id, given, reason, dry_run, by), dry_run)


@subcommand()
@click.argument("id")
@REASON
@DRY_RUN
@BY
@with_store
@with_output
def retract(view: StoreView, out: Output, id: str, reason: str, dry_run: bool, by: str | None) -> None:
    """Withdraw a recorded fact, or undo a correction.

    The withdrawn fact stays in the log, but no longer applies. The command lists the contracts that the retraction
    changes.
    Example: lifecycle retract 2d1ac5 --reason "the dividend was called off"
    """
    _show(out, recording.amend(view.store, id, None, reason, dry_run, by), dry_run)


def _show(out: Output, amendment: Amendment[Message], dry_run: bool) -> None:
    out.rows(amendment.changes, DIFF.columns)
    out.remark(remarks_on_changes(amendment.changes))
    warn(amendment.warnings, dry_run)
    if not dry_run:
        say(Message("recorded {id}, which supersedes {supersedes}", id=amendment.id, supersedes=amendment.supersedes))
