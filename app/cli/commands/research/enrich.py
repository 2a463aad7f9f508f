"""The `enrich` command, which adds contract terms to rows of trades."""

import click

from contract_lifecycle.cli.options import REQUIRE_COMPLETE, subcommand, with_view
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.output_options import with_output
from contract_lifecycle.language.messages import COMMA, Message, concatenated, joined, term, together
from contract_lifecycle.queries.common.declaration import Remarks
from contract_lifecycle.queries.common.source_coverage import get_freshness
from contract_lifecycle.queries.research import enrich_to_file, new_enricher
from contract_lifecycle.replay.store_view import StoreView


@subcommand()
@click.argument("file")
@click.option("-o", "--output", metavar="OUT", required=True, help="The file to write: .csv, .parquet, .xlsx or .json.")
@click.option(
    "--typed", is_flag=True, help="Turn the prices and volumes from text into numbers, and add the column `notional`."
)
@REQUIRE_COMPLETE
@with_view
@with_output
def enrich(view: StoreView, out: Output, file: str, output: str, typed: bool, require_complete: bool) -> None:
    """Add to each row of trades the terms that its contract had.

    FILE is a TAIFEX daily report or tick file, or your own table or Parquet file with the columns date, symbol and
    month.
    Example: lifecycle enrich examples/book.csv -o enriched.csv
    """
    result = enrich_to_file(new_enricher(view), file, output, typed)
    if out.format != "text":
        out.one(result)
    unmatched = result.rows - result.matched
    summary = [
        Message(
            "wrote {rows:,} rows to {output}; {unmatched:,} unmatched",
            rows=result.rows,
            output=output,
            unmatched=unmatched,
        )
    ]
    if result.unmatched:
        counts = (Message("{count:,} {reason}", count=n, reason=term(why)) for why, n in result.unmatched.items())
        summary.append(Message(": {reasons}", reasons=joined(COMMA, counts)))
    if result.unknown_terms:
        summary.append(Message("; {unknown_terms:,} with unknown shares or cash", unknown_terms=result.unknown_terms))
    if result.unreadable_strikes:
        summary.append(
            Message(
                "; {count:,} with no effective strike, because the strike is unreadable or two strikes differ",
                count=result.unreadable_strikes,
            )
        )
    incomplete = disputed = outside = None
    if result.incomplete:
        incomplete = Message(
            "{count:,} of {rows:,} rows are incomplete: {gap}",
            count=result.incomplete,
            rows=result.rows,
            gap=Message("`lifecycle coverage` says which days are missing"),
        )
    if result.disputed:
        disputed = Message(
            "{count:,} of {rows:,} rows are disputed, as their column `disputed` says",
            count=result.disputed,
            rows=result.rows,
        )
    if "not live" in result.unmatched:
        fresh = get_freshness(view)
        outside = Message(
            "the sources run from {start} to {end}, so a row that is not live may only be unknown",
            start=fresh.start,
            end=fresh.end,
        )
    remarks = Remarks([concatenated(*summary)], not (incomplete or disputed), together((incomplete, disputed, outside)))
    out.remark(remarks, require_complete)
