"""The JSON API: the commands' own fields, a page at a time."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request
from fastapi.responses import JSONResponse

from contract_lifecycle import doubts
from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.lifecycle import LifecycleEvent
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.symbols import OptionRight
from contract_lifecycle.domain.model.underlyings import Underlying
from contract_lifecycle.output.json_values import jsonable
from contract_lifecycle.projections.answers.adjustments import Adjustment, Succession
from contract_lifecycle.projections.answers.changes import Change, Upcoming
from contract_lifecycle.projections.answers.contracts import Contract, Followed, Tradability
from contract_lifecycle.projections.answers.coverage import Coverage, Problem
from contract_lifecycle.projections.answers.journal import LoggedEvent
from contract_lifecycle.projections.answers.valuations import Settlement, Step
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.web.audit_view import AuditView, Filter
from contract_lifecycle.web.journal_pages import check_known
from contract_lifecycle.web.pinned_views import within_reach

router = APIRouter(prefix="/api")
_MAX_DAYS, _MAX_MARKET_DAYS = 366, 31


def _view(
    request: Request,
    known_at: Annotated[str, Query(description="A position or a time. Use only what was recorded up to it.")] = "",
    announced_by: Annotated[str, Query(description="A day. Use only what had been announced by it.")] = "",
    digest: Annotated[str, Query(description="Refuse, with 409, unless the log had this digest at `known_at`.")] = "",
) -> AuditView:
    view: AuditView = request.app.state.views.known(known_at, announced_by, digest)
    return view


View = Annotated[AuditView, Depends(_view)]
Name = Annotated[
    str | None,
    Query(description="An underlying's code or name, a prefix, a symbol or a contract. Default: everything."),
]
Month = Annotated[str | None, Query(description="Not needed if `symbol` is a code such as CDFL3.")]
On = Annotated[str | None, Query(description="The day. Default: today in Taipei.")]
From = Annotated[str | None, Query(alias="from", description="The first day.")]
To = Annotated[str | None, Query(alias="to", description="The last day.")]


class _Pager:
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
        end, headers = self.part.stop, {"X-Total-Count": str(total)}
        if end < total:
            # At this page's position in the log, so that an import cannot shift the rows between pages.
            url = self._request.url.include_query_params(
                offset=end, known_at=self._view.position, digest=self._view.digest
            )
            headers["Link"] = f'<{url.path}?{url.query}>; rel="next"'
        return JSONResponse(jsonable(rows), headers=headers)


Page = Annotated[_Pager, Depends()]


def _bounded(name: str | None, start: str | None, end: str | None) -> tuple[date, date]:
    first = arguments.day(start or end)
    last = within_reach(name, arguments.day(end, first))
    if (last - first).days >= (_MAX_DAYS if name else _MAX_MARKET_DAYS):
        raise InputError(f"ask for at most {_MAX_DAYS} days of one name, or {_MAX_MARKET_DAYS} of the whole market")
    return first, last


def _known(view: AuditView, name: str | None, rows: Sequence[Any]) -> Sequence[Any]:
    if name and not rows:
        doubts.check_name(view, name)
    return rows


@router.get("", include_in_schema=False)
def index() -> dict[str, Any]:
    return {"openapi": "/api/openapi.json", "paths": [getattr(route, "path", "") for route in router.routes[1:]]}


@router.get("/underlyings", response_model=list[Underlying])
def underlyings(view: View, page: Page, q: str = "") -> JSONResponse:
    """Search by code, part of a name, prefix or symbol."""
    return page(view.underlyings(q))


@router.get("/contracts", response_model=list[Contract])
def contracts(view: View, page: Page, name: Name = None, on: On = None) -> JSONResponse:
    """The series that are live on a day."""
    return page(_known(view, name, view.contracts(name, within_reach(name, arguments.day(on)))))


@router.get("/adjustments", response_model=list[Adjustment])
def adjustments(view: View, page: Page, name: Name = None, start: From = None, end: To = None) -> JSONResponse:
    """Each adjusted symbol, with its terms afterwards."""
    return page(_known(view, name, view.adjustments(name, start, end)))


@router.get("/stream", response_model=list[LifecycleEvent])
def stream(
    view: View,
    page: Page,
    name: Name = None,
    start: From = None,
    end: Annotated[str | None, Query(alias="to", description="The last day. Default: a week from today.")] = None,
    types: Annotated[list[str] | None, Query(alias="type", description="Only this type. It may be repeated.")] = None,
) -> JSONResponse:
    """The lifecycle events by date and order, each with the series that it touches."""
    within_reach(name, arguments.stream_days(start, end)[1])
    events, total = view.part_of_stream(name, start, end, types or (), page.part)
    if name and not total:
        doubts.check_name(view, name)
    return page.of_part(events, total)


@router.get("/tradability", response_model=list[Tradability])
def tradability(view: View, page: Page, name: Name = None, start: From = None, end: To = None) -> JSONResponse:
    """A row per calendar day and live series."""
    return page(_known(view, name, view.tradability(name, *_bounded(name, start, end))))


@router.get("/diff", response_model=list[Change])
def diff(view: View, page: Page, name: Name = None, start: From = None, end: To = None) -> JSONResponse:
    """Each change after the first day, through the last."""
    if not start:
        raise InputError("give `from`, the day to compare with")
    return page(_known(view, name, view.diff(name, *_bounded(name, start, end or "today"))))


@router.get("/upcoming", response_model=list[Upcoming])
def upcoming(view: View, page: Page, name: Name = None, on: On = None, days: int = 7) -> JSONResponse:
    """Each change in the days after a day, with its cause."""
    day = arguments.day(on)
    _bounded(name, str(day), str(arguments.coming(day, days) - DAY))
    return page(_known(view, name, view.upcoming(name, day, days=days)))


@router.get("/succession", response_model=Succession)
def succession(view: View, name: Name = None) -> JSONResponse:
    """Which symbol became which, across mergers."""
    graph = view.succession(name)
    _known(view, name, graph.nodes)
    return JSONResponse(jsonable(graph))


@router.get("/explain", response_model=list[Step])
def explain(view: View, page: Page, symbol: str, month: Month = None, on: On = None) -> JSONResponse:
    """Each step from a series' listing to a day."""
    return page(view.explain(symbol, month, on))


