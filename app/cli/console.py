"""Messages, which go to standard error in the reader's language."""

import sys
from collections.abc import Sequence

import click

from contract_lifecycle.language.catalogue import translated
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.control_characters import safe
from contract_lifecycle.output.terminal.plain_tables import room
from contract_lifecycle.output.terminal.text_widths import indented

_WARNINGS_SHOWN = 20


def say(message: Message) -> None:
    for line in safe(translated(message)).split("\n"):
        # One that ends in a command to copy stays on its line.
        click.echo(indented(line, None if " lifecycle correct " in line else room(sys.stderr), "", "  "), err=True)


def usage_error(message: Message) -> click.UsageError:
    """click prints the error itself, so it is given the text."""
    return click.UsageError(translated(message))


def warning(message: Message) -> Message:
    return Message("warning: {warning}", warning=message)


def warn(warnings: Sequence[Message], dry_run: bool = False) -> None:
    for message in warnings[:_WARNINGS_SHOWN]:
        say(warning(message))
    if (more := len(warnings) - _WARNINGS_SHOWN) > 0:
        say(Message("and {more:,} more warnings; `lifecycle check --detail` lists the problems", more=more))
    if dry_run:
        say(Message("dry run: nothing was written"))
