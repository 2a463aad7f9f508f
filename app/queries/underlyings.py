"""The query that lists and searches the stocks and ETFs that have or had contracts."""

from functools import partial

from contract_lifecycle.domain.model.underlyings import Underlying
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.projections import underlyings
from contract_lifecycle.projections.common.name_filter import name_of
from contract_lifecycle.queries.common import names
from contract_lifecycle.queries.common.declaration import Parameter, Query, Remarks
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Named
from contract_lifecycle.replay.store_view import StoreView


def search_underlyings(view: StoreView, text: Named = "") -> list[Underlying]:
    wanted = names.as_text(view, text)
    code = arguments.contract_code(wanted, arguments.today())
    name = name_of(code.symbol if code else wanted)
    if name.stream and (exact := view.ask(lambda t: underlyings.by_code_or_prefix(t.db, name.text), [name.stream])):
        return exact

    def among_those_that_may_fit(is_whole_name: bool) -> list[Underlying]:
        find = underlyings.by_company_name if is_whole_name else underlyings.search
        streams = partial(underlyings.streams_that_may_fit, text=wanted, is_whole_name=is_whole_name)
        return view.ask(lambda t: find(t.db, wanted), streams)

    # Where the engine has to run, it does so first for the few families that may fit. If none does, the whole market
    # is needed to suggest similar names.
    if name.text and (found := among_those_that_may_fit(True) or among_those_that_may_fit(False)):
        return found
    return view.ask(lambda t: underlyings.search(t.db, wanted), [None])


def company_names(view: StoreView) -> dict[str, str | None]:
    """Return each underlying's name by its code.

    The names come from the current tables, so that a view of the past need not replay every company.
    """
    return view.ask(lambda t: underlyings.names(t.journal), [])


def _remarks(view: StoreView, rows: list[Underlying], text: str) -> Remarks:
    return Remarks([] if rows else [names.why_empty(view, text)])


UNDERLYINGS = Query(
    name="underlyings",
    help="""List the stocks and ETFs that have or had contracts.

    To search, give as TEXT an underlying's code, a prefix, a symbol, or all or part of a company's name.
    Example: lifecycle underlyings 兆豐
    """,
    ask=search_underlyings,
    parameters=(
        Parameter(
            "text",
            "The text to search for: an underlying's code, a prefix, a symbol, or all or part of a company's name.",
            default="",
            api_name="q",
        ),
    ),
    columns=Columns(Underlying),
    remarks=_remarks,
)
