"""The HTTP client: one request at a time, at each host's pace, within bounds of time, size and patience."""

import os
import ssl
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from email.utils import mktime_tz, parsedate_tz
from types import TracebackType
from typing import Self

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
_TIMEOUTS_PER_REPLY = 4  # so that a reply that only trickles in ends too
_PAGE_BYTES = 20_000  # which an error page is within
LONGEST_REST = 120  # seconds
_PROXY_FIX = Message("check HTTPS_PROXY, with its user name and password, and that it allows this host")
_BAN_LASTS = timedelta(hours=1)  # a guess: the exchange does not say


class FetchError(MessageError):
    pass


class PassingError(FetchError):
    """Worth another try."""


class NoSuchPageError(FetchError):
    pass


@dataclass
class Host:
    name: str
    base: str
    pace: float = 0  # seconds from one reply to the next request
    closed: Message | None = None  # why it is asked no more
    # The first request waits too, since a run that was stopped may have asked a moment ago.
    answered: float = field(default_factory=time.monotonic)
    rest: float = 0  # the seconds that its last reply asked for, in Retry-After

    def close(self, why: Message) -> FetchError:
        self.closed = why
        return FetchError(why)


def chosen(urls: Mapping[str, str], key: str) -> str | None:
    """The base address that the user gave in place of an exchange's own."""
    return urls.get(key) or os.environ.get(f"LIFECYCLE_{key.upper()}_URL")


class Client:
    def __init__(self, timeout: float, retries: int, user_agent: str | None = None) -> None:
        if not (0 < timeout <= 3600 and 0 <= retries <= 10):
            raise InputError(Message("the time-out must be from 0 to 3,600 seconds, and the retries from 0 to 10"))
        self._timeout = timeout
        self._retrying = Retrying(
            retry=retry_if_exception_type(PassingError),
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
    ) -> bytes:
        """`size` multiplies the limits on a reply's bytes and time."""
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
        return self._retrying(self._in_turn, host, request, size)

    def _in_turn(self, host: Host, request: httpx.Request, size: int) -> bytes:
        time.sleep(max(0, host.answered + max(host.pace, host.rest) - time.monotonic()))
        host.rest = 0
        try:
            status, body, host.rest = self._reply(request, size)
        except (httpx.HTTPError, SOCKSError) as error:
            if lasting := _lasting(error, request.url.host):
                raise host.close(lasting) from None
            through = Message(" through the proxy") if proxies_and_certificates.proxy_for(request.url) else ""
            raise PassingError(
                Message(
                    "no whole reply{through} ({name}: {error})",
                    through=through,
                    name=type(error).__name__,
                    error=message_of(error),
                )
            ) from None
        finally:
            host.answered = time.monotonic()
        if empty_replies.BAN.encode() in body[:_PAGE_BYTES].upper():
            again = datetime.now(TAIPEI) + _BAN_LASTS
            raise host.close(
                Message(
                    "{name} has banned this address for now, and asking on would prolong that; come back in an hour at "
                    "the earliest, after {again:%H:%M} in Taipei",
                    name=host.name,
                    again=again,
                )
            )
        if host.rest > LONGEST_REST:
            raise host.close(
                Message(
                    "{name} answered {status}, and asks for a pause of {rest:,.0f} seconds; come back then",
                    name=host.name,
                    status=status,
                    rest=host.rest,
                )
            )
        if status == 407:
            raise host.close(Message("the proxy answered 407; {proxy_fix}", proxy_fix=_PROXY_FIX))
        if status != 200:
            is_passing = status in (408, 429) or status >= 500
            fault = PassingError if is_passing else NoSuchPageError if status == 404 else FetchError
            advice = Message("; it may want another --user-agent") if status == 403 else None
            raise fault(concatenated(Message("the server answered {status}", status=status), advice))
        return body

    def _reply(self, request: httpx.Request, size: int) -> tuple[int, bytes, float]:
        deadline, body = time.monotonic() + self._timeout * _TIMEOUTS_PER_REPLY * size, bytearray()
        reply = self._http(request.url).send(request, stream=True)
        try:
            for chunk in reply.iter_bytes():  # once decompressed, so the cap holds for that too
                body += chunk
                if reply.status_code != 200 and len(body) > _PAGE_BYTES:
                    break
                if len(body) > MAX_BYTES * size:
                    raise FetchError(
                        Message("the reply is over the limit of {max_bytes} MB", max_bytes=MAX_BYTES * size // MB)
                    )
                if time.monotonic() > deadline:
                    raise PassingError(Message("the reply took too long"))
        finally:
            reply.close()
        return reply.status_code, bytes(body), _retry_after(reply) if reply.status_code in (429, 503) else 0


def _retry_after(reply: httpx.Response) -> float:
    """It is in seconds, or a time by the server's own clock."""
    said = reply.headers.get("Retry-After", "").strip()
    if said.isascii() and said.isdigit():
        return float(said[:12])
    then, now = (parsedate_tz(text) for text in (said, reply.headers.get("Date", "")))
    with suppress(ValueError, OverflowError):
        return max(mktime_tz(then) - (mktime_tz(now) if now else time.time()), 0) if then else 0
    return 0


def _lasting(error: BaseException, host: str) -> Message | None:
    """The cause and the fix, if another try would fail in the same way."""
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
