"""The `positions` command, which carries a user's own book to a day."""

from datetime import date

import click

from contract_lifecycle.books.answers import Position, PositionTotal
from contract_lifecycle.cli.options import (
    BOOK_DAY,
    COLUMNS,
    REQUIRE_COMPLETE,
    declared,
    headers,
    subcommand,
    with_view,
)
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.output_options import with_answer
from contract_lifecycle.language.messages import Message, term
from contract_lifecycle.queries.books import POSITION_COLUMNS, POSITION_TOTAL_COLUMNS, carry_positions, total_positions
from contract_lifecycle.queries.common import coverage_warnings
from contract_lifecycle.queries.common.parameters import ON
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.replay.store_view import StoreView


@subcommand()
@click.argument("file")
@declared(ON)
@BOOK_DAY
@COLUMNS
@click.option("--totals", is_flag=True, help="Combine them per account, underlying and kind.")
@click.option("--limit", metavar="N", help="Flag totals whose larger side is over N standard contracts.")
@REQUIRE_COMPLETE
@with_view
@with_answer
def positions(
    view: StoreView,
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
    without = "breach" if limit is None else ""
    rows: list[Position[Message]] | list[PositionTotal[Message]]
    if totals:
        rows = total_positions(view, file, on, limit, start, headers(columns))
        out.rows(rows, POSITION_TOTAL_COLUMNS, without)
    else:
        rows = carry_positions(view, file, on, limit, start, headers(columns))
        out.rows(rows, POSITION_COLUMNS, without)
    for account, underlying, kind in sorted({(row.account, row.underlying, row.kind) for row in rows if row.breach}):
        out.note(
            Message(
                "breach: the {kind}s of {account} on {underlying} are over the limit of {limit}",
                kind=term(kind or ""),
                account=account,
                underlying=underlying,
                limit=limit,
            )
        )
    if not rows:
        out.note(Message("{file} has no positions", file=file))
    first = next((row.underlying for row in rows if not row.complete), None)
    out.remark(coverage_warnings.remarks_on_rows(view, rows, first, arguments.day(on)), require_complete)
