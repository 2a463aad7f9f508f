"""The queries about changes to contracts: between two days, between two states of the log, and in the coming days."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import Any, get_args

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.language.catalogue import LOCALES, text_in
from contract_lifecycle.language.messages import COMMA, OR, Message, joined, term
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.projections.answers.changes import Change, Upcoming, UpcomingKind
from contract_lifecycle.projections.name_filter import Name, normalized
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.projections.series import changes, closures
from contract_lifecycle.projections.series.upcoming import UpcomingChanges, is_routine_expiry
from contract_lifecycle.queries.common import coverage_warnings, market_scope, names, server_limits
from contract_lifecycle.queries.common.as_known import as_known
from contract_lifecycle.queries.common.declaration import Parameter, Query, Remarks
from contract_lifecycle.queries.common.freshness_notes import last_recorded_note
from contract_lifecycle.queries.common.parameters import FROM, NAME, ON, TO
from contract_lifecycle.queries.common.source_coverage import get_freshness
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Day, Moment, Named
from contract_lifecycle.replay.store import horizon
from contract_lifecycle.replay.store_view import StoreView

Kinds = Iterable[str] | str | None  # One or more kinds of coming change, as a user names them. None means every kind.
_EVERY_KIND: tuple[UpcomingKind, ...] = get_args(UpcomingKind)


def diff_days(view: StoreView, name: Named | None, start: Day, end: Day | None = None) -> list[Change[Message]]:
    first, last = arguments.period(arguments.day(start), arguments.day(end))
    wanted = names.resolve(view, name, start)
    return changes.diff_between_days(_periods(view, wanted, first, last), wanted, first, last)


def diff_views(
    view: StoreView,
    earlier: StoreView,
    name: Named | None = None,
    on: Day | None = None,
    start: Day | None = None,
    end: Day | None = None,
) -> list[Change[Message]]:
    """Return how the contracts in `view` differ from those in `earlier`, a view of another state of the log."""
    if on and (start or end):
        raise InputError(Message("give --on for one day, or --from and --to for several, but not both"))
    first, last = arguments.day_if_given(on or start), arguments.day_if_given(on or end)
    days = arguments.period(first or date.min, last or date.max)
    wanted = names.resolve(view, name, first)
    old, new = (_periods(known, wanted, first, last) for known in (earlier, view))
    return changes.diff_as_known(old, new, wanted, *days)


def _periods(view: StoreView, name: Name, start: date | None, end: date | None) -> changes.PeriodsBySeries:
    def query(tables: Tables) -> changes.PeriodsBySeries:
        # Stop at the horizon (the day up to which the tables list months) unless an end is given. Two views may have
        # listed months to different days beyond it, and that is not a real difference.
        family = changes.family_of(tables.journal, name)
        return changes.periods_by_series(tables, family, start or date.min, end or horizon())

    return view.ask(query, [name.stream], end or date.min)


def remarks_on_changes(rows: Sequence[Change[Message]], gap: Message | None = None) -> Remarks:
    return coverage_warnings.remarks_on_a_list(gap, bool(rows), Message("no contract changed"))


def compare(
    view: StoreView,
    name: Named | None,
    start: Day | None,
    end: Day | None,
    since: Moment | None,
    since_announced: Day | None,
    on: Day | None,
    view_as_known: Callable[[Any, Moment | None, Day | None], StoreView] = as_known,
) -> list[Change[Message]]:
    """Return the changes between two days or between two states of knowledge, whichever the arguments ask for."""
    if not _is_one_comparison(start, since or since_announced, on):
        raise InputError(Message("give --from and --to to compare two days, or --since to compare what was known"))
    if start and not (since or since_announced):
        return diff_days(view, name, start, end)
    return diff_views(view, view_as_known(view, since, since_announced), name, on, start, end)


def _is_one_comparison(start: Day | None, since: Moment | None, on: Day | None) -> bool:
    """Return whether the arguments ask to compare either two days or two states of knowledge, and do not mix them."""
    return bool(since) or (bool(start) and not on)


def _remarks_on_diff(view: StoreView, rows: list[Change[Message]], name: str | None, **given: Any) -> Remarks:
    if (days := _days_compared(**given)) is None:
        return remarks_on_changes(rows)
    start, last = given["start"], days.end
    return remarks_on_changes(rows, coverage_warnings.of_days(view, name, min(start + DAY, last), last))


def _check_what_is_compared(
    name: str | None, start: Day | None, end: Day | None, since: str | None, since_announced: Day | None, on: Day | None
) -> None:
    if not _is_one_comparison(start, since or since_announced, on):
        raise InputError("give `from` and perhaps `to` to compare two days, or `since` to compare what was known")
    if start and not (since or since_announced):
        server_limits.check_period(name, start, end or "today")
    elif last := on or end:
        server_limits.within_reach(name, arguments.day(last))


def _days_compared(
    start: date | None, end: date | None, since: str | None, since_announced: date | None, **_: Any
) -> market_scope.Days | None:
    """Return the two days that are compared, or None if two states of knowledge are."""
    if start is None or since or since_announced:
        return None
    return market_scope.Days(start, arguments.day(end), closed_days_too=True)


DIFF = Query(
    name="diff",
    help="""Compare two days, or compare earlier answers with today's.

    To compare the contracts of two days, give --from and --to.

    To see how later facts have changed the answers, give --since with a log position or a time. The answers as known
    then are compared with those as known now, or at --known-at. In that case --from and --to only limit the days that
    are compared.

    The exit status is 1 if anything changed.
    Example: lifecycle diff 2886 --from 2023-12-07 --to 2023-12-08
    """,
    ask=compare,
    parameters=(
        NAME,
        FROM,
        TO,
        Parameter(
            "since",
            "Compare with the answers as they were known at this log position or time.",
            "since",
            metavar="WHEN",
        ),
        Parameter(
            "since_announced",
            "Compare with the answers from only the facts that had been announced by this day.",
            "since-announced",
            "day",
            api_name="since_announced",
        ),
        ON._replace(
            help="When comparing with earlier answers, compare only the contracts of this day. Default: every day."
        ),
    ),
    columns=Columns(
        Change,
        piped="date change underlying symbol month detail series_id",
        fitted="change symbol month detail",
        heading="date underlying",
    ),
    remarks=_remarks_on_diff,
    api_limit=_check_what_is_compared,
    market_days=_days_compared,
)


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
