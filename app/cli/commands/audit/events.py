"""The `events` command, which lists the log's facts, with the details of notices and corrections as further tables."""

from collections.abc import Sequence
from typing import Any

import click

from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.query_commands import command_for
from contract_lifecycle.language.messages import Figure, Message, placed, term
from contract_lifecycle.output.rows import journal_rows
from contract_lifecycle.output.rows.journal_rows import CHANGED_CONTRACT_COLUMNS, CHANGED_TERM_COLUMNS, NOTICE_COLUMNS
from contract_lifecycle.output.terminal.computed_columns import recorded_by_note
from contract_lifecycle.output.terminal.outlines import print_line
from contract_lifecycle.projections.answers.journal import Correction, LoggedEvent
from contract_lifecycle.queries.audit.journal import EVENTS, list_logged_events
from contract_lifecycle.queries.common.remarks import remarks_of
from contract_lifecycle.replay.store_view import StoreView


@command_for(EVENTS)
def events(view: StoreView, out: Output, name: str | None, corrections: bool, **filters: Any) -> None:
    rows = list_logged_events(view, name, corrections, **filters)
    if not corrections:
        out.rows(rows, EVENTS.columns)
    elif out.format != "text":
        out.rows(rows, EVENTS.columns._replace(row_class=Correction))
    if out.is_for_people:
        is_id = name is not None and any(row.id.startswith(name.strip().lower()) for row in rows)
        amendments = rows
        if is_id and not corrections:
            amendments = list_logged_events(view, name, True, filters["by"], filters["since"])
        show = _print_details if out.format == "text" else _add_worksheets
        show(out, [] if corrections else rows, [row for row in amendments if isinstance(row, Correction)])
    out.remark(remarks_of(EVENTS, view, rows, name=name, corrections=corrections, **filters))


def _add_worksheets(out: Output, rows: Sequence[LoggedEvent], corrections: Sequence[Correction[Message]]) -> None:
    for title, columns, lines in journal_rows.extra_worksheets(rows, corrections):
        out.rows(lines, columns, title=title)


def _print_details(out: Output, rows: Sequence[LoggedEvent], corrections: Sequence[Correction[Message]]) -> None:
    for row in rows:
        if lines := journal_rows.notice_lines(row):
            click.echo()
            print_line(_subject(out, row), bold=True)
            out.rows(lines, NOTICE_COLUMNS, without="id")
    for number, correction in enumerate(corrections):
        if number or rows:
            click.echo()
        _print_correction(out, correction)


def _subject(out: Output, event: LoggedEvent) -> Message:
    what = Message("{event} {id} of {day}", event=term(event.event), id=event.id, day=event.date)
    return placed(out.company(event.underlying), what) if event.underlying else what


def _print_correction(out: Output, correction: Correction[Message]) -> None:
    figures: dict[str, Figure] = {"id": correction.id, "position": correction.position, "target": correction.supersedes}
    if correction.event == "retraction":
        print_line(Message("Position {position}: {id} withdraws {target}", **figures), bold=True)
    else:
        print_line(Message("Position {position}: {id} corrects {target}", **figures), bold=True)
    if event := correction.before or correction.after:
        print_line(_subject(out, event))
    print_line(placed(recorded_by_note(correction), correction.reason or ""))
    if not correction.in_force:
        print_line(Message("no longer in force"))
    out.rows(journal_rows.changed_terms(correction), CHANGED_TERM_COLUMNS, without="id", title=Message("Changed terms"))
    if bool(correction.before) != bool(correction.after) and event:
        out.rows(journal_rows.notice_lines(event), NOTICE_COLUMNS, without="id", title=Message("Notices"))
    out.rows(
        journal_rows.changed_contracts(correction),
        CHANGED_CONTRACT_COLUMNS,
        without="id",
        title=Message("Changed contracts"),
    )
    if not correction.changes:
        print_line(Message("It changed no contract."))
