"""The report: an auditor's working paper on one underlying, on a day and with its whole history."""

from collections.abc import Sequence
from datetime import date

from contract_lifecycle.domain.errors import NotFoundError
from contract_lifecycle.domain.model.calendar import LAST_DAY
from contract_lifecycle.domain.model.deliverable import rights_message
from contract_lifecycle.language.catalogue import Language
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.answers.adjustments import Adjustment, Succession
from contract_lifecycle.projections.answers.contracts import Contract
from contract_lifecycle.queries.audit.problems import list_problems
from contract_lifecycle.queries.audit.restatements import list_restatements, list_sign_offs
from contract_lifecycle.queries.audit_page import source_files
from contract_lifecycle.queries.audit_page.audit_view import AuditView, Filter
from contract_lifecycle.queries.audit_page.doubts import find_doubts
from contract_lifecycle.queries.audit_page.workings import list_workings
from contract_lifecycle.queries.changes.succession import get_succession
from contract_lifecycle.queries.common import names
from contract_lifecycle.queries.common.source_coverage import list_coverage
from contract_lifecycle.queries.contracts import list_contracts, list_periods
from contract_lifecycle.queries.underlyings import search_underlyings
from contract_lifecycle.web import mergers, timeline
from contract_lifecycle.web.chains import Chain, chains_of
from contract_lifecycle.web.report import facts
from contract_lifecycle.web.report.document import Paper, document
from contract_lifecycle.web.report.findings import Findings, before_the_first_contract, gaps_behind
from contract_lifecycle.web.report.source_files import CopyOf, sources
from contract_lifecycle.web.table_lines import contract_lines
from contract_lifecycle.web.wording.table_notes import Notes


def report(view: AuditView, name: str, on: date, language: Language, by: str, copy_of: CopyOf, is_earlier: bool) -> str:
    """Return the report as HTML. `is_earlier` says that the log has facts which were recorded after the view's."""
    known = search_underlyings(view, name)
    code = names.only_one(name, known)
    if code is None:
        raise NotFoundError(names.why_empty(view, name))
    [underlying] = (found for found in known if found.code == code)
    # The latest day is asked about first, because a question about a still later day would run the engine again.
    periods = list_periods(view, code, None, min(timeline.around(on).end, LAST_DAY))
    contracts, graph = list_contracts(view, code, on), get_succession(view, code)
    adjustments = mergers.adjustments_with_mergers(view, code, graph)
    findings = _findings(view, code, on, contracts, adjustments, graph)
    workings = list_workings(view, code, on)

    cited = findings.cited | {id for working in workings for id in working.event_ids}
    own = view.latest(Filter(code), with_daily_files=False)[0]
    found = facts.facts(view, [*own, *facts.with_ids(view, cited - {fact.id for fact in own})], cited, True)
    covering = {source for period in findings.coverage for source in period.sources}
    files = sources(
        source_files.at_positions(view, {fact.position for fact in found.listed.values()}),
        source_files.of_days(view, code, findings.start, date.max, covering),
        copy_of,
        view.store.log.source_copies().names(),
    )

    days = Message("on {day}", day=on)
    paper = Paper(code, {code: underlying.name}, days, by, findings, adjustments, workings, found, files)
    drawn_day = min(max(on, periods[0].start), max(period.end for period in periods)) if periods else on
    return document(
        view,
        paper,
        language,
        on,
        (contract.series_id for contract in contracts),
        later_facts=is_earlier,
        products=underlying.products,
        mergers=mergers.of(code, graph),
        contracts=[line.contracts for line in contract_lines(contracts, findings.doubts, on)],
        no_contracts=None if contracts else names.why_empty(view, code, on),
        rights_formula=rights_message,
        timeline=timeline.timeline(periods, timeline.around(drawn_day), on) if periods else None,
        chains=[chain for chain in chains_of(graph) if _is_worth_drawing(chain, code)],
    )


def _findings(
    view: AuditView,
    code: str,
    on: date,
    contracts: Sequence[Contract[Message]],
    adjustments: Sequence[Adjustment[Message]],
    graph: Succession[Message],
) -> Findings:
    """Return the findings for the days through `on`, or through the last adjustment if that is later."""
    coverage = list_coverage(view, code, None, max([on, *(row.date for row in adjustments)]))
    start, end = (coverage[0].start, coverage[-1].end) if coverage else (on, on)
    own = list_problems(view, code)
    doubts = find_doubts(view, [*own, *mergers.problems_of_partners(view, code, graph)])
    on_figures = doubts.of_underlying(code)
    # A contract that came by merger also rests on the other company's days, which only the contract's own gap tells of.
    behind = gaps_behind(view, (row for row in adjustments if row.underlying != code))
    inherited = (*(contract.gap for contract in contracts), *(gap for found in behind.values() for gap in found))
    gaps = Notes([before_the_first_contract(coverage, on), *(period.gap for period in coverage), *inherited])
    return Findings(
        start,
        end,
        coverage,
        [note.message for note in gaps],
        list({problem.id: problem for problem in (*own, *on_figures)}.values()),
        doubts,
        on_figures,
        list_sign_offs(view, code),
        list_restatements(view, code),
        behind,
    )


def _is_worth_drawing(chain: Chain, code: str) -> bool:
    """Return whether the chain is the underlying's, and shows more than one row of the adjustments does."""
    codes = {chain.first.underlying, *(node.underlying for _, node in chain.steps)}
    return code in codes and (len(chain.steps) > 1 or len(codes) > 1)
