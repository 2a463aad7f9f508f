"""The JSON API: a paged route for each declared query, which returns the same fields as the query's command.

The docstring of a function in `_OWN_RESPONSES` is published as its route's description in OpenAPI.
"""

import inspect
import json
from collections.abc import Callable, Mapping, Sequence
from types import GenericAlias
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request
from fastapi.responses import JSONResponse

from contract_lifecycle.domain.model.symbols import OptionRight
from contract_lifecycle.output.json_values import jsonable
from contract_lifecycle.queries.adjustments import get_succession
from contract_lifecycle.queries.audit_page.audit_view import AuditView, Filter
from contract_lifecycle.queries.changes import compare
from contract_lifecycle.queries.checks import list_problems
from contract_lifecycle.queries.common import declaration, names
from contract_lifecycle.queries.common.declaration import Parameter
from contract_lifecycle.queries.journal import list_logged_events
from contract_lifecycle.queries.settlement import settle_contract
from contract_lifecycle.queries.stream import page_of_lifecycle_events
from contract_lifecycle.replay.feed.entries import FeedEntry
from contract_lifecycle.web import feed_route
from contract_lifecycle.web.journal_pages import check_known

router = APIRouter(prefix="/api")
# The Python type and default value for each sort of parameter that is not plain text.
_TYPES: dict[str, tuple[Any, Any]] = {
    "switch": (bool, False),
    "number": (int | None, None),
    "several": (list[str] | None, None),
}


def _view(
    request: Request,
    known_at: Annotated[str, Query(description="A position or a time. Use only what was recorded up to it.")] = "",
    announced_by: Annotated[str, Query(description="A day. Use only what had been announced by it.")] = "",
    digest: Annotated[str, Query(description="Refuse, with 409, unless the log had this digest at `known_at`.")] = "",
) -> AuditView:
    view: AuditView = request.app.state.views.known(known_at, announced_by, digest)
    request.state.log_read_at = view.at
    return view


View = Annotated[AuditView, Depends(_view)]


class _Pager:
    """The paging of one request: it applies `limit` and `offset`, and adds headers for the total and the next page."""

    def __init__(
        self,
        request: Request,
        view: View,
        limit: Annotated[int, Query(ge=1, le=5000)] = 500,
        offset: Annotated[int, Query(ge=0)] = 0,
    ) -> None:
        self._request, self._view, self._limit, self._offset = request, view, limit, offset

    @property
    def part(self) -> slice:
        return slice(self._offset, self._offset + self._limit)

    def __call__(self, rows: Sequence[Any], each: Callable[[Any], Any] = lambda row: row) -> JSONResponse:
        return self.of_part([each(row) for row in rows[self.part]], len(rows))

    def of_part(self, rows: Sequence[Any], total: int) -> JSONResponse:
        """Return the response for rows that are already cut to this page, out of `total` rows in all."""
        end, headers = self.part.stop, {"X-Total-Count": str(total)}
        if end < total:
            # The link to the next page is pinned to this page's log position, so that an import cannot shift the rows
            # between pages.
            url = self._request.url.include_query_params(
                offset=end, known_at=self._view.position, digest=self._view.digest
            )
            headers["Link"] = f'<{url.path}?{url.query}>; rel="next"'
        return JSONResponse(jsonable(rows), headers=headers)


Page = Annotated[_Pager, Depends()]


