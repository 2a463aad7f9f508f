"""Making a backfill's requests, and recording the replies in batches as they come.

Each reply is recorded with a receipt: a `fetched` fact that keeps the same days from being asked for again.
"""

import time
from collections import Counter, deque
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import date
from typing import Literal, NamedTuple

from contract_lifecycle.domain.facts.base import Publisher
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.exchanges.answers import Backfilled
from contract_lifecycle.exchanges.client import Client, FetchError, Host, NoSuchPageError, TransientError
from contract_lifecycle.exchanges.history import receipts, reply_checks, tables
from contract_lifecycle.exchanges.history.tables import TableRequest
from contract_lifecycle.exchanges.raw_replies import RawReplies, read_reply
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message, verbatim, with_text_replaced
from contract_lifecycle.readers.drafts import Reading, TableScope
from contract_lifecycle.readers.exchange_tables import empty_replies
from contract_lifecycle.recording import imports
from contract_lifecycle.recording.known_codes import known_codes
from contract_lifecycle.replay.store import Store

Hosts = Mapping[Publisher, Host]
Say = Callable[[Message], None]  # shows the user a line of progress
_FAILURES_IN_A_ROW = 5  # after this many transient failures in a row, a host is taken to be down
_ZIP_SIZE = 8  # a yearly zip is allowed this many times the usual limits on a reply's bytes and time
# Recording a batch is slow, since each new fact makes the engine run its company again. So the next batch is fetched
# for this many times as long as the last one took to record, which keeps recording a small part of the run.
_FETCHING_PER_RECORDING = 4
_SHORTEST_BATCH = 1.0  # the fewest seconds of fetching between one recording and the next


class BackfillContext(NamedTuple):
    """What a backfill works with: the store, the HTTP client and its hosts, and the folder of raw replies."""

    store: Store
    client: Client
    hosts: Hosts
    raw_replies: RawReplies
    by: str  # the name to store as the recorder of the new facts


class _Reply(NamedTuple):
    """A reply that has been read and checked, and is waiting for its batch to be recorded."""

    request: TableRequest
    row: Backfilled[Message]
    reading: Reading
    coverage_and_receipt: Reading  # the facts that say which days the reply covers, and that they have been fetched


def row_of(request: TableRequest, status: Literal["planned", "recorded", "missing", "failed"]) -> Backfilled[Message]:
    return Backfilled(request.table.name, request.start, request.end, request.code, status)


def _is_permanent(error: FetchError, host: Host, reply: str | None) -> bool:
    """Return whether asking again would fail in the same way: the page does not exist, or came but is unreadable."""
    return isinstance(error, NoSuchPageError) or bool(
        reply and not host.closed and not isinstance(error, TransientError)
    )


