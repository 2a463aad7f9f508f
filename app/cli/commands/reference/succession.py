"""The `succession` command, which shows the graph as a tree, as DOT or Mermaid, or as data."""

import click

from contract_lifecycle.cli.console import usage_error
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.query_commands import command_for
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output import graphs
from contract_lifecycle.output.terminal import outlines
from contract_lifecycle.queries.changes.succession import EDGE_COLUMNS, SUCCESSION, get_succession
from contract_lifecycle.queries.common.remarks import remarks_of
from contract_lifecycle.replay.store_view import StoreView


@command_for(
    SUCCESSION,
    click.option("--dot", is_flag=True, help="Write the graph in Graphviz's DOT language."),
    click.option("--mermaid", is_flag=True, help="Write a Mermaid flowchart."),
)
def succession(view: StoreView, out: Output, name: str | None, dot: bool, mermaid: bool) -> None:
    if [dot, mermaid, out.format != "text"].count(True) > 1:
        raise usage_error(Message("give only one of --dot, --mermaid, --json, --csv and -o"))
    graph = get_succession(view, name)
    if dot or mermaid:
        click.echo(graphs.dot(graph) if dot else graphs.mermaid(graph))
    elif out.format == "text":
        outlines.print_tree(graph, out.company)
    elif out.format == "json":
        out.one(graph)
    else:
        out.rows(graph.edges, EDGE_COLUMNS)
    out.remark(remarks_of(SUCCESSION, view, graph, name=name))
