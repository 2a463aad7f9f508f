"""The routes of the audit page: the URL of each HTML page and of the downloads."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, HTTPException, Query, Request
from fastapi.responses import HTMLResponse, RedirectResponse, Response

from contract_lifecycle.domain.errors import NotFoundError
from contract_lifecycle.domain.model.symbols import CODE
from contract_lifecycle.language.catalogue import using_language
from contract_lifecycle.queries.audit_page.audit_view import AuditView, Filter
from contract_lifecycle.queries.common.names import why_empty
from contract_lifecycle.queries.common.server_limits import within_reach
from contract_lifecycle.queries.explanation import explain_series
from contract_lifecycle.queries.underlyings import search_underlyings
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.web import downloads, journal_pages, page_contents
from contract_lifecycle.web.renderer import Links, render

router = APIRouter(include_in_schema=False)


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
        self.language = arguments.language(lang or request.app.state.language)
        self.on = arguments.day(on or None)
        self.view: AuditView = request.app.state.views.known(known_at, announced_by, digest)
        extra = {name: value for name in ("q", "page", *Filter._fields) if (value := request.query_params.get(name))}
        self.links = request.state.links = Links(
            self.on, known_at, announced_by, request.url.path, extra, digest=digest, lang=lang and self.language
        )

    def show(self, template: str, **context: Any) -> HTMLResponse:
        context["example"] = self.view.example(self.on)
        return HTMLResponse(render(template, self.language, links=self.links, on=self.on, view=self.view, **context))


def _log_filter(name: str = "", corrections: bool = False, by: str = "", since: str = "") -> Filter:
    return Filter(name.strip(), corrections, by, since.strip())


Page = Annotated[_Page, Depends()]
LogFilter = Annotated[Filter, Depends(_log_filter)]
PageNumber = Annotated[int, Query(ge=1, le=10**9)]


@router.get("/")
def home(page: Page) -> HTMLResponse:
    return page.show("home", **page_contents.home(page.view, within_reach(None, page.on)))


@router.get("/search")
def search(page: Page, q: str = "") -> Response:
    if arguments.contract_code(q, page.on):
        id = explain_series(page.view, q, on=page.on)[0].series_id
        return RedirectResponse(page.links.to(f"/series/{id}"), 303)
    found = search_underlyings(page.view, q)
    if len(found) == 1:
        return RedirectResponse(page.links.to(f"/underlyings/{found[0].code}"), 303)
    if not found and (whole_id := page.view.whole_id(q)):
        return RedirectResponse(page.links.to(f"/events/{whole_id}"), 303)
    if not found:
        raise NotFoundError(why_empty(page.view, q[:60], page.on))
    return page.show("search", found=found, q=q)


@router.get("/underlyings/{code}")
def underlying(html_page: Page, code: str, page: PageNumber = 1) -> Response:
    if not CODE.fullmatch(code.upper()):
        return search(html_page, code)
    context = page_contents.underlying(html_page.view, code.upper(), html_page.on)
    paging = journal_pages.Paging(page, total=len(context["events"]))
    context |= {"paging": paging, "events": journal_pages.entries(html_page.view, context["events"][paging.part])}
    return html_page.show(
        "underlying", stream=page_contents.stream(html_page.view, code.upper(), html_page.on), **context
    )


@router.get("/series/{id}")
def series(page: Page, id: str) -> HTMLResponse:
    return page.show("series", **page_contents.series(page.view, id, page.on))


@router.get("/events")
def log(html_page: Page, wanted: LogFilter, page: PageNumber = 1) -> HTMLResponse:
    return html_page.show("journal", **journal_pages.page(html_page.view, wanted, page))


@router.get("/events/{id}")
def event(html_page: Page, id: str, page: PageNumber = 1) -> HTMLResponse:
    return html_page.show("event", **journal_pages.event(html_page.view, id, page))


@router.get("/download/{table}.{form}")
def download(page: Page, wanted: LogFilter, table: str, form: Literal["csv", "xlsx"]) -> Response:
    if table not in downloads.TABLES:
        raise HTTPException(404)
    with using_language(page.language):
        question = downloads.Question(page.view, page.on, wanted)
        return downloads.download(table, form == "xlsx", question, page.links.here() or "")
