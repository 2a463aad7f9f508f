"""The read-only HTTP server of the audit page, the JSON API, the feed, and the routes for a monitor."""

import gc
import ipaddress
import socket
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress

import uvicorn
from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, Response
from starlette.exceptions import HTTPException

from contract_lifecycle.domain.errors import InputError, LifecycleError, NotFoundError
from contract_lifecycle.language.catalogue import Language, english
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message, verbatim
from contract_lifecycle.queries.audit_page.audit_view import AuditView
from contract_lifecycle.replay.feed.errors import NoFeedError, PastTheEndError
from contract_lifecycle.web import api, monitoring, openapi
from contract_lifecycle.web.feed_route import Followers
from contract_lifecycle.web.middleware import AroundEveryRequest
from contract_lifecycle.web.monitoring import Metrics
from contract_lifecycle.web.pages import routes
from contract_lifecycle.web.pages.errors import error_page
from contract_lifecycle.web.pinned_views import AnotherLogError, Views
from contract_lifecycle.web.remark_headers import RemarkHeaders
from contract_lifecycle.web.renderer import compile_all

_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_STATUSES = {NotFoundError: 404, NoFeedError: 404, AnotherLogError: 409, PastTheEndError: 409, InputError: 400}
_STOP_SECONDS = 5  # how long a stopping server waits for the replies that it is still sending


def application(
    present: AuditView | Callable[[], AuditView],
    hosts: Collection[str] = _LOOPBACK,
    language: Language = "en",
    is_language_fixed: bool = False,
) -> FastAPI:
    """Return the application. `present` is the view of the store, or a function that gives it for each request."""
    view_now = present if callable(present) else lambda: present
    # FastAPI's documentation pages load scripts from the network, so only the OpenAPI description is served.
    app = FastAPI(
        title="contract-lifecycle", version="1", openapi_url="/api/openapi.json", docs_url=None, redoc_url=None
    )
    app.state.views, app.state.language = Views(view_now), language
    app.state.is_language_fixed = is_language_fixed
    app.state.metrics, app.state.followers = Metrics(view_now), Followers(view_now)
    app.state.metrics.followers.set_function(lambda: app.state.followers.count)
    app.state.remark_headers = RemarkHeaders()
    app.state.is_stopping = lambda: False
    app.include_router(api.router)
    app.include_router(monitoring.router)
    app.include_router(routes.router)
    app.openapi_schema = openapi.corrected(app.openapi())
    for error_class in (LifecycleError, HTTPException, RequestValidationError):
        app.add_exception_handler(error_class, _error_response)
    app.add_middleware(AroundEveryRequest, hosts=hosts)
    return app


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
    return error_page(request, status, error, message)


def serve(
    present: Callable[[], AuditView],
    host: str,
    port: int,
    more_hosts: Collection[str],
    say: Callable[[Message], None],
    language: Language,
    is_language_fixed: bool,
    once_listening: Callable[[], None],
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
        app = application(present, hosts, language, is_language_fixed)
        compile_all()
        say(Message("serving on http://{shown}:{port}/ (Ctrl+C stops it)", shown=shown, port=port))
        once_listening()
        server = uvicorn.Server(uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=_STOP_SECONDS))
        # uvicorn waits for every reply to end before it stops, so the followers' replies must see that it is stopping.
        app.state.is_stopping = lambda: server.should_exit
        with suppress(KeyboardInterrupt), _start_up_objects_frozen():
            server.run([listener])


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
