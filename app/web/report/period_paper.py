"""The working paper of an evidence pack: a period of one underlying, or of the whole market.

A paper on one underlying is for an outsider, so of other companies it shows only the mergers that tie them to it.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date

from contract_lifecycle.language.catalogue import Language
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.answers.coverage import Coverage, Problem
from contract_lifecycle.projections.answers.journal import LoggedEvent
from contract_lifecycle.projections.answers.sign_offs import Restatement
from contract_lifecycle.queries.audit.problems import list_problems
from contract_lifecycle.queries.audit.restatements import list_restatements, list_sign_offs
from contract_lifecycle.queries.audit_page import source_files
from contract_lifecycle.queries.audit_page.audit_view import AuditView, Filter
from contract_lifecycle.queries.audit_page.doubts import find_doubts
from contract_lifecycle.queries.audit_page.workings import list_workings
from contract_lifecycle.queries.changes.adjustments import list_adjustments
from contract_lifecycle.queries.changes.succession import get_succession
from contract_lifecycle.queries.common import market_scope
from contract_lifecycle.queries.common.source_coverage import list_coverage
from contract_lifecycle.queries.underlyings import search_underlyings
from contract_lifecycle.web import mergers
from contract_lifecycle.web.report import facts
from contract_lifecycle.web.report.document import Paper, document
from contract_lifecycle.web.report.findings import Findings, before_the_first_contract, gaps_behind
from contract_lifecycle.web.report.source_files import CopyOf, sources
from contract_lifecycle.web.wording.table_notes import Notes

_CALENDAR = ("market_closed", "market_open")


def period_paper(
    view: AuditView, code: str | None, start: date, end: date, language: Language, by: str, copy_of: CopyOf
) -> str:
    """Return the paper as HTML. `code` is an underlying's code, or None for the whole market."""
    paper = _of_one(view, code, start, end, by, copy_of) if code else _of_the_market(view, start, end, by, copy_of)
    return document(view, paper, language, end, is_for_a_pack=True)


def _of_the_market(view: AuditView, start: date, end: date, by: str, copy_of: CopyOf) -> Paper:
    # With no start, an underlying's coverage begins on its own first day, so the days before its listing are no gap.
    lived = (period for period in list_coverage(view, None, None, end) if period.end >= start)
    coverage = [replace(period, start=max(period.start, start)) for period in lived]
    adjustments = list_adjustments(view, None, start, end)
    lacking = len({period.underlying for period in coverage if not period.complete})
    gaps = (
        before_the_first_contract(coverage, start),
        Message("underlyings with days that no source covers: {count:,}", count=lacking) if lacking else None,
        market_scope.warning_of(view, market_scope.Days(start, end)),
    )
    restatements = [row for row in list_restatements(view) if row.date <= end]
    findings = _findings(view, None, start, end, coverage, list(filter(None, gaps)), list_problems(view), restatements)
    cited = source_files.of_facts(view, {id for row in adjustments for id in row.event_ids})
    files = sources(cited, source_files.of_days(view, None, start, end, _covering(coverage)), copy_of)
    names = {found.code: found.name for found in search_underlyings(view)}
    return Paper(None, names, _days(start, end), by, findings, adjustments, (), facts.NO_FACTS, files)


