"""The contents of the home, underlying and series pages, gathered from a view as values for their templates.

`on` is the day that the user has chosen. A chain is a run of renames, such as CLF to CL1 to CL2.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import groupby
from typing import Any, NamedTuple

from contract_lifecycle.domain.errors import NotFoundError
from contract_lifecycle.domain.lifecycle import EVENT_CLASSES, LifecycleEvent
from contract_lifecycle.domain.model.calendar import DAY, EARLIEST_DAY, LAST_DAY, month_around
from contract_lifecycle.domain.model.underlyings import Underlying
from contract_lifecycle.language.messages import Message, placed, together
from contract_lifecycle.projections.answers.adjustments import Edge, Node, Succession
from contract_lifecycle.projections.answers.contracts import Tradability
from contract_lifecycle.queries.adjustments import get_succession, list_adjustments
from contract_lifecycle.queries.audit_page.audit_view import AuditView, Filter
from contract_lifecycle.queries.checks import list_problems
from contract_lifecycle.queries.common import coverage_warnings, market_scope
from contract_lifecycle.queries.common.freshness_notes import last_recorded_note
from contract_lifecycle.queries.common.names import why_empty
from contract_lifecycle.queries.common.source_coverage import get_freshness, list_coverage
from contract_lifecycle.queries.contracts import follow_series, list_contracts, list_periods
from contract_lifecycle.queries.explanation import explain_series
from contract_lifecycle.queries.stream import list_lifecycle_events
from contract_lifecycle.queries.tradability import list_tradability
from contract_lifecycle.queries.underlyings import company_names, search_underlyings
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.web import timeline

DAYS_AHEAD = 60
_CHAINS_SHOWN = 6
_MONTHLY_EVENT_TYPES = frozenset(("listed", "expired"))
Context = dict[str, Any]


class Chain(NamedTuple):
    """One path through the succession graph: a first symbol, then each rename with the symbol that it led to."""

    first: Node
    steps: list[tuple[Edge[Message], Node]]


class Day(NamedTuple):
    """One day in the tradability calendar of an underlying's page."""

    date: date
    status: str  # The day's trading status, such as "halted". Empty if no contract was live.
    suspended: bool
    reason: Message


def last_day_ahead(on: date) -> date:
    return min(on + timedelta(DAYS_AHEAD), LAST_DAY)


def home(view: AuditView, on: date) -> Context:
    until = last_day_ahead(on)
    freshness, overview = get_freshness(view), view.market_overview(on, until)
    coverage_ahead = list_coverage(view, None, on, until)
    periods = [replace(period, end=on) for period in coverage_ahead if period.start == on]
    codes_by_missing = defaultdict(list)
    for period in periods:
        codes_by_missing[period.missing].append(period.underlying)
    return {
        "freshness": last_recorded_note(freshness, on),
        "today_unknown": coverage_warnings.uncovered(periods, freshness, on, on),
        "market_unknown": market_scope.warning_of(view, market_scope.Days(on, on)),
        "lacking": sorted(codes_by_missing.items()),
        "problems": list_problems(view),
        "coming": overview.items,
        "closures": overview.closures,
        "coming_unknown": coverage_warnings.uncovered(coverage_ahead, freshness, on, until),
        "days_ahead": DAYS_AHEAD,
        "restricted": overview.restricted,
        "underlyings": search_underlyings(view),
        "names": company_names(view),
    }


def underlying(view: AuditView, code: str, on: date) -> Context:
    """Return the template's values for an underlying's page.

    Its list of facts leaves out daily files, which would bury the other facts. The journal page lists those.
    """
    found = [known for known in search_underlyings(view, code) if known.code == code]
    facts, _ = view.latest(Filter(code), with_daily_files=False)
    if not (found or facts):
        raise NotFoundError(why_empty(view, code, on))
    window, last_fact_day = timeline.around(on), max((logged.date for logged in facts), default=on)
    periods = list_periods(view, code, None, min(max(window.end, timeline.around(last_fact_day).end), LAST_DAY))
    contracts = list_contracts(view, code, on)
    graph = get_succession(view, code)
    chains = _chains(graph)
    renames = [edge for chain in chains for edge, node in chain.steps if node.underlying == code]
    partners = sorted({node.underlying for node in graph.nodes} - {code})
    adjustments = list_adjustments(view, code)
    freshness = get_freshness(view, code)
    month = list_tradability(view, code, *month_around(on))
    coverage = list_coverage(view, code, None, max(on, freshness.end or on))
    return {
        "underlying": found[0] if found else Underlying(code, None, ()),
        "partners": partners,
        "periods": periods,
        "adjustments": adjustments,
        "more_unknown": coverage_warnings.uncovered(coverage, freshness, None, None),
        "overview": timeline.overview(periods, [*renames, *adjustments], window, last_fact_day),
        "timelines": [timeline.timeline(periods, window, on)],
        "window": window,
        "chains": chains,
        "near": sorted(chains, key=lambda chain: min(abs(edge.date - on) for edge, _ in chain.steps))[:_CHAINS_SHOWN],
        "days": _days(month, on, freshness.start or date.max),
        "outside_sources": coverage_warnings.outside_the_sources(freshness, on, on),
        "coverage": coverage,
        "months": (timeline.first_of(on, -1), timeline.first_of(on, 1)),
        "contracts": contracts,
        "why_empty": "" if contracts or not periods else why_empty(view, code, on),
        "events": facts,
        "problems": list_problems(view, code),
    }


