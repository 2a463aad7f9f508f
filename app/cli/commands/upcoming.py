"""The back office's command: what is about to change, in the market or in a book."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

import click

from contract_lifecycle import doubts
from contract_lifecycle.books.answers import AccountTotal, BookChanges, UpcomingPosition
from contract_lifecycle.cli import certainty
from contract_lifecycle.cli.certainty import REQUIRE_COMPLETE
from contract_lifecycle.cli.console import warning
from contract_lifecycle.cli.options import BOOK_DAY, COLUMNS, NAME, ON, headers, subcommand, with_view
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.output_options import with_answer
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.language.catalogue import translated
from contract_lifecycle.language.messages import Message, as_message
from contract_lifecycle.language.phrases import phrase
from contract_lifecycle.output.english import english, in_any_language
from contract_lifecycle.projections.answers.changes import Upcoming
from contract_lifecycle.queries.common import coverage_warnings
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.view import LedgerView

_PIPED = "change symbol to_symbol months shares cash equity_adjustment complete what also"


@subcommand()
@NAME
@ON
@click.option("--days", default=7, show_default=True, metavar="N", help="How many calendar days to look ahead.")
@click.option("--book", metavar="FILE", help="A book of positions. List the changes to each, with totals.")
@BOOK_DAY
@COLUMNS
@click.option("--totals", is_flag=True, help="With --book, give only each account's total.")
@REQUIRE_COMPLETE
@with_view
@with_answer
def upcoming(
    view: LedgerView,
    out: Output,
    name: str | None,
    on: date | None,
    days: int,
    book: str | None,
    start: date | None,
    columns: tuple[str, ...],
    totals: bool,
    require_complete: bool,
) -> None:
    """List the coming changes to contracts, or to a book, and why.

    These are the renames, equity adjustments, halts, suspensions and last trading days after the day.
    In the morning, give --on yesterday to see today's too.
    Example: lifecycle upcoming --book book.csv --on yesterday -o changes.xlsx
    """
    if book is None and (totals or start or columns):
        raise click.UsageError(phrase("--totals, --from and --column are for a book; give --book"))
    day = arguments.day(on)
    until = arguments.coming(day, days)
    rows: Sequence[Upcoming]
    if book is None:
        rows = view.upcoming(name, day, days=days)
        _show_market(out, rows, is_whole=not name)
        doubt = doubts.of_days(view, name, min(day + DAY, until), until) or coverage_warnings.incomplete(rows)
    else:
        found = view.book_changes(book, name, day, days=days, start=start, columns=headers(columns))
        rows = found.changes
        _show_book(out, found, totals)
        doubt = as_message(found.gap) if found.gap else None
    if not rows:
        view.why_empty(name, day)  # raises for a name that is not known at all
    out.note(in_any_language(coverage_warnings.last_recorded(view.freshness(name), day)))
    nothing = Message("nothing_coming", start=day, end=until)
    certainty.after_changes(out, doubt, bool(rows), nothing, require_complete)


def _show_market(out: Output, rows: Sequence[Upcoming], is_whole: bool) -> None:
    """On a terminal, the hundreds of symbols that expire together would bury the rest."""

    def is_counted(row: Upcoming) -> bool:
        return is_whole and out.is_brief and row.what == expires

    expires = english(Message("month_expires"))
    out.rows([row for row in rows if not is_counted(row)], Upcoming, f"date underlying name {_PIPED}")
    for (day, months), count in Counter((row.date, " ".join(row.months)) for row in rows if is_counted(row)).items():
        said = phrase(
            "{day}  {months} expires in {count:,} symbols, which --wide lists", day=day, months=months, count=count
        )
        click.echo(translated(said))


def _show_book(out: Output, found: BookChanges, only_totals: bool) -> None:
    piped = "account positions credit debit equity_adjustment complete"
    if only_totals:
        out.rows(found.totals, AccountTotal, piped)
    else:
        out.rows(found.changes, UpcomingPosition, f"date account quantity strike right underlying name {_PIPED}")
        if out.is_for_people:
            out.rows(found.totals, AccountTotal, piped, title=phrase("Totals"))
    touched = sum(total.positions for total in found.totals)
    out.note(
        phrase("{touched:,} of {positions:,} positions change", touched=touched, positions=found.positions)
        + phrase("; {count:,} in index and other products were not looked at", count=found.other_products)
        * bool(found.other_products)
    )
    if found.changed_earlier:
        said = phrase(
            "{count:,} positions were adjusted after their own date and by --on, which is not shown; "
            "give an earlier --on",
            count=found.changed_earlier,
        )
        out.note(warning(said))
