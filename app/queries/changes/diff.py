"""The query that compares contracts between two days, or between two states of the log."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.projections.answers.changes import Change
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.series import changes
from contract_lifecycle.queries.common import coverage_warnings, market_scope, names, server_limits
from contract_lifecycle.queries.common.as_known import as_known
from contract_lifecycle.queries.common.declaration import Parameter, Query, Remarks
from contract_lifecycle.queries.common.parameters import FROM, NAME, ON, TO
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Day, Moment, Named
from contract_lifecycle.replay.store import horizon
from contract_lifecycle.replay.store_view import StoreView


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


def _remarks(view: StoreView, rows: list[Change[Message]], name: str | None, **given: Any) -> Remarks:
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
    remarks=_remarks,
    api_limit=_check_what_is_compared,
    market_days=_days_compared,
)
