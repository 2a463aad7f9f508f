"""The `check` command, which shows people the open problems as a list of tasks."""

import click

from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.query_commands import command_for
from contract_lifecycle.output.terminal import outlines
from contract_lifecycle.queries.audit.journal import check_in_the_log
from contract_lifecycle.queries.audit.problems import CHECK, list_problems, problems_by_task
from contract_lifecycle.queries.common.remarks import remarks_of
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
