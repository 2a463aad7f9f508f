"""Answers that read better as text than as a table: an explanation, a list of things to do, and a tree."""

import re
import sys
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

from contract_lifecycle.domain.answers import Edge, Problem, Step, Succession
from contract_lifecycle.output.controls import safe
from contract_lifecycle.output.graphs import holding

if TYPE_CHECKING:
    from rich.console import Console

_EXAMPLES = 2


def _console() -> "Console":
    from rich.console import Console

    # A pipe has no width to wrap to.
    return Console(width=None if sys.stdout.isatty() else 10_000, highlight=False, markup=False, emoji=False)


def print_steps(steps: Sequence[Step]) -> None:
    from rich.padding import Padding
    from rich.text import Text

    console = _console()
    told: set[str] = set()
    console.print(f"Series {steps[0].series_id}", style="bold")
    for step in steps:
        console.print()
        console.print(f"{step.date}  {safe(step.what)}", style="bold")
        lines = [(line, "cyan") for line in step.arithmetic]
        lines.append((f"now: {step.symbol}, {holding(step)} ({step.basis})", ""))
        lines += [(rule, "dim") for rule in re.split(r" (?=Rule \d)", step.rule or "") if rule]
        lines += [(f"superseded: {line}", "yellow") for line in step.superseded]
        if step.source:
            lines.append((f"source: {step.source} (event {', '.join(step.event_ids)})", "dim"))
        lines += [(f"SHA-256 of the file: {sha256}", "dim") for sha256 in step.source_sha256 if sha256 not in told]
        told.update(step.source_sha256)
        for line, style in lines:
            console.print(Padding.indent(Text(safe(line), style), 12))


def print_to_do(groups: Sequence[tuple[str, Sequence[Problem]]]) -> None:
    """Each thing to do, with its count and the first few of its problems."""
    from rich.padding import Padding
    from rich.text import Text

    console = _console()
    for what, problems in groups:
        console.print(f"{len(problems):>5,}  {what}", style="bold")
        for problem in problems[:_EXAMPLES]:
            line = " ".join(filter(None, (str(problem.date), problem.underlying))) + f": {problem.message}"
            console.print(Padding.indent(Text(safe(line + f" ({problem.source})" * bool(problem.source))), 7))
        if len(problems) > _EXAMPLES:
            console.print(f"       and {len(problems) - _EXAMPLES:,} more, which --detail lists", style="dim")


def print_tree(graph: Succession) -> None:
    from rich.text import Text
    from rich.tree import Tree

    leaving: dict[str, list[Edge]] = defaultdict(list)
    for edge in graph.edges:
        leaving[edge.from_node].append(edge)

    def grow(tree: Tree, node: str) -> None:
        for edge in leaving.pop(node, ()):
            label = Text.assemble(
                (edge.to_symbol, "bold"), f" on {edge.date}: {holding(edge)}; {' '.join(edge.months)}"
            )
            grow(tree.add(label.append(f" ({edge.what})", "dim")), edge.to_node)

    console, reached = _console(), {edge.to_node for edge in graph.edges}
    for node in sorted(graph.nodes, key=lambda node: (node.underlying, node.since, node.symbol)):
        if node.id not in reached:
            tree = Tree(
                Text.assemble((node.symbol, "bold"), f" on {node.underlying} from {node.since}: {holding(node)}")
            )
            grow(tree, node.id)
            console.print(tree)