def _parameter(declared: Parameter) -> inspect.Parameter:
    """Return a query's declared parameter as a parameter of a function signature, which is what FastAPI reads.

    A day stays text, because the query parses it.
    """
    hint, default = _TYPES.get(declared.takes, (str | None, None))
    if declared.required or declared.default is not None:
        hint = int if declared.takes == "number" else str
        default = inspect.Parameter.empty if declared.required else declared.default
    alias = declared.api_name or declared.flag or declared.name
    annotation = Annotated[hint, Query(alias=alias, description=declared.help)]  # type: ignore[valid-type]
    return inspect.Parameter(declared.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _add_route(query: declaration.Query, respond: Callable[..., JSONResponse]) -> None:
    """Add the query's API route, which checks the query's limit and then calls `respond`.

    `respond` is called with the query's parameters as keywords, and with whatever its own signature asks FastAPI for.
    """

    def endpoint(**arguments: Any) -> JSONResponse:
        if query.api_limit:
            query.api_limit(**{parameter.name: arguments[parameter.name] for parameter in query.parameters})
        return respond(**arguments)

    respond_parameters = inspect.signature(respond).parameters.values()
    parameters = [*map(_parameter, query.parameters)]
    parameters += (p.replace(kind=p.KEYWORD_ONLY) for p in respond_parameters if p.kind == p.POSITIONAL_OR_KEYWORD)
    endpoint.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    row_class = query.columns.row_class
    router.add_api_route(
        f"/{query.name}",
        endpoint,
        name=query.name,
        description=inspect.getdoc(respond) or query.help.partition("\n")[0],
        response_model=GenericAlias(list, row_class) if query.returns_a_list else row_class,
    )


def _usual_response(query: declaration.Query) -> Callable[..., JSONResponse]:
    """Return the default handler for a query's route, which responds with one object or with a page of rows."""

    def one_object(view: View, **arguments: Any) -> JSONResponse:
        return JSONResponse(jsonable(query.ask(view, **arguments)))

    def page_of_rows(view: View, page: Page, **arguments: Any) -> JSONResponse:
        if not (rows := query.ask(view, **arguments)):
            _check_name(view, arguments)
        return page(rows)

    return page_of_rows if query.returns_a_list else one_object


def _check_name(view: AuditView, arguments: Mapping[str, Any]) -> None:
    """Raise NotFoundError if no contract ever had the requested name, so that it gets a 404, not an empty answer."""
    if name := arguments.get("name"):
        names.check_name(view, name)


def _stream(view: View, page: Page, **arguments: Any) -> JSONResponse:
    events, total = page_of_lifecycle_events(view, page.part, **arguments)
    if not total:
        _check_name(view, arguments)
    return page.of_part(events, total)


def _diff(request: Request, view: View, page: Page, **arguments: Any) -> JSONResponse:
    """List each change between two days, given `from`, or between two states of knowledge, given `since`."""
    given = {key: value or None for key, value in arguments.items()}
    # The earlier view comes from the server's cache, so that the next page does not replay the log again.
    rows = compare(view, **given, view_as_known=request.app.state.views.earlier_than)
    if not rows:
        _check_name(view, arguments)
    return page(rows)


def _succession(view: View, **arguments: Any) -> JSONResponse:
    graph = get_succession(view, **arguments)
    if not graph.nodes:
        _check_name(view, arguments)
    return JSONResponse(jsonable(graph))


def _settle(view: View, right: OptionRight | None = None, **arguments: Any) -> JSONResponse:
    return JSONResponse(jsonable(settle_contract(view, right=right, **arguments)))


def _events(view: View, page: Page, **arguments: Any) -> JSONResponse:
    """List the log. Each event's terms stand beside its other fields.

    With `corrections`, each has `before`, `after` and `changes` too.
    """
    name, by, since = (arguments[key] or "" for key in ("name", "by", "since"))
    check_known(view, name)
    # Working out what a correction changed is slow, so it is done only for those on the requested page.
    if arguments["corrections"]:
        return page(view.latest(Filter(name, True, by, since))[0][::-1], view.correction)
    return page(list_logged_events(view, name, by=by, since=since or None, sheets=arguments["sheets"]))


def _check(view: View, page: Page, **arguments: Any) -> JSONResponse:
    """List the open problems."""
    if not (problems := list_problems(view, **arguments)):
        check_known(view, arguments["name"] or "")
    return page(problems)


@router.get("", include_in_schema=False)
def index() -> dict[str, Any]:
    return {"openapi": "/api/openapi.json", "paths": [getattr(route, "path", "") for route in router.routes[1:]]}


# The handlers of the queries whose routes need more than the default, `_usual_response`.
_OWN_RESPONSES: dict[str, Callable[..., JSONResponse]] = {
    "check": _check,
    "diff": _diff,
    "events": _events,
    "settle": _settle,
    "stream": _stream,
    "succession": _succession,
}
for _name, _query in sorted(declaration.declared_queries().items()):
    _add_route(_query, _OWN_RESPONSES.get(_name) or _usual_response(_query))
router.add_api_route(
    "/feed",
    feed_route.feed,
    response_model=list[FeedEntry],
    responses={200: {"content": {feed_route.EVENT_STREAM: {}}}},
)


def without_type_parameters(description: Any) -> Any:
    """Return the OpenAPI description with one schema for each answer class.

    pydantic gives a generic class two schemas, such as `Contract` and `Contract[Text]`, and this merges them.
    """
    return json.loads(json.dumps(description).replace("__Text_", ""))


def describe_flat_terms(description: dict[str, Any]) -> None:
    """Edit the OpenAPI description in place, to match how our JSON flattens two nested fields.

    The terms of a recorded fact, and the fields of a series' deliverable, are written beside the other fields.
    """
    schemas = description["components"]["schemas"]
    entry, deliverable = schemas["SeriesEntry"], schemas.pop("Deliverable")
    del entry["properties"]["deliverable"]
    entry["required"] = [name for name in (*entry["required"], *deliverable["properties"]) if name != "deliverable"]
    entry["properties"] |= deliverable["properties"] | {
        "from_symbol": {"type": "string", "description": "Only in an `adjusted` event."},
        "equity_adjustment": deliverable["properties"]["cash"]
        | {"title": "Equity Adjustment", "description": "Only in an `adjusted` event."},
    }
    logged_event = schemas["LoggedEvent"]
    del logged_event["properties"]["terms"]
    logged_event["required"].remove("terms")
    logged_event["additionalProperties"] = True
