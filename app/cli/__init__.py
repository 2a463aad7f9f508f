"""The `lifecycle` command line: the group that holds every command, and turns errors into messages and exit codes."""

import io
import os
import sys
from collections.abc import Sequence
from typing import Any

import click

from contract_lifecycle.cli import translated_help
from contract_lifecycle.cli.all_commands import AllCommands
from contract_lifecycle.cli.console import say
from contract_lifecycle.cli.options import DB, LANG
from contract_lifecycle.domain.errors import LifecycleError, NotFoundError
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.control_characters import escaped_for_display


class _MainGroup(translated_help.Group):
    def main(self, args: Sequence[str] | None = None, *rest: Any, **settings: Any) -> Any:
        with translated_help.in_language(translated_help.chosen_language(sys.argv[1:] if args is None else args)):
            if os.environ.get("NO_COLOR"):
                settings["color"] = False
            return super().main(args, *rest, **settings)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except LifecycleError as error:
            say(message_of(error))
            ctx.exit(1 if isinstance(error, NotFoundError) else 2)
        except click.UsageError as error:
            # A usage error may quote a file's name, in which control characters must not reach the terminal.
            text = error.format_message()
            shown = escaped_for_display(text)
            raise error if shown == text else click.UsageError(shown, error.ctx) from None
        except BrokenPipeError:
            raise  # click then exits without a message, as a pipe to `head` expects
        except OSError as error:
            file = error.filename or Message("the output")
            say(Message("cannot use {file}: {error}", file=file, error=error.strerror or str(error)))
            ctx.exit(2)
        except MemoryError:
            pass  # The traceback holds all that filled the memory, so the message waits until this block has ended.
        say(Message("there is not enough memory; close other programs, or ask for less at a time"))
        raise click.exceptions.Exit(2)


@click.group(
    cls=_MainGroup,
    commands=AllCommands(),
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@DB
@LANG
@click.version_option(package_name="contract-lifecycle")
def lifecycle(db: str | None) -> None:
    """Find what each TAIFEX stock or ETF contract was on any day, and why.

    The commands are grouped as the manual is. Run `lifecycle COMMAND --help` for a command's options and an example.

    The exit status is 0 on success. It is 1 if there is no such contract, or if a check finds differences. It is 2 for
    bad input or usage, and then nothing is written.
    """


def main() -> None:
    for output in (sys.stdout, sys.stderr):
        if isinstance(output, io.TextIOWrapper):
            # Programs expect JSON and CSV in UTF-8, so piped output ignores the locale, which cron leaves as C.
            output.reconfigure(encoding=None if output.isatty() else "utf-8", errors="replace")
    lifecycle(prog_name="lifecycle")
