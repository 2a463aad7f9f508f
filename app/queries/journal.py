"""The log as an auditor reads it: filtered, and with what each correction did."""

from dataclasses import fields
from datetime import datetime, timedelta
from typing import Any

from contract_lifecycle.domain.errors import NotFoundError
from contract_lifecycle.domain.evidence.coverage import is_etf
from contract_lifecycle.domain.facts.streams import COVERAGE, DAILY_FILES, MARKET
from contract_lifecycle.domain.model.symbols import CODE
from contract_lifecycle.domain.records.record import ANY_POSITION
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.projections.answers.changes import Change
from contract_lifecycle.projections.answers.journal import Correction, LoggedEvent
from contract_lifecycle.projections.journal import families, filters, logged_events, recorded_facts
from contract_lifecycle.projections.journal.filters import EventFilter
from contract_lifecycle.projections.name_filter import name_of
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.projections.series import changes
from contract_lifecycle.queries.common import names
from contract_lifecycle.queries.common.declaration import Parameter, Query, Remarks
from contract_lifecycle.queries.common.parameters import NAME
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Moment, Named
from contract_lifecycle.replay.log.hash_chain import timestamp
from contract_lifecycle.replay.store_view import StoreView

_TICK = timedelta(microseconds=1)
_OF_ALL = (MARKET, DAILY_FILES)


def event_filter(view: StoreView, corrections: bool, by: str | None, since: Moment | None) -> EventFilter:
    """What came after a position, or from a time or a day on."""
    after = arguments.moment(since, day_begins=True) or 0
    if isinstance(after, datetime):
        just_before = timestamp(after - _TICK)
        after = view.ask(lambda t: recorded_facts.position_at(t.journal, just_before), [])
    return EventFilter(corrections, (by or "").strip(), min(after, ANY_POSITION))


def id_of(view: StoreView, name: Named | None) -> str | None:
    """If the name is an event's id, or the start of one. An ETF's code may look like one, and comes first."""

    def query(t: Tables) -> str | None:
        text = name_of(name).text if isinstance(name, str) else ""
        is_code = (CODE.fullmatch(text) and is_etf(text) and len(text) <= 6) or families.linked_to(t.journal, text)
        return None if is_code else filters.whole_id(t, text)

    return view.ask(query, [])


def of_id(view: StoreView, id: str, kept: EventFilter) -> list[LoggedEvent]:
    """Every version of that event. For a sheet, its rows too."""
    found = view.ask(lambda t: [*logged_events.versions(t, id), *logged_events.rows_of_daily_file(t, id)], [])
    return list(filter(kept.keeps, found))


def list_logged_events(
    view: StoreView,
    name: Named | None = None,
    corrections: bool = False,
    by: str | None = None,
    since: Moment | None = None,
    sheets: bool = False,
) -> list[LoggedEvent]:
    """The log in the order of recording. With `corrections`, each row is a `Correction`."""
    kept = event_filter(view, corrections, by, since)
    if id := id_of(view, name):
        rows = of_id(view, id, kept)
    else:
        wanted = names.resolve(view, name)
        rows = view.ask(lambda t: logged_events.logged(t, wanted, kept, sheets), [])
    return [with_versions(view, row, changed_by(view, row)) for row in rows] if corrections else rows


def check_in_the_log(view: StoreView, name: str | None) -> None:
    """Raise NotFoundError if no recorded event has that name or id, so that a typing error is no empty list."""
    if name and not list_logged_events(view, name, sheets=True):
        raise not_loaded(view, name)


def not_loaded(view: StoreView, name: str) -> NotFoundError:
    """The error for a name that no recorded event has. A name that no contract had either gets the nearest names."""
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
        raise not_loaded(view, name)
    return Remarks([Message("nothing is loaded")])


EVENTS = Query(
    name="events",
    help="""List the log, in the order of recording.

    NAME may be an event's id, or its first six characters or more. Example: lifecycle events 2886 --corrections
    """,
    ask=list_logged_events,
    parameters=(
        NAME,
        Parameter("corrections", "Only corrections and retractions, with what each changed.", "corrections", "switch"),
        Parameter("by", "Only what this person recorded.", "by", metavar="WHO"),
        Parameter(
            "since", "Only what was recorded from this day or time on, or after this position.", "since", metavar="WHEN"
        ),
        Parameter(
            "sheets", "List each day of a report or a list as one event, in place of its rows.", "sheets", "switch"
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


def with_versions(view: StoreView, amendment: LoggedEvent, changed: tuple[Change[Message], ...]) -> Correction[Message]:
    def standing(t: Tables, position: int) -> LoggedEvent | None:
        versions = logged_events.versions(t._replace(position=position), amendment.supersedes or "")
        return next((event for event in versions if event.in_force and event.event != "retraction"), None)

    before, after = view.ask(lambda t: [standing(t, amendment.position - back) for back in (1, 0)], [])
    own = {field.name: getattr(amendment, field.name) for field in fields(LoggedEvent)}
    return Correction(**own, before=before, after=after, changes=changed)


def bears_on_all(view: StoreView, amendment: LoggedEvent) -> bool:
    """As one of a market day or a sheet does. Its changes then take two folds of the whole market."""
    return _stream(view, amendment) in _OF_ALL


def _stream(view: StoreView, event: LoggedEvent) -> str:
    return view.ask(lambda t: recorded_facts.stream_at(t.journal, event.position), [])


def changed_by(view: StoreView, amendment: LoggedEvent) -> tuple[Change[Message], ...]:
    """What `correct` or `retract` reported, worked out again from the log on either side of it."""
    stream = _stream(view, amendment)
    if stream == COVERAGE:
        return ()
    start = None if stream in _OF_ALL else stream

    def lives(t: Tables) -> changes.PeriodsBySeries:
        return changes.periods_by_series(t, next(families.families(t.journal, [start])) if start else None)

    old, new = (view.as_known(amendment.position - back, None).ask(lives, [start]) for back in (1, 0))
    return tuple(changes.diff_as_known(old, new, name_of(None), None))
