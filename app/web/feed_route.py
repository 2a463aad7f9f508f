"""/api/feed: the feed a page at a time, by long polling, or as server-sent events.

A waiting follower holds no thread and no connection to the database. All of them share one poll of the feed's end.
"""

import asyncio
import math
import time
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import contextmanager
from typing import Annotated

from fastapi import Header, Query, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import Response, StreamingResponse

from contract_lifecycle.domain.errors import InputError, LifecycleError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.queries.audit_page.audit_view import AuditView
from contract_lifecycle.queries.common import names
from contract_lifecycle.queries.common.parameters import NAME
from contract_lifecycle.queries.service.feed import ENTRIES_PER_PAGE, POLL_SECONDS, FeedReader
from contract_lifecycle.queries.service.heads import get_feed_position
from contract_lifecycle.replay.feed.entries import Page
from contract_lifecycle.web.remark_headers import header_text, warn_of_unknown_parameters

EVENT_STREAM = "text/event-stream"
_MOST_FOLLOWERS = 500
_LONGEST_WAIT_SECONDS = 60
_KEEP_ALIVE_SECONDS = 15  # the longest silence of an event stream, since a proxy closes a connection that looks idle


class Followers:
    """One server's waiting followers, and the position of the feed's last entry when it was last polled."""

    def __init__(self, present: Callable[[], AuditView]) -> None:
        self.count = 0
        self._present, self._lock = present, asyncio.Lock()
        self._last, self._read_at = 0, -math.inf

    def check_room(self) -> None:
        if self.count >= _MOST_FOLLOWERS:
            raise LifecycleError(Message("{most} followers are waiting already; try again later", most=_MOST_FOLLOWERS))

    @contextmanager
    def one_more(self) -> Iterator[None]:
        self.count += 1
        try:
            yield
        finally:
            self.count -= 1

    async def wait_for_more(self, request: Request, page: Page, deadline: float) -> bool:
        """Wait until the feed no longer ends where it did when the page was read.

        Return False if the deadline passes first, or the client leaves, or the server begins to stop.
        """
        while not (request.app.state.is_stopping() or await request.is_disconnected()):
            if (left := deadline - time.monotonic()) <= 0:
                break
            await asyncio.sleep(min(POLL_SECONDS, left))
            if await self._last_position() != page.last:
                return True
        return False

    async def _last_position(self) -> int:
        async with self._lock:
            if time.monotonic() - self._read_at >= POLL_SECONDS / 2:
                self._last = await asyncio.to_thread(get_feed_position, self._present())
                self._read_at = time.monotonic()
            return self._last


async def feed(
    request: Request,
    name: Annotated[str, Query(description=NAME.help)] = "",
    after: Annotated[int, Query(ge=0, description="List only the entries after this feed position.")] = 0,
    limit: Annotated[int, Query(ge=1, le=5000)] = ENTRIES_PER_PAGE,
    wait: Annotated[
        float,
        Query(
            ge=0,
            le=_LONGEST_WAIT_SECONDS,
            description="The number of seconds to wait for a new entry, if there is none yet.",
        ),
    ] = 0,
    last_event_id: Annotated[str, Header(include_in_schema=False)] = "",
) -> Response:
    """List the published lifecycle events and withdrawals, in order.

    With the header `Accept: text/event-stream`, the entries come as an endless stream of server-sent events. A client
    that reconnects goes on after its `Last-Event-ID`.
    """
    view: AuditView = request.app.state.views.present
    is_a_stream = EVENT_STREAM in request.headers.get("accept", "").lower()
    if last_event_id:
        after = _position_in(last_event_id)
    # A name is looked up in the tables, which may be catching up. Only FastAPI's own threads may wait for them.
    reader = await (run_in_threadpool if name else asyncio.to_thread)(FeedReader, view, name, after)
    page = await asyncio.to_thread(reader.next_page, limit)
    if is_a_stream or (wait and not page.entries):
        request.app.state.followers.check_room()
    if not (is_a_stream or request.state.is_head):
        page = await _once_there_are_entries(request, reader, page, limit, time.monotonic() + wait)
    if name and not page.entries:
        await run_in_threadpool(names.check_name, view, name)
    if is_a_stream:
        # X-Accel-Buffering tells nginx to pass each event on at once.
        events = _events(request, reader, page, limit)
        response: Response = StreamingResponse(events, media_type=EVENT_STREAM, headers={"X-Accel-Buffering": "no"})
    else:
        response = _page_response(request, page, after)
    warn_of_unknown_parameters(request, response, ("name", "after", "limit", "wait"))
    return response


def _page_response(request: Request, page: Page, after: int) -> Response:
    headers = {"X-Feed-Position": str(page.last), "X-Resume-After": str(page.resume_after)}
    if not page.entries:
        headers["X-Note"] = header_text(Message("no entry after position {position} fits", position=after))
    if page.resume_after < page.last:
        url = request.url.include_query_params(after=page.resume_after)
        headers["Link"] = f'<{url.path}?{url.query}>; rel="next"'
    return Response(f"[{','.join(entry.text for entry in page.entries)}]", 200, headers, "application/json")


def _position_in(last_event_id: str) -> int:
    if not (last_event_id.isascii() and last_event_id.isdecimal() and len(last_event_id) < 19):
        raise InputError(Message("Last-Event-ID must be the position of an entry"))
    return int(last_event_id)


async def _once_there_are_entries(
    request: Request, reader: FeedReader, page: Page, limit: int, deadline: float
) -> Page:
    followers: Followers = request.app.state.followers
    with followers.one_more():
        while not page.entries and await followers.wait_for_more(request, page, deadline):
            page = await asyncio.to_thread(reader.next_page, limit)
    return page


async def _events(request: Request, reader: FeedReader, page: Page, limit: int) -> AsyncIterator[str]:
    """Yield the text of the event stream. An event's id is its entry's position, and its data is the entry's JSON."""
    followers: Followers = request.app.state.followers
    with followers.one_more():
        while True:
            # A line that begins with a colon is a comment, which a client ignores.
            yield "".join(f"id: {entry.position}\ndata: {entry.text}\n\n" for entry in page.entries) or ": waiting\n\n"
            if request.state.is_head or request.app.state.is_stopping() or await request.is_disconnected():
                return
            try:
                if page.resume_after == page.last:
                    await followers.wait_for_more(request, page, time.monotonic() + _KEEP_ALIVE_SECONDS)
                page = await asyncio.to_thread(reader.next_page, limit)
            except LifecycleError:
                return  # The client connects again, and is then told the cause with a status code.
