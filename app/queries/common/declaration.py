"""The declaration of a query, from which its command, its API route and its page of the reference are made."""

import pkgutil
from collections.abc import Callable, Sequence
from functools import cache
from importlib import import_module
from typing import Any, Literal, NamedTuple

from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.columns import Columns

_PACKAGE = "contract_lifecycle.queries"


class Parameter(NamedTuple):
    """One argument of a query's function, as a command and an API route take it."""

    name: str  # the function's own keyword
    help: str
    flag: str | None = None  # as in `--from`, and the API's `from=`; None for a positional argument of the command
    takes: Literal["text", "day", "number", "switch", "several"] = "text"  # "several" is text that may be repeated
    required: bool = False
    default: str | int | None = None
    metavar: str | None = None  # what stands for the value in the command's help
    api_name: str | None = None  # where the API's name is neither the flag's nor the keyword


class Remarks(NamedTuple):
    """What a command says after its answer, on standard error."""

    notes: Sequence[Message] = ()
    is_complete: bool | None = None  # whether sources cover the answer's days; None if it rests on no days
    warning: Message | None = None
    warning_if_required: Message | None = None  # said only with --require-complete, where a note says enough otherwise
    is_provisional: bool = False  # some of the answer's dates are past the known calendar


class Query(NamedTuple):
    """A query that is both a command and an API route. A constant of this type in app/queries/ is all that it takes.

    `ask`, `remarks` and `api_limit` are each called with the parameters as keywords. Before those, `ask` is given a
    StoreView, and `remarks` the view and the answer.
    """

    name: str
    help: str  # a one-line summary, then any more paragraphs, and last "Example: " with a command
    ask: Callable[..., Any]
    parameters: tuple[Parameter, ...]
    columns: Columns  # which also name the answer's class
    returns_a_list: bool = True
    remarks: Callable[..., Remarks] | None = None
    takes_require_complete: bool = False
    api_limit: Callable[..., None] | None = None  # raises InputError for a question too large for a shared server


@cache
def declared_queries() -> dict[str, Query]:
    """Return every `Query` that a module of app/queries/ holds, by name."""
    return {name: query for module in _module_names() for name, query in _queries_in(module).items()}


def find_query(name: str) -> Query | None:
    """Return the query of that name. A module of the same name is tried first, so that start-up can skip the rest."""
    in_its_module = _queries_in(name).get(name) if name in _module_names() else None
    return in_its_module or declared_queries().get(name)


def _module_names() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(import_module(_PACKAGE).__path__)]


def _queries_in(module: str) -> dict[str, Query]:
    values = vars(import_module(f"{_PACKAGE}.{module}")).values()
    return {value.name: value for value in values if isinstance(value, Query)}
