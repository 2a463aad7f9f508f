"""The contents of an underlying's page, gathered from a view as values for its template.

`on` is the day that the user has chosen.
"""

from bisect import bisect
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from itertools import groupby
from typing import NamedTuple

from contract_lifecycle.domain.errors import NotFoundError
from contract_lifecycle.domain.lifecycle import EVENT_CLASSES, LifecycleEvent
from contract_lifecycle.domain.model.calendar import DAY, EARLIEST_DAY, LAST_DAY, month_around
from contract_lifecycle.domain.model.underlyings import Underlying
from contract_lifecycle.language.messages import Message, placed, together
from contract_lifecycle.projections.answers.adjustments import Adjustment
from contract_lifecycle.projections.answers.contracts import Tradability
from contract_lifecycle.queries.audit.problems import list_problems
from contract_lifecycle.queries.audit.restatements import list_sign_offs
from contract_lifecycle.queries.audit_page import cited_sources
from contract_lifecycle.queries.audit_page.audit_view import AuditView, Filter
from contract_lifecycle.queries.audit_page.doubts import find_doubts
from contract_lifecycle.queries.changes.stream import list_lifecycle_events
from contract_lifecycle.queries.changes.succession import get_succession
from contract_lifecycle.queries.common import coverage_warnings
from contract_lifecycle.queries.common.names import why_empty
from contract_lifecycle.queries.common.source_coverage import get_freshness, list_coverage
from contract_lifecycle.queries.contracts import list_contracts, list_periods
from contract_lifecycle.queries.tradability import list_tradability
from contract_lifecycle.queries.underlyings import company_names, search_underlyings
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.web import mergers, timeline
from contract_lifecycle.web.chains import chains_of
from contract_lifecycle.web.pages import journal
from contract_lifecycle.web.pages.paging import Paging
from contract_lifecycle.web.renderer import Context
from contract_lifecycle.web.table_lines import Day

_CHAINS_SHOWN, _SOURCES_SHOWN, _ADJUSTMENTS_SHOWN = 4, 4, 12
_MONTHLY_EVENT_TYPES = frozenset(("listed", "expired"))
_MONTHLY_EVENTS_WITHIN = timedelta(21)
_OTHER_EVENTS_SHOWN, _MOST_EVENTS, _FACTS_PER_PAGE = 3, 60, 10


class Stream(NamedTuple):
    """An underlying's lifecycle events as its page shows them, newest first."""

    near: list[LifecycleEvent[Message]]
    further: list[LifecycleEvent[Message]]


def underlying_page(view: AuditView, code: str, on: date, number: int) -> Context:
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
    chains = chains_of(graph)
    renames = [edge for chain in chains for edge, node in chain.steps if node.underlying == code]
    adjustments = mergers.adjustments_with_mergers(view, code, graph)
    freshness = get_freshness(view, code)
    month = list_tradability(view, code, *month_around(on))
    coverage = list_coverage(view, code, None, max(on, freshness.end or on))
    # A dispute stands beside the adjustments that it bears on, and need not be said again under them.
    without_disputes = [replace(period, disputed=None) for period in coverage]
    covering = {source for period in coverage for source in period.sources[:_SOURCES_SHOWN]}
    problems = list_problems(view, code)
    doubts = find_doubts(view, [*problems, *mergers.problems_of_partners(view, code, graph)])
    paging = Paging(number, _FACTS_PER_PAGE).of(len(facts))
    return {
        "underlying": found[0] if found else Underlying(code, None, ()),
        "mergers": mergers.of(code, graph),
        "names": company_names(view),
        "sign_offs": list_sign_offs(view, code),
        "stream": _stream(view, code, on),
        "periods": periods,
        **_nearest_adjustments(adjustments, on),
        "more_unknown": coverage_warnings.uncovered(
            without_disputes if adjustments else coverage, freshness, None, None
        ),
        "overview": timeline.overview(periods, [*renames, *adjustments], window, last_fact_day),
        "line": timeline.timeline(periods, window, on),
        "chains": chains,
        "near": sorted(chains, key=lambda chain: min(abs(edge.date - on) for edge, _ in chain.steps))[:_CHAINS_SHOWN],
        "days": _days(month, on, freshness.start or date.max),
        "outside_sources": coverage_warnings.outside_the_sources(freshness, on, on),
        "coverage": coverage,
        "months": (timeline.first_of_month(on, -1), timeline.first_of_month(on, 1)),
        "contracts": contracts,
        "why_empty": "" if contracts or not periods else why_empty(view, code, on),
        "events": journal.entries(view, facts[paging.part]),
        "paging": paging,
        "problems": sorted(dict.fromkeys((*problems, *doubts.of_underlying(code))), key=lambda p: p.date),
        "doubts": doubts,
        "sources_of": partial(cited_sources.of_facts, view),
        "covering": cited_sources.of_coverage(view, code, covering),
        "sources_shown": _SOURCES_SHOWN,
    }


def _nearest_adjustments(adjustments: Sequence[Adjustment[Message]], on: date) -> Context:
    """Return the adjustments of the days nearest to this one, and how many days there are in all if that is more."""
    days = sorted({row.date for row in adjustments})
    first = max(min(bisect(days, on) - _ADJUSTMENTS_SHOWN // 2, len(days) - _ADJUSTMENTS_SHOWN), 0)
    shown = days[first : first + _ADJUSTMENTS_SHOWN]
    return {
        "adjustments": [row for row in adjustments if row.date in shown],
        "more_adjustments": len(days) if len(days) > len(shown) else 0,
    }


def _stream(view: AuditView, code: str, on: date) -> Stream:
    """Return the lifecycle events for an underlying's page. The nearest to the day are set apart, to be shown first.

    Listings and expiries happen every month, so they are included only for the months that the timeline shows.
    """

    def distance(event: LifecycleEvent[Message]) -> timedelta:
        return abs(event.date - on)

    window = timeline.around(on)
    monthly = list_lifecycle_events(
        view, code, max(window.start, EARLIEST_DAY), min(window.end, LAST_DAY), types=_MONTHLY_EVENT_TYPES
    )
    others = list_lifecycle_events(view, code, None, stream_end(on), types=EVENT_CLASSES.keys() - _MONTHLY_EVENT_TYPES)
    others = sorted(others, key=distance)[:_MOST_EVENTS]
    reach = max(map(distance, others[:_OTHER_EVENTS_SHOWN]), default=timedelta())
    found = Stream([], [])
    for event in sorted((*monthly, *others), key=lambda event: (event.date, event.order), reverse=True):
        is_near = distance(event) <= (_MONTHLY_EVENTS_WITHIN if event.type in _MONTHLY_EVENT_TYPES else reach)
        (found.near if is_near else found.further).append(event)
    return found


def stream_end(on: date) -> date:
    """Return the last day for which an underlying's page and its download list lifecycle events.

    That is a week from today, or the end of the timeline if that is later.
    """
    return min(max(arguments.stream_days(None, None)[1], timeline.around(on).end), LAST_DAY)


def _days(rows: Sequence[Tradability[Message]], on: date, first_known: date) -> list[Day]:
    """Return each calendar day of the month of `on`, with one status and one reason that sum up all its series."""
    by_day = {day: list(found) for day, found in groupby(rows, lambda row: row.date)}
    days, day = [], timeline.first_of_month(on)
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
