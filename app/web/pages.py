"""The pages' addresses."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request
from fastapi.responses import HTMLResponse, RedirectResponse, Response

from contract_lifecycle.domain.errors import NotFoundError
from contract_lifecycle.domain.symbols import CODE
from contract_lifecycle.language.phrases import phrase
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.view import LedgerView
from contract_lifecycle.web import contents
from contract_lifecycle.web.pinned_views import within_reach
from contract_lifecycle.web.renderer import Links, render

router = APIRouter(include_in_schema=False)


class _Page:
    def __init__(
        self,
        request: Request,
        on: str = "",
        known_at: str = "",
        announced_by: str = "",
        digest: str = "",
        lang: str = "",
    ) -> None:
        self._language = arguments.language(lang or request.app.state.language)
        self.on = arguments.day(on or None)
        self.view: LedgerView = request.app.state.views.known(known_at, announced_by, digest)
        extra = {name: request.query_params[name] for name in ("q", "page") if name in request.query_params}
        self.links = request.state.links = Links(
            self.on, known_at, announced_by, request.url.path, extra, digest=digest, lang=lang and self._language
        )

    def show(self, template: str, **context: Any) -> HTMLResponse:
        return HTMLResponse(render(template, self._language, links=self.links, on=self.on, view=self.view, **context))


Page = Annotated[_Page, Depends()]


@router.get("/")
def home(page: Page) -> HTMLResponse:
    return page.show("home", **contents.home(page.view, within_reach(None, page.on)))


@router.get("/search")
def search(page: Page, q: str = "") -> Response:
    if arguments.contract_code(q, page.on):
        id = page.view.explain(q, on=page.on)[0].series_id
        return RedirectResponse(page.links.to(f"/series/{id}"), 303)
    found = page.view.underlyings(q)
    if len(found) == 1:
        return RedirectResponse(page.links.to(f"/underlyings/{found[0].code}"), 303)
    if not found:
        raise NotFoundError(page.view.why_empty(q[:60], page.on))
    return page.show("search", found=found)


@router.get("/underlyings/{code}")
def underlying(shown: Page, code: str, page: Annotated[int, Query(ge=1)] = 1) -> Response:
    if not CODE.fullmatch(code.upper()):
        return search(shown, code)
    story = contents.underlying(shown.view, code.upper(), shown.on)
    events, first = story.pop("events"), (page - 1) * contents.PAGE
    paging = {"page": page, "older": first + contents.PAGE < len(events)}
    return shown.show("underlying", events=events[first : first + contents.PAGE], **paging, **story)


@router.get("/series/{id}")
def series(page: Page, id: str) -> HTMLResponse:
    return page.show("series", **contents.series(page.view, id, page.on))


@router.get("/events/{id}")
def event(page: Page, id: str) -> HTMLResponse:
    versions = page.view.events(id)
    found = next((event for event in versions if event.id == id), None)
    if found is None:
        raise NotFoundError(phrase("no event with the id {id} had been recorded", id=id[:40]))
    rows = [event for event in versions if event.sheet == id]
    return page.show("event", event=found, events=[event for event in versions[::-1] if event.sheet != id], rows=rows)
