"""The HTTP client for the exchanges. It sends each host one request at a time, at that host's pace.

It limits each reply's size and time, and retries transient faults. It slows down for a host that refuses a request,
and stops asking one that goes on refusing or has banned us.
"""

import os
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from email.utils import mktime_tz, parsedate_tz
from types import TracebackType
from typing import NamedTuple, Self

import httpx
from socksio import SOCKSError
from tenacity import Retrying, retry_if_exception_type, stop_after_attempt, wait_exponential

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.model.calendar import TAIPEI
from contract_lifecycle.exchanges import proxies_and_certificates
from contract_lifecycle.language.errors import InvalidValueError, MessageError, message_of
from contract_lifecycle.language.messages import Message, concatenated
from contract_lifecycle.readers.exchange_tables import empty_replies
from contract_lifecycle.readers.formats.size_limits import MB

MAX_BYTES = 64 * MB
# A whole reply may take this many times the time-out. Otherwise a reply that only trickles in would never end.
_TIMEOUTS_PER_REPLY = 4
_ERROR_PAGE_BYTES = 20_000  # an error page or a notice of a ban fits within this many bytes
_SILENCE_BEFORE_A_LARGE_REPLY = 180  # other clients allow TAIFEX up to this many seconds to start sending a yearly zip
_BAN_LASTS = timedelta(hours=1)  # a guess, since the exchange does not say how long a ban lasts
_REFUSALS = (302, 403)  # the statuses with which an exchange turns away a client that it finds too eager
_REFUSALS_IN_A_ROW = 5  # a host that refuses this many requests in a row is closed
_TRIES_OF_A_REFUSED_PAGE = 3  # fewer than close a host, so that one forbidden page cannot close it
_REFUSAL_LASTS = timedelta(minutes=15)  # a guess, since TAIFEX is only reported to refuse for some minutes
_LEAST_SLOWDOWN, _MOST_SLOWDOWN = 0.5, 8  # in seconds
_SLOWDOWN_KEPT = 0.75  # the share of the slowdown that is left after each good reply
# Some of TPEx's servers leave out their intermediate certificate, and the next connection may reach one that sends it.
_CONNECTIONS_FOR_A_CHAIN = 6
_BROKEN_CHAINS_IN_A_ROW = 3  # a host is closed once this many requests in a row have found no whole chain


class FetchError(MessageError):
    """A request failed, or its reply cannot be used."""

    body = b""  # the page that the server sent with a refusal or an error's status, if any


class TransientError(FetchError):
    """A request failed in a way that may pass, such as a time-out or a 503, so it is worth another try."""


class NoSuchPageError(FetchError):
    """The server answered 404."""


class _RefusedError(FetchError):
    """The server refused a request that is worth another try at a slower pace."""


class Reply(NamedTuple):
    body: bytes
    # Whether the server marked the body's end, by its length or in chunks. If not, a broken connection looks like the
    # end.
    is_framed: bool


@dataclass
class Host:
    """One exchange's server, with what this run must remember in order to pace its requests."""

    name: str
    base: str
    pace: float = 0  # the seconds to wait between one reply and the next request
    closed: Message | None = None  # why the host gets no more requests in this run, or None while it still does
    # When the host last replied. It starts as the present, so that the first request waits too: a run that was stopped
    # may have sent a request a moment ago.
    last_reply_at: float = field(default_factory=time.monotonic)
    retry_after: float = 0  # the pause in seconds that the host's last reply asked for in Retry-After
    longest_pause: float = 120  # if the host asks for a pause of more seconds than this, it is closed
    slowdown: float = 0  # the seconds that are added to the pace because the host has refused requests
    refusals: int = 0  # how many requests in a row the host has refused
    broken_chains: int = 0  # how many requests in a row have failed for lack of an intermediate certificate

    def close(self, why: Message) -> FetchError:
        """Stop all further requests to the host, and return the error for the caller to raise."""
        self.closed = why
        return FetchError(why)


def given_base_url(urls: Mapping[str, str], key: str) -> str | None:
    """Return the base address that the user gave in place of an exchange's own, by argument or environment."""
    return urls.get(key) or os.environ.get(f"LIFECYCLE_{key.upper()}_URL")


