"""The page that answers a request which failed. It must render even if the store is what failed."""

from contextlib import suppress

from fastapi import Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse

from contract_lifecycle.domain.errors import LifecycleError
from contract_lifecycle.language.catalogue import language_named
from contract_lifecycle.language.messages import Message
from contract_lifecycle.queries.audit_page.search import Found, search
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.web.links import Links
from contract_lifecycle.web.pages.routes import language_of
from contract_lifecycle.web.renderer import render

_TITLES = {
    400: Message("That could not be answered"),
    404: Message("Nothing was found"),
    409: Message("This link is to another log"),
    503: Message("The store is not available"),
}


def _unreadable_address(error: RequestValidationError) -> Message:
    if any(fault["loc"][-1] == "page" for fault in error.errors()):
        return Message("a page number is a whole number, counted from 1")
    return Message("part of the address could not be read")


def error_page(request: Request, status: int, error: Exception, message: Message) -> HTMLResponse:
    if isinstance(error, RequestValidationError):  # The library's own words are English, and name our parameters.
        message = _unreadable_address(error)
    asked = request.query_params
    on = today = arguments.day(None)
    with suppress(LifecycleError):
        on = arguments.day(asked.get("on") or None)
    lang = language_named(asked.get("lang", "")) or ""
    path = "/" + request.url.path.lstrip("/")  # A link that began with two slashes would lead to another site.
    links = getattr(request.state, "links", None) or Links(on, path=path, extra={"q": asked.get("q", "")}, lang=lang)
    origin, example, found = "", None, Found()
    with suppress(LifecycleError):  # A server whose log did not replay has no view at all.
        present = request.app.state.views.present
        origin = present.origin_of_tables
        example = present.example(min(on, today))
        name = request.path_params.get("code") or request.path_params.get("id") or asked.get("name")
        if status == 404 and name and (view := getattr(request.state, "view", None)):
            found = search(view, name, on)
    # The form asks again for the same page, with another day or state of knowledge, wherever that could help.
    is_a_page = "route" in request.scope and not request.url.path.startswith(("/download/", "/sources/"))
    page = render(
        "error",
        language_of(request),
        links=links,
        on=on,
        view=None,
        example=example,
        form_action=None if is_a_page else "/",
        status=status,
        title=Message("The server is starting")
        if (status, origin) == (503, "preparing")
        else _TITLES.get(status, _TITLES[400]),
        is_unchecked=status == 404 and origin == "shared",
        message=found.note if found.suggestions and found.note else message,
        suggestions=found.suggestions or found.matches,
    )
    return HTMLResponse(page, status)
