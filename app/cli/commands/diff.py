"""The command that compares two days, or two states of knowledge."""

from datetime import date

import click

from contract_lifecycle import doubts
from contract_lifecycle.cli import certainty
from contract_lifecycle.cli.options import (
    DAY,
    FROM,
    NAME,
    TO,
    subcommand,
    with_view,
)
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.output_options import with_answer
from contract_lifecycle.domain.model.calendar import DAY as ONE_DAY
from contract_lifecycle.language.messages import Message
from contract_lifecycle.language.phrases import phrase
from contract_lifecycle.projections.answers.changes import Change
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.view import LedgerView


@subcommand()
@NAME
@FROM
@TO
@click.option("--since", metavar="WHEN", help="Compare with what was known at this position or time.")
@click.option("--since-announced", type=DAY, help="Compare with what had been announced by this day.")
@click.option("--on", type=DAY, help="With --since, compare this day alone. Default: every day.")
@with_view
@with_answer
def diff(
    view: LedgerView,
    out: Output,
    name: str | None,
    start: date | None,
    end: date | None,
    since: str | None,
    since_announced: date | None,
    on: date | None,
) -> None:
    """Compare two days, or two states of knowledge.

    For days give --from and --to; for knowledge, --since and perhaps --known-at. Exit 1 if anything changed.
    Example: lifecycle diff 2886 --from 2023-12-07 --to 2023-12-08
    """
    if start and not (since or since_announced or on):
        rows, last = view.diff(name, start, end), arguments.day(end)
        doubt = doubts.of_days(view, name, min(start + ONE_DAY, last), last)
    elif (since or since_announced) and not (start or end):
        rows, doubt = view.diff_since(view.as_known(since, since_announced), name, on), None
    else:
        raise click.UsageError(phrase("give --from and --to to compare two days, or --since to compare what was known"))
    if not rows:
        doubts.check_name(view, name)
    print_changes(out, rows, doubt)
    if rows:
        raise click.exceptions.Exit(1)


def print_changes(out: Output, rows: list[Change], doubt: Message | None = None) -> None:
    out.rows(rows, Change, "date change underlying symbol month detail series_id")
    certainty.after_changes(out, doubt, bool(rows), Message("nothing_changed"))
