"""The query that lists the changes to contracts in the coming days."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, get_args

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.language.catalogue import LOCALES, text_in
from contract_lifecycle.language.messages import COMMA, OR, Message, joined, term
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.projections.answers.changes import Upcoming, UpcomingKind
from contract_lifecycle.projections.common.name_filter import normalized
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.series import changes, closures
from contract_lifecycle.projections.series.upcoming import UpcomingChanges, is_routine_expiry
from contract_lifecycle.queries.common import coverage_warnings, market_scope, names, server_limits
from contract_lifecycle.queries.common.declaration import Parameter, Query, Remarks
from contract_lifecycle.queries.common.freshness_notes import last_recorded_note
from contract_lifecycle.queries.common.parameters import NAME, ON
from contract_lifecycle.queries.common.source_coverage import get_freshness
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Day, Named
from contract_lifecycle.replay.store_view import StoreView

Kinds = Iterable[str] | str | None  # One or more kinds of coming change, as a user names them. None means every kind.
_EVERY_KIND: tuple[UpcomingKind, ...] = get_args(UpcomingKind)


def wanted_changes(change: Kinds) -> frozenset[UpcomingKind]:
    """Return the kinds of change to list. `unknown` is always one, since such a row may stand for any of the others."""
    return frozenset((*(_kinds_named(change) or _EVERY_KIND), "unknown"))


def _kinds_named(change: Kinds) -> list[UpcomingKind]:
    """Return the kinds that the user names, in either language. Raise InputError, which lists them, for any other."""
    if not (given := arguments.as_list(change)):
        return []

    def spelling(word: object) -> str:
        return "_".join(normalized(str(word)).replace("-", " ").split())

    kinds = {spelling(text_in(language, term(kind))): kind for language in LOCALES for kind in _EVERY_KIND}
    if wrong := [str(word) for word in given if spelling(word) not in kinds]:
        raise InputError(
            Message(
                "there is no {what} {unknown!r}; use {known}",
                what=Message("kind of change"),
                unknown=wrong[0][:40],
                known=joined(COMMA, map(term, _EVERY_KIND)),
            )
        )
    return list(dict.fromkeys(kinds[spelling(word)] for word in given))


def list_upcoming(
    view: StoreView, name: Named | None = None, on: Day | None = None, days: int = 7, change: Kinds = None
) -> list[Upcoming[Message]]:
    wanted, day = names.resolve(view, name, on), arguments.day(on)
    until = arguments.last_day_ahead(day, days)
    today, kinds = arguments.today(), wanted_changes(change)

    def query(t: Tables) -> list[Upcoming[Message]]:
        rows = [row for row in UpcomingChanges(t, day, until).of_name(wanted) if row.change in kinds]
        return rows if wanted.text else market_scope.marked(t, rows, lambda row: min(row.date or day, today))

    return view.ask(query, [wanted.stream], until)


def with_expiries_last(rows: Iterable[Upcoming[Message]]) -> list[Upcoming[Message]]:
    """Return the rows in the order for people, in which hundreds of routine expiries do not bury the adjustments."""
    return sorted(rows, key=is_routine_expiry)


def remarks_on_upcoming(
    view: StoreView, has_rows: bool, gap: Message | None, name: str | None, on: date | None, days: int, change: Kinds
) -> Remarks:
    """Return the notes and any warning for a list of upcoming changes, to the market or to a book.

    `gap` says what the sources lack for the days ahead.
    """
    day = arguments.day(on)
    if not has_rows:
        names.why_empty(view, name, day)  # `why_empty` raises NotFoundError if no contract ever had the name.
    wanted, until = names.resolve(view, name, on), arguments.last_day_ahead(day, days)
    kinds = _kinds_named(change)
    nothing = (
        Message("no change of the kinds asked for comes after {start} and through {end}", start=day, end=until)
        if kinds
        else Message("nothing changes after {start} and through {end}", start=day, end=until)
    )
    remarks = coverage_warnings.remarks_on_a_list(gap, has_rows, nothing)
    closed = view.ask(lambda t: closures.between(t, changes.family_of(t.journal, wanted), day, until), [wanted.stream])
    freshness = last_recorded_note(get_freshness(view, name), day)
    return remarks._replace(notes=[*_notes_on_the_filter(kinds), *closed, freshness, *remarks.notes])


def _notes_on_the_filter(kinds: Sequence[UpcomingKind]) -> list[Message]:
    if not kinds:
        return []
    shown = joined(OR, map(term, dict.fromkeys((*kinds, "unknown"))))
    notes = [Message("a filter is on, so a change is listed only if it is {kinds}", kinds=shown)]
    if "equity_adjustment" in kinds and "renamed" not in kinds:
        notes.append(
            Message("a rename can pay an equity adjustment too; ask for `renamed` as well to see all the cash")
        )
    return notes


def _remarks_on_the_market(
    view: StoreView, rows: list[Upcoming[Message]], name: str | None, on: date | None, days: int, change: Kinds
) -> Remarks:
    day = arguments.day(on)
    until = arguments.last_day_ahead(day, days)
    gap = coverage_warnings.of_days(view, name, min(day + DAY, until), until) or coverage_warnings.in_doubt(rows)
    return remarks_on_upcoming(view, bool(rows), gap, name, day, days, change)


def _check_the_days_ahead(name: str | None, on: Day | None, days: int, **_: Any) -> None:
    day = arguments.day(on)
    server_limits.check_period(name, day, arguments.last_day_ahead(day, days) - DAY)


def _day_looked_from(on: date | None, **_: Any) -> market_scope.Days:
    day = arguments.day(on)
    return market_scope.up_to_today(day, day)


UPCOMING = Query(
    name="upcoming",
    help="""List the coming changes to contracts, and their causes.

    The changes are the renames, equity adjustments, halts, suspensions and last trading days that come after the day of
    --on. In the morning, give --on yesterday so that today's changes are included. With --book, the command lists the
    changes to each position.
    Example: lifecycle upcoming --book book.csv --on yesterday -o changes.xlsx
    """,
    ask=list_upcoming,
    parameters=(
        NAME,
        ON,
        Parameter("days", "How many calendar days to look ahead.", "days", "number", default=7, metavar="N"),
        Parameter(
            "change",
            "List only this kind of change, such as renamed. Changes of an unknown kind are always listed. The option "
            "may be repeated.",
            "change",
            "several",
            metavar="KIND",
        ),
    ),
    columns=Columns(
        Upcoming,
        piped="date underlying name change symbol to_symbol months shares cash equity_adjustment complete what also",
    ),
    remarks=_remarks_on_the_market,
    takes_require_complete=True,
    api_limit=_check_the_days_ahead,
    market_days=_day_looked_from,
)
