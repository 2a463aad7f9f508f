"""The `positions` command, which carries a user's own book to a day, totals it, or compares it with another."""

from datetime import date
from typing import Any

import click

from contract_lifecycle.books import columns as tables
from contract_lifecycle.books.results import Result
from contract_lifecycle.cli.commands.back_office.book_options import BOOK_OPTIONS, LIMIT_OPTIONS, book_headers, conclude
from contract_lifecycle.cli.console import usage_error
from contract_lifecycle.cli.options import REQUIRE_COMPLETE, declared, subcommand, with_options, with_view
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.output_options import with_answer
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.terminal.plain_tables import terminal_width
from contract_lifecycle.queries import books
from contract_lifecycle.queries.books import BookFile, LimitsAsked
from contract_lifecycle.queries.common import coverage_warnings
from contract_lifecycle.queries.common.parameters import ON
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.replay.store_view import StoreView


@subcommand()
@click.argument("file")
@declared(ON)
@with_options(BOOK_OPTIONS)
@click.option(
    "--totals", is_flag=True, help="Add up each account's positions in each underlying, with futures and options apart."
)
@with_options(LIMIT_OPTIONS)
@click.option(
    "--as-book",
    is_flag=True,
    help="Write the book as it stands on the day of --on, in a form that the next day's run can read.",
)
@click.option(
    "--against",
    metavar="FILE",
    help="Compare with another book, which holds the positions of the day of --on, and list the differences. The exit "
    "status is 1 if there are any.",
)
@click.option(
    "--against-column",
    "other_columns",
    metavar="COLUMN=HEADER",
    multiple=True,
    help="The same as --column, for the book that --against names.",
)
@REQUIRE_COMPLETE
@with_view
@with_answer
def positions(
    view: StoreView,
    out: Output,
    *,
    file: str,
    on: date | None,
    start: date | None,
    columns: tuple[str, ...],
    keep_going: bool,
    totals: bool,
    limit: str | None,
    trader: str | None,
    fail_on_breach: bool,
    as_book: bool,
    against: str | None,
    other_columns: tuple[str, ...],
    require_complete: bool,
) -> None:
    """Show what each position in a book has become by a day.

    The command follows each position through renames and mergers, and sums the equity adjustments that the position
    earned. FILE is a broker's export, or a table with the columns account, date, symbol, month and quantity. A short
    position has a negative quantity.
    Example: lifecycle positions examples/book.csv --on 2023-12-08
    """
    book, asked = BookFile(file, start, book_headers(columns), keep_going), LimitsAsked(limit, trader, fail_on_breach)
    if as_book + (against is not None) + (totals or asked != LimitsAsked()) > 1:
        raise usage_error(Message("--as-book, --against, and --totals or limits are three answers; ask for one"))
    if other_columns and against is None:
        raise usage_error(Message("--against-column is for another book; give --against"))
    day = arguments.day(on)
    found: Result[Any]
    if as_book:
        _choose_a_format_that_reads_back(out)
        found = books.carry_book(view, book, day)
        out.rows(found.rows, tables.BOOK_ROWS)
    elif against is not None:
        found = books.compare_books(view, book, against, book_headers(other_columns), day)
        out.rows(found.rows, tables.BREAKS)
    else:
        found = (books.total_positions if totals else books.carry_positions)(view, book, day, asked)
        with_limits = found.remarks.has_checked_limits
        table = (tables.TOTALS_AND_LIMITS if with_limits else tables.POSITION_TOTALS) if totals else tables.POSITIONS
        out.rows(found.rows, table, "" if with_limits else tables.LIMIT_FIELDS)
        if not found.rows:
            found.remarks.notes.append(Message("{file} has no positions", file=file))
    remarks = coverage_warnings.remarks_on_rows(view, found.certainties, _first_in_doubt(found), day)
    has_failed = (against is not None and bool(found.rows)) or (fail_on_breach and found.remarks.may_be_in_breach)
    conclude(out, found.remarks, remarks, require_complete, has_failed)


def _first_in_doubt(found: Result[Any]) -> str | None:
    """Return the underlying of the first incomplete contract that the answer rests on, if it has one."""
    return next((getattr(item, "underlying", None) for item in found.certainties if not item.complete), None)


def _choose_a_format_that_reads_back(out: Output) -> None:
    if out.format == "parquet":
        raise usage_error(Message("a book cannot be read back from Parquet; write .csv, .xlsx or .json"))
    if out.format == "text" and not out.is_wide and terminal_width() is None:
        out.format = "csv"
