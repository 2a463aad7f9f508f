"""The HTTP client: one table at a time, within bounds of time, size and patience."""

import time

import httpx
from tenacity import Retrying, retry_if_exception_type, stop_after_attempt, wait_exponential

from contract_lifecycle.readers.formats.bounds import MB

MAX_BYTES = 64 * MB
_TIMEOUTS_PER_REPLY = 4  # so that a reply that only trickles in ends too


class FetchError(Exception):
    pass


class _PassingError(FetchError):
    """Worth another try."""


def fetch(client: httpx.Client, url: str, timeout: float, retries: int) -> bytes:
    retrying = Retrying(
        retry=retry_if_exception_type(_PassingError),
        stop=stop_after_attempt(retries + 1),
        wait=wait_exponential(multiplier=0.5, max=30),
        reraise=True,
    )
    return retrying(_once, client, url, timeout)


def _once(client: httpx.Client, url: str, timeout: float) -> bytes:
    deadline, body = time.monotonic() + timeout * _TIMEOUTS_PER_REPLY, bytearray()
    try:
        with client.stream("GET", url, timeout=timeout) as reply:
            if reply.status_code != 200:
                passing = reply.status_code in (408, 429) or reply.is_server_error
                raise (_PassingError if passing else FetchError)(f"the server answered {reply.status_code}")
            for chunk in reply.iter_bytes():  # once decompressed, so the cap holds for that too
                body += chunk
                if len(body) > MAX_BYTES:
                    raise FetchError(f"the reply is over the limit of {MAX_BYTES // MB} MB")
                if time.monotonic() > deadline:
                    raise _PassingError("the reply took too long")
    except (httpx.UnsupportedProtocol, httpx.InvalidURL) as error:
        raise FetchError(f"its base address is not an http or https one ({error})") from None
    except httpx.HTTPError as error:
        raise _PassingError(f"no whole reply ({type(error).__name__}: {error})") from None
    return bytes(body)
