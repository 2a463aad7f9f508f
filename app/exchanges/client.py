"""The HTTP client for the exchanges. It sends one request at a time, at each host's pace.

It limits each reply's size and time, retries transient faults, and stops asking a host that has banned us.
"""

import os
import ssl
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
# A host that asks for a pause of more than this many seconds gets no more requests in this run.
_LONGEST_RETRY_AFTER = 120
_PROXY_FIX = Message("check HTTPS_PROXY, with its user name and password, and that it allows this host")
_BAN_LASTS = timedelta(hours=1)  # a guess, since the exchange does not say how long a ban lasts


class FetchError(MessageError):
    """A request failed, or its reply cannot be used."""


class TransientError(FetchError):
    """A request failed in a way that may pass, such as a time-out or a 503, so it is worth another try."""


class NoSuchPageError(FetchError):
    """The server answered 404."""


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
            retry=retry_if_exception_type(TransientError),
            stop=stop_after_attempt(retries + 1),
            wait=wait_exponential(multiplier=0.5, max=30),
            reraise=True,
        )
        self._headers = {
            "Accept": "application/json, */*",
            "User-Agent": proxies_and_certificates.user_agent(user_agent),
        }
        self._clients: dict[tuple[str, bytes], httpx.Client] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, at: TracebackType | None) -> None:
        for client in self._clients.values():
            client.close()

    def _http(self, url: httpx.URL) -> httpx.Client:
        if (origin := (url.scheme, url.netloc)) not in self._clients:
            transport = proxies_and_certificates.transport(url)
            self._clients[origin] = httpx.Client(headers=self._headers, transport=transport, trust_env=False)
        return self._clients[origin]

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
        request = self._http(url).build_request(method, url, params=params, data=data, timeout=self._timeout)
        return self._retrying(self._attempt, host, request, size)

    def _attempt(self, host: Host, request: httpx.Request, size: int) -> Reply:
        """Wait as the host's pace requires, send the request once, and return the reply or raise FetchError."""
        time.sleep(max(0, host.last_reply_at + max(host.pace, host.retry_after) - time.monotonic()))
        host.retry_after = 0
        try:
            status, reply, host.retry_after = self._reply(request, size)
        except (httpx.HTTPError, SOCKSError) as error:
            if permanent := _permanent_fault(error, request.url.host):
                raise host.close(permanent) from None
            through = Message(" through the proxy") if proxies_and_certificates.proxy_for(request.url) else ""
            raise TransientError(
                Message(
                    "no whole reply{through} ({name}: {error})",
                    through=through,
                    name=type(error).__name__,
                    error=message_of(error),
                )
            ) from None
        finally:
            host.last_reply_at = time.monotonic()
        if empty_replies.BAN.encode() in reply.body[:_ERROR_PAGE_BYTES].upper():
            again = datetime.now(TAIPEI) + _BAN_LASTS
            raise host.close(
                Message(
                    "{name} has banned this address for now, and asking on would prolong that; come back in an hour at "
                    "the earliest, after {again:%H:%M} in Taipei",
                    name=host.name,
                    again=again,
                )
            )
        if host.retry_after > _LONGEST_RETRY_AFTER:
            raise host.close(
                Message(
                    "{name} answered {status}, and asks for a pause of {rest:,.0f} seconds; come back then",
                    name=host.name,
                    status=status,
                    rest=host.retry_after,
                )
            )
        if status == 407:
            raise host.close(Message("the proxy answered 407; {proxy_fix}", proxy_fix=_PROXY_FIX))
        if status != 200:
            is_transient = status in (408, 429) or status >= 500
            fault = TransientError if is_transient else NoSuchPageError if status == 404 else FetchError
            advice = Message("; it may want another --user-agent") if status == 403 else None
            raise fault(concatenated(Message("the server answered {status}", status=status), advice))
        return reply

    def _reply(self, request: httpx.Request, size: int) -> tuple[int, Reply, float]:
        """Send the request, and return the status, the reply and the seconds of any pause that the server asks for."""
        deadline, body = time.monotonic() + self._timeout * _TIMEOUTS_PER_REPLY * size, bytearray()
        reply = self._http(request.url).send(request, stream=True)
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
        pause = _retry_after(reply) if reply.status_code in (429, 503) else 0
        return reply.status_code, Reply(bytes(body), is_framed), pause


def _retry_after(reply: httpx.Response) -> float:
    """Return the seconds to wait. The Retry-After header gives either seconds or a time by the server's clock."""
    header = reply.headers.get("Retry-After", "").strip()
    if header.isascii() and header.isdigit():
        return float(header[:12])
    then, now = (parsedate_tz(text) for text in (header, reply.headers.get("Date", "")))
    with suppress(ValueError, OverflowError):
        return max(mktime_tz(then) - (mktime_tz(now) if now else time.time()), 0) if then else 0
    return 0


def _permanent_fault(error: BaseException, host: str) -> Message | None:
    """Return the cause and the fix of a proxy or certificate error that a retry cannot cure, and otherwise None."""
    if isinstance(error, SOCKSError):
        return Message("the proxy does not speak SOCKS 5; {proxy_fix}", proxy_fix=_PROXY_FIX)
    if isinstance(error, httpx.ProxyError) and not str(error).startswith(("5", "Proxy Server could not connect")):
        return Message("the proxy refused ({error}); {proxy_fix}", error=message_of(error), proxy_fix=_PROXY_FIX)
    cause: BaseException | None = error
    while cause and not isinstance(cause, ssl.SSLCertVerificationError):
        cause = cause.__cause__ or cause.__context__
    if isinstance(cause, ssl.SSLCertVerificationError):
        fix = Message(
            "if your firm inspects traffic, add its root certificate to the system's store or name it in SSL_CERT_FILE"
        )
        return Message(
            "the certificate of {host} or of the proxy cannot be verified ({verify_message}); {fix}",
            host=host,
            verify_message=cause.verify_message,
            fix=fix,
        )
    return None
