"""The JSON API: a paged route for each declared query, which returns the same fields as the query's command.

The docstring of a function in `_OWN_RESPONSES` is published as its route's description in OpenAPI.
"""

import inspect
from collections.abc import Callable, Mapping, Sequence, Sized
from types import GenericAlias
from typing import Annotated, Any, NamedTuple

from fastapi import APIRouter, Depends, Query, Request
from fastapi.responses import JSONResponse, Response

from contract_lifecycle.domain.model.identifiers.symbols import OptionRight
from contract_lifecycle.output.json_values import jsonable
from contract_lifecycle.queries.audit.journal import check_in_the_log, list_logged_events
from contract_lifecycle.queries.audit.problems import list_problems
from contract_lifecycle.queries.audit_page.audit_view import AuditView, Filter
from contract_lifecycle.queries.changes.adjustments import page_of_adjustments
from contract_lifecycle.queries.changes.diff import compare
from contract_lifecycle.queries.changes.stream import page_of_lifecycle_events
from contract_lifecycle.queries.changes.succession import get_succession
from contract_lifecycle.queries.common import declaration, names
from contract_lifecycle.queries.common.declaration import Parameter
from contract_lifecycle.queries.settlement import settle_contract
from contract_lifecycle.replay.feed.entries import FeedEntry
from contract_lifecycle.web import feed_route, remark_headers

router = APIRouter(prefix="/api")
# The parameters of an address that each of these parameters of a handler stands for. Any other stands for itself.
_ADDRESS_PARAMETERS: dict[str, tuple[str, ...]] = {
    "view": ("known_at", "announced_by", "digest"),
    "page": ("limit", "offset"),
    "request": (),
    "arguments": (),
}
# The Python type and default value for each sort of parameter that is not plain text.
_TYPES: dict[str, tuple[Any, Any]] = {
    "switch": (bool, False),
    "number": (int | None, None),
    "several": (list[str] | None, None),
}


def _view(
    request: Request,
    known_at: Annotated[
        str, Query(description="Answer from only the facts that had been recorded by this log position or time.")
    ] = "",
    announced_by: Annotated[
        str, Query(description="Answer from only the facts that had been announced by this day.")
    ] = "",
    digest: Annotated[
        str,
        Query(description="The log's expected digest at `known_at`. If the log had another, the status is 409."),
    ] = "",
) -> AuditView:
    view: AuditView = request.app.state.views.known(known_at, announced_by, digest)
    request.state.log_read_at = view.at
    return view


View = Annotated[AuditView, Depends(_view)]


class _Reply(NamedTuple):
    """A handler's response, and the whole answer from which it was paged. The query's remarks are about the whole."""

    response: JSONResponse
    answer: Any


def _one(answer: Any) -> _Reply:
    return _Reply(JSONResponse(jsonable(answer)), answer)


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

    def __call__(self, rows: Sequence[Any], each: Callable[[Any], Any] = lambda row: row) -> _Reply:
        return self.of_part([each(row) for row in rows[self.part]], rows)

    def of_part(self, rows: Sequence[Any], whole: Sized) -> _Reply:
        """Return the reply for rows that are already cut to this page, out of the `whole` answer."""
        end, headers = self.part.stop, {"X-Total-Count": str(len(whole))}
        if end < len(whole):
            # The link to the next page is pinned to this page's log position, so that an import cannot shift the rows
            # between pages.
            url = self._request.url.include_query_params(
                offset=end, known_at=self._view.position, digest=self._view.digest
            )
            headers["Link"] = f'<{url.path}?{url.query}>; rel="next"'
        return _Reply(JSONResponse(jsonable(rows), headers=headers), whole)


Page = Annotated[_Pager, Depends()]


def _name_in_an_address(declared: Parameter) -> str:
    return declared.api_name or declared.flag or declared.name


