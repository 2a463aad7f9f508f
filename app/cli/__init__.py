"""The `lifecycle` command: a thin layer over Ledger."""

import inspect
import io
import sys
from typing import Any

import click

from contract_lifecycle.cli import audit, books, exchanges, queries, recording, trust, web
from contract_lifecycle.cli.console import say
from contract_lifecycle.cli.options import DB
from contract_lifecycle.domain.errors import LifecycleError, NotFoundError
from contract_lifecycle.output.controls import safe


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except LifecycleError as error:
            say(str(error))
            ctx.exit(1 if isinstance(error, NotFoundError) else 2)
        except click.UsageError as error:
            said = error.format_message()  # it may quote a file's name
            raise error if safe(said) == said else click.UsageError(safe(said), error.ctx) from None
        except BrokenPipeError:
            raise  # click ends quietly, as `| head` expects
        except OSError as error:
            say(f"cannot use {error.filename or 'the output'}: {error.strerror or error}")
            ctx.exit(2)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@DB
@click.version_option(package_name="contract-lifecycle")
def lifecycle(db: str | None) -> None:
    """What each TAIFEX stock or ETF contract was on any day, and how it got there.

    Exit 0: done. 1: no such contract, or differences found. 2: bad input or usage, with nothing written.
    """


for _module in (audit, books, exchanges, queries, recording, trust, web):
    for _command in vars(_module).values():
        if isinstance(_command, click.Command):
            # On a line of its own, unwrapped, so that it can be copied.
            _command.help, _, _example = inspect.cleandoc(_command.help or "").partition("Example: ")
            _command.epilog = f"\b\nExample:\n  {_example}"
            lifecycle.add_command(_command)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # JSON and CSV are UTF-8 whatever the locale, as under cron.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    lifecycle(prog_name="lifecycle")
