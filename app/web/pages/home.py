"""The contents of the home page: what is about to change in the whole market, and what is halted."""

from collections import defaultdict
from datetime import date, timedelta
from typing import NamedTuple

from contract_lifecycle.domain.model.calendar import LAST_DAY
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.answers.adjustments import Adjustment
from contract_lifecycle.projections.answers.coverage import Problem
from contract_lifecycle.queries.audit.problems import list_problems
from contract_lifecycle.queries.audit_page.audit_view import AuditView
from contract_lifecycle.queries.audit_page.doubts import Doubts, find_doubts
from contract_lifecycle.queries.changes.adjustments import list_adjustments
from contract_lifecycle.queries.common import coverage_warnings
from contract_lifecycle.queries.common.source_coverage import list_coverage
from contract_lifecycle.queries.underlyings import company_names
from contract_lifecycle.web.pages.paging import Paging
from contract_lifecycle.web.pages.trust import trust_on
from contract_lifecycle.web.renderer import Context

_DAYS_AHEAD, _CHANGES_PER_PAGE = 60, 20
_ADJUSTING = ("renamed", "equity_adjustment", "resized")
# No series lives this long, so a problem from further away bears on none of the coming changes.
_LONGEST_LIFE = timedelta(2 * 366)


class Coming(NamedTuple):
    """What one cause does to an underlying on one day."""

    date: date
    underlying: str  # empty for a day's routine expiries
    what: Message
    kinds: list[str]
    symbols: list[str]  # each a symbol or a rename such as "CLF → CL1"; for routine expiries, the months
    adjustments: list[Adjustment[Message]]  # the terms afterwards, if the cause is an adjustment


def last_day_ahead(on: date) -> date:
    return min(on + timedelta(_DAYS_AHEAD), LAST_DAY)


def home(view: AuditView, on: date, number: int) -> Context:
    until = last_day_ahead(on)
    overview, problems = view.market_overview(on, until), list_problems(view)
    coverage = list_coverage(view, None, on, until)
    trust = trust_on(view, on, coverage, problems)
    by_cause = defaultdict(list)
    for item in overview.items:
        by_cause[item.date, item.underlying, item.change in _ADJUSTING, item.what].append(item)
    paging = Paging(number, _CHANGES_PER_PAGE).of(len(by_cause))
    coming = [
        Coming(
            day,
            code,
            what,
            [item.change for item in items],
            list(dict.fromkeys(symbol for item in items for symbol in item.symbols)),
            list_adjustments(view, code, day, day) if adjusts else [],
        )
        for (day, code, adjusts, what), items in list(by_cause.items())[paging.part]
    ]
    return {
        "trust": trust,
        "restated": sorted({problem.underlying for problem in problems if problem.kind == "restated"}, key=str),
        "coming": coming,
        "paging": paging,
        "until": until,
        "closures": overview.closures,
        "coming_unknown": coverage_warnings.uncovered(coverage, trust.freshness, on, until),
        "restricted": overview.restricted,
        "doubts": _doubts(view, on, coming, problems),
        "known": list(dict.fromkeys(period.underlying for period in coverage)),
        "names": company_names(view),
    }


def _doubts(view: AuditView, on: date, coming: list[Coming], problems: list[Problem[Message]]) -> Doubts:
    """Return the doubts about the adjustments that are shown, without following every problem in the store."""
    codes = {row.underlying for change in coming for row in change.adjustments}
    near = (problem for problem in problems if abs(problem.date - on) < _LONGEST_LIFE)
    return find_doubts(view, near, bearing_on=codes)
