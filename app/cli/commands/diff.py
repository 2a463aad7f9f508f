"""The `diff` command, which compares two days, or two states of knowledge."""

from datetime import date

import click

from contract_lifecycle.cli.console import usage_error
from contract_lifecycle.cli.options import DAY
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.query_commands import command_for, remarks_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.queries.changes import DIFF, diff_days, diff_views, remarks_on_changes
from contract_lifecycle.queries.common import names
from contract_lifecycle.queries.common.as_known import as_known
from contract_lifecycle.replay.store_view import StoreView


@command_for(
    DIFF,
    click.option("--since", metavar="WHEN", help="Compare with what was known at this position or time."),
    click.option("--since-announced", type=DAY, help="Compare with what had been announced by this day."),
    click.option("--on", type=DAY, help="With --since, compare this day alone. Default: every day."),
)
def diff(
    view: StoreView,
    out: Output,
    name: str | None,
    start: date | None,
    end: date | None,
    since: str | None,
    since_announced: date | None,
    on: date | None,
) -> None:
    if start and not (since or since_announced or on):
        rows = diff_days(view, name, start, end)
        remarks = remarks_of(DIFF, view, rows, name=name, start=start, end=end)
    elif (since or since_announced) and not (start or end):
        rows = diff_views(view, as_known(view, since, since_announced), name, on)
        remarks = remarks_on_changes(rows)
    else:
        raise usage_error(Message("give --from and --to to compare two days, or --since to compare what was known"))
    if not rows:
        names.check_name(view, name)
    out.rows(rows, DIFF.columns)
    out.remark(remarks)
    if rows:
        raise click.exceptions.Exit(1)
