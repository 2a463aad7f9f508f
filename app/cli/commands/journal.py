"""The commands that list and export the log."""

import sys
from collections.abc import Sequence

import click

from contract_lifecycle.cli import certainty
from contract_lifecycle.cli.options import NAME, subcommand, with_ledger, with_view
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.output_options import with_answer
from contract_lifecycle.language.catalogue import term
from contract_lifecycle.language.phrases import phrase, placed
from contract_lifecycle.ledger import Ledger
from contract_lifecycle.output import journal_rows
from contract_lifecycle.output.control_characters import in_json
from contract_lifecycle.output.files.atomic_file import replacing
from contract_lifecycle.output.journal_rows import ChangedContract, ChangedTerm, NoticeLine
from contract_lifecycle.output.terminal.fitted_tables import recorded
from contract_lifecycle.output.terminal.outlines import print_line
from contract_lifecycle.projections.answers.journal import Correction, LoggedEvent
from contract_lifecycle.view import LedgerView

_PIPED = "position id date underlying event in_force source supersedes reason terms recorded_by recorded_at"


@subcommand()
@NAME
@click.option("--corrections", is_flag=True, help="Only corrections and retractions, with what each changed.")
@click.option("--by", metavar="WHO", help="Only what this person recorded.")
@click.option(
    "--since", metavar="WHEN", help="Only what was recorded from this day or time on, or after this position."
)
@click.option("--sheets", is_flag=True, help="List each day of a report or a list as one event, in place of its rows.")
@with_view
@with_answer
def events(
    view: LedgerView, out: Output, name: str | None, corrections: bool, by: str | None, since: str | None, sheets: bool
) -> None:
    """List the log, in the order of recording.

    NAME may be an event's id, or its first six characters or more. Example: lifecycle events 2886 --corrections
    """
    rows = view.events(name, sheets=sheets, corrections=corrections, by=by, since=since)
    if not (corrections and out.format == "text"):
        out.rows(rows, Correction if corrections else LoggedEvent, _PIPED)
    if out.is_for_people:
        is_id = name is not None and any(row.id.startswith(name.strip().lower()) for row in rows)
        amendments = view.events(name, corrections=True, by=by, since=since) if is_id and not corrections else rows
        show = _print_details if out.format == "text" else _add_sheets
        show(out, [] if corrections else rows, [row for row in amendments if isinstance(row, Correction)])
    if rows:
        return
    is_filtered = corrections or by or since
    if name and not (is_filtered and view.events(name, sheets=True)):
        raise certainty.not_loaded(view, name)
    out.note(phrase("no recorded event fits") if is_filtered else phrase("nothing is loaded"))


def _add_sheets(out: Output, rows: Sequence[LoggedEvent], corrections: Sequence[Correction]) -> None:
    for title, kind, lines in journal_rows.tables(rows, corrections):
        out.rows(lines, kind, title=title)


def _print_details(out: Output, rows: Sequence[LoggedEvent], corrections: Sequence[Correction]) -> None:
    for row in rows:
        if lines := journal_rows.of_notice(row):
            click.echo()
            print_line(_subject(out, row), bold=True)
            out.rows(lines, NoticeLine, without="id")
    for number, correction in enumerate(corrections):
        if number or rows:
            click.echo()
        _print_correction(out, correction)


def _subject(out: Output, event: LoggedEvent) -> str:
    what = phrase("{event} {id} of {day}", event=term(event.event), id=event.id, day=event.date)
    return placed(out.company(event.underlying), what) if event.underlying else what


def _print_correction(out: Output, correction: Correction) -> None:
    said = {"id": correction.id, "position": correction.position, "target": correction.supersedes}
    if correction.event == "retraction":
        print_line(phrase("Position {position}: {id} withdraws {target}", **said), bold=True)
    else:
        print_line(phrase("Position {position}: {id} corrects {target}", **said), bold=True)
    if event := correction.before or correction.after:
        print_line(_subject(out, event))
    print_line(placed(recorded(correction), correction.reason or ""))
    if not correction.in_force:
        print_line(phrase("no longer in force"))
    out.rows(journal_rows.changed_terms(correction), ChangedTerm, without="id", title=phrase("Changed terms"))
    if bool(correction.before) != bool(correction.after) and event:
        out.rows(journal_rows.of_notice(event), NoticeLine, without="id", title=phrase("Notices"))
    out.rows(
        journal_rows.changed_contracts(correction), ChangedContract, without="id", title=phrase("Changed contracts")
    )
    if not correction.changes:
        print_line(phrase("It changed no contract."))


@subcommand()
@click.option("-o", "--output", metavar="FILE", help="Default: standard output.")
@with_ledger
def export(ledger: Ledger, output: str | None) -> None:
    """Write the log as JSON Lines.

    That is a full backup, which `import` reads.
    Example: lifecycle export -o backup.jsonl
    """
    if output is None:
        for line in ledger.export():
            click.echo((in_json(line) if sys.stdout.isatty() else line).encode())
        return
    with replacing(output) as path, path.open("wb") as file:
        file.writelines(f"{line}\n".encode() for line in ledger.export())
