"""The `upcoming` command: what is about to change, in the market or in a book."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import Any

import click

from contract_lifecycle.books import columns as tables
from contract_lifecycle.cli.commands.back_office.book_options import (
    ACCOUNT_TOTALS_ONLY,
    BOOK_OPTIONS,
    LIMIT_OPTIONS,
    book_headers,
    conclude,
    refuse_without_a_book,
)
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.query_commands import command_for
from contract_lifecycle.language.catalogue import translated
from contract_lifecycle.language.messages import Message, together
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.output.terminal import change_tables
from contract_lifecycle.projections.answers.changes import Upcoming
from contract_lifecycle.projections.answers.contracts import Certainty, certainty_of
from contract_lifecycle.projections.series.upcoming import is_routine_expiry
from contract_lifecycle.queries.books import BookFile, LimitsAsked, get_book_changes
from contract_lifecycle.queries.changes.upcoming import UPCOMING, list_upcoming, remarks_on_upcoming, with_expiries_last
from contract_lifecycle.queries.common import coverage_warnings
from contract_lifecycle.queries.common.remarks import remarks_of
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.replay.store_view import StoreView


@command_for(
    UPCOMING,
    click.option(
        "--book", metavar="FILE", help="List the changes to each position in this book, with each account's total."
    ),
    *BOOK_OPTIONS,
    ACCOUNT_TOTALS_ONLY,
    *LIMIT_OPTIONS,
)
def upcoming(
    view: StoreView,
    out: Output,
    *,
    book: str | None,
    start: date | None,
    columns: tuple[str, ...],
    keep_going: bool,
    totals: bool,
    limit: str | None,
    trader: str | None,
    fail_on_breach: bool,
    require_complete: bool,
    **given: Any,
) -> None:
    given["on"] = arguments.day(given["on"])  # Today's date is read once, in case midnight passes between two queries.
    if book is None:
        refuse_without_a_book(totals=totals, from_=start, column=columns, keep_going=keep_going)
        refuse_without_a_book(limit=limit, trader=trader, fail_on_breach=fail_on_breach)
        rows = list_upcoming(view, **given)
        _show_market(out, with_expiries_last(rows) if _has_expiries_last(out) else rows, not given["name"])
        out.remark(remarks_of(UPCOMING, view, rows, **given), require_complete)
        return
    file, limits = BookFile(book, start, book_headers(columns), keep_going), LimitsAsked(limit, trader, fail_on_breach)
    found = get_book_changes(view, file, limits, **given, has_expiries_last=_has_expiries_last(out))
    if totals:
        out.rows(found.totals, tables.ACCOUNT_TOTALS)
    else:
        _show_changes(out, found.rows, tables.UPCOMING_POSITIONS)
        if out.is_for_people:
            out.rows(found.totals, tables.ACCOUNT_TOTALS, title=Message("Totals"))
    if found.breaches and out.is_for_people:
        out.rows(found.breaches, tables.COMING_BREACHES, title=Message("Breaches"))
    certainty = Certainty(**certainty_of(found.certainties))
    doubt = together((certainty.gap, coverage_warnings.disputed([certainty])))
    remarks = remarks_on_upcoming(view, bool(found.rows), doubt, **given)
    conclude(out, found.remarks, remarks, require_complete, fail_on_breach and found.remarks.may_be_in_breach)


def _has_expiries_last(out: Output) -> bool:
    """Return whether the routine expiries follow the other changes. Programs get all the rows by date."""
    return out.format == "xlsx" or (out.format == "text" and out.is_wide)


def _show_market(out: Output, rows: Sequence[Upcoming[Message]], is_whole_market: bool) -> None:
    """Show the changes. A terminal only counts the whole market's expiries, since hundreds would bury the rest."""
    if not (is_whole_market and out.is_fitted):
        _show_changes(out, rows, UPCOMING.columns)
        return
    listed = [row for row in rows if not is_routine_expiry(row)]
    _show_changes(out, listed, UPCOMING.columns)
    counts = Counter((row.date, " ".join(row.months)) for row in rows if is_routine_expiry(row))
    if listed and counts:
        click.echo()
    for (day, months), count in counts.items():
        line = Message(
            "{day}  {months} expires in {count:,} symbols, which --wide lists", day=day, months=months, count=count
        )
        click.echo(translated(line))


def _show_changes(out: Output, rows: Sequence[Upcoming[Message]], columns: Columns) -> None:
    """Show the changes as one table, or on a terminal as a table for each kind of change."""
    if out.is_fitted:
        for number, table in enumerate(change_tables.grouped(rows, columns)):
            click.secho("\n" * bool(number) + translated(table.heading), fg="cyan")
            out.rows(table.rows, table.columns)
    else:
        out.rows(rows, columns)
