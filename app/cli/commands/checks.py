"""The commands that say how far a store can be trusted: `check`, `restatements`, `status` and `verify`."""

import click

from contract_lifecycle.cli.console import usage_error
from contract_lifecycle.cli.options import WORKERS, subcommand, with_store
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.output_options import with_answer
from contract_lifecycle.cli.query_commands import command_for, remarks_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.operations import evidence_packs, verify_and_export
from contract_lifecycle.output.terminal import outlines
from contract_lifecycle.queries.audit.journal import check_in_the_log
from contract_lifecycle.queries.audit.problems import CHECK, list_problems, problems_by_task
from contract_lifecycle.queries.audit.restatements import RESTATEMENTS, list_restatements
from contract_lifecycle.queries.service.status import STATUS, get_status
from contract_lifecycle.replay.store_view import StoreView


@command_for(
    CHECK,
    click.option(
        "--detail",
        is_flag=True,
        help="List every problem, instead of a summary. JSON and CSV always list every problem.",
    ),
)
def check(view: StoreView, out: Output, name: str | None, detail: bool) -> None:
    rows = list_problems(view, name)
    if out.format != "text":
        out.rows(rows, CHECK.columns)
    elif detail:
        out.rows([row for _, of_one_topic in problems_by_task(rows) for row in of_one_topic], CHECK.columns)
    else:
        outlines.print_to_do(problems_by_task(rows), out.company)
    if not rows:
        check_in_the_log(view, name)
    out.remark(remarks_of(CHECK, view, rows, name=name))
    if rows:
        raise click.exceptions.Exit(1)


@command_for(RESTATEMENTS)
def restatements(view: StoreView, out: Output, name: str | None) -> None:
    rows = list_restatements(view, name)
    remarks = remarks_of(RESTATEMENTS, view, rows, name=name)
    out.rows(rows, RESTATEMENTS.columns)
    out.remark(remarks)
    if rows or remarks.warning:
        raise click.exceptions.Exit(1)


@command_for(STATUS)
def status(view: StoreView, out: Output, max_age: int | None) -> None:
    found = get_status(view, max_age)
    out.one_with_warnings(found)
    if not found.ok:
        raise click.exceptions.Exit(1)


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
    if pack is not None and out.format == "xlsx":  # A workbook's About sheet gives the store's position.
        raise usage_error(Message("the check of a pack is not written as a workbook; give -o a .json or .csv file"))
    result = verify_and_export.verify(view.store, expect) if pack is None else evidence_packs.verify_pack(pack, expect)
    out.one(result)
    if not result.ok:
        raise click.exceptions.Exit(1)
