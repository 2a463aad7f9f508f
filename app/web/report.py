"""One underlying's working paper as a single HTML file, from the page's own templates."""

import re
from collections.abc import Iterable
from datetime import date, datetime
from importlib.metadata import version
from typing import NamedTuple

from contract_lifecycle.domain.errors import NotFoundError
from contract_lifecycle.domain.model.calendar import TAIPEI
from contract_lifecycle.language.catalogue import Language
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.answers.contracts import Period
from contract_lifecycle.projections.answers.journal import LoggedEvent
from contract_lifecycle.queries.audit_page.audit_view import AuditView, Filter
from contract_lifecycle.queries.common import coverage_warnings, names
from contract_lifecycle.queries.common.names import why_empty
from contract_lifecycle.queries.common.source_coverage import get_freshness, list_coverage
from contract_lifecycle.queries.journal import list_logged_events
from contract_lifecycle.queries.underlyings import search_underlyings
from contract_lifecycle.web import journal_pages, page_contents, timeline
from contract_lifecycle.web.page_contents import Chain, Context
from contract_lifecycle.web.renderer import Anchors, render


class Source(NamedTuple):
    file: str
    sha256: str
    first: LoggedEvent  # that was recorded from it


def report(view: AuditView, name: str, on: date, announced_by: date | None, language: Language, by: str) -> str:
    code = names.only_one(name, search_underlyings(view, name))
    if code is None:
        raise NotFoundError(why_empty(view, name))
    story = _story(view, code, on)
    cited = {id for told in story["explained"].values() for step in told["steps"] for id in step.event_ids}
    cited.update(id for row in (*story["adjustments"], *story["problems"]) for id in row.event_ids)
    events = {event.id: event for event in story["events"]}
    while others := cited - events.keys():  # a merger partner's, the market's, or a row of a report or a list
        cited.remove(id := others.pop())
        events |= {event.id: event for event in list_logged_events(view, id)}
    in_order = sorted(events.values(), key=lambda event: -event.position)
    covering = {source for period in story["coverage"] for source in period.sources}
    shared = [event for event in view.market_events() if event.event != "complete" or event.source in covering]
    fresh, until = get_freshness(view, code), max([on, *(row.date for row in story["adjustments"])])
    story |= {
        "events": journal_pages.entries(view, in_order, with_changes=True),
        "paging": journal_pages.Paging(1),
        "sources": _sources([*in_order, *view.latest(Filter(code))[0], *shared]),
        "covered": (fresh.start, until),
        "incomplete": coverage_warnings.uncovered(
            list_coverage(view, code, None, until), fresh, min(on, fresh.start or on), until
        ),
        "made": (by, datetime.now(TAIPEI), version("contract-lifecycle")),
    }
    held = frozenset((*events, *story["explained"]))
    links = Anchors(on, announced_by=str(announced_by or ""), is_report=True, held=held)
    return render("report", language, links=links, on=on, view=view, **story)


def _story(view: AuditView, code: str, on: date) -> Context:
    """The underlying's page, with a timeline for each stretch that had a rename or halt, and the explanations."""
    story = page_contents.underlying(view, code, on)
    periods: list[Period[Message]] = story["periods"]
    chains: list[Chain] = story["chains"]
    windows = [story["window"]]
    turning = {edge.date for chain in chains for edge, _ in chain.steps}
    for day in sorted(turning | {period.start for period in periods if period.contract.status == "halted"}):
        if not any(window.holds(day) for window in windows):
            windows.append(timeline.around(day))
    drawn = (timeline.timeline(periods, window, on) for window in sorted(windows))
    # A chain's months share their arithmetic, so the longest-lived stands for the rest.
    ends = {(node.symbol, edge.date, edge.months[-1]) for chain in chains for edge, node in chain.steps[-1:]}
    ids = [p.contract.series_id for p in periods if (p.contract.symbol, p.start, p.contract.month) in ends]
    ids += [contract.series_id for contract in story["contracts"]]
    return story | {
        "timelines": [found for found in drawn if found.products],
        "explained": {id: page_contents.series(view, id, on) for id in dict.fromkeys(ids)},
    }


def _sources(events: Iterable[LoggedEvent]) -> list[Source]:
    """Each file once, in the order of recording."""
    found: dict[tuple[str, str], LoggedEvent] = {}
    for event in sorted(events, key=lambda event: event.position):
        if event.source_sha256:
            found.setdefault((re.sub(r"(\[.*\])?(:\d+)?$", "", event.source), event.source_sha256), event)
    return [Source(*key, event) for key, event in found.items()]
