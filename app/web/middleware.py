"""What happens around every request: the guards, the headers of the reply, the access log and the request metrics."""

import asyncio
import logging
import time
from collections.abc import Collection
from contextlib import suppress
from datetime import datetime
from urllib.parse import quote, urlsplit

from fastapi import Request
from fastapi.responses import PlainTextResponse, Response
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from contract_lifecycle.domain.errors import LifecycleError
from contract_lifecycle.domain.model.calendar import TAIPEI
from contract_lifecycle.queries.audit_page.audit_view import AuditView
from contract_lifecycle.queries.service.heads import get_log_head
from contract_lifecycle.web.renderer import POLICY

_ACCESS_LOG = logging.getLogger("contract_lifecycle.access")
_MAX_URL_LENGTH = 2000
_RETRY_SECONDS, _POLL_SECONDS = 10, 0.1
_IN_ENGLISH = ("/api", "/health", "/metrics")  # the paths whose replies are the same in any browser
_HEADERS = {
    "Content-Security-Policy": f"{POLICY}; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",
}


class AroundEveryRequest:
    """Plain ASGI middleware, which unlike FastAPI's own kind passes a stream of events and a disconnection through."""

    def __init__(self, app: ASGIApp, hosts: Collection[str]) -> None:
        self._app, self._hosts = app, hosts

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        method, began = scope["method"], time.perf_counter()
        # FastAPI's routes answer only GET, so HEAD is passed on as GET. uvicorn still sends no body for it.
        scope = {**scope, "method": "GET" if method == "HEAD" else method, "state": {"is_head": method == "HEAD"}}
        request, has_begun = Request(scope), False
        refusal = _refusal(request, self._hosts)
        first_view = None if refusal else await _present_view(request)

        async def send_with_headers(message: Message) -> None:
            nonlocal has_begun
            if message["type"] == "http.response.start":
                headers, has_begun = MutableHeaders(scope=message), True
                headers.update(_HEADERS)
                if first_view:
                    headers.update(_tables_headers(first_view, message["status"]))
                if not scope["path"].startswith(_IN_ENGLISH):
                    headers.add_vary_header("Accept-Language")
                if scope["path"].startswith("/api") and _host_of(request) in self._hosts:
                    headers.update(await _log_headers(request))
                _record(request, method, message["status"], time.perf_counter() - began)
            await send(message)

        try:
            await (refusal or self._app)(scope, receive, send_with_headers)
        except asyncio.CancelledError:
            # A stopping server cancels the replies that their clients have ceased to read, which is no error of ours.
            if not request.app.state.is_stopping():
                raise
        except Exception:
            if not has_begun:
                _record(request, method, 500, time.perf_counter() - began)
            raise


def _host_of(request: Request) -> str | None:
    with suppress(ValueError):
        return urlsplit(f"//{request.headers.get('host', '')}").hostname
    return None


def _refusal(request: Request, hosts: Collection[str]) -> Response | None:
    """Return an error response if the request has an unknown host, is not a GET, or is too long, and else None."""
    # Without this check of the Host header, any web site could read the store by pointing a domain name of its own at
    # this address (DNS rebinding).
    if _host_of(request) not in hosts:
        return PlainTextResponse("This server was not started for that host. See --allow-host.", 400)
    if request.method != "GET":
        return PlainTextResponse("This server is read-only.", 405, {"Allow": "GET, HEAD"})
    if len(request.scope["path"]) + len(request.scope["query_string"]) > _MAX_URL_LENGTH:
        return PlainTextResponse(f"The address is over the limit of {_MAX_URL_LENGTH:,} characters.", 414)
    return None


async def _present_view(request: Request) -> AuditView | None:
    """Return the server's view, or None if it has failed. A query or a download first waits until there are tables.

    A program expects its answer, however late, but a person is better served by a page that says to come back. The wait
    holds no thread, so it delays no other request.
    """
    path, state = request.scope["path"], request.app.state
    needs_no_tables = path == "/api/openapi.json" or (path == "/api/feed" and not request.query_params.get("name"))
    waits = path.startswith(("/api/", "/download/", "/sources/")) and not needs_no_tables
    with suppress(LifecycleError):
        view: AuditView
        while (view := state.views.present).origin_of_tables == "preparing" and waits and not state.is_stopping():
            await asyncio.sleep(_POLL_SECONDS)
        return view
    return None


def _tables_headers(first_view: AuditView, status: int) -> dict[str, str]:
    """Return the headers that say which tables a reply is from, and when to ask again if there were none.

    `first_view` is the server's view as the request began, so a reply is called private only if all of it is.
    """
    headers: dict[str, str] = {"X-Tables": first_view.origin_of_tables}
    if status == 503 and first_view.is_from_shared_tables:
        # `Refresh` has a browser load the page again by itself, with no script.
        headers |= dict.fromkeys(("Retry-After", "Refresh"), str(_RETRY_SECONDS))
    return headers


async def _log_headers(request: Request) -> dict[str, str]:
    """Return the headers that say which state of the log a reply is from, or none if the log is out of reach.

    A query has noted the state that it read. Any other reply gets the log's head.
    """
    try:
        position, digest, *_ = getattr(request.state, "log_read_at", None) or await asyncio.to_thread(
            get_log_head, request.app.state.views.present
        )
    except LifecycleError:
        return {}
    return {"X-Log-Position": str(position), "X-Log-Digest": _printable(digest.encode(errors="replace"))}


def _record(request: Request, method: str, status: int, seconds: float) -> None:
    """Count and log a request when its reply begins, so that a follower's stream shows at once."""
    scope = request.scope
    # The label is the route's pattern, so that no client can make the metrics grow by asking for new addresses.
    request.app.state.metrics.count_request(getattr(scope.get("route"), "path", "other"), status, seconds)
    target = b"?".join(filter(None, (scope.get("raw_path") or scope["path"].encode(), scope["query_string"])))
    _ACCESS_LOG.info(
        '%s %s "%s %s" %d %.0f ms',
        datetime.now(TAIPEI).isoformat(timespec="seconds"),
        _printable(request.client.host.encode()) if request.client else "-",
        method,
        _printable(target[:_MAX_URL_LENGTH]),
        status,
        seconds * 1000,
    )


def _printable(text: bytes) -> str:
    """Percent-encode whatever could end a line or a quoted field of the access log, or send commands to a terminal."""
    return quote(text, safe="/?&=%+:,;@*")
