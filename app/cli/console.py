"""Printing notes, warnings and usage errors, which go to standard error in the reader's language."""

import sys
from collections import Counter
from collections.abc import Sequence

import click

from contract_lifecycle.language.catalogue import translated
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.control_characters import escaped_for_display
from contract_lifecycle.output.terminal.plain_tables import terminal_width
from contract_lifecycle.output.terminal.text_widths import indented

_WARNINGS_SHOWN = 20


def say(message: Message) -> None:
    for line in escaped_for_display(translated(message)).split("\n"):
        # A line that holds a `lifecycle correct` command is not wrapped, so that the command can be copied.
        click.echo(
            indented(line, None if " lifecycle correct " in line else terminal_width(sys.stderr), "", "  "), err=True
        )


def usage_error(message: Message) -> click.UsageError:
    """Return a usage error whose message is already translated, since click prints the text itself."""
    return click.UsageError(translated(message))


def warning(message: Message) -> Message:
    return Message("warning: {warning}", warning=message)


def _worth_showing(warnings: Sequence[Message]) -> list[Message]:
    """Return the warnings that there is room for, in their order, except that a restatement comes first.

    Each wording gets its turn, so that many warnings of one kind do not crowd out the only one of another.
    """
    counts, turns = Counter[str](), []
    for message in warnings:
        unplaced = message.figures.get("message")
        wording = unplaced.template if isinstance(unplaced, Message) else message.template
        counts[wording] += 1
        turns.append(0 if message.kind == "restates" else counts[wording])
    chosen = sorted(range(len(warnings)), key=turns.__getitem__)[:_WARNINGS_SHOWN]
    return [warnings[at] for at in sorted(chosen, key=lambda at: (turns[at] > 0, at))]


def warn(warnings: Sequence[Message], dry_run: bool = False) -> None:
    """Print some of the warnings and count the rest. After a dry run, also say that nothing was written."""
    for message in _worth_showing(warnings):
        say(warning(message))
    if (more := len(warnings) - _WARNINGS_SHOWN) > 0:
        say(Message("and {more:,} more warnings; `lifecycle check --detail` lists the problems", more=more))
    if dry_run:
        say(Message("dry run: nothing was written"))
