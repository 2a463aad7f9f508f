"""Answers that read better as text than as a table: an explanation, a list of things to do, and a tree."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import click

from contract_lifecycle.language.catalogue import term, translated
from contract_lifecycle.language.phrases import phrase, placed
from contract_lifecycle.output.cells import each_rule, holding
from contract_lifecycle.output.control_characters import safe
from contract_lifecycle.output.terminal.fitted_tables import Company
from contract_lifecycle.output.terminal.plain_tables import room
from contract_lifecycle.output.terminal.text_widths import indented
from contract_lifecycle.projections.answers.adjustments import Edge, Succession
from contract_lifecycle.projections.answers.coverage import Problem
from contract_lifecycle.projections.answers.valuations import Step

_EXAMPLES = 2


def print_line(text: str, first: str = "", rest: str | None = None, **style: Any) -> None:
    line = indented(safe(translated(text)).replace("\n", " "), room(), first, rest)
    click.echo(click.style(line, **style) if style else line)


def print_steps(steps: Sequence[Step], company: str = "") -> None:
    told: set[str] = set()
    print_line(phrase("Series {id}", id=steps[0].series_id) + f"  {company}" * bool(company), bold=True)
    margin = " " * 12
    for step in steps:
        click.echo()
        print_line(step.what, f"{step.date}  ", bold=True)
        for line in step.arithmetic:
            print_line(line, margin, fg="cyan")
        now = phrase("now: {symbol}, {held} ({basis})", symbol=step.symbol, held=holding(step), basis=term(step.basis))
        print_line(now, margin)
        for rule in each_rule(step):
            print_line(rule, margin, dim=True)
        for line in step.superseded:
            print_line(phrase("superseded: {what}", what=line), margin, fg="yellow")
        if step.source:
            source = phrase("source: {source} (event {ids})", source=step.source, ids=", ".join(step.event_ids))
            print_line(source, margin, dim=True)
        for sha256 in (sha256 for sha256 in step.source_sha256 if sha256 not in told):
            print_line(phrase("SHA-256 of the file: {sha256}", sha256=sha256), margin, dim=True)
        told.update(step.source_sha256)


def print_to_do(groups: Sequence[tuple[str, Sequence[Problem]]], company: Company) -> None:
    """Each thing to do, with its count and the first few of its problems."""
    margin = " " * 7
    for what, problems in groups:
        print_line(what, f"{len(problems):>5,}  ", bold=True)
        for problem in problems[:_EXAMPLES]:
            line = placed(f"{problem.date} {company(problem.underlying)}".rstrip(), problem.message)
            print_line(line + f" ({problem.source})" * bool(problem.source), margin)
        if (more := len(problems) - _EXAMPLES) > 0:
            print_line(phrase("and {more:,} more, which --detail lists", more=more), margin, dim=True)


def print_tree(graph: Succession, company: Company) -> None:
    leaving: dict[str, list[Edge]] = defaultdict(list)
    for edge in graph.edges:
        leaving[edge.from_node].append(edge)

    def branches(node: str, margin: str) -> Iterator[tuple[Edge, str, str]]:
        edges = leaving.pop(node, [])
        for edge in edges:
            first, rest = ("└── ", "    ") if edge is edges[-1] else ("├── ", "│   ")
            yield edge, margin + first, margin + rest
            yield from branches(edge.to_node, margin + rest)

    reached = {edge.to_node for edge in graph.edges}
    for node in sorted(graph.nodes, key=lambda node: (node.underlying, node.since, node.symbol)):
        if node.id not in reached:
            whose = {"symbol": node.symbol, "underlying": company(node.underlying), "since": node.since}
            print_line(phrase("{symbol} on {underlying} from {since}: {held}", **whose, held=holding(node)), "", "    ")
            for edge, first, rest in branches(node.id, ""):
                move = {"symbol": edge.to_symbol, "day": edge.date, "held": holding(edge), "what": edge.what}
                print_line(
                    phrase("{symbol} on {day}: {held}; {months} ({what})", **move, months=" ".join(edge.months)),
                    first,
                    rest,
                )