def _parameter(declared: Parameter) -> inspect.Parameter:
    """Return a query's declared parameter as a parameter of a function signature, which is what FastAPI reads.

    A day stays text, because the query parses it.
    """
    hint, default = _TYPES.get(declared.takes, (str | None, None))
    if declared.required or declared.default is not None:
        hint = int if declared.takes == "number" else str
        default = inspect.Parameter.empty if declared.required else declared.default
    alias = _name_in_an_address(declared)
    annotation = Annotated[hint, Query(alias=alias, description=declared.help)]  # type: ignore[valid-type]
    return inspect.Parameter(declared.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _add_route(query: declaration.Query, respond: Callable[..., _Reply]) -> None:
    """Add the query's API route, which checks the query's limit, calls `respond`, and adds the remarks as headers.

    `respond` is called with the query's parameters as keywords, and with whatever its own signature asks FastAPI for.
    """

    respond_parameters = inspect.signature(respond).parameters
    known = [*map(_name_in_an_address, query.parameters)]
    known += (name for own in respond_parameters for name in _ADDRESS_PARAMETERS.get(own, (own,)))

    def endpoint(request: Request, view: AuditView, **arguments: Any) -> Response:
        if query.api_limit:
            query.api_limit(**{parameter.name: arguments[parameter.name] for parameter in query.parameters})
        its_request = {"request": request} if "request" in respond_parameters else {}
        response, answer = respond(view=view, **its_request, **arguments)
        given = {name: value for name, value in arguments.items() if name != "page"}
        response.headers.update(request.app.state.remark_headers.of(query, view, answer, given))
        remark_headers.warn_of_unknown_parameters(request, response, known)
        return response

    parameters = [*map(_parameter, query.parameters)]
    parameters += (
        p.replace(kind=p.KEYWORD_ONLY) for p in respond_parameters.values() if p.kind == p.POSITIONAL_OR_KEYWORD
    )
    if "request" not in respond_parameters:
        parameters.append(inspect.Parameter("request", inspect.Parameter.KEYWORD_ONLY, annotation=Request))
    endpoint.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    row_class = query.columns.row_class
    router.add_api_route(
        f"/{query.name}",
        endpoint,
        name=query.name,
        description=inspect.getdoc(respond) or query.help.partition("\n")[0],
        response_model=GenericAlias(list, row_class) if query.returns_a_list else row_class,
        responses={200: {"headers": remark_headers.described(query)}},
    )


def _usual_response(query: declaration.Query) -> Callable[..., _Reply]:
    """Return the default handler for a query's route, which responds with one object or with a page of rows."""

    def one_object(view: View, **arguments: Any) -> _Reply:
        return _one(query.ask(view, **arguments))

    def page_of_rows(view: View, page: Page, **arguments: Any) -> _Reply:
        if not (rows := query.ask(view, **arguments)):
            _check_name(view, arguments)
        return page(rows)

    return page_of_rows if query.returns_a_list else one_object


def _check_name(view: AuditView, arguments: Mapping[str, Any]) -> None:
    """Raise NotFoundError if no contract ever had the requested name, so that it gets a 404, not an empty answer."""
    if name := arguments.get("name"):
        names.check_name(view, name)


def _reading_one_page(page_of_rows: Callable[..., tuple[Sequence[Any], int]]) -> Callable[..., _Reply]:
    """Return the handler for a query whose function `page_of_rows` reads one page of rows, and counts them all."""

    def respond(view: View, page: Page, **arguments: Any) -> _Reply:
        rows, total = page_of_rows(view, page.part, **arguments)
        if not total:
            _check_name(view, arguments)
        # The other pages' rows are not read, and the query's remarks need only their number.
        return page.of_part(rows, range(total))

    return respond


def _diff(request: Request, view: View, page: Page, **arguments: Any) -> _Reply:
    """With `from`, list each change between two days. With `since`, list how the answers have changed since then."""
    given = {key: value or None for key, value in arguments.items()}
    # The earlier view comes from the server's cache, so that the next page does not replay the log again.
    rows = compare(view, **given, view_as_known=request.app.state.views.earlier_than)
    if not rows:
        _check_name(view, arguments)
    return page(rows)


def _succession(view: View, **arguments: Any) -> _Reply:
    graph = get_succession(view, **arguments)
    if not graph.nodes:
        _check_name(view, arguments)
    return _one(graph)


def _settle(view: View, right: OptionRight | None = None, **arguments: Any) -> _Reply:
    return _one(settle_contract(view, right=right, **arguments))


def _events(view: View, page: Page, **arguments: Any) -> _Reply:
    """List the recorded facts. A fact's terms, such as `cash`, are fields of the same object as its `id` and `date`.

    With `corrections`, each object also has `before`, `after` and `changes`.
    """
    name, by, since = (arguments[key] or "" for key in ("name", "by", "since"))
    check_in_the_log(view, name)
    # Working out what a correction changed is slow, so it is done only for those on the requested page.
    if arguments["corrections"]:
        return page(view.latest(Filter(name, True, by, since))[0][::-1], view.correction)
    return page(list_logged_events(view, name, by=by, since=since or None, sheets=arguments["sheets"]))


def _check(view: View, page: Page, **arguments: Any) -> _Reply:
    """List the open problems."""
    if not (problems := list_problems(view, **arguments)):
        check_in_the_log(view, arguments["name"])
    return page(problems)


@router.get("", include_in_schema=False)
def index() -> dict[str, Any]:
    return {"openapi": "/api/openapi.json", "paths": [getattr(route, "path", "") for route in router.routes[1:]]}


# The handlers of the queries whose routes need more than the default, `_usual_response`.
_OWN_RESPONSES: dict[str, Callable[..., _Reply]] = {
    "adjustments": _reading_one_page(page_of_adjustments),
    "check": _check,
    "diff": _diff,
    "events": _events,
    "settle": _settle,
    "stream": _reading_one_page(page_of_lifecycle_events),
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
