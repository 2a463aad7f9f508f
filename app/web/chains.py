"""The succession graph as chains to draw. A chain is a run of renames, such as CLF to CL1 to CL2."""

from collections import defaultdict
from typing import NamedTuple

from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.answers.adjustments import Edge, Node, Succession


class Chain(NamedTuple):
    """One path through the succession graph: a first symbol, then each rename with the symbol that it led to."""

    first: Node
    steps: list[tuple[Edge[Message], Node]]


def chains_of(graph: Succession[Message]) -> list[Chain]:
    """Split the succession graph into paths, so that each rename is in exactly one path."""
    nodes = {node.id: node for node in graph.nodes}
    leaving: dict[str, list[Edge[Message]]] = defaultdict(list)
    for edge in graph.edges:
        leaving[edge.from_node].append(edge)
    chains = []
    for edge in graph.edges:
        if edge in leaving[edge.from_node]:
            chains.append(Chain(nodes[edge.from_node], []))
            at = edge.from_node
            while leaving[at]:
                step = leaving[at].pop(0)
                chains[-1].steps.append((step, nodes[at := step.to_node]))
    return chains