def stream(view: AuditView, code: str, on: date) -> list[LifecycleEvent[Message]]:
    """Return the lifecycle events for an underlying's page, newest first.

    Listings and expiries happen every month, so they are included only for the months that the timeline shows.
    """
    window = timeline.around(on)
    near = list_lifecycle_events(
        view, code, max(window.start, EARLIEST_DAY), min(window.end, LAST_DAY), types=_MONTHLY_EVENT_TYPES
    )
    others = list_lifecycle_events(view, code, None, stream_end(on), types=EVENT_CLASSES.keys() - _MONTHLY_EVENT_TYPES)
    return sorted((*near, *others), key=lambda event: (event.date, event.order), reverse=True)


def stream_end(on: date) -> date:
    """Return the last day for which an underlying's page and its download list lifecycle events.

    That is a week from today, or the end of the timeline if that is later.
    """
    return min(max(arguments.stream_days(None, None)[1], timeline.around(on).end), LAST_DAY)


def series(view: AuditView, id: str, on: date) -> Context:
    """Return the template's values for a series' page: its periods, its terms on the day, and their explanation."""
    periods = [period for period in list_periods(view, id) if period.contract.series_id == id]
    if not periods:
        raise NotFoundError(
            Message("no series has the id {id}; an id changes when a fact from before its first day is loaded", id=id)
        )
    first, last = periods[0], periods[-1]
    last_day_explained = min(last.end, max(last.start, on)) if last.end > LAST_DAY else last.end
    followed = (
        follow_series(view, first.contract.symbol, first.contract.month, first.start, on) if on >= first.start else None
    )
    return {
        "periods": periods,
        "followed": followed,
        "steps": explain_series(view, last.contract.symbol, last.contract.month, last_day_explained),
        "symbols": [
            (symbol, next(run).start) for symbol, run in groupby(periods, lambda period: period.contract.symbol)
        ],
    }


def by_reason(days: Sequence[Day]) -> list[tuple[Message, list[Day]]]:
    """Group a month's days by the reason for their trading status, in the order in which each reason first applies."""
    found = defaultdict(list)
    for day in days:
        found[day.reason].append(day)
    return list(found.items())


def _chains(graph: Succession[Message]) -> list[Chain]:
    """Split the succession graph into paths, so that each rename is in exactly one path."""
    nodes = {node.id: node for node in graph.nodes}
    leaving: dict[str, list[Edge[Message]]] = defaultdict(list)
    for edge in graph.edges:
        leaving[edge.from_node].append(edge)
    chains = []
    for edge in graph.edges:
        if edge in leaving[edge.from_node]:
            chains.append(Chain(nodes[edge.from_node], []))
            at = edge.from_node
            while leaving[at]:
                step = leaving[at].pop(0)
                chains[-1].steps.append((step, nodes[at := step.to_node]))
    return chains


def _days(rows: Sequence[Tradability[Message]], on: date, first_known: date) -> list[Day]:
    """Return each calendar day of the month of `on`, with one status and one reason that sum up all its series."""
    by_day = {day: list(found) for day, found in groupby(rows, lambda row: row.date)}
    days, day = [], timeline.first_of(on)
    while day.month == on.month:
        found = by_day.get(day, [])
        statuses = {row.status for row in found}
        status = next(
            (status for status in ("market_closed", "halted", "trading", "unknown") if status in statuses), ""
        )
        symbols: dict[Message | None, dict[str, None]] = defaultdict(dict)
        for row in found:
            alike = all(other.reason == row.reason for other in found if other.symbol == row.symbol)
            symbols[row.reason][row.symbol if alike else f"{row.symbol} {row.month}"] = None
        reasons = [why if len(symbols) == 1 else placed(", ".join(named), why) for why, named in symbols.items() if why]
        nothing = Message("no contract was live") if day >= first_known else Message("before the first source")
        reason = together(reasons) or (Message("open for trading and new listings") if found else nothing)
        days.append(Day(day, status, not all(row.new_listings for row in found), reason))
        day += DAY
    return days
