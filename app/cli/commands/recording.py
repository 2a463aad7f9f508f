"""The commands that write to a store: `import`, `correct`, `retract`, `accept`, `sign-off` and `rebuild`."""

from datetime import date

import click

from contract_lifecycle.cli.console import say, warn
from contract_lifecycle.cli.options import (
    BY,
    DAY,
    DRY_RUN,
    LIST_DATE,
    WORKERS,
    pairs,
    subcommand,
    with_evidence,
    with_store,
)
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.output_options import with_output
from contract_lifecycle.language.messages import Message
from contract_lifecycle.operations import recording, sign_offs
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.projections.answers.sign_offs import SignOff
from contract_lifecycle.queries.changes.diff import DIFF, remarks_on_changes
from contract_lifecycle.recording.answers import Amendment, Imported
from contract_lifecycle.replay.store_view import StoreView

_REASON = click.option("--reason", required=True, help="The reason, which is recorded in the log.")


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


@subcommand()
@click.argument("id")
@click.argument("terms", metavar="COLUMN=VALUE...", nargs=-1, required=True)
@_REASON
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
@_REASON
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


@subcommand()
@click.argument("id")
@_REASON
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


@subcommand("sign-off")
@click.argument("name", required=False)
@click.option("--through", type=DAY, required=True, help="The last day to sign.")
@_REASON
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


def _show(out: Output, amendment: Amendment[Message], dry_run: bool) -> None:
    out.rows(amendment.changes, DIFF.columns)
    out.remark(remarks_on_changes(amendment.changes))
    warn(amendment.warnings, dry_run)
    if not dry_run:
        say(Message("recorded {id}, which supersedes {supersedes}", id=amendment.id, supersedes=amendment.supersedes))


@subcommand()
@WORKERS
@with_store
@with_output
def rebuild(view: StoreView, out: Output) -> None:
    """Work out every contract again from the log.

    The result replaces the derived tables, which the queries read. You seldom need this command, since the tables bring
    themselves up to date. Run it if `verify` finds that the tables have been altered.
    Example: lifecycle rebuild
    """
    out.one(view.store.rebuild())
