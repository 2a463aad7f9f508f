"""The routes of the audit page: the URL of each HTML page and of the downloads."""

from collections.abc import Callable, Coroutine
from typing import Annotated, Any, Literal
from urllib.parse import urlencode

from fastapi import APIRouter, Depends, HTTPException, Query, Request
from fastapi.responses import HTMLResponse, RedirectResponse, Response
from fastapi.routing import APIRoute

from contract_lifecycle.domain.model.identifiers.symbols import CODE
from contract_lifecycle.language.catalogue import Language, using_language
from contract_lifecycle.queries.audit_page.audit_view import AuditView, Filter
from contract_lifecycle.queries.audit_page.search import search
from contract_lifecycle.queries.common.names import nothing_known_yet
from contract_lifecycle.queries.common.server_limits import within_reach
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.web.links import Links
from contract_lifecycle.web.pages import downloads, home, journal, series, sign_offs, source_files, trust, underlying
from contract_lifecycle.web.renderer import render
from contract_lifecycle.web.wording import glossary
from contract_lifecycle.web.wording.request_language import language_of_request

_COMMON_PARAMETERS = ("q", "on", "known_at", "announced_by", "digest", "lang")  # every page takes these
_OWN_PARAMETERS = ("q", "page", "topic", "id", *Filter._fields)  # only some pages take these


class _RouteWithSearch(APIRoute):
    """A route that hands a request on to the search if it has text to search for.

    The form in a page's header is sent to that same page, so that changing only the day keeps the reader there.
    """

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        own_handler = super().get_route_handler()

        async def handler(request: Request) -> Response:
            asked = request.query_params
            if self.path == "/search" or not asked.get("q", "").strip():
                return await own_handler(request)
            kept = {name: asked[name] for name in _COMMON_PARAMETERS if asked.get(name)}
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
        extra = {name: value for name in _OWN_PARAMETERS if (value := request.query_params.get(name, "").strip())}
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
def search_results(html_page: Page, q: str = "") -> Response:
    found = search(html_page.view, q, html_page.on)
    if found.opens:
        return RedirectResponse(html_page.links.match(found.opens), 303)
    return html_page.show("search", 200 if found.matches or not q.strip() else 404, found=found, q=q.strip())


@router.get("/underlyings")
def underlyings(html_page: Page) -> Response:
    return search_results(html_page)


@router.get("/underlyings/{code}")
def one_underlying(html_page: Page, code: str, page: PageNumber = 1) -> Response:
    if not CODE.fullmatch(code.upper()):
        return search_results(html_page, code)
    return html_page.show("underlying", **underlying.underlying_page(html_page.view, code.upper(), html_page.on, page))


@router.get("/series/{id}")
def one_series(html_page: Page, id: str) -> HTMLResponse:
    return html_page.show("series", **series.series_page(html_page.view, id, html_page.on))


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
def terms(html_page: Page) -> HTMLResponse:
    return html_page.show("glossary", sections=glossary.SECTIONS)


@router.get("/sources/{sha256}")
def source_file(html_page: Page, sha256: str) -> Response:
    return source_files.download(html_page.view, sha256.lower())


@router.get("/download/{table}.{form}")
def download(html_page: Page, wanted: LogFilter, table: str, form: Literal["csv", "xlsx"]) -> Response:
    if table not in downloads.TABLES:
        raise HTTPException(404)
    with using_language(html_page.language):
        question = downloads.Question(html_page.view, html_page.on, wanted)
        return downloads.download(table, form == "xlsx", question, html_page.links.here() or "")
