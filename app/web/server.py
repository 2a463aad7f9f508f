"""The read-only HTTP server of the audit page and its JSON API."""

import gc
import ipaddress
import socket
from collections.abc import Awaitable, Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

import uvicorn
from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Receive, Scope, Send

from contract_lifecycle.domain.errors import InputError, LifecycleError, NotFoundError
from contract_lifecycle.language.catalogue import Language, english, language_named
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message, verbatim
from contract_lifecycle.queries.audit_page.audit_view import AuditView
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.web import api, page_routes
from contract_lifecycle.web.pinned_views import AnotherLogError, Views
from contract_lifecycle.web.renderer import POLICY, Links, compile_all, render

_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_STATUSES = {NotFoundError: 404, AnotherLogError: 409, InputError: 400}
_TITLES = {
    400: Message("Bad Request"),
    404: Message("Not Found"),
    409: Message("Conflict"),
    503: Message("Service Unavailable"),
}
_MAX_URL_LENGTH = 2000
_HEADERS = {
    "Content-Security-Policy": f"{POLICY}; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",
}


def application(present: AuditView, hosts: Collection[str] = _LOOPBACK, language: Language = "en") -> FastAPI:
    # FastAPI's documentation pages load scripts from the network, so only the OpenAPI description is served.
    app = FastAPI(
        title="contract-lifecycle", version="1", openapi_url="/api/openapi.json", docs_url=None, redoc_url=None
    )
    app.state.views, app.state.language = Views(present), language
    app.include_router(api.router)
    app.include_router(page_routes.router)
    app.openapi_schema = description = api.without_type_parameters(app.openapi())
    api.describe_flat_terms(description)
    for error_class in (LifecycleError, HTTPException, RequestValidationError):
        app.add_exception_handler(error_class, _error_response)

    @app.middleware("http")
    async def guard(request: Request, call_next: Callable[[Request], Awaitable[Response]]) -> Response:
        response = _refusal(request, hosts) or await call_next(request)
        response.headers.update(_HEADERS)
        return response

    app.add_middleware(_HeadAsGet)
    return app


class _HeadAsGet:
    """Middleware that passes a HEAD request on as GET, because FastAPI's routes answer only GET.

    uvicorn still knows that the request was HEAD, and sends no body.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await self._app({**scope, "method": "GET"} if scope.get("method") == "HEAD" else scope, receive, send)


def _refusal(request: Request, hosts: Collection[str]) -> Response | None:
    """Return an error response if the request has an unknown host, is not a GET, or is too long, and else None."""
    host = None
    with suppress(ValueError):
        host = urlsplit(f"//{request.headers.get('host', '')}").hostname
    # Without this check of the Host header, any web site could read the store by pointing a domain name of its own at
    # this address (DNS rebinding).
    if host not in hosts:
        return PlainTextResponse("This server was not started for that host. See --allow-host.", 400)
    if request.method != "GET":
        return PlainTextResponse("This server is read-only.", 405, {"Allow": "GET, HEAD"})
    if len(request.scope["path"]) + len(request.scope["query_string"]) > _MAX_URL_LENGTH:
        return PlainTextResponse(f"The address is over the limit of {_MAX_URL_LENGTH:,} characters.", 414)
    return None


def _error_response(request: Request, error: Exception) -> Response:
    """Return the response for an error: JSON for the API, and an error page for any other path."""
    if isinstance(error, RequestValidationError):
        status, message = 400, verbatim("; ".join(f"{fault['loc'][-1]}: {fault['msg']}" for fault in error.errors()))
    elif isinstance(error, HTTPException):
        status, message = error.status_code, Message("there is no page at this address")
    else:
        status = next((code for error_class, code in _STATUSES.items() if isinstance(error, error_class)), 503)
        message = message_of(error)
    if request.url.path.startswith("/api"):
        return JSONResponse({"error": english(message)}, status)
    asked_language = language_named(request.query_params.get("lang", ""))
    links = getattr(request.state, "links", None) or Links(
        arguments.day(None), path=request.url.path, lang=asked_language or ""
    )
    title = _TITLES.get(status, _TITLES[400])
    example = None
    with suppress(LifecycleError):  # The error page goes without its sample search if the store itself is what failed.
        example = request.app.state.views.present.example(min(links.on, arguments.day(None)))
    context = {"title": title, "message": message, "is_a_question": english(message).endswith("?"), "example": example}
    page = render("error", asked_language or request.app.state.language, links=links, on=links.on, view=None, **context)
    return HTMLResponse(page, status)


def serve(
    present: AuditView,
    host: str,
    port: int,
    more_hosts: Collection[str],
    say: Callable[[Message], None],
    language: Language,
) -> None:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except (OSError, OverflowError, TypeError) as error:
        raise InputError(
            Message(
                "cannot listen on {host}, port {port} ({error}); give another --host or --port",
                host=host,
                port=port,
                error=message_of(error),
            )
        ) from None
    with listener:
        address, port = listener.getsockname()[:2]
        bound = ipaddress.ip_address(address)
        own_hosts = [socket.gethostname()] if bound.is_unspecified else [host, address]
        hosts = {name.lower().strip("[]") for name in (*_LOOPBACK, *own_hosts, *more_hosts)}
        if not bound.is_loopback:
            say(Message("warning: there is no log-in, so anyone who can reach this address can read the whole store"))
        shown = "localhost" if bound.is_unspecified else f"[{address}]" if bound.version == 6 else address
        app = application(present, hosts, language)
        compile_all()
        say(Message("serving on http://{shown}:{port}/ (Ctrl+C stops it)", shown=shown, port=port))
        with suppress(KeyboardInterrupt), _start_up_objects_frozen():
            uvicorn.Server(uvicorn.Config(app, log_level="warning")).run([listener])


@contextmanager
def _start_up_objects_frozen() -> Iterator[None]:
    """Keep the garbage collector from scanning the objects that exist at start-up, while the block runs.

    Modules and templates last as long as the server, so scanning them would only delay a page. The collector stays on
    for every object that is made afterwards.
    """
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()
