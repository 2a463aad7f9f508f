"""Printing notes, warnings and usage errors, which go to standard error in the reader's language."""

import sys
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


def warn(warnings: Sequence[Message], dry_run: bool = False) -> None:
    """Print the first warnings and count the rest. After a dry run, also say that nothing was written."""
    # A restatement comes first, so that it is never among those that are only counted.
    for message in sorted(warnings, key=lambda message: message.kind != "restates")[:_WARNINGS_SHOWN]:
        say(warning(message))
    if (more := len(warnings) - _WARNINGS_SHOWN) > 0:
        say(Message("and {more:,} more warnings; `lifecycle check --detail` lists the problems", more=more))
    if dry_run:
        say(Message("dry run: nothing was written"))
