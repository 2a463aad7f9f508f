"""The `verify` command, which checks that a store or an evidence pack has not been altered."""

import click

from contract_lifecycle.cli.console import usage_error
from contract_lifecycle.cli.options import WORKERS, subcommand, with_store
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.output_options import with_answer
from contract_lifecycle.language.messages import Message
from contract_lifecycle.operations import evidence_packs, verifying
from contract_lifecycle.replay.store_view import StoreView


@subcommand()
@click.argument("pack", metavar="[PACK.zip]", required=False)
@click.option(
    "--expect",
    metavar="DIGEST",
    help="A digest that you noted earlier. The check fails if the log has changed since then other than by "
    "growing. For a pack, the check fails unless the pack has this digest.",
)
@WORKERS
@with_store
@with_answer
def verify(view: StoreView, out: Output, pack: str | None, expect: str | None) -> None:
    """Check that nothing in the store has been altered.

    The command checks the log's hash chain, works out every contract again from the log, and compares the result with
    the derived tables and the feed. With PACK.zip, it checks that evidence pack instead, and needs no store. The exit
    status is 1 if a check fails.
    Example: lifecycle verify --json
    """
    if pack is not None and out.format == "xlsx":  # A workbook states a log position, and a pack has no store.
        raise usage_error(Message("the check of a pack is not written as a workbook; give -o a .json or .csv file"))
    result = verifying.verify(view.store, expect) if pack is None else evidence_packs.verify_pack(pack, expect)
    out.one(result)
    if not result.ok:
        raise click.exceptions.Exit(1)