class Fetcher:
    def __init__(
        self,
        context: BackfillContext,
        finished: receipts.Finished,
        today: date,
        say: Say = lambda _: None,
        expected: int = 0,
    ) -> None:
        self._context, self._finished, self._today, self._say, self._expected = context, finished, today, say, expected
        self._rows: list[Backfilled[Message]] = []
        self._asked: set[TableRequest] = set()
        self._unrecorded: list[_Reply] = []
        self._failures: Counter[Publisher] = Counter()
        self._known_codes = known_codes(context.store)
        self._record_at = 0.0

    def run(self, stages: Iterable[Iterable[TableRequest]]) -> list[Backfilled[Message]]:
        """Fetch and record each stage in turn, and return the results of the requests."""
        for stage in stages:
            self._run_stage(stage)
        return self._rows

    def _run_stage(self, requests: Iterable[TableRequest]) -> None:
        """Fetch and record one stage's requests. A period whose reply hits the row limit is asked for in halves."""
        queue = deque(request for request in requests if request not in self._asked)
        self._expected = max(self._expected, len(self._asked) + len(queue))
        while queue:
            request = queue.popleft()
            self._context.store.progress(
                verbatim(request.label), len(self._asked), max(self._expected, len(self._asked)) + 2
            )
            self._asked.add(request)
            try:
                self._fetch(request)
            except reply_checks.CappedError:
                middle = request.start + (request.end - request.start) // 2
                queue.extendleft((request._replace(end=middle), request._replace(start=middle + DAY)))
                self._expected += 2
            if time.monotonic() >= self._record_at:
                self._record()
        self._record()

    def _fetch(self, request: TableRequest) -> None:
        """Fetch and read one reply and queue it for recording, or else note the failure."""
        context, name, path = self._context, request.table.publisher, None
        host = context.hosts[name]
        reading = Reading("", label=request.label, fetched_on=self._today, code=request.code)
        reading.on = request.start if request.table.request_period == "a day" else None
        try:
            body = context.raw_replies.noted(self._key(request)) or self._body(request)
            path = reading.path = context.raw_replies.keep(body)
            self._read(request, reading, body)
            context.raw_replies.note(self._key(request), path)
        except reply_checks.CappedError:
            raise
        except FetchError as error:
            if request.table == tables.NOTICES and _is_permanent(error, host, path):
                self._failures[name] = 0
                self._unrecorded.append(self._without_notice(request, error, path))
                return
            if not (request.is_optional and isinstance(error, NoSuchPageError)):
                self._failures[name] = self._failures[name] + 1 if isinstance(error, TransientError) else 0
                row = row_of(request, "missing" if request.is_optional and not host.closed else "failed")
                self._rows.append(replace(row, error=message_of(error), evidence=path))
                if self._failures[name] == _FAILURES_IN_A_ROW:
                    host.closed = Message(
                        "{name} failed {failures_in_a_row} times in a row, so it was asked no more",
                        name=name,
                        failures_in_a_row=_FAILURES_IN_A_ROW,
                    )
                return
        self._failures[name] = 0
        self._unrecorded.append(self._with_receipt(request, reading))

    def _body(self, request: TableRequest) -> bytes:
        table, size = request.table, _ZIP_SIZE if request.is_yearly_zip else 1
        host = self._context.hosts[table.publisher]
        return self._context.client.fetch(
            host, request.path, table.query(request), post=table in tables.REPORTS, size=size
        ).body

    def _read(self, request: TableRequest, reading: Reading, body: bytes) -> None:
        try:
            read_reply(reading, self._known_codes)
        except FetchError as error:
            # The request's label is taken out of the message, so that equal faults of many requests are reported once.
            fault = with_text_replaced(message_of(error), request.label, Message("the reply"))
            raise (TransientError if empty_replies.MAINTENANCE in str(error) else FetchError)(fault) from None
        reply_checks.check(request, reading, body)

    def _key(self, request: TableRequest) -> str:
        """Return the key under which an unrecorded reply is kept for a later run.

        If the request's period has not ended, the key includes today's date, so the reply is reused only today.
        """
        host = self._context.hosts[request.table.publisher]
        return f"{host.base} {request.label} {min(self._today, request.end + DAY)}"

    def _without_notice(self, request: TableRequest, error: FetchError, path: str | None) -> _Reply:
        """Return an empty reply for a notice that is missing or unreadable.

        The reply still has a receipt, since asking again would bring the same result.
        """
        reply = self._with_receipt(request, Reading(path or "", label=request.label, fetched_on=self._today))
        return reply._replace(row=replace(reply.row, error=message_of(error))) if path else reply

    def _with_receipt(self, request: TableRequest, reading: Reading) -> _Reply:
        """Return the reply with its coverage and its receipt, and count its days as fetched for this run."""
        reading.facts = [found for found in reading.facts if found[1].event != "complete"]
        if (table := request.table) in tables.ACTIONS:
            reading.scopes = [TableScope(table.publisher, table.actions, request.start, request.end)]
        row = replace(row_of(request, "recorded"), evidence=reading.path or None)
        if not (reading.facts or reading.skipped):
            if request.is_optional:
                row = replace(row, status="missing", error=Message("the exchange has no such page"))
            elif request.table in (tables.HOLIDAYS, tables.TRADED_DAYS, *tables.REPORTS):
                reading.warnings.append(Message("{label}: it has no rows", label=request.label))
        receipt = None if reading.miscount else receipts.receipt(request, reading, self._today)
        if reading.miscount:
            cut_off = Message("the table is cut off: {miscount}", miscount=reading.miscount)
            row = replace(row, status="failed", error=cut_off)
        # The source of these facts is the table's name with no dates, so that years of one-day claims of coverage join
        # into one.
        coverage_and_receipt = Reading(
            reading.path, label=request.table.name, sha256=reading.sha256, fetched_on=self._today
        )
        coverage_and_receipt.facts = [
            ("", fact) for fact in (*receipts.coverage(request, self._finished), receipt) if fact
        ]
        self._finished[request.table.name, request.code] |= day_sets.between(request.start, request.end)
        return _Reply(request, row, reading, coverage_and_receipt)

    def _record(self) -> None:
        """Record the queued replies. Their facts, coverage and receipts all go in one transaction."""
        if not self._unrecorded:
            return
        context, began = self._context, time.monotonic()
        readings = [reading for reply in self._unrecorded for reading in (reply.reading, reply.coverage_and_receipt)]
        results = imports.record_readings(context.store, readings, context.by)[::2]
        for reply, r in zip(self._unrecorded, results, strict=True):
            self._rows.append(
                replace(reply.row, new=r.new, known=r.known, waiting=r.waiting, warnings=tuple(reply.reading.warnings))
            )
            context.raw_replies.forget(self._key(reply.request))
        context.store.progress(verbatim(""), 1, 1)
        self._say(
            Message(
                "{count:,} of about {expected:,} requests done, to {label}",
                count=len(self._asked),
                expected=self._expected,
                label=reply.request.label,
            )
        )
        self._unrecorded, self._known_codes = [], known_codes(context.store)
        now = time.monotonic()
        self._record_at = now + max(_FETCHING_PER_RECORDING * (now - began), _SHORTEST_BATCH)