class Client:
    def __init__(self, timeout: float, retries: int, user_agent: str | None = None) -> None:
        if not (0 < timeout <= 3600 and 0 <= retries <= 10):
            raise InputError(Message("the time-out must be from 0 to 3,600 seconds, and the retries from 0 to 10"))
        self._timeout = timeout
        self._retrying = Retrying(
            retry=retry_if_exception_type((TransientError, _RefusedError)),
            stop=stop_after_attempt(retries + 1),
            wait=wait_exponential(multiplier=0.5, max=30),
            reraise=True,
        )
        self._headers = {
            "Accept": "application/json, */*",
            "User-Agent": proxies_and_certificates.user_agent(user_agent),
        }
        self._clients: dict[tuple[str, bytes], httpx.Client] = {}
        self._lock = threading.Lock()  # threads may share the client, if each asks its own hosts

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, at: TracebackType | None) -> None:
        for client in self._clients.values():
            client.close()

    def _http(self, url: httpx.URL) -> httpx.Client:
        with self._lock:
            if (origin := (url.scheme, url.netloc)) not in self._clients:
                transport = proxies_and_certificates.transport(url)
                self._clients[origin] = httpx.Client(headers=self._headers, transport=transport, trust_env=False)
            return self._clients[origin]

    def _silence(self, size: int) -> float:
        """Return the seconds for which a server may send nothing."""
        return max(self._timeout, _SILENCE_BEFORE_A_LARGE_REPLY) if size > 1 else self._timeout

    def fetch(
        self, host: Host, path: str, query: Mapping[str, str] | None = None, *, post: bool = False, size: int = 1
    ) -> Reply:
        """Return the host's reply, or raise FetchError. `size` multiplies the limits on bytes and time."""
        if host.closed:
            raise FetchError(host.closed)
        try:
            url, form = httpx.URL(f"{host.base.rstrip('/')}/{path}"), dict(query or {}) or None
            if url.scheme not in ("http", "https"):
                raise InvalidValueError(Message("it has no such scheme"))
            if not url.host.encode("idna") or (url.port or 0) >= 2**16:
                raise InvalidValueError(Message("it has no host, or no such port"))
        except (httpx.InvalidURL, InvalidValueError, UnicodeError) as error:
            raise host.close(
                Message("its base address is not an http or https one ({error})", error=message_of(error))
            ) from None
        method, params, data = ("POST", None, form) if post else ("GET", form, None)
        timeout = httpx.Timeout(self._timeout, read=self._silence(size))
        request = self._http(url).build_request(method, url, params=params, data=data, timeout=timeout)
        return self._retrying(self._attempt, host, request, size)

    def _attempt(self, host: Host, request: httpx.Request, size: int) -> Reply:
        """Wait as the host's pace requires, send the request once, and return the reply or raise FetchError."""
        time.sleep(max(0, host.last_reply_at + max(host.pace + host.slowdown, host.retry_after) - time.monotonic()))
        host.retry_after = 0
        if host.closed:  # another thread may have closed it during the wait
            raise FetchError(host.closed)
        try:
            status, reply, host.retry_after = self._reply(request, size)
        except (httpx.HTTPError, SOCKSError) as error:
            raise _connection_fault(host, request.url, error) from None
        finally:
            host.last_reply_at = time.monotonic()
        host.broken_chains = 0
        if fault := _reply_fault(host, status, reply.body):
            fault.body = reply.body
            raise fault
        return reply

    def _send(self, request: httpx.Request) -> httpx.Response:
        """Send the request, on a new connection each time that a server's chain of certificates is broken.

        A handshake that failed has sent no request, so these tries are neither paced nor counted as retries.
        """
        for _ in range(_CONNECTIONS_FOR_A_CHAIN - 1):
            try:
                return self._http(request.url).send(request, stream=True)
            except httpx.ConnectError as error:
                if not proxies_and_certificates.lacks_issuer(error):
                    raise
        return self._http(request.url).send(request, stream=True)

    def _reply(self, request: httpx.Request, size: int) -> tuple[int, Reply, float]:
        """Send the request, and return the status, the reply and the seconds of any pause that the server asks for."""
        deadline = time.monotonic() + max(self._timeout * size, self._silence(size)) * _TIMEOUTS_PER_REPLY
        reply, body = self._send(request), bytearray()
        try:
            # The chunks are already decompressed, so the size limit also stops a small reply that inflates.
            for chunk in reply.iter_bytes():
                body += chunk
                if reply.status_code != 200 and len(body) > _ERROR_PAGE_BYTES:
                    break
                if len(body) > MAX_BYTES * size:
                    raise FetchError(
                        Message("the reply is over the limit of {max_bytes} MB", max_bytes=MAX_BYTES * size // MB)
                    )
                if time.monotonic() > deadline:
                    raise TransientError(Message("the reply took too long"))
        finally:
            reply.close()
        is_framed = "Content-Length" in reply.headers or "chunked" in reply.headers.get("Transfer-Encoding", "").lower()
        pause = _retry_after(reply) if reply.status_code in (429, 503, *_REFUSALS) else 0
        return reply.status_code, Reply(bytes(body), is_framed), pause


def _connection_fault(host: Host, url: httpx.URL, error: Exception) -> FetchError:
    """Return the error for a request that got no whole reply, and close the host if no later request could get one."""
    if proxies_and_certificates.lacks_issuer(error):
        host.broken_chains += 1
        why = proxies_and_certificates.missing_issuer(url.host, _CONNECTIONS_FOR_A_CHAIN)
        return host.close(why) if host.broken_chains >= _BROKEN_CHAINS_IN_A_ROW else FetchError(why)
    if permanent := proxies_and_certificates.permanent_fault(error, url.host):
        return host.close(permanent)
    return TransientError(
        Message(
            "no whole reply{through} ({name}: {error})",
            through=Message(" through the proxy") if proxies_and_certificates.proxy_for(url) else "",
            name=type(error).__name__,
            error=message_of(error),
        )
    )


def _reply_fault(host: Host, status: int, body: bytes) -> FetchError | None:
    """Return the error that a reply amounts to, if any, and slow or close the host as the reply asks."""
    if empty_replies.BAN.encode() in body[:_ERROR_PAGE_BYTES].upper():
        return host.close(
            Message(
                "{name} has banned this address for now, and asking on would prolong that; come back in an hour at "
                "the earliest, after {again:%H:%M} in Taipei",
                name=host.name,
                again=datetime.now(TAIPEI) + _BAN_LASTS,
            )
        )
    if host.retry_after > host.longest_pause:
        return host.close(
            Message(
                "{name} answered {status}, and asks for a pause of {rest:,.0f} seconds; come back then",
                name=host.name,
                status=status,
                rest=host.retry_after,
            )
        )
    if status == 407:
        return host.close(Message("the proxy answered 407; {proxy_fix}", proxy_fix=proxies_and_certificates.PROXY_FIX))
    if status in (200, 404):
        host.refusals, host.slowdown = 0, host.slowdown * _SLOWDOWN_KEPT
    if status == 200:
        return None
    answered = Message("the server answered {status}", status=status)
    if status in _REFUSALS:
        return _refusal(host, status, answered)
    is_transient = status in (408, 429) or status >= 500
    return (TransientError if is_transient else NoSuchPageError if status == 404 else FetchError)(answered)


def _refusal(host: Host, status: int, answered: Message) -> FetchError:
    """Slow the host down, or close it if it goes on refusing, and return the error."""
    host.refusals += 1
    host.slowdown = min(max(2 * host.slowdown, host.pace, _LEAST_SLOWDOWN), _MOST_SLOWDOWN)
    advice = Message("; it may want another --user-agent") if status == 403 else None
    if host.refusals < _REFUSALS_IN_A_ROW:
        fault = _RefusedError if host.refusals < _TRIES_OF_A_REFUSED_PAGE else FetchError
        return fault(concatenated(answered, advice))
    why = Message(
        "{name} answered {status}, and has refused {count} requests in a row although they were slowed, so it was "
        "asked no more; come back with a longer --pace after {again:%H:%M} in Taipei",
        name=host.name,
        status=status,
        count=host.refusals,
        again=datetime.now(TAIPEI) + _REFUSAL_LASTS,
    )
    return host.close(concatenated(why, advice))


def _retry_after(reply: httpx.Response) -> float:
    """Return the seconds to wait. The Retry-After header gives either seconds or a time by the server's clock."""
    header = reply.headers.get("Retry-After", "").strip()
    if header.isascii() and header.isdigit():
        return float(header[:12])
    then, now = (parsedate_tz(text) for text in (header, reply.headers.get("Date", "")))
    with suppress(ValueError, OverflowError):
        return max(mktime_tz(then) - (mktime_tz(now) if now else time.time()), 0) if then else 0
    return 0