def _of_one(view: AuditView, code: str, start: date, end: date, by: str, copy_of: CopyOf) -> Paper:
    workings = [w for w in list_workings(view, code, end) if w.underlying == code and start <= w.date <= end]
    graph, own = get_succession(view, code), view.latest(Filter(code), with_daily_files=False)[0]
    own_ids = {fact.id for fact in own}
    merged_in = [
        replace(row, what=Message("its contracts move to {successor} by merger", successor=code))
        for row in mergers.into(view, code, graph)
        if start <= row.date <= end
    ]
    adjustments = sorted([*merged_in, *list_adjustments(view, code, start, end)], key=lambda row: row.date)

    # With no start, the coverage has only the days on which the underlying had contracts.
    lived = list_coverage(view, code, None, end)
    first, last = (max(start, lived[0].start), lived[-1].end) if lived else (date.max, end)
    coverage = list_coverage(view, code, first, last) if first <= last else []
    gaps = [note.message for note in Notes([before_the_first_contract(coverage, start), *(p.gap for p in coverage)])]
    behind = gaps_behind(view, merged_in)
    gaps += (
        Message("the contracts that came from {merged} rest on days that no source covers", merged=merged)
        for merged, _ in behind
    )
    problems = [*list_problems(view, code), *mergers.problems_of_partners(view, code, graph)]
    restatements = [
        row if own_ids.issuperset(row.event_ids) else _without_its_cause(row)
        for row in list_restatements(view, code)
        if row.date <= end and row.underlying == code
    ]
    findings = _findings(view, code, start, end, coverage, gaps, problems, restatements)
    disclosed = [_disclosed(problem, code) for problem in findings.problems]
    findings = replace(findings, problems=disclosed, uncovered_mergers=behind)

    worked_from = {id for working in workings for id in working.event_ids}
    cited = findings.cited | worked_from | {id for row in merged_in for id in row.event_ids}
    shared = [fact for fact in facts.with_ids(view, worked_from - own_ids) if fact.sheet or fact.event in _CALENDAR]
    found = facts.facts(view, [*_of_the_period(own, cited, start, end), *shared], cited, with_changes=False)
    files = sources(
        source_files.at_positions(view, {fact.position for fact in found.listed.values()}),
        source_files.of_days(view, code, start, end, _covering(coverage)),
        copy_of,
    )
    names = {known.code: known.name for known in search_underlyings(view, code) if known.code == code}
    return Paper(code, names, _days(start, end), by, findings, adjustments, workings, found, files)


def _findings(
    view: AuditView,
    code: str | None,
    start: date,
    end: date,
    coverage: Sequence[Coverage[Message]],
    gaps: Sequence[Message],
    problems: Sequence[Problem[Message]],
    restatements: Sequence[Restatement[Message]],
) -> Findings:
    """Return the findings, with those of the problems that are dated in the period or bear on its figures."""
    doubts = find_doubts(view, problems)
    on_figures = doubts.during(start, end, code)
    dated = (
        p
        for p in problems
        if (not code or p.underlying in (code, None)) and p.date <= end and (start <= p.date or p.kind == "restated")
    )
    wanted = list({problem.id: problem for problem in (*dated, *on_figures)}.values())
    sign_offs = [sign_off for sign_off in list_sign_offs(view, code) if sign_off.start <= end]
    return Findings(start, end, coverage, gaps, wanted, doubts, on_figures, sign_offs, restatements)


def _disclosed(problem: Problem[Message], code: str) -> Problem[Message]:
    """Return the problem, but without its words and its source if they may be about another company."""
    if problem.underlying == code or (problem.underlying is None and problem.topic != "unread_announcement"):
        return problem
    withheld = Message("the details of this problem are withheld, since they may hold another company's facts")
    return replace(problem, message=withheld, source=None)


def _without_its_cause(row: Restatement[Message]) -> Restatement[Message]:
    return replace(row, source="", reason=None)


def _of_the_period(own: Sequence[LoggedEvent], cited: Collection[str], start: date, end: date) -> list[LoggedEvent]:
    """Return the facts that are cited or are about the period, with every other version of each."""
    original: dict[str, str] = {}
    for fact in sorted(own, key=lambda fact: fact.position):
        original[fact.id] = original.get(fact.supersedes or "", fact.id)
    wanted = {original[f.id] for f in own if f.id in cited or (f.date <= end and f.terms.get("until", f.date) >= start)}
    return [fact for fact in own if original[fact.id] in wanted]


def _covering(coverage: Sequence[Coverage[Message]]) -> set[str]:
    return {source for period in coverage for source in period.sources}


def _days(start: date, end: date) -> Message:
    return Message("from {start} to {end}", start=start, end=end)
