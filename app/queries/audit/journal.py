"""The query that lists the log's facts, and its filters.

A fact's versions are the original and its corrections and retractions.
"""

from datetime import datetime, timedelta
from typing import Any

from contract_lifecycle.domain.errors import NotFoundError
from contract_lifecycle.domain.evidence.coverage import is_etf
from contract_lifecycle.domain.model.identifiers.symbols import CODE
from contract_lifecycle.domain.records.record import END_OF_LOG
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.projections.answers.journal import LoggedEvent
from contract_lifecycle.projections.common.name_filter import name_of
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.journal import events_queries, families, filters, recorded_facts
from contract_lifecycle.projections.journal.filters import EventFilter
from contract_lifecycle.queries.audit import amendments
from contract_lifecycle.queries.common import names
from contract_lifecycle.queries.common.declaration import Parameter, Query, Remarks
from contract_lifecycle.queries.common.parameters import NAME
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Moment, Named
from contract_lifecycle.replay.log.hash_chain import timestamp
from contract_lifecycle.replay.store_view import StoreView

_LONGEST_NAME_QUOTED = 60
_MICROSECOND = timedelta(microseconds=1)


def event_filter(view: StoreView, corrections: bool, by: str | None, since: Moment | None) -> EventFilter:
    """Return the filter for the options of the `events` command.

    `since` keeps the facts after a log position, or those recorded from a time or a day on.
    """
    after = arguments.moment(since, day_begins=True) or 0
    if isinstance(after, datetime):
        just_before = timestamp(after - _MICROSECOND)
        after = view.ask(lambda t: recorded_facts.position_at(t.journal, just_before), [])
    return EventFilter(corrections, (by or "").strip(), min(after, END_OF_LOG))


def full_fact_id(view: StoreView, name: Named | None) -> str | None:
    """Return the full id of the fact whose id is, or begins with, `name`. Return None if there is no such fact.

    An ETF's code such as 00679B can look like the start of an id, and is always taken as a code.
    """

    def query(t: Tables) -> str | None:
        text = name_of(name).text if isinstance(name, str) else ""
        is_code = (CODE.fullmatch(text) and is_etf(text) and len(text) <= 6) or families.linked_to(t.journal, text)
        return None if is_code else filters.whole_id(t, text)

    return view.ask(query, [])


def _of_id(view: StoreView, id: str, fact_filter: EventFilter) -> list[LoggedEvent]:
    """Return the versions of the fact with this id that pass the filter. For a daily file, return its rows too."""
    found = view.ask(lambda t: [*events_queries.versions(t, id), *events_queries.rows_of_daily_file(t, id)], [])
    return list(filter(fact_filter.keeps, found))


def list_logged_events(
    view: StoreView,
    name: Named | None = None,
    corrections: bool = False,
    by: str | None = None,
    since: Moment | None = None,
    sheets: bool = False,
) -> list[LoggedEvent]:
    """Return the log's facts in the order of recording.

    With `corrections`, return only corrections and retractions, each as a `Correction`.
    """
    fact_filter = event_filter(view, corrections, by, since)
    if id := full_fact_id(view, name):
        rows = _of_id(view, id, fact_filter)
    else:
        wanted = names.resolve(view, name)
        rows = view.ask(lambda t: events_queries.logged(t, wanted, fact_filter, sheets), [])
    return (
        [amendments.with_versions(view, row, amendments.changed_by(view, row)) for row in rows] if corrections else rows
    )


def newest_first(
    view: StoreView, name: str, fact_filter: EventFilter, part: slice, with_daily_files: bool = True
) -> tuple[list[LoggedEvent], int]:
    """Return a slice of the facts that match the name and the filter, newest first, and how many match in all.

    A daily file is listed as one fact, without its rows, unless the name is the file's own id.
    """
    if id := full_fact_id(view, name):
        found = _of_id(view, id, fact_filter)[::-1]
        return found[part], len(found)
    wanted = names.resolve(view, name)

    def query(t: Tables) -> tuple[list[LoggedEvent], int]:
        positions = filters.positions(t, wanted, fact_filter, with_daily_files)[::-1]
        return events_queries.at(t, positions[part])[::-1], len(positions)

    return view.ask(query, [])


def check_in_the_log(view: StoreView, name: str | None) -> None:
    """Raise NotFoundError if no recorded fact has that name or id, so that a typing error gives no empty list."""
    if name and not newest_first(view, name, EventFilter(), slice(0))[1]:
        raise _not_loaded(view, name[:_LONGEST_NAME_QUOTED])


def _not_loaded(view: StoreView, name: str) -> NotFoundError:
    """Return the error for a name that no recorded fact has.

    If no contract ever had the name either, raise an error that suggests similar names instead.
    """
    names.check_name(view, name)
    return NotFoundError(Message("nothing is loaded for {name}", name=name))


def _remarks(
    view: StoreView,
    rows: list[LoggedEvent],
    name: str | None,
    corrections: bool,
    by: str | None,
    since: str | None,
    **_: Any,
) -> Remarks:
    if rows:
        return Remarks()
    if corrections or by or since:
        check_in_the_log(view, name)
        return Remarks([Message("no recorded event fits")])
    if name:
        raise _not_loaded(view, name)
    return Remarks([Message("nothing is loaded")])


EVENTS = Query(
    name="events",
    help="""List the recorded facts, with who recorded each and when.

    The facts are listed in the order of recording. NAME may also be a fact's id, or its first six characters or more,
    to list every version of that fact. To see what the facts did to contracts, use `stream`.
    Example: lifecycle events 2886 --corrections
    """,
    ask=list_logged_events,
    parameters=(
        NAME,
        Parameter(
            "corrections",
            "List only the corrections and retractions, with what each one changed.",
            "corrections",
            "switch",
        ),
        Parameter("by", "List only the facts that this person recorded.", "by", metavar="WHO"),
        Parameter(
            "since",
            "List only the facts recorded on or after this day or time, or after this log position.",
            "since",
            metavar="WHEN",
        ),
        Parameter(
            "sheets",
            "Show each daily file (one day of a report or a list) as one line, instead of a line for each of its rows.",
            "sheets",
            "switch",
        ),
    ),
    columns=Columns(
        LoggedEvent,
        piped="position id date underlying event in_force source supersedes reason terms recorded_by recorded_at",
        fitted="position id date underlying event in_force",
        below="terms recorded source supersedes reason",
    ),
    remarks=_remarks,
)
