"""The commands that ask what was true."""

from datetime import date
from typing import Any

import click

from contract_lifecycle.cli.console import Output, say
from contract_lifecycle.cli.options import DAY, FROM, NAME, ON, TO, with_output, with_view
from contract_lifecycle.domain.answers import Adjustment, Contract, Edge, LoggedEvent, Problem, Step, Tradability
from contract_lifecycle.domain.errors import NotFoundError
from contract_lifecycle.output import graphs, outlines
from contract_lifecycle.view import LedgerView


@click.command()
@NAME
@ON
@with_view
@with_output
def contracts(view: LedgerView, out: Output, name: str | None, on: date | None) -> None:
    """List the series that are live on a day.

    NAME is an underlying's code, a prefix or a symbol. Example: lifecycle contracts 2886 --on 2023-12-08
    """
    rows = view.contracts(name, on)
    columns = "underlying symbol month shares cash rights multiplier last_trading_day status basis reason"
    out.rows(rows, Contract, columns)
    if not rows:
        say(view.why_empty(name, on))
    _warn_if_provisional(out, rows)


def _warn_if_provisional(out: Output, rows: list[Any]) -> None:
    if out.format == "text" and any(row.provisional for row in rows):
        say("Some of these dates are past the known calendar, so they are provisional.")


@click.command()
@NAME
@FROM
@TO
@with_view
@with_output
def adjustments(view: LedgerView, out: Output, name: str | None, start: date | None, end: date | None) -> None:
    """List each adjusted symbol, with its terms afterwards.

    Example: lifecycle adjustments 2886 --from 2023-01-01
    """
    rows = view.adjustments(name, start, end)
    out.rows(rows, Adjustment, "date underlying from_symbol to_symbol shares cash equity_adjustment months")
    if not rows:
        view.why_empty(name)  # raises for a name that is not known at all
        say(f"no adjustment{f' of {name}' if name else ''} is recorded{' in that period' if start or end else ''}")


@click.command()
@NAME
@FROM
@TO
@with_view
@with_output
def tradability(view: LedgerView, out: Output, name: str | None, start: date | None, end: date | None) -> None:
    """Show whether each live series could trade, day by day.

    With one date, that day; with none, today. Example: lifecycle tradability CL2 --from 2023-12-08 --to 2023-12-11
    """
    rows = view.tradability(name, start, end)
    out.rows(rows, Tradability, "date underlying symbol month status new_listings reason")
    if not rows:
        say(view.why_empty(name, start or end))
    _warn_if_provisional(out, rows)


@click.command()
@NAME
@click.option("--dot", is_flag=True, help="Write Graphviz DOT.")
@click.option("--mermaid", is_flag=True, help="Write a Mermaid flowchart.")
@with_view
@with_output
def succession(view: LedgerView, out: Output, name: str | None, dot: bool, mermaid: bool) -> None:
    """Show which symbol became which, across mergers.

    Example: lifecycle succession 2886 --mermaid
    """
    if dot + mermaid + (out.format != "text") > 1:
        raise click.UsageError("give only one of --dot, --mermaid, --json and --csv")
    graph = view.succession(name)
    if dot or mermaid:
        click.echo(graphs.dot(graph) if dot else graphs.mermaid(graph))
    elif out.format == "text":
        outlines.print_tree(graph)
    elif out.format == "csv":
        out.rows(graph.edges, Edge)
    else:
        out.one(graph)
    if not graph.nodes:
        say(view.why_empty(name))


@click.command()
@click.argument("symbol")
@click.argument("month")
@ON
@with_view
@with_output
def explain(view: LedgerView, out: Output, symbol: str, month: str, on: date | None) -> None:
    """Show each step from a series' listing to a day.

    Each has its arithmetic, rule and source. SYMBOL is as on that day.
    Example: lifecycle explain CL2 202312 --on 2023-12-08
    """
    steps = view.explain(symbol, month, on)
    if out.format == "text":
        outlines.print_steps(steps)
    else:
        out.rows(steps, Step)


@click.command()
@click.argument("symbol")
@click.argument("month")
@click.option("--from", "start", type=DAY, required=True, help="A day on which the series had this symbol.")
@click.option("--to", "end", type=DAY, help="The other day, earlier or later. Default: today in Taipei.")
@with_view
@with_output
def follow(view: LedgerView, out: Output, symbol: str, month: str, start: date, end: date | None) -> None:
    """Find what a series was on another day.

    It also sums the equity adjustments between the two days.
    Example: lifecycle follow CLF 202312 --from 2023-08-09 --to 2023-12-08
    """
    out.one(view.follow(symbol, month, start, end))


@click.command()
@NAME
@with_view
@with_output
def events(view: LedgerView, out: Output, name: str | None) -> None:
    """List the log, in the order of recording.

    Example: lifecycle events 2886 --json
    """
    rows = view.events(name)
    out.rows(rows, LoggedEvent, "position id date underlying event in_force source supersedes reason terms")
    if not rows and name:
        raise NotFoundError(f"nothing is loaded for {name}")
    if not rows:
        say("nothing is loaded")


@click.command()
@NAME
@with_view
@with_output
def check(view: LedgerView, out: Output, name: str | None) -> None:
    """List open problems.

    They are events that cannot apply, unknown terms and sources that disagree. Exit 1 if there are any.
    Example: lifecycle check
    """
    rows = view.check(name)
    out.rows(rows, Problem, "date underlying kind source message")
    if rows:
        raise click.exceptions.Exit(1)
    if name and not view.events(name):
        raise NotFoundError(f"nothing is loaded for {name}")
    say("no open problems")
