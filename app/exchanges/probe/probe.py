"""`probe`: ask every endpoint its question, and read each reply as `sync` or `backfill` would."""

from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from datetime import date
from functools import partial
from typing import NamedTuple

from contract_lifecycle.exchanges import api_tables, missed_days
from contract_lifecycle.exchanges.answers import Probed
from contract_lifecycle.exchanges.client import Client, FetchError
from contract_lifecycle.exchanges.history import reply_checks
from contract_lifecycle.exchanges.history.asking import new_reading, read_answer
from contract_lifecycle.exchanges.probe import concurrent_requests
from contract_lifecycle.exchanges.probe.known_answers import NO_ROWS_CAME, KnownFact, check_fact, differs
from contract_lifecycle.exchanges.probe.questions import Question, questions
from contract_lifecycle.exchanges.raw_replies import RawReplies
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.language.progress import Progress


class _Endpoint(NamedTuple):
    table: str
    request: concurrent_requests.Request
    check: Callable[[bytes, str], object]  # takes the reply and its file's path, and raises FetchError if it is wrong


def probe(
    urls: Mapping[str, str], client: Client, pace: float | None, evidence: RawReplies, today: date, progress: Progress
) -> list[Probed[Message]]:
    endpoints = _endpoints(urls, pace, today)
    rows: dict[int, Probed[Message]] = {}
    progress(Message("Asking the exchanges"), 0, len(endpoints))
    with closing(concurrent_requests.replies(client, [endpoint.request for endpoint in endpoints])) as replies:
        for index, reply in replies:
            rows[index] = _row(endpoints[index], reply, evidence)
            progress(Message("Asking the exchanges"), len(rows), len(endpoints))
    return [rows[index] for index in sorted(rows)]


def _endpoints(urls: Mapping[str, str], pace: float | None, today: date) -> list[_Endpoint]:
    apis, sites = api_tables.hosts(urls), missed_days.web_hosts(urls, pace)
    # A reply is read with no known codes, so that the result does not depend on any store.
    found = [
        _Endpoint(
            table.name,
            concurrent_requests.Request(apis[table.publisher], table.path),
            partial(api_tables.read, table, today=today, known=dict),
        )
        for table in (*api_tables.TABLES, *api_tables.OPTIONAL_TABLES)
    ]
    for question in questions(today):
        request, table = question.request, question.request.table
        sent = concurrent_requests.Request(sites[table.publisher], request.path, table.query(request), table.is_posted)
        found.append(_Endpoint(table.name, sent, partial(_check_answer, question, today)))
    return found


def _row(endpoint: _Endpoint, reply: bytes | FetchError, evidence: RawReplies) -> Probed[Message]:
    if isinstance(reply, FetchError):
        return Probed(endpoint.table, False, message_of(reply), evidence.keep(reply.body) if reply.body else None)
    path = evidence.keep(reply)
    try:
        endpoint.check(reply, path)
    except FetchError as error:
        return Probed(endpoint.table, False, message_of(error), path)
    return Probed(endpoint.table, True, None, path)


def _check_answer(question: Question, today: date, body: bytes, path: str) -> None:
    """Raise FetchError if `backfill` would refuse the reply, or if the reply is not the expected answer."""
    request, expected = question
    reading = new_reading(request, path, today)
    read_answer(request, reading, dict)
    # `backfill` would ask for a capped reply again in halves. The rows that did come can still answer the question.
    with suppress(reply_checks.CappedError):
        reply_checks.check(request, reading, body)
    if reading.miscount:
        raise FetchError(reply_checks.cut_off(reading.miscount))
    if isinstance(expected, KnownFact):
        check_fact(expected, reading)
    elif expected == "rows" and not reading.facts:
        raise differs(request.table.kind, NO_ROWS_CAME)
    elif expected == "header" and reading.kind != request.table.kind:
        raise differs(request.table.kind, reading.kind)
