"""Asking several hosts at once, each at its own pace, so that a slow or silent one holds up no other."""

from collections import defaultdict
from collections.abc import Generator, Mapping, Sequence
from queue import SimpleQueue
from threading import Thread
from typing import NamedTuple

from contract_lifecycle.exchanges.client import Client, FetchError, Host, TransientError
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message

_FAILURES_IN_A_ROW = 2  # after this many transient failures in a row, a host is taken to be down
_LONGEST_PAUSE = 10  # a host that asks for a pause of more seconds than this is not waited for


class Request(NamedTuple):
    host: Host
    path: str
    query: Mapping[str, str] | None = None
    post: bool = False


def replies(client: Client, requests: Sequence[Request]) -> Generator[tuple[int, bytes | FetchError], None, None]:
    """Yield each request's index with its reply or its error, in the order in which they come."""
    by_host: dict[int, dict[int, Request]] = defaultdict(dict)
    for index, request in enumerate(requests):
        request.host.longest_pause = _LONGEST_PAUSE
        by_host[id(request.host)][index] = request
    results: SimpleQueue[tuple[int, bytes | Exception]] = SimpleQueue()
    try:
        for of_host in by_host.values():
            # The threads are daemons so that Ctrl-C need not wait for a silent server.
            Thread(target=_ask_one_host, name="probe", args=(client, of_host, results), daemon=True).start()
        for _ in requests:
            index, result = results.get()
            if not isinstance(result, bytes | FetchError):
                raise result
            yield index, result
    finally:
        # If the caller stopped early, the threads must not go on asking.
        for request in requests:
            request.host.close(Message("the probe was stopped"))


def _ask_one_host(
    client: Client, requests: Mapping[int, Request], results: SimpleQueue[tuple[int, bytes | Exception]]
) -> None:
    failures = 0
    for index, (host, path, query, post) in requests.items():
        result: bytes | Exception
        try:
            if host.closed:
                raise FetchError(Message("it was not asked: {why}", why=host.closed))
            result = client.fetch(host, path, query, post=post).body
        except Exception as error:  # the caller's thread raises any error that is not a FetchError
            result = error
        failures = failures + 1 if isinstance(result, TransientError) else 0
        if isinstance(result, TransientError) and failures == _FAILURES_IN_A_ROW:
            host.close(Message("{name} seems to be down: {error}", name=host.name, error=message_of(result)))
        results.put((index, result))
