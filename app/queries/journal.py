"""The log as an auditor reads it: filtered, and with what each correction did."""

from dataclasses import fields
from datetime import datetime, timedelta

from contract_lifecycle.domain.evidence.coverage import is_etf
from contract_lifecycle.domain.facts.streams import COVERAGE, DAILY_FILES, MARKET
from contract_lifecycle.domain.model.symbols import CODE
from contract_lifecycle.domain.records.record import ANY_POSITION
from contract_lifecycle.projections.answers.changes import Change
from contract_lifecycle.projections.answers.journal import Correction, LoggedEvent
from contract_lifecycle.projections.journal import families, filters, logged_events, recorded_facts
from contract_lifecycle.projections.journal.filters import EventFilter
from contract_lifecycle.projections.name_filter import Name, name_of
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.projections.series import changes
from contract_lifecycle.queries.common import names
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Moment, Named
from contract_lifecycle.replay.log.hash_chain import timestamp
from contract_lifecycle.replay.store_view import StoreView

_TICK = timedelta(microseconds=1)
_OF_ALL = (MARKET, DAILY_FILES)


def only(viewpoint: StoreView, corrections: bool, by: str | None, since: Moment | None) -> EventFilter:
    """What came after a position, or from a time or a day on."""
    after = arguments.moment(since, day_begins=True) or 0
    if isinstance(after, datetime):
        just_before = timestamp(after - _TICK)
        after = viewpoint.ask(lambda t: recorded_facts.position_at(t.journal, just_before), [])
    return EventFilter(corrections, (by or "").strip(), min(after, ANY_POSITION))


def id_of(viewpoint: StoreView, name: Named | None) -> str | None:
    """If the name is an event's id, or the start of one. An ETF's code may look like one, and comes first."""

    def query(t: Tables) -> str | None:
        text = name_of(name).text if isinstance(name, str) else ""
        is_code = (CODE.fullmatch(text) and is_etf(text) and len(text) <= 6) or families.linked_to(t.journal, text)
        return None if is_code else filters.whole_id(t, text)

    return viewpoint.ask(query, [])


def of_id(viewpoint: StoreView, id: str, kept: EventFilter) -> list[LoggedEvent]:
    """Every version of that event. For a sheet, its rows too."""
    found = viewpoint.ask(lambda t: [*logged_events.versions(t, id), *logged_events.rows_of_sheet(t, id)], [])
    return list(filter(kept.keeps, found))


def logged(
    viewpoint: StoreView, name: Named | None, kept: EventFilter, sheets: bool
) -> tuple[list[LoggedEvent], Name | None]:
    """With the name, unless it is an id."""
    if id := id_of(viewpoint, name):
        return of_id(viewpoint, id, kept), None
    wanted = names.resolve(viewpoint, name)
    return viewpoint.ask(lambda t: logged_events.logged(t, wanted, kept, sheets), []), wanted


def with_versions(viewpoint: StoreView, amendment: LoggedEvent, changed: tuple[Change, ...]) -> Correction:
    def standing(t: Tables, position: int) -> LoggedEvent | None:
        versions = logged_events.versions(t._replace(position=position), amendment.supersedes or "")
        return next((event for event in versions if event.in_force and event.event != "retraction"), None)

    before, after = viewpoint.ask(lambda t: [standing(t, amendment.position - back) for back in (1, 0)], [])
    own = {field.name: getattr(amendment, field.name) for field in fields(LoggedEvent)}
    return Correction(**own, before=before, after=after, changes=changed)


def bears_on_all(viewpoint: StoreView, amendment: LoggedEvent) -> bool:
    """As one of a market day or a sheet does. Its changes then take two folds of the whole market."""
    return _stream(viewpoint, amendment) in _OF_ALL


def _stream(viewpoint: StoreView, event: LoggedEvent) -> str:
    return viewpoint.ask(lambda t: recorded_facts.stream_at(t.journal, event.position), [])


def changed_by(viewpoint: StoreView, amendment: LoggedEvent) -> tuple[Change, ...]:
    """What `correct` or `retract` reported, worked out again from the log on either side of it."""
    stream = _stream(viewpoint, amendment)
    if stream == COVERAGE:
        return ()
    start = None if stream in _OF_ALL else stream

    def lives(t: Tables) -> changes.PeriodsBySeries:
        return changes.periods_by_series(t, next(families.families(t.journal, [start])) if start else None)

    old, new = (viewpoint.as_known(amendment.position - back, None).ask(lives, [start]) for back in (1, 0))
    return tuple(changes.diff_as_known(old, new, name_of(None), None, viewpoint.store.say))
