"""The commands that say how far a store can be trusted, and what it still needs."""

from datetime import date

import click

from contract_lifecycle.cli.certainty import REQUIRE_COMPLETE, not_loaded
from contract_lifecycle.cli.options import (
    FROM,
    NAME,
    TO,
    subcommand,
    with_ledger,
    with_view,
)
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.output_options import with_answer
from contract_lifecycle.language.phrases import phrase
from contract_lifecycle.ledger import Ledger
from contract_lifecycle.output.english import in_any_language
from contract_lifecycle.output.terminal import outlines
from contract_lifecycle.projections.answers.coverage import Coverage, Problem
from contract_lifecycle.queries.common import coverage_warnings
from contract_lifecycle.readers.users.arguments import today
from contract_lifecycle.view import LedgerView


@subcommand()
@NAME
@FROM
@TO
@REQUIRE_COMPLETE
@with_view
@with_answer
def coverage(
    view: LedgerView, out: Output, name: str | None, start: date | None, end: date | None, require_complete: bool
) -> None:
    """Show the periods in which the sources hold every action, and what the others lack.

    Without dates, from each underlying's first known day to today. Example: lifecycle coverage 2886 --to 2023-12-31
    """
    rows = view.coverage(name, start, end)
    out.rows(rows, Coverage, "underlying start end complete missing sources")
    if not rows:
        out.note(view.why_empty(name, end or start))
    out.conclude(bool(rows) and all(row.complete for row in rows), require_complete)


@subcommand()
@NAME
@click.option("--detail", is_flag=True, help="List every problem. JSON and CSV always do.")
@with_view
@with_answer
def check(view: LedgerView, out: Output, name: str | None, detail: bool) -> None:
    """List what there is to do, the most serious first, and say how fresh the sources are.

    Exit 1 if there are open problems. Example: lifecycle check --detail
    """
    rows = view.check(name)
    if not rows and name and not view.events(name, sheets=True):
        out.rows(rows, Problem)
        raise not_loaded(view, name)
    groups = coverage_warnings.to_do(rows)
    if out.format != "text":
        out.rows(rows, Problem)
    elif detail:
        out.rows([row for _, found in groups for row in found], Problem, "date underlying kind source message")
    else:
        outlines.print_to_do([(in_any_language(what), found) for what, found in groups], out.company)
    out.note(
        phrase("no open problems; ") * (not rows)
        + in_any_language(coverage_warnings.freshness(view.freshness(name), today()))
    )
    if rows:
        raise click.exceptions.Exit(1)


@subcommand()
@click.option("--expect", metavar="DIGEST", help="Also prove that the log begins with the one that had this digest.")
@with_ledger
@with_answer
def verify(ledger: Ledger, out: Output, expect: str | None) -> None:
    """Check the hash chain, replay the log and compare the tables.

    Exit 1 if either is not intact. Example: lifecycle verify --json
    """
    result = ledger.verify(expect)
    out.one(result)
    if not result.ok:
        raise click.exceptions.Exit(1)
