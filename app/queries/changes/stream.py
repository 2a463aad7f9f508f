"""The query that lists the lifecycle events."""

from collections.abc import Sized
from datetime import date
from typing import Any

from contract_lifecycle.domain.lifecycle import LifecycleEvent
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.output.rows.stream_rows import StreamLine, StreamRow
from contract_lifecycle.projections import stream
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.queries.common import closed_days, coverage_warnings, market_scope, names, server_limits
from contract_lifecycle.queries.common.declaration import Parameter, Query, Remarks
from contract_lifecycle.queries.common.parameters import FROM, NAME, TO
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Day, EventTypes, Named
from contract_lifecycle.replay.store_view import StoreView


def list_lifecycle_events(
    view: StoreView,
    name: Named | None = None,
    start: Day | None = None,
    end: Day | None = None,
    types: EventTypes = None,
) -> list[LifecycleEvent[Message]]:
    return page_of_lifecycle_events(view, slice(None), name, start, end, types)[0]


def page_of_lifecycle_events(
    view: StoreView,
    page: slice,
    name: Named | None,
    start: Day | None,
    end: Day | None,
    types: EventTypes,
) -> tuple[list[LifecycleEvent[Message]], int]:
    """Return one page of the matching lifecycle events, and how many match in all. Only that page's events are read."""
    wanted = names.resolve(view, name, start or end)
    (first, last), wanted_types = arguments.stream_days(start, end), arguments.event_types(types)

    def query(t: Tables) -> tuple[list[LifecycleEvent[Message]], int]:
        events = stream.read(t, stream.select(t, wanted, first, last, wanted_types, page))
        return events, len(events) if page == slice(None) else stream.count(t, wanted, first, last, wanted_types)

    return view.ask(query, [wanted.stream], last)


def _remarks(
    view: StoreView,
    events: Sized,
    name: str | None,
    start: date | None,
    end: date | None,
    **_: Any,
) -> Remarks:
    if not events:
        names.check_name(view, name)
    last = arguments.stream_days(start, end)[1]
    gap = coverage_warnings.of_days(view, name, start, last)
    remarks = coverage_warnings.remarks_on_a_list(gap, bool(events), Message("no lifecycle event fits"))
    return remarks._replace(notes=closed_days.notes(view, start, last))


def _check_the_last_day(name: str | None, start: Day | None, end: Day | None, **_: Any) -> None:
    server_limits.within_reach(name, arguments.stream_days(start, end)[1])


def _market_days(start: date | None, end: date | None, **_: Any) -> market_scope.Days:
    return market_scope.up_to_today(start, arguments.stream_days(start, end)[1])


STREAM = Query(
    name="stream",
    help="""List each listing, adjustment, halt and end of a contract.

    These are the lifecycle events. Each one lists the series that it affects, with their terms after the event.
    Example: lifecycle stream 2886 --from 2023-08-01 --to 2023-12-31
    """,
    ask=list_lifecycle_events,
    parameters=(
        NAME,
        FROM,
        TO._replace(help="The last day of the period. Default: a week from today."),
        Parameter(
            "types",
            "List only the events of this type, such as adjusted. The option may be repeated.",
            "type",
            "several",
            metavar="TYPE",
        ),
    ),
    columns=Columns(LifecycleEvent),
    remarks=_remarks,
    takes_require_complete=True,
    api_limit=_check_the_last_day,
    market_days=_market_days,
)
# A lifecycle event holds many series, so tables flatten it into several rows.
ROW_COLUMNS = Columns(StreamRow)
LINE_COLUMNS = Columns(
    StreamLine,
    fitted="move month_span shares also cash equity_adjustment status new_listings?",
    heading="date underlying type what",
    below="rights",
)
