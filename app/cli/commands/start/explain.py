"""The `explain` command, which shows people each step as a paragraph and not as a row."""

from collections.abc import Sequence
from typing import Any

import click

from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.query_commands import command_for
from contract_lifecycle.language.messages import Message, concatenated, term
from contract_lifecycle.output.cells import deliverable_in_words, each_rule
from contract_lifecycle.output.source_names import source_in_a_terminal
from contract_lifecycle.output.terminal.outlines import print_line
from contract_lifecycle.queries.common.remarks import remarks_of
from contract_lifecycle.queries.explanation import EXPLAIN, Step, explain_series, explained_contract
from contract_lifecycle.replay.store_view import StoreView


@command_for(EXPLAIN)
def explain(view: StoreView, out: Output, **given: Any) -> None:
    steps = explain_series(view, **given)
    if out.format == "text":
        _print_steps(steps, out.company(explained_contract(view, **given).underlying) if out.shows_names else "")
    else:
        out.rows(steps, EXPLAIN.columns)
    out.remark(remarks_of(EXPLAIN, view, steps, **given))


def _print_steps(steps: Sequence[Step[Message]], company: str) -> None:
    hashes_shown: set[str] = set()
    print_line(concatenated(Message("Series {id}", id=steps[0].series_id), company and f"  {company}"), bold=True)
    margin = " " * 12
    for step in steps:
        click.echo()
        print_line(step.what, f"{step.date}  ", bold=True)
        for line in step.arithmetic:
            print_line(line, margin, fg="cyan")
        now = Message(
            "now: {symbol}, {held} ({basis})",
            symbol=step.symbol,
            held=deliverable_in_words(step),
            basis=term(step.basis),
        )
        print_line(now, margin)
        for rule in each_rule(step.rule):
            print_line(rule, margin, dim=True)
        for line in step.superseded:
            print_line(Message("superseded: {what}", what=line), margin, fg="yellow")
        if step.source:
            source, ids = source_in_a_terminal(step.source), ", ".join(step.event_ids)
            print_line(Message("source: {source} (event {ids})", source=source, ids=ids), margin, dim=True)
        if not hashes_shown.issuperset(step.source_sha256):
            for line in _hash_lines(step.source_sha256):
                print_line(line, margin, dim=True)
        hashes_shown.update(step.source_sha256)


def _hash_lines(hashes: Sequence[str]) -> list[Message]:
    """Return a line for each file of a step. Several files are numbered in the order that its sources name them."""
    if len(hashes) == 1:
        return [Message("SHA-256 of the file: {sha256}", sha256=hashes[0])]
    return [
        Message("SHA-256 of file {number}: {sha256}", number=number, sha256=sha256)
        for number, sha256 in enumerate(hashes, 1)
    ]
