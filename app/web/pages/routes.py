"""The routes of the audit page: the URL of each HTML page and of the downloads."""

from collections.abc import Callable, Coroutine
from typing import Annotated, Any, Literal
from urllib.parse import urlencode

from fastapi import APIRouter, Depends, HTTPException, Query, Request
from fastapi.responses import HTMLResponse, RedirectResponse, Response
from fastapi.routing import APIRoute

from contract_lifecycle.domain.model.symbols import CODE
from contract_lifecycle.language.catalogue import Language, using_language
from contract_lifecycle.queries.audit_page.audit_view import AuditView, Filter
from contract_lifecycle.queries.audit_page.search import search
from contract_lifecycle.queries.common.names import nothing_known_yet
from contract_lifecycle.queries.common.server_limits import within_reach
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.web.pages import downloads, home, journal, series, sign_offs, source_files, trust, underlying
from contract_lifecycle.web.renderer import Links, render
from contract_lifecycle.web.wording import glossary
from contract_lifecycle.web.wording.request_language import language_of_request

_OF_EVERY_PAGE = ("q", "on", "known_at", "announced_by", "digest", "lang")
_OF_SOME_PAGES = ("q", "page", "topic", "id", *Filter._fields)


class _RouteWithSearch(APIRoute):
    """A route that hands a request on to the search if it has text to search for.

    Each page's one form is sent to that page itself, so that a new day alone shows the same page on that day.
    """

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        own_handler = super().get_route_handler()

        async def handler(request: Request) -> Response:
            asked = request.query_params
            if self.path == "/search" or not asked.get("q", "").strip():
                return await own_handler(request)
            kept = {name: asked[name] for name in _OF_EVERY_PAGE if asked.get(name)}
            return RedirectResponse(f"/search?{urlencode(kept)}", 303)

        return handler


router = APIRouter(include_in_schema=False, route_class=_RouteWithSearch)


def language_of(request: Request) -> Language:
    asked, state = request.query_params.get("lang", ""), request.app.state
    return language_of_request(
        asked, request.headers.get("accept-language", ""), state.language, state.is_language_fixed
    )


class _Page:
    """The parameters that every page takes (the day, state of knowledge and language), and the view they select."""

    def __init__(
        self,
        request: Request,
        on: str = "",
        known_at: str = "",
        announced_by: str = "",
        digest: str = "",
        lang: str = "",
    ) -> None:
        self.language = arguments.language(lang) if lang else language_of(request)
        self.on, known_at = arguments.day(on or None), known_at.strip()
        self.view: AuditView = request.app.state.views.known(known_at, announced_by, digest)
        extra = {name: value for name in _OF_SOME_PAGES if (value := request.query_params.get(name, "").strip())}
        self.links = Links(
            self.on,
            known_at,
            announced_by,
            request.url.path,
            extra,
            digest=digest,
            lang=lang and self.language,
            has_copy=self.view.store.log.source_copies().has,
        )
        request.state.links, request.state.view = self.links, self.view

    def show(self, template: str, status: int = 200, /, **context: Any) -> HTMLResponse:
        context |= {"links": self.links, "on": self.on, "view": self.view, "example": self.view.example(self.on)}
        context |= {"nothing_known": nothing_known_yet(self.view), "is_unchecked": self.view.is_from_shared_tables}
        return HTMLResponse(render(template, self.language, form_action=None, **context), status)


def _log_filter(name: str = "", corrections: bool = False, by: str = "", since: str = "") -> Filter:
    return Filter(name.strip(), corrections, by, since.strip())


Page = Annotated[_Page, Depends()]
LogFilter = Annotated[Filter, Depends(_log_filter)]
PageNumber = Annotated[int, Query(ge=1, le=10**9)]


@router.get("/")
def market(html_page: Page, page: PageNumber = 1) -> HTMLResponse:
    return html_page.show("home", **home.home(html_page.view, within_reach(None, html_page.on), page))


@router.get("/search")
def search_results(page: Page, q: str = "") -> Response:
    found = search(page.view, q, page.on)
    if found.opens:
        return RedirectResponse(page.links.match(found.opens), 303)
    return page.show("search", 200 if found.matches or not q.strip() else 404, found=found, q=q.strip())


@router.get("/underlyings")
def underlyings(page: Page) -> Response:
    return search_results(page)


@router.get("/underlyings/{code}")
def one_underlying(html_page: Page, code: str, page: PageNumber = 1) -> Response:
    if not CODE.fullmatch(code.upper()):
        return search_results(html_page, code)
    return html_page.show("underlying", **underlying.underlying_page(html_page.view, code.upper(), html_page.on, page))


@router.get("/series/{id}")
def one_series(page: Page, id: str) -> HTMLResponse:
    return page.show("series", **series.series_page(page.view, id, page.on))


@router.get("/problems")
def problems(html_page: Page, name: str = "", topic: str = "", id: str = "", page: PageNumber = 1) -> HTMLResponse:
    on = html_page.on if name or topic or id else within_reach(None, html_page.on)
    return html_page.show("problems", **trust.problems_page(html_page.view, on, name.strip(), topic, id, page))


@router.get("/restatements")
def restatements(html_page: Page, name: str = "", page: PageNumber = 1) -> HTMLResponse:
    return html_page.show("restatements", **sign_offs.restatements_page(html_page.view, name.strip(), page))


@router.get("/events")
def log(html_page: Page, wanted: LogFilter, page: PageNumber = 1) -> HTMLResponse:
    return html_page.show("journal", **journal.page(html_page.view, wanted, page))


@router.get("/events/{id}")
def event(html_page: Page, id: str, page: PageNumber = 1) -> HTMLResponse:
    return html_page.show("event", **journal.event(html_page.view, id, page))


@router.get("/glossary")
def terms(page: Page) -> HTMLResponse:
    return page.show("glossary", sections=glossary.SECTIONS)


@router.get("/sources/{sha256}")
def source_file(page: Page, sha256: str) -> Response:
    return source_files.download(page.view, sha256.lower())


@router.get("/download/{table}.{form}")
def download(page: Page, wanted: LogFilter, table: str, form: Literal["csv", "xlsx"]) -> Response:
    if table not in downloads.TABLES:
        raise HTTPException(404)
    with using_language(page.language):
        question = downloads.Question(page.view, page.on, wanted)
        return downloads.download(table, form == "xlsx", question, page.links.here() or "")
