"""A working paper as one HTML document: its sections, its style sheet, and the rules and terms that it cites."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from importlib.metadata import version
from typing import Any, NamedTuple

from markupsafe import Markup

from contract_lifecycle.domain.model.calendar import TAIPEI
from contract_lifecycle.domain.model.rule_citations import Rule
from contract_lifecycle.language.catalogue import Language, using_language
from contract_lifecycle.language.messages import Message, in_context
from contract_lifecycle.output import cells
from contract_lifecycle.projections.answers.adjustments import Adjustment
from contract_lifecycle.queries.audit_page.audit_view import AuditView
from contract_lifecycle.queries.audit_page.workings import Working
from contract_lifecycle.web import renderer
from contract_lifecycle.web.report.anchors import Anchors
from contract_lifecycle.web.report.facts import Facts
from contract_lifecycle.web.report.findings import Findings, by_cause, with_months
from contract_lifecycle.web.report.source_files import Sources, download_name
from contract_lifecycle.web.wording.page_text import page_text

# Each section has a template of the same name, which is also its anchor.
_TITLES = {
    "findings": in_context("report", "Findings"),
    "contracts": in_context("report", "Contracts"),
    "adjustments": in_context("report", "Adjustments"),
    "problems": in_context("report", "Open problems"),
    "sign-offs": in_context("report", "Sign-offs"),
    "restatements": in_context("report", "Restatements"),
    "corrections": in_context("report", "Corrections"),
    "workings": in_context("report", "Workings"),
    "timeline": in_context("report", "Timeline and succession"),
    "coverage": in_context("report", "Coverage"),
    "facts": in_context("report", "Facts"),
    "sources": in_context("report", "Sources"),
    "rules": in_context("report", "Rules"),
    "terms": in_context("report", "Terms"),
}


class Paper(NamedTuple):
    """What every working paper has."""

    code: str | None  # None for the whole market
    names: dict[str, str | None]  # the companies' short names, by code
    days: Message  # the day or the period, for the title and the running head
    by: str
    findings: Findings
    adjustments: Sequence[Adjustment[Message]]
    workings: Sequence[Working]
    facts: Facts
    sources: Sources


def document(
    view: AuditView, paper: Paper, language: Language, on: date, series_ids: Iterable[str] = (), **context: Any
) -> str:
    """Return the paper as HTML. `context` has what only a report's sections need, such as its contracts."""
    rules = _by_number(rule for working in paper.workings for rule in working.rules)
    optional = {
        "contracts": "contracts" in context,
        "timeline": context.get("timeline"),
        "problems": paper.findings.problems,
        "sign-offs": paper.findings.sign_offs,
        "restatements": paper.findings.restatements,
        "corrections": paper.facts.corrections,
        "workings": paper.workings,
        "coverage": paper.findings.coverage if paper.code else paper.findings.underlyings_by_gap,
        "facts": paper.facts.listed or paper.facts.counted,
        "rules": rules,
    }
    with using_language(language):
        subject = " ".join(filter(None, (paper.code, paper.names.get(paper.code or ""))))
        subject = subject or page_text(Message("The whole market"))
        style = _style(subject, paper.days, view)
    return renderer.render(
        "report/paper",
        language,
        **paper._asdict(),
        **{"is_for_a_pack": False, "mergers": (), "later_facts": False} | context,
        view=view,
        on=on,
        subject=subject,
        sections={anchor: title for anchor, title in _TITLES.items() if optional.get(anchor, True)},
        rules=rules,
        links=Anchors(on, series_ids=frozenset(series_ids), problem_ids=frozenset(paper.findings.numbers)),
        made_at=datetime.now(TAIPEI),
        version=version("contract-lifecycle"),
        style=Markup(style),
        policy=renderer.security_policy(style, "none"),
        by_cause=by_cause,
        by_number=_by_number,
        deliverable_with_rights=cells.deliverable_with_rights,
        download_name=download_name,
        rights_in_brief=cells.rights_in_brief,
        with_months=with_months,
    )


def _by_number(rules: Iterable[Rule]) -> dict[int | None, list[Rule]]:
    """Return each sentence of the rulebook once, under its number. Our own assumptions have none, and go last."""
    found = defaultdict(list)
    for rule in sorted(dict.fromkeys(rules), key=lambda rule: (rule.number is None, rule.number or 0)):
        found[rule.number].append(rule)
    return dict(found)


def _style(subject: str, days: Message, view: AuditView) -> str:
    """Return the style sheet. A page's margins can be filled only from there, so it holds the running head too."""
    margins = {
        "top-left": f"{page_text(Message('Working paper'))} · {subject}",
        "top-right": page_text(days),
        "bottom-left": page_text(
            Message("Log position {position}, digest {digest:.16}…", position=view.position, digest=view.digest)
        ),
    }
    boxes = " ".join(f'@{box} {{ content: "{_escaped_for_css(text)}"; }}' for box, text in margins.items())
    return f"@page {{ {boxes} }}\n" + renderer.style_sheets("colours", "drawings", "report/report")


def _escaped_for_css(text: str) -> str:
    """Return text that cannot end its string or its style element, whatever a source has called a company."""
    return "".join(c if c.isalnum() or c == " " else f"\\{ord(c):06x} " for c in text)
