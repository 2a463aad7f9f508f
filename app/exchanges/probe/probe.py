"""`probe`: ask every endpoint its question, and read each reply as `sync` or `backfill` would."""

from collections.abc import Callable, Mapping
from contextlib import closing
from datetime import date
from functools import partial
from typing import NamedTuple

from contract_lifecycle.exchanges import api_tables, missed_days
from contract_lifecycle.exchanges.answers import Probed
from contract_lifecycle.exchanges.client import Client, FetchError
from contract_lifecycle.exchanges.history import reply_checks, tables
from contract_lifecycle.exchanges.probe import asking
from contract_lifecycle.exchanges.probe.known_answers import NO_ROWS_CAME, KnownFact, check_fact, differs
from contract_lifecycle.exchanges.probe.questions import Question, questions
from contract_lifecycle.exchanges.raw_replies import RawReplies, read_reply
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message, with_text_replaced
from contract_lifecycle.language.progress import Progress
from contract_lifecycle.readers.drafts import Reading


class _Endpoint(NamedTuple):
    table: str
    request: asking.Request
    check: Callable[[bytes, str], object]  # takes the reply and its file's path, and raises FetchError if it is wrong


def probe(
    urls: Mapping[str, str], client: Client, pace: float | None, evidence: RawReplies, today: date, progress: Progress
) -> list[Probed[Message]]:
    endpoints = _endpoints(urls, pace, today)
    rows: dict[int, Probed[Message]] = {}
    progress(Message("Asking the exchanges"), 0, len(endpoints))
    with closing(asking.replies(client, [endpoint.request for endpoint in endpoints])) as replies:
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
            asking.Request(apis[table.publisher], table.path),
            partial(api_tables.read, table, today=today, known=dict),
        )
        for table in (*api_tables.TABLES, *api_tables.OPTIONAL_TABLES)
    ]
    for question in questions(today):
        request, table = question.request, question.request.table
        sent = asking.Request(sites[table.publisher], request.path, table.query(request), table in tables.REPORTS)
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
    reading = Reading(path, label=request.label, fetched_on=today, code=request.code)
    reading.on = request.start if request.table.request_period == "a day" else None
    try:
        read_reply(reading, dict, is_json_due=request.table.publisher != "TAIFEX")
        reply_checks.check(request, reading, body)
    except reply_checks.CappedError:
        pass  # `backfill` would ask again in halves, and the rows that did come can still answer the question
    except FetchError as error:
        raise FetchError(with_text_replaced(message_of(error), request.label, Message("the reply"))) from None
    if reading.miscount:
        raise FetchError(Message("the table is cut off: {miscount}", miscount=reading.miscount))
    if isinstance(expected, KnownFact):
        check_fact(expected, reading)
    elif expected == "rows" and not reading.facts:
        raise differs(request.table.kind, NO_ROWS_CAME)
    elif expected == "header" and reading.kind != request.table.kind:
        raise differs(request.table.kind, reading.kind)