@router.get("/follow", response_model=Followed)
def follow(
    view: View, symbol: str, start: Annotated[str, Query(alias="from")], month: Month = None, end: To = None
) -> JSONResponse:
    """The series that had a symbol on one day, as it stood on another."""
    return JSONResponse(jsonable(view.follow(symbol, month, start, end)))


@router.get("/settle", response_model=Settlement)
def settle(
    view: View,
    symbol: str,
    month: Month = None,
    price: str | None = None,
    close: str | None = None,
    strike: str | None = None,
    right: OptionRight | None = None,
) -> JSONResponse:
    """One contract's final value, and an option's payoff."""
    return JSONResponse(jsonable(view.settle(symbol, month, price, close=close, strike=strike, right=right)))


@router.get("/events", response_model=list[LoggedEvent])
def events(
    view: View,
    page: Page,
    name: Name = None,
    sheets: bool = False,
    corrections: bool = False,
    by: str = "",
    since: str = "",
) -> JSONResponse:
    """The log. Each event's terms stand beside its other fields. `sheets` lists those in place of their rows.

    With `corrections`, each has `before`, `after` and `changes` too.
    """
    check_known(view, name or "")
    if corrections:
        return page(view.latest(Filter(name or "", True, by, since))[0][::-1], view.correction)
    return page(view.events(name, sheets=sheets, by=by, since=since or None))


@router.get("/coverage", response_model=list[Coverage])
def coverage(view: View, page: Page, name: Name = None, start: From = None, end: To = None) -> JSONResponse:
    """The periods in which the sources hold every action, and what the others lack."""
    return page(_known(view, name, view.coverage(name, start, end)))


@router.get("/check", response_model=list[Problem])
def check(view: View, page: Page, name: Name = None) -> JSONResponse:
    """Open problems."""
    if not (problems := view.check(name)):
        check_known(view, name or "")
    return page(problems)


def describe_flat_terms(description: dict[str, Any]) -> None:
    """In JSON the terms of a recorded event, and of a series' deliverable, stand beside the other fields."""
    schemas = description["components"]["schemas"]
    entry, deliverable = schemas["SeriesEntry"], schemas.pop("Deliverable")
    del entry["properties"]["deliverable"]
    entry["required"] = [name for name in (*entry["required"], *deliverable["properties"]) if name != "deliverable"]
    entry["properties"] |= deliverable["properties"] | {
        "from_symbol": {"type": "string", "description": "Only in an `adjusted` event."},
        "equity_adjustment": deliverable["properties"]["cash"]
        | {"title": "Equity Adjustment", "description": "Only in an `adjusted` event."},
    }
    event = schemas["LoggedEvent"]
    del event["properties"]["terms"]
    event["required"].remove("terms")
    event["additionalProperties"] = True
