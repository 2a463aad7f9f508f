"""The `upcoming` command: what is about to change, in the market or in a book."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import Any

import click

from contract_lifecycle.books.answers import BookChanges
from contract_lifecycle.cli.console import usage_error, warning
from contract_lifecycle.cli.options import (
    BOOK_DAY,
    COLUMNS,
    headers,
)
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.query_commands import command_for, remarks_of
from contract_lifecycle.language.catalogue import translated
from contract_lifecycle.language.messages import Message, concatenated, together
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.output.terminal import change_tables
from contract_lifecycle.projections.answers.changes import Upcoming
from contract_lifecycle.projections.series.upcoming import is_routine_expiry
from contract_lifecycle.queries.books import ACCOUNT_TOTAL_COLUMNS, UPCOMING_POSITION_COLUMNS, get_book_changes
from contract_lifecycle.queries.changes import UPCOMING, list_upcoming, remarks_on_upcoming
from contract_lifecycle.queries.common import coverage_warnings
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.replay.store_view import StoreView


@command_for(
    UPCOMING,
    click.option("--book", metavar="FILE", help="A book of positions. List the changes to each, with totals."),
    BOOK_DAY,
    COLUMNS,
    click.option("--totals", is_flag=True, help="With --book, give only each account's total."),
)
def upcoming(
    view: StoreView,
    out: Output,
    book: str | None,
    start: date | None,
    columns: tuple[str, ...],
    totals: bool,
    require_complete: bool,
    **given: Any,
) -> None:
    if book is None and (totals or start or columns):
        raise usage_error(Message("--totals, --from and --column are for a book; give --book"))
    given["on"] = arguments.day(given["on"])  # Today's date is read once, in case midnight passes between two queries.
    if book is None:
        rows = list_upcoming(view, **given)
        _show_market(out, rows, is_whole_market=not given["name"])
        remarks = remarks_of(UPCOMING, view, rows, **given)
    else:
        found = get_book_changes(view, book, start=start, columns=headers(columns), **given)
        _show_book(out, found, totals, is_filtered=bool(given["change"]))
        doubt = together((found.gap, coverage_warnings.disputed([found])))
        remarks = remarks_on_upcoming(view, bool(found.changes), doubt, **given)
    out.remark(remarks, require_complete)


def _show_market(out: Output, rows: Sequence[Upcoming[Message]], is_whole_market: bool) -> None:
    """On a terminal the whole market's expiries are only counted, since hundreds of them would bury the rest."""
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
    """A terminal has a table for each kind of change. Programs get the rows by date, and people the expiries last."""
    if out.is_fitted:
        for number, table in enumerate(change_tables.grouped(rows, columns)):
            click.secho("\n" * bool(number) + translated(table.heading), fg="cyan")
            out.rows(table.rows, table.columns)
    elif out.format == "xlsx" or (out.format == "text" and out.is_wide):
        out.rows(sorted(rows, key=is_routine_expiry), columns)
    else:
        out.rows(rows, columns)


def _show_book(out: Output, found: BookChanges[Message], only_totals: bool, is_filtered: bool) -> None:
    if only_totals:
        out.rows(found.totals, ACCOUNT_TOTAL_COLUMNS)
    else:
        _show_changes(out, found.changes, UPCOMING_POSITION_COLUMNS)
        if out.is_for_people:
            out.rows(found.totals, ACCOUNT_TOTAL_COLUMNS, title=Message("Totals"))
    touched = sum(total.positions for total in found.totals)
    summary = [
        Message(
            "{touched:,} of {positions:,} positions have a change that the filter keeps, and the totals leave out "
            "every other change"
            if is_filtered
            else "{touched:,} of {positions:,} positions change",
            touched=touched,
            positions=found.positions,
        )
    ]
    if found.other_products:
        summary.append(
            Message("; {count:,} in index and other products were not looked at", count=found.other_products)
        )
    out.note(concatenated(*summary))
    if found.changed_earlier:
        not_shown = Message(
            "{count:,} positions were adjusted after their own date and by --on, which is not shown; "
            "give an earlier --on",
            count=found.changed_earlier,
        )
        out.note(warning(not_shown))
