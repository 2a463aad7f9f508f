"""The command that lists the lifecycle events."""

from datetime import date

import click

from contract_lifecycle import doubts
from contract_lifecycle.cli import certainty
from contract_lifecycle.cli.certainty import REQUIRE_COMPLETE
from contract_lifecycle.cli.options import DAY, FROM, NAME, subcommand, with_view
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.output_options import with_answer
from contract_lifecycle.domain.lifecycle import LifecycleEvent
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output import stream_rows
from contract_lifecycle.output.stream_rows import StreamLine, StreamRow
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.view import LedgerView


@subcommand()
@NAME
@FROM
@click.option("--to", "end", type=DAY, help="The last day. Default: a week from today.")
@click.option("--type", "types", metavar="TYPE", multiple=True, help="Only this type, such as adjusted. Repeat it.")
@REQUIRE_COMPLETE
@with_view
@with_answer
def stream(
    view: LedgerView,
    out: Output,
    name: str | None,
    start: date | None,
    end: date | None,
    types: tuple[str, ...],
    require_complete: bool,
) -> None:
    """List what happened to contracts: each listing, adjustment, halt and end.

    Each lifecycle event has the series that it touches, as they stand afterwards.
    Example: lifecycle stream 2886 --from 2023-08-01 --to 2023-12-31
    """
    events, last = view.stream(name, start, end, types=types), arguments.stream_days(start, end)[1]
    if out.format in ("json", "parquet"):
        out.rows(events, LifecycleEvent)
    elif out.format == "text" and not out.is_wide:
        out.rows([line for event in events for line in stream_rows.lines(event)], StreamLine)
    else:
        out.rows(stream_rows.rows(events), StreamRow)
    if not events:
        doubts.check_name(view, name)
    doubt = doubts.of_days(view, name, start, last)
    certainty.after_changes(out, doubt, bool(events), Message("no_event_fits"), require_complete)
