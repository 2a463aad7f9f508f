"""Making a click command from a `Query`, the declaration of a query's parameters, columns and remarks."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from contract_lifecycle.cli.console import usage_error
from contract_lifecycle.cli.options import (
    REQUIRE_COMPLETE,
    REQUIRE_WHOLE_MARKET,
    Command,
    declared,
    subcommand,
    with_options,
    with_view,
)
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.output_options import with_answer
from contract_lifecycle.language.messages import Message
from contract_lifecycle.queries.common.declaration import Query
from contract_lifecycle.queries.common.remarks import market_days_of, remarks_of
from contract_lifecycle.replay.store_view import StoreView


def command_for(query: Query, *more_options: Callable[[Command], Command]) -> Callable[[Command], click.Command]:
    """Decorate a function of the view, the output and the parameters, to make it the query's command.

    Only a query that shows its answer in a way of its own, or has `more_options`, needs this. The rest get
    `usual_command`.
    """

    def decorate(function: Command) -> click.Command:
        options = [*map(declared, query.parameters), *more_options]
        if query.takes_require_complete:
            options.append(REQUIRE_COMPLETE)
        if query.market_days:
            options.append(REQUIRE_WHOLE_MARKET)
            function = _with_require_whole_market(query, function)
        command = with_options(options)(with_view(with_answer(function)))
        made: click.Command = subcommand(query.name, help=query.help)(command)
        return made

    return decorate


def usual_command(query: Query) -> click.Command:
    """Return the command that asks the query, shows the answer, and then prints its notes and warnings."""

    @command_for(query)
    def command(view: StoreView, out: Output, require_complete: bool = False, **arguments: Any) -> None:
        answer = query.ask(view, **arguments)
        if query.csv_form and out.format == "csv":
            columns, flat_rows = query.csv_form
            out.rows(flat_rows(answer), columns)
        elif query.returns_a_list:
            out.rows(answer, query.columns)
        else:
            out.one(answer)
        out.remark(remarks_of(query, view, answer, **arguments), require_complete)

    return command


def _with_require_whole_market(query: Query, function: Command) -> Command:
    """Hand --require-whole-market to the output, or refuse it if the question is not about the whole market's days."""

    @wraps(function)
    def run(view: StoreView, out: Output, *, require_whole_market: bool, **arguments: Any) -> None:
        if require_whole_market and (arguments.get("book") or not market_days_of(query, **arguments)):
            raise usage_error(
                Message("--require-whole-market is for the whole market's days, so it takes no NAME, --book or --since")
            )
        out.requires_whole_market = require_whole_market
        function(view, out, **arguments)

    return run
