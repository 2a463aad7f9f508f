"""How far the sources can be trusted on a day: the line that heads the home page, and the page of problems."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from functools import partial
from typing import NamedTuple

from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.answers.coverage import Coverage, Freshness, Problem
from contract_lifecycle.queries.audit.journal import check_in_the_log
from contract_lifecycle.queries.audit.problems import list_problems
from contract_lifecycle.queries.audit_page import cited_sources
from contract_lifecycle.queries.audit_page.audit_view import AuditView
from contract_lifecycle.queries.common import market_scope
from contract_lifecycle.queries.common.source_coverage import get_freshness, list_coverage
from contract_lifecycle.web.pages.paging import Paging
from contract_lifecycle.web.renderer import Context


class Trust(NamedTuple):
    freshness: Freshness
    known: int  # how many underlyings have a period of coverage on the day
    complete: int  # how many of those are complete, and have no disagreement dated that day
    market_unknown: Message | None  # why there may be other underlyings
    problems: int
    disputes: int  # how many of the open problems are disagreements between sources

    @property
    def is_sound(self) -> bool:
        return 0 < self.known == self.complete and not (self.market_unknown or self.problems)


def trust_on(
    view: AuditView, on: date, coverage: Sequence[Coverage[Message]], problems: Sequence[Problem[Message]]
) -> Trust:
    """Return the state of the sources on a day. `coverage` is the whole market's, asked from that day on."""
    periods = [period for period in coverage if period.start == on]
    disputes = [problem for problem in problems if problem.kind == "disagreement"]
    disputed = {problem.underlying for problem in disputes if problem.date == on}
    complete = sum(period.complete and period.underlying not in disputed for period in periods)
    market_unknown = market_scope.warning_of(view, market_scope.Days(on, on))
    return Trust(get_freshness(view), len(periods), complete, market_unknown, len(problems), len(disputes))


def problems_page(view: AuditView, on: date, name: str, topic: str, id: str, number: int) -> Context:
    """Return the values for the page of problems and coverage, or for a list of some problems if a filter is given."""
    problems = list_problems(view, name)
    context: Context = {"name": name, "id": id, "sources_of": partial(cited_sources.of_facts, view)}
    if name or topic or id:
        wanted = [p for p in problems if topic in ("", p.topic) and p.id.startswith(id.lower())]
        if not wanted:
            check_in_the_log(view, name)
        paging = Paging(number).of(len(wanted))
        return context | {"trust": None, "problems": wanted[::-1][paging.part][::-1], "paging": paging}
    coverage = list_coverage(view, None, on, on)
    codes_by_lack = defaultdict(list)
    for period in coverage:
        codes_by_lack[period.missing, bool(period.disputed)].append(period.underlying)
    trust = trust_on(view, on, coverage, problems)
    return context | {"trust": trust, "problems": problems, "lacking": sorted(codes_by_lack.items())}
