"""The mergers that tie an underlying to others, and what its page and its working paper take from those others."""

from datetime import date
from typing import NamedTuple

from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.answers.adjustments import Adjustment, Succession
from contract_lifecycle.projections.answers.coverage import Problem
from contract_lifecycle.queries.audit.problems import list_problems
from contract_lifecycle.queries.audit_page.audit_view import AuditView
from contract_lifecycle.queries.changes.adjustments import list_adjustments


class Merger(NamedTuple):
    date: date
    merged: str  # the code of the company that merged away
    successor: str


def of(code: str, graph: Succession[Message]) -> list[Merger]:
    """Return the mergers that moved contracts to or from the underlying."""
    owner = {node.id: node.underlying for node in graph.nodes}
    moves = (Merger(edge.date, owner[edge.from_node], owner[edge.to_node]) for edge in graph.edges)
    return sorted({move for move in moves if move.merged != move.successor and code in (move.merged, move.successor)})


def into(view: AuditView, code: str, graph: Succession[Message]) -> list[Adjustment[Message]]:
    """Return the adjustments that brought other companies' contracts to the underlying. Its own list lacks them."""
    inward = (merger for merger in of(code, graph) if merger.successor == code)
    return [row for merger in inward for row in list_adjustments(view, merger.merged, merger.date, merger.date)]


def adjustments_with_mergers(view: AuditView, code: str, graph: Succession[Message]) -> list[Adjustment[Message]]:
    """Return an underlying's own adjustments, with the mergers that brought other companies' contracts to it."""
    return sorted([*into(view, code, graph), *list_adjustments(view, code)], key=lambda row: row.date)


def problems_of_partners(view: AuditView, code: str, graph: Succession[Message]) -> list[Problem[Message]]:
    """Return the open problems of the other underlyings in the graph, which may bear on this one's contracts."""
    partners = sorted({node.underlying for node in graph.nodes} - {code})
    return [problem for partner in partners for problem in list_problems(view, partner) if problem.underlying]
