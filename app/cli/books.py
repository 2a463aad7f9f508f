"""The commands that work on a user's own positions and trades."""

from datetime import date

import click

from contract_lifecycle.cli import certainty
from contract_lifecycle.cli.certainty import REQUIRE_COMPLETE, caution
from contract_lifecycle.cli.console import Output, say
from contract_lifecycle.cli.options import DAY, ON, with_output, with_view
from contract_lifecycle.domain.answers import Position, PositionTotal
from contract_lifecycle.domain.messages import Message
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.view import LedgerView


@click.command()
@click.argument("file")
@ON
@click.option("--from", "start", type=DAY, help="The day of a book that has no dates.")
@click.option("--totals", is_flag=True, help="Combine them per account, underlying and kind.")
@click.option("--limit", metavar="N", help="Flag totals whose larger side is over N standard contracts.")
@REQUIRE_COMPLETE
@with_view
@with_output
def positions(
    view: LedgerView,
    out: Output,
    file: str,
    on: date | None,
    start: date | None,
    totals: bool,
    limit: str | None,
    require_complete: bool,
) -> None:
    """Carry a book of positions to a day.

    It follows renames and mergers, and sums the equity adjustments earned.
    FILE is a broker's export, or has account, date, symbol, month and quantity (short is negative).
    Example: lifecycle positions examples/book.csv --on 2023-12-08
    """
    flag = " breach" * (limit is not None)
    rows: list[Position] | list[PositionTotal]
    if totals:
        rows = view.position_totals(file, on, limit=limit, start=start)
        columns = "account underlying kind long_shares short_shares standard_contracts equity_adjustment"
        out.rows(rows, PositionTotal, f"{columns}{flag} complete")
    else:
        rows = view.positions(file, on, limit=limit, start=start)
        columns = "account from_symbol symbol month strike right quantity shares equity_adjustment status"
        out.rows(rows, Position, f"{columns}{flag} complete steps")
    for account, underlying, kind in sorted({(row.account, row.underlying, row.kind) for row in rows if row.breach}):
        say(f"breach: the {kind}s of {account} on {underlying} are over the limit of {limit}")
    if not rows:
        say(f"{file} has no positions")
    first = next((row.underlying for row in rows if not row.complete), None)
    caution(certainty.of_rows(view, rows, first, arguments.day(on)), require_complete)


@click.command()
@click.argument("file")
@click.option("-o", "--output", metavar="OUT", required=True, help="A CSV file, or Parquet if it ends in .parquet.")
@REQUIRE_COMPLETE
@with_view
@with_output
def enrich(view: LedgerView, out: Output, file: str, output: str, require_complete: bool) -> None:
    """Add each contract's true terms to rows of trades.

    FILE is a table or Parquet file with date, symbol and month, or an exchange's report or ticks.
    Example: lifecycle enrich examples/book.csv -o enriched.csv
    """
    result = view.enrich_file(file, output)
    if out.format != "text":
        out.one(result)
    reasons = ", ".join(f"{count:,} {reason}" for reason, count in result.unmatched.items())
    say(
        f"wrote {result.rows:,} rows to {output}; {result.rows - result.matched:,} unmatched"
        + f": {reasons}" * bool(reasons)
        + f"; {result.unknown_terms:,} with unknown shares or cash" * bool(result.unknown_terms)
    )
    doubt = outside = None
    if result.incomplete:
        doubt = Message("rows_incomplete", count=result.incomplete, rows=result.rows, gap=Message("see_coverage"))
    if "not live" in result.unmatched:
        fresh = view.freshness()
        outside = Message("not_live_within", start=fresh.start, end=fresh.end)
    caution(doubt, require_complete, outside)
