"""The succession graph (which symbol became which) as text for Graphviz's DOT and for Mermaid."""

from contract_lifecycle.language.catalogue import english
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.cells import deliverable_with_rights
from contract_lifecycle.projections.answers.adjustments import Node, Succession


def _node_lines(node: Node) -> list[str]:
    return [f"{node.symbol} ({node.underlying})", f"from {node.since}", english(deliverable_with_rights(node))]


def _dot_text(lines: list[str]) -> str:
    return '"' + "\\n".join(line.replace("\\", "\\\\").replace('"', '\\"') for line in lines) + '"'


def dot(graph: Succession[Message]) -> str:
    lines = ["digraph succession {", "  rankdir=LR;", "  node [shape=box];"]
    lines += [f"  {_dot_text([node.id])} [label={_dot_text(_node_lines(node))}];" for node in graph.nodes]
    lines += [
        f"  {_dot_text([e.from_node])} -> {_dot_text([e.to_node])} [label={_dot_text([str(e.date), english(e.what)])}];"
        for e in graph.edges
    ]
    return "\n".join([*lines, "}"])


def _mermaid_text(lines: list[str]) -> str:
    escaped = ("".join(c if c.isalnum() or c in " ,.-+()" else f"#{ord(c)};" for c in line) for line in lines)
    return '"' + "<br>".join(escaped) + '"'


def mermaid(graph: Succession[Message]) -> str:
    ids = {node.id: f"n{number}" for number, node in enumerate(graph.nodes)}
    lines = [f"  {ids[node.id]}[{_mermaid_text(_node_lines(node))}]" for node in graph.nodes]
    lines += [
        f"  {ids[e.from_node]} -->|{_mermaid_text([str(e.date), english(e.what)])}| {ids[e.to_node]}"
        for e in graph.edges
    ]
    return "\n".join(["flowchart LR", *lines])
