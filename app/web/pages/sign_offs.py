"""The contents of the page of signed days: who signed them, and how they have changed since."""

from collections import defaultdict
from functools import partial

from contract_lifecycle.queries.audit.journal import check_in_the_log
from contract_lifecycle.queries.audit.problems import list_problems
from contract_lifecycle.queries.audit.restatements import list_restatements, list_sign_offs
from contract_lifecycle.queries.audit_page import cited_sources
from contract_lifecycle.queries.audit_page.audit_view import AuditView
from contract_lifecycle.web import table_lines
from contract_lifecycle.web.pages.paging import Paging
from contract_lifecycle.web.renderer import Context

# Each restated underlying takes a few runs of the engine, so beyond this many the reader picks one.
_MOST_WORKED_OUT = 3
_SIGNINGS_SHOWN = 20


def restatements_page(view: AuditView, name: str, number: int) -> Context:
    signed = list_sign_offs(view, name)
    if not signed:
        check_in_the_log(view, name)
    problems = [problem for problem in list_problems(view, name) if problem.kind == "restated"]
    has_rows = len({problem.underlying for problem in problems}) <= _MOST_WORKED_OUT
    rows = list_restatements(view, name) if has_rows else []
    paging = Paging(number).of(len(rows if has_rows else problems))
    by_cause = defaultdict(list)
    for row in rows[paging.part]:
        by_cause[row.event_ids].append(row)
    signings = table_lines.signings(signed)
    return {
        "name": name,
        "problems": problems if has_rows else problems[paging.part],
        "restatements": list(by_cause.values()),
        "paging": paging,
        "signings": signings[:_SIGNINGS_SHOWN],
        "signings_in_all": len(signings),
        "sources_of": partial(cited_sources.of_facts, view),
    }
