"""The commands that ask what was true."""

from collections.abc import Sequence
from datetime import date

import click

from contract_lifecycle import doubts
from contract_lifecycle.cli import certainty
from contract_lifecycle.cli.certainty import REQUIRE_COMPLETE
from contract_lifecycle.cli.options import (
    DAY,
    FROM,
    NAME,
    ON,
    TO,
    subcommand,
    with_view,
)
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.output_options import with_answer
from contract_lifecycle.domain.model.underlyings import Underlying
from contract_lifecycle.language.messages import Message
from contract_lifecycle.language.phrases import SEMICOLON, joined, phrase
from contract_lifecycle.output import graphs
from contract_lifecycle.output.terminal import outlines
from contract_lifecycle.projections.answers.adjustments import Adjustment, Edge
from contract_lifecycle.projections.answers.contracts import Contract, Tradability
from contract_lifecycle.projections.answers.valuations import Step
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.view import LedgerView


@subcommand()
@NAME
@ON
@REQUIRE_COMPLETE
@with_view
@with_answer
def contracts(view: LedgerView, out: Output, name: str | None, on: date | None, require_complete: bool) -> None:
    """List the series that are live on a day.

    NAME is an underlying's code or short name, a prefix, a symbol, or a contract such as CDFL3.
    Example: lifecycle contracts 2886 --on 2023-12-08
    """
    day = arguments.day(on)
    rows = view.contracts(name, day)
    terms = "underlying symbol month shares cash rights multiplier last_trading_day"
    out.rows(rows, Contract, f"{terms} status basis complete seen_live reason also")
    if rows:
        out.caution(certainty.of_rows(view, rows, name, day), require_complete, _provisional(out, rows))
        return
    out.note(view.why_empty(name, day))
    if (doubt := doubts.of_days(view, name, day, day)) and require_complete:
        out.caution(Message("answer_incomplete", gap=doubt), required=True)
    out.conclude(doubt is None)


def _provisional(out: Output, rows: Sequence[Contract | Tradability]) -> Message | None:
    return Message("provisional") if out.is_for_people and any(row.provisional for row in rows) else None


@subcommand()
@NAME
@FROM
@TO
@REQUIRE_COMPLETE
@with_view
@with_answer
def adjustments(
    view: LedgerView, out: Output, name: str | None, start: date | None, end: date | None, require_complete: bool
) -> None:
    """List each adjusted symbol, with its terms afterwards.

    Example: lifecycle adjustments 2886 --from 2023-01-01
    """
    rows = view.adjustments(name, start, end)
    out.rows(rows, Adjustment, "date underlying from_symbol to_symbol shares cash equity_adjustment basis months also")
    if not rows:
        doubts.check_name(view, name)
    nothing = Message("nothing_happened", name=name, start=start or view.freshness(name).start, end=arguments.day(end))
    certainty.after_changes(out, doubts.of_days(view, name, start, end), bool(rows), nothing, require_complete)


@subcommand()
@NAME
@FROM
@TO
@with_view
@with_answer
def tradability(view: LedgerView, out: Output, name: str | None, start: date | None, end: date | None) -> None:
    """Show whether each live series could trade, day by day.

    With one date, that day; with none, today. Example: lifecycle tradability CL2 --from 2023-12-08 --to 2023-12-11
    """
    rows = view.tradability(name, start, end)
    out.rows(rows, Tradability, "date underlying symbol month status new_listings seen_live reason")
    if not rows:
        out.note(view.why_empty(name, start or end))
        out.conclude(doubts.of_days(view, name, arguments.day(start or end), arguments.day(end or start)) is None)
        return
    doubt = doubts.of_days(view, name, start or rows[0].date, end or rows[-1].date)
    out.caution(doubt and Message("may_be_more", why=doubt), aside=_provisional(out, rows))


@subcommand()
@NAME
@click.option("--dot", is_flag=True, help="Write Graphviz DOT.")
@click.option("--mermaid", is_flag=True, help="Write a Mermaid flowchart.")
@with_view
@with_answer
def succession(view: LedgerView, out: Output, name: str | None, dot: bool, mermaid: bool) -> None:
    """Show which symbol became which, across mergers.

    Example: lifecycle succession 2886 --mermaid
    """
    if dot + mermaid + (out.format != "text") > 1:
        raise click.UsageError(phrase("give only one of --dot, --mermaid, --json, --csv and -o"))
    graph = view.succession(name)
    if dot or mermaid:
        click.echo(graphs.dot(graph) if dot else graphs.mermaid(graph))
    elif out.format == "text":
        outlines.print_tree(graph, out.company)
    elif out.format == "json":
        out.one(graph)
    else:
        out.rows(graph.edges, Edge)
    if not graph.nodes:
        out.note(view.why_empty(name))
        out.conclude(False)
    else:
        doubt = doubts.of_days(view, name, None, None)
        out.caution(doubt and Message("may_be_more", why=doubt))


@subcommand()
@click.argument("symbol")
@click.argument("month", required=False)
@ON
@with_view
@with_answer
def explain(view: LedgerView, out: Output, symbol: str, month: str | None, on: date | None) -> None:
    """Show each step from a series' listing to a day.

    Each has its arithmetic, rule and source. SYMBOL is as on that day. A code such as CL2L3 needs no MONTH.
    Example: lifecycle explain CL2 202312 --on 2023-12-08
    """
    day = arguments.day(on)
    steps = view.explain(symbol, month, day)
    contract = view.find(*arguments.contract(symbol, month, day)[:2], day)
    if out.format == "text":
        outlines.print_steps(steps, out.company(contract.underlying) if contract and out.shows_names else "")
    else:
        out.rows(steps, Step)
    out.caution(certainty.of_rows(view, [*filter(None, [contract])], symbol, day))


@subcommand()
@click.argument("symbol")
@click.argument("month", required=False)
@click.option("--from", "start", type=DAY, required=True, help="A day on which the series had this symbol.")
@click.option("--to", "end", type=DAY, help="The other day, earlier or later. Default: today in Taipei.")
@REQUIRE_COMPLETE
@with_view
@with_answer
def follow(
    view: LedgerView, out: Output, symbol: str, month: str | None, start: date, end: date | None, require_complete: bool
) -> None:
    """Find what a series was on another day.

    It also sums the equity adjustments between the two days.
    Example: lifecycle follow CLF 202312 --from 2023-08-09 --to 2023-12-08
    """
    day = arguments.day(end)
    out.one(found := view.follow(symbol, month, start, day))
    out.caution(certainty.of_rows(view, [found], found.underlying, max(start, day)), require_complete)


@subcommand()
@click.argument("text", required=False, default="")
@with_view
@with_answer
def underlyings(view: LedgerView, out: Output, text: str) -> None:
    """List the stocks and ETFs that have or had contracts.

    TEXT is a code, a prefix, a symbol, or a name or part of one. Example: lifecycle underlyings 兆豐
    """
    rows = view.underlyings(text)
    out.rows(rows, Underlying)
    if not rows:
        out.note(view.why_empty(text))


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
