"""The commands that compare, settle and prove."""

import sys
from datetime import date

import click

from contract_lifecycle.cli import certainty
from contract_lifecycle.cli.certainty import REQUIRE_COMPLETE
from contract_lifecycle.cli.options import (
    DAY,
    FROM,
    NAME,
    TO,
    subcommand,
    with_ledger,
    with_view,
)
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.output_options import with_answer
from contract_lifecycle.domain.answers import Change
from contract_lifecycle.domain.calendar import DAY as ONE_DAY
from contract_lifecycle.domain.messages import Message
from contract_lifecycle.language.phrases import SEMICOLON, joined, phrase
from contract_lifecycle.ledger import Ledger
from contract_lifecycle.output.controls import in_json
from contract_lifecycle.output.whole_file import replacing
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.view import LedgerView


@subcommand()
@NAME
@FROM
@TO
@click.option("--since", metavar="WHEN", help="Compare with what was known at this position or time.")
@click.option("--since-announced", type=DAY, help="Compare with what had been announced by this day.")
@click.option("--on", type=DAY, help="With --since, compare this day alone. Default: every day.")
@with_view
@with_answer
def diff(
    view: LedgerView,
    out: Output,
    name: str | None,
    start: date | None,
    end: date | None,
    since: str | None,
    since_announced: date | None,
    on: date | None,
) -> None:
    """Compare two days, or two states of knowledge.

    For days give --from and --to; for knowledge, --since and perhaps --known-at. Exit 1 if anything changed.
    Example: lifecycle diff 2886 --from 2023-12-07 --to 2023-12-08
    """
    if start and not (since or since_announced or on):
        rows, last = view.diff(name, start, end), arguments.day(end)
        doubt = certainty.of_days(view, name, min(start + ONE_DAY, last), last)
    elif (since or since_announced) and not (start or end):
        rows, doubt = view.diff_since(view.as_known(since, since_announced), name, on), None
    else:
        raise click.UsageError(phrase("give --from and --to to compare two days, or --since to compare what was known"))
    if not rows:
        view.why_empty(name)  # raises for a name that is not known at all
    print_changes(out, rows, doubt)
    if rows:
        raise click.exceptions.Exit(1)


def print_changes(out: Output, rows: list[Change], doubt: Message | None = None) -> None:
    out.rows(rows, Change, "date change underlying symbol month detail series_id")
    certainty.after_changes(out, doubt, bool(rows), Message("nothing_changed"))


@subcommand()
@click.argument("symbol")
@click.argument("month", required=False)
@click.option("--price", help="The final settlement price. Default: TAIFEX's, if its table is loaded.")
@click.option("--close", help="The stock's close on the rights' price date, if no closing_price event gives it.")
@click.option("--strike", help="An option's strike.")
@click.option("--call", is_flag=True, help="The option is a call.")
@click.option("--put", is_flag=True, help="The option is a put.")
@REQUIRE_COMPLETE
@with_view
@with_answer
def settle(
    view: LedgerView,
    out: Output,
    symbol: str,
    month: str | None,
    price: str | None,
    close: str | None,
    strike: str | None,
    call: bool,
    put: bool,
    require_complete: bool,
) -> None:
    """Work out one contract's final value, and an option's payoff.

    SYMBOL is as on the last trading day. Example: lifecycle settle CL2 202312 --price 38.76 --close 38.75
    """
    if call and put:
        raise click.UsageError(phrase("give --call or --put, not both"))
    result = view.settle(
        symbol, month, price, close=close, strike=strike, right="call" if call else "put" if put else None
    )
    out.one(result)
    if result.value is None or (strike and result.payoff is None):
        out.note(phrase("the value is unknown without {missing}", missing=joined(SEMICOLON, result.missing)))
    out.caution(certainty.of_rows(view, [result], result.symbol, result.final_settlement_day), require_complete)


@subcommand()
@click.option("--expect", metavar="DIGEST", help="Also prove that the log begins with the one that had this digest.")
@with_ledger
@with_answer
def verify(ledger: Ledger, out: Output, expect: str | None) -> None:
    """Check the hash chain, replay the log and compare the tables.

    Exit 1 if either is not intact. Example: lifecycle verify --json
    """
    result = ledger.verify(expect)
    out.one(result)
    if not result.ok:
        raise click.exceptions.Exit(1)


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
