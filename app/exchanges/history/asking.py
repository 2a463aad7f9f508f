"""Putting one request of a backfill to an exchange, and returning a reply that has been read and checked."""

import time
from collections.abc import Callable, Mapping
from datetime import date
from typing import NamedTuple

from contract_lifecycle.domain.facts.base import Publisher
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.exchanges.client import Client, FetchError, Host, Reply, TransientError
from contract_lifecycle.exchanges.history import reply_checks, tables
from contract_lifecycle.exchanges.history.tables import TableRequest
from contract_lifecycle.exchanges.raw_replies import RawReplies, read_reply
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message, with_text_replaced
from contract_lifecycle.readers.drafts import Reading
from contract_lifecycle.readers.exchange_tables import empty_replies
from contract_lifecycle.readers.leading_zeros import KnownCodes
from contract_lifecycle.readers.taifex.announcements import links
from contract_lifecycle.recording.known_codes import known_codes
from contract_lifecycle.replay.store import Store

Hosts = Mapping[Publisher, Host]
_ZIP_SIZE = 8  # a yearly zip is allowed this many times the usual limits on a reply's bytes and time


class BackfillContext(NamedTuple):
    """What a backfill works with: the store, the HTTP client and its hosts, and the folder of raw replies."""

    store: Store
    client: Client
    hosts: Hosts
    raw_replies: RawReplies
    by: str  # the name to store as the recorder of the new facts


class Answer(NamedTuple):
    """A reply that is the table that was asked for."""

    request: TableRequest
    reading: Reading
    reply: Reply

    @property
    def says_no_rows(self) -> bool:
        """Whether the reply is no table at all, but only the words for one with no rows."""
        return self.reading.kind == empty_replies.NO_ROWS


class ThrottledError(TransientError):
    """The exchange says that a table has no rows, for a period in which it must have some."""


def new_reading(request: TableRequest, path: str, today: date) -> Reading:
    """Return an empty reading of the reply that is kept at `path`, with what the request tells the readers."""
    on = request.start if request.table.request_period == "a day" else None
    return Reading(path, on, request.label, fetched_on=today, code=request.code)


def read_answer(request: TableRequest, reading: Reading, known: Callable[[], KnownCodes]) -> None:
    """Fill the reading with the facts of its reply, or raise FetchError."""
    try:
        read_reply(reading, known, is_json_due=request.table.publisher != "TAIFEX")
    except FetchError as error:
        # The request's label is taken out of the message, so that equal faults of many requests are reported once.
        fault = with_text_replaced(message_of(error), request.label, Message("the reply"))
        raise (TransientError if empty_replies.MAINTENANCE in str(error) else FetchError)(fault) from None


class Asker:
    def __init__(self, context: BackfillContext, today: date) -> None:
        self._context, self._today = context, today
        self.known_codes = known_codes(context.store)
        self.last_reply: str | None = None  # the path at which the reply to the last request is kept, if one came

    def ask(self, request: TableRequest, must_have_rows: bool = False) -> Answer:
        """Return the answer to a request, or raise FetchError.

        TWSE's cache is reported to keep errors, and other questions' replies, under a query's text. So a reply of
        TWSE's that makes no sense is asked for once more, with a parameter that makes the text new.
        """
        self.last_reply = None
        noted = self._context.raw_replies.noted(self._key(request))
        reply = Reply(noted, is_framed=False) if noted else self._fetch(request, {})
        try:
            return self._read(request, reply, must_have_rows)
        except FetchError as error:
            is_maintenance = isinstance(error, TransientError) and not isinstance(error, ThrottledError)
            if request.table.publisher != "TWSE" or is_maintenance or isinstance(error, reply_checks.CappedError):
                raise
        return self._read(request, self._fetch(request, {"_": str(time.time_ns() // 1_000_000)}), must_have_rows)

    def forget(self, request: TableRequest) -> None:
        """Stop keeping the request's reply for a later run, since it has been recorded or has been found false."""
        self._context.raw_replies.forget(self._key(request))

    def _fetch(self, request: TableRequest, more: dict[str, str]) -> Reply:
        table, size = request.table, _ZIP_SIZE if request.is_yearly_zip else 1
        host, query = self._context.hosts[table.publisher], table.query(request) | more
        path = links.path_on_site(request.link, host.base) if request.link else request.path
        if path is None:
            raise FetchError(
                Message(
                    "its link {link} is not plainly to TAIFEX's own site, so it was not followed", link=request.link
                )
            )
        return self._context.client.fetch(host, path, query, post=table.is_posted, size=size)

    def _read(self, request: TableRequest, reply: Reply, must_have_rows: bool) -> Answer:
        self.last_reply = self._context.raw_replies.keep(reply.body)
        reading = new_reading(request, self.last_reply, self._today)
        reading.skips_bad_days = request.table in tables.REPORTS
        read_answer(request, reading, self.known_codes)
        reply_checks.check(request, reading, reply.body)
        answer = Answer(request, reading, reply)
        if must_have_rows and answer.says_no_rows:
            raise ThrottledError(
                Message(
                    "{name} says that there are no rows, which cannot be so; it may be throttling this client, so "
                    "wait, or give a slower --pace",
                    name=request.table.publisher,
                )
            )
        self._context.raw_replies.note(self._key(request), self.last_reply)
        return answer

    def _key(self, request: TableRequest) -> str:
        """Return the key under which an unrecorded reply is kept for a later run.

        If the request's period has not ended, the key includes today's date, so the reply is reused only today.
        """
        host = self._context.hosts[request.table.publisher]
        return f"{host.base} {request.label} {min(self._today, request.end + DAY)}"
