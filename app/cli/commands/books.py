"""The commands that work on a user's own positions and trades."""

from datetime import date

import click

from contract_lifecycle.books.answers import Position, PositionTotal
from contract_lifecycle.cli import certainty
from contract_lifecycle.cli.certainty import REQUIRE_COMPLETE
from contract_lifecycle.cli.options import (
    BOOK_DAY,
    COLUMNS,
    ON,
    headers,
    subcommand,
    with_view,
)
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.output_options import with_answer, with_output
from contract_lifecycle.language.catalogue import term
from contract_lifecycle.language.messages import Message
from contract_lifecycle.language.phrases import COMMA, joined, phrase
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.research.answers import ContinuousPrice
from contract_lifecycle.view import LedgerView


@subcommand()
@click.argument("file")
@ON
@BOOK_DAY
@COLUMNS
@click.option("--totals", is_flag=True, help="Combine them per account, underlying and kind.")
@click.option("--limit", metavar="N", help="Flag totals whose larger side is over N standard contracts.")
@REQUIRE_COMPLETE
@with_view
@with_answer
def positions(
    view: LedgerView,
    out: Output,
    file: str,
    on: date | None,
    start: date | None,
    columns: tuple[str, ...],
    totals: bool,
    limit: str | None,
    require_complete: bool,
) -> None:
    """Carry a book of positions to a day.

    It follows renames and mergers, and sums the equity adjustments earned.
    FILE is a broker's export, or has account, date, symbol, month and quantity (short is negative).
    Example: lifecycle positions examples/book.csv --on 2023-12-08
    """
    without = "breach" * (limit is None)
    rows: list[Position] | list[PositionTotal]
    if totals:
        rows = view.position_totals(file, on, limit=limit, start=start, columns=headers(columns))
        piped = "account underlying kind long_shares short_shares standard_contracts equity_adjustment breach complete"
        out.rows(rows, PositionTotal, piped, without)
    else:
        rows = view.positions(file, on, limit=limit, start=start, columns=headers(columns))
        piped = "account from_symbol symbol month strike right quantity shares equity_adjustment status"
        out.rows(rows, Position, f"{piped} breach complete steps also", without)
    for account, underlying, kind in sorted({(row.account, row.underlying, row.kind) for row in rows if row.breach}):
        out.note(
            phrase(
                "breach: the {kind}s of {account} on {underlying} are over the limit of {limit}",
                kind=term(kind or ""),
                account=account,
                underlying=underlying,
                limit=limit,
            )
        )
    if not rows:
        out.note(phrase("{file} has no positions", file=file))
    first = next((row.underlying for row in rows if not row.complete), None)
    out.caution(certainty.of_rows(view, rows, first, arguments.day(on)), require_complete)


@subcommand()
@click.argument("file")
@click.option("-o", "--output", metavar="OUT", required=True, help="The file to write: .csv, .parquet, .xlsx or .json.")
@click.option("--typed", is_flag=True, help="Make numbers of the prices and volumes, and add the notional value.")
@REQUIRE_COMPLETE
@with_view
@with_output
def enrich(view: LedgerView, out: Output, file: str, output: str, typed: bool, require_complete: bool) -> None:
    """Add each contract's true terms to rows of trades.

    FILE is a table or Parquet file with date, symbol and month, or an exchange's report or ticks.
    Example: lifecycle enrich examples/book.csv -o enriched.csv
    """
    result = view.enrich_file(file, output, typed=typed)
    if out.format != "text":
        out.one(result)
    counts = (phrase("{count:,} {reason}", count=n, reason=term(reason)) for reason, n in result.unmatched.items())
    reasons = joined(COMMA, counts)
    out.note(
        phrase(
            "wrote {rows:,} rows to {output}; {unmatched:,} unmatched",
            rows=result.rows,
            output=output,
            unmatched=result.rows - result.matched,
        )
        + phrase(": {reasons}", reasons=reasons) * bool(reasons)
        + phrase("; {unknown_terms:,} with unknown shares or cash", unknown_terms=result.unknown_terms)
        * bool(result.unknown_terms)
    )
    doubt = outside = None
    if result.incomplete:
        doubt = Message("rows_incomplete", count=result.incomplete, rows=result.rows, gap=Message("see_coverage"))
    if "not live" in result.unmatched:
        fresh = view.freshness()
        outside = Message("not_live_within", start=fresh.start, end=fresh.end)
    out.caution(doubt, require_complete, outside)


@subcommand()
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.argument("name")
@click.option("--roll-days", default=0, show_default=True, metavar="N", help="Roll N trading days before the last.")
@REQUIRE_COMPLETE
@with_view
@with_answer
def continuous(
    view: LedgerView, out: Output, files: tuple[str, ...], name: str, roll_days: int, require_complete: bool
) -> None:
    """Hold one future through its renames and rolls.

    It gives each day's profit, and a back-adjusted price.
    FILE is a daily report, a year's zip of them, or has date, symbol, month and price.
    Example: lifecycle continuous 2024_fut.zip 2834 -o series.csv
    """
    rows = view.continuous(files, name, roll_days=roll_days)
    out.rows(rows, ContinuousPrice, "date symbol month price shares pnl adjusted_price rolled complete reason also")
    unknown = []
    if count := sum(row.pnl is None for row in rows[1:]):
        unknown.append(phrase("{count:,} with no profit", count=count))
    if count := sum(row.adjusted_price is None for row in rows):
        unknown.append(phrase("{count:,} with no adjusted price", count=count))
    days = {"first": rows[0].date, "last": rows[-1].date, "days": len(rows)}
    said = phrase("{first} to {last}; days: {days:,}, rolls: {rolls:,}", **days, rolls=sum(row.rolled for row in rows))
    if unknown:
        said += phrase("; {unknown}, for which `reason` says why", unknown=joined(COMMA, unknown))
    out.note(said)
    out.caution(certainty.of_rows(view, rows, rows[-1].underlying, rows[-1].date), require_complete)
