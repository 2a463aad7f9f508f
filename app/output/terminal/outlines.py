"""Answers that are printed as indented text, not as a table: the to-do list of `check`, and the succession tree."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import click

from contract_lifecycle.language.catalogue import translated
from contract_lifecycle.language.messages import Message, concatenated, placed
from contract_lifecycle.output.cells import deliverable_with_rights
from contract_lifecycle.output.control_characters import escaped_for_display
from contract_lifecycle.output.terminal.computed_columns import Company
from contract_lifecycle.output.terminal.plain_tables import terminal_width
from contract_lifecycle.output.terminal.text_widths import indented
from contract_lifecycle.projections.answers.adjustments import Edge, Node, Succession
from contract_lifecycle.projections.answers.coverage import Problem

_PROBLEMS_SHOWN_PER_TASK = 2


def print_line(text: Message | str, first: str = "", rest: str | None = None, **style: Any) -> None:
    """Print text wrapped to the terminal. `first` is the prefix of its first line, and `rest` that of later lines."""
    line = indented(escaped_for_display(translated(text)).replace("\n", " "), terminal_width(), first, rest)
    click.echo(click.style(line, **style) if style else line)


def print_to_do(groups: Sequence[tuple[Message, Sequence[Problem[Message]]]], company: Company) -> None:
    """Print each task that would mend some problems, with the number of those problems and the first few of them."""
    margin = " " * 7
    for what, problems in groups:
        print_line(what, f"{len(problems):>5,}  ", bold=True)
        for problem in problems[:_PROBLEMS_SHOWN_PER_TASK]:
            line = placed(f"{problem.date} {company(problem.underlying)}".rstrip(), problem.message)
            print_line(concatenated(line, problem.source and f" ({problem.source})", f" [{problem.id}]"), margin)
        if (more := len(problems) - _PROBLEMS_SHOWN_PER_TASK) > 0:
            print_line(Message("and {more:,} more, which --detail lists", more=more), margin, dim=True)


def print_tree(graph: Succession[Message], company: Company) -> None:
    """Print the succession graph as trees, each rooted at a symbol that no rename leads to."""
    leaving: dict[str, list[Edge[Message]]] = defaultdict(list)
    for edge in graph.edges:
        leaving[edge.from_node].append(edge)

    def branches(node: str, margin: str) -> Iterator[tuple[Edge[Message], str, str]]:
        edges = leaving.pop(node, [])
        for edge in edges:
            first, rest = ("└── ", "    ") if edge is edges[-1] else ("├── ", "│   ")
            yield edge, margin + first, margin + rest
            yield from branches(edge.to_node, margin + rest)

    reached = {edge.to_node for edge in graph.edges}
    roots = (node for node in graph.nodes if node.id not in reached)
    for node in sorted(roots, key=lambda node: (node.underlying, node.since, node.symbol)):
        print_line(_node_line(node, company), "", "    ")
        for edge, first, rest in branches(node.id, ""):
            print_line(_edge_line(edge), first, rest)


def _node_line(node: Node, company: Company) -> Message:
    return Message(
        "{symbol} on {underlying} from {since}: {held}",
        symbol=node.symbol,
        underlying=company(node.underlying),
        since=node.since,
        held=deliverable_with_rights(node),
    )


def _edge_line(edge: Edge[Message]) -> Message:
    return Message(
        "{symbol} on {day}: {held}; {months} ({what})",
        symbol=edge.to_symbol,
        day=edge.date,
        held=deliverable_with_rights(edge),
        months=" ".join(edge.months),
        what=edge.what,
    )
