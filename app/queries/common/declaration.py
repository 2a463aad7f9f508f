"""The types that declare a query. Its command, API route and entry in the reference are all generated from them."""

import pkgutil
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from importlib import import_module
from typing import Any, Literal, NamedTuple

from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.projections.coverage.whole_market import WholeMarket
from contract_lifecycle.queries.common.market_scope import Days

_PACKAGES = [f"contract_lifecycle.queries{folder}" for folder in ("", ".changes", ".audit", ".service")]


class Parameter(NamedTuple):
    """One argument of a query's function, as a command and an API route take it."""

    name: str  # The name of the keyword argument in the query's function.
    help: str
    # The option's name, such as "from" for the command's `--from` and the API's `from=`. None makes it a positional
    # argument of the command.
    flag: str | None = None
    # The type of value that the parameter accepts. "several" is text whose option may be repeated.
    takes: Literal["text", "day", "number", "switch", "several"] = "text"
    required: bool = False
    default: str | int | None = None
    metavar: str | None = None  # The placeholder for the value in the command's help, such as N.
    api_name: str | None = None  # The parameter's name in the API, if that is neither its flag nor its keyword.


class Remarks(NamedTuple):
    """The notes and warnings that a command prints after its answer, on standard error."""

    notes: Sequence[Message] = ()
    # Whether the sources cover the answer's days, with no dispute. None if the answer does not depend on any days.
    is_complete: bool | None = None
    warning: Message | None = None
    # A warning that is printed only with --require-complete, because without that option a note says enough.
    warning_if_required: Message | None = None
    is_provisional: bool = False  # Whether some of the answer's dates are past the known trading calendar.
    absence: Message | None = None  # The note that nothing happened, for an empty list whose days are covered.
    market: WholeMarket | None = None  # What is known of the whole market. None unless the question is about it.


class Query(NamedTuple):
    """The declaration of a query that is both a command and an API route.

    A constant of this type in a module of one of `_PACKAGES` is found automatically, and needs no registration.

    `ask`, `remarks`, `api_limit` and `market_days` are each called with the parameters as keywords. `ask` also gets a
    StoreView as its first argument, and `remarks` gets the view and the answer as its first two.
    """

    name: str
    help: str  # The command's help: a one-line summary, any further paragraphs, and last "Example: " with a command.
    ask: Callable[..., Any]
    parameters: tuple[Parameter, ...]
    columns: Columns  # The class of the answer's rows, and which of their fields a table shows.
    returns_a_list: bool = True
    remarks: Callable[..., Remarks] | None = None
    takes_require_complete: bool = False
    # A check that the API runs first. It raises InputError if the request is too large for a shared server.
    api_limit: Callable[..., None] | None = None
    # The days on which the query asks about the whole market if it has no name, or None if the arguments name no days.
    # A query that has this takes --require-whole-market.
    market_days: Callable[..., Days | None] | None = None
    # If CSV has flatter rows than the other formats: their columns, and the function that makes them from the answer.
    csv_form: tuple[Columns, Callable[[Any], Sequence[Any]]] | None = None


@cache
def declared_queries() -> dict[str, Query]:
    """Return every declared query, by name."""
    return {name: query for module in _module_names() for name, query in _queries_in(module).items()}


def find_query(name: str) -> Query | None:
    """Return the query of that name. A module of the same name is tried first, so that start-up can skip the rest."""
    module = next((module for module in _module_names() if module.rpartition(".")[2] == name), None)
    return (_queries_in(module).get(name) if module else None) or declared_queries().get(name)


def _module_names() -> Iterator[str]:
    for package in _PACKAGES:
        yield from (f"{package}.{found.name}" for found in pkgutil.iter_modules(import_module(package).__path__))


def _queries_in(module: str) -> dict[str, Query]:
    values = vars(import_module(module)).values()
    return {value.name: value for value in values if isinstance(value, Query)}
