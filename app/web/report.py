"""The report: an auditor's working paper on one underlying, as one HTML file made from the audit page's templates."""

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
    first: LoggedEvent  # The first fact that was recorded from the file.


def report(view: AuditView, name: str, on: date, announced_by: date | None, language: Language, by: str) -> str:
    code = names.only_one(name, search_underlyings(view, name))
    if code is None:
        raise NotFoundError(why_empty(view, name))
    context = _report_context(view, code, on)
    cited = {
        id for series_page in context["explained"].values() for step in series_page["steps"] for id in step.event_ids
    }
    cited.update(id for row in (*context["adjustments"], *context["problems"]) for id in row.event_ids)
    facts = {logged.id: logged for logged in context["events"]}
    # Add the cited facts that the underlying's own list lacks: those of a merger partner or of the whole market, and
    # rows of daily files.
    while missing := cited - facts.keys():
        cited.remove(id := min(missing))  # a fixed order, so that rows of one daily file are always listed alike
        facts |= {logged.id: logged for logged in list_logged_events(view, id)}
    in_order = sorted(facts.values(), key=lambda logged: -logged.position)
    covering = {source for period in context["coverage"] for source in period.sources}
    market_facts = [
        logged for logged in view.market_events() if logged.event != "complete" or logged.source in covering
    ]
    freshness, until = get_freshness(view, code), max([on, *(row.date for row in context["adjustments"])])
    context |= {
        "events": journal_pages.entries(view, in_order, with_changes=True),
        "paging": journal_pages.Paging(1),
        "sources": _sources([*in_order, *view.latest(Filter(code))[0], *market_facts]),
        "covered": (freshness.start, until),
        "incomplete": coverage_warnings.uncovered(
            list_coverage(view, code, None, until), freshness, min(on, freshness.start or on), until
        ),
        "made": (by, datetime.now(TAIPEI), version("contract-lifecycle")),
    }
    anchor_ids = frozenset((*facts, *context["explained"]))
    links = Anchors(on, announced_by=str(announced_by or ""), is_report=True, ids=anchor_ids)
    return render("report", language, links=links, on=on, view=view, **context)


def _report_context(view: AuditView, code: str, on: date) -> Context:
    """Return the template's values for the underlying's page, with the report's extra timelines and explanations.

    Timelines are added until every rename and halt is on one. The series explained are the last month of each chain of
    renames, and every series that is live on the day.
    """
    context = page_contents.underlying(view, code, on)
    periods: list[Period[Message]] = context["periods"]
    chains: list[Chain] = context["chains"]
    windows = [context["window"]]
    rename_days = {edge.date for chain in chains for edge, _ in chain.steps}
    for day in sorted(rename_days | {period.start for period in periods if period.contract.status == "halted"}):
        if not any(window.holds(day) for window in windows):
            windows.append(timeline.around(day))
    drawn = (timeline.timeline(periods, window, on) for window in sorted(windows))
    # The months that went through one chain of renames share their arithmetic, so only the latest month is explained.
    ends = {(node.symbol, edge.date, edge.months[-1]) for chain in chains for edge, node in chain.steps[-1:]}
    ids = [p.contract.series_id for p in periods if (p.contract.symbol, p.start, p.contract.month) in ends]
    ids += [contract.series_id for contract in context["contracts"]]
    return context | {
        "timelines": [found for found in drawn if found.products],
        "explained": {id: page_contents.series(view, id, on) for id in dict.fromkeys(ids)},
    }


def _sources(facts: Iterable[LoggedEvent]) -> list[Source]:
    """Return each file that the facts came from, once, in the order of recording."""
    found: dict[tuple[str, str], LoggedEvent] = {}
    for logged in sorted(facts, key=lambda logged: logged.position):
        if logged.source_sha256:
            found.setdefault((re.sub(r"(\[.*\])?(:\d+)?$", "", logged.source), logged.source_sha256), logged)
    return [Source(*key, logged) for key, logged in found.items()]
