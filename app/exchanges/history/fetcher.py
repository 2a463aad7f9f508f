"""Fetching what a plan asks for, and recording it in batches as it comes."""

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
from contract_lifecycle.exchanges.client import Client, FetchError, Host, NoSuchPageError, PassingError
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
Say = Callable[[Message], None]
_FAILURES_IN_A_ROW = 5  # after which a host is taken to be down
_ZIP_SIZE = 8  # times the usual limits on a reply
# A new fact makes the engine run its company again. So batches grow until that is a small part of the run.
_FETCHING_PER_RECORDING, _SHORTEST_BATCH = 4, 1.0  # seconds


class BackfillContext(NamedTuple):
    store: Store
    client: Client
    hosts: Hosts
    raw_replies: RawReplies
    by: str


class _Reply(NamedTuple):
    request: TableRequest
    row: Backfilled[Message]
    reading: Reading
    proof: Reading  # its coverage and its receipt


def row_of(request: TableRequest, status: Literal["planned", "recorded", "missing", "failed"]) -> Backfilled[Message]:
    return Backfilled(request.table.name, request.start, request.end, request.code, status)


def _is_lasting(error: FetchError, host: Host, reply: str | None) -> bool:
    """There is no such page, or one came that cannot be read."""
    return isinstance(error, NoSuchPageError) or bool(reply and not host.closed and not isinstance(error, PassingError))


class Fetcher:
    def __init__(
        self,
        means: BackfillContext,
        finished: receipts.Finished,
        today: date,
        say: Say = lambda _: None,
        expected: int = 0,
    ) -> None:
        self._means, self._finished, self._today, self._say, self._expected = means, finished, today, say, expected
        self._rows: list[Backfilled[Message]] = []
        self._asked: set[TableRequest] = set()
        self._waiting: list[_Reply] = []
        self._failures: Counter[Publisher] = Counter()
        self._known = known_codes(means.store)
        self._record_at = 0.0

    def through(self, stages: Iterable[Iterable[TableRequest]]) -> list[Backfilled[Message]]:
        for stage in stages:
            self._take(stage)
        return self._rows

    def _take(self, requests: Iterable[TableRequest]) -> None:
        queue = deque(request for request in requests if request not in self._asked)
        self._expected = max(self._expected, len(self._asked) + len(queue))
        while queue:
            request = queue.popleft()
            self._means.store.progress(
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
        means, name, path = self._means, request.table.publisher, None
        host = means.hosts[name]
        reading = Reading("", label=request.label, fetched=self._today, code=request.code)
        reading.on = request.start if request.table.spans == "a day" else None
        try:
            body = means.raw_replies.noted(self._key(request)) or self._body(request)
            path = reading.path = means.raw_replies.keep(body)
            self._read(request, reading, body)
            means.raw_replies.note(self._key(request), path)
        except reply_checks.CappedError:
            raise
        except FetchError as error:
            if request.table == tables.NOTICES and _is_lasting(error, host, path):
                self._failures[name] = 0
                self._waiting.append(self._without_notice(request, error, path))
                return
            if not (request.is_optional and isinstance(error, NoSuchPageError)):
                self._failures[name] = self._failures[name] + 1 if isinstance(error, PassingError) else 0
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
        self._waiting.append(self._with_proof(request, reading))

    def _body(self, request: TableRequest) -> bytes:
        table, size = request.table, _ZIP_SIZE if request.is_yearly_zip else 1
        host = self._means.hosts[table.publisher]
        return self._means.client.fetch(
            host, request.path, table.query(request), post=table in tables.REPORTS, size=size
        )

    def _read(self, request: TableRequest, reading: Reading, body: bytes) -> None:
        try:
            read_reply(reading, self._known)
        except FetchError as error:
            # So that like faults are told once.
            fault = with_text_replaced(message_of(error), request.label, Message("the reply"))
            raise (PassingError if empty_replies.MAINTENANCE in str(error) else FetchError)(fault) from None
        reply_checks.check(request, reading, body)

    def _key(self, request: TableRequest) -> str:
        """A reply for days that had not ended serves only on the day that it came."""
        host = self._means.hosts[request.table.publisher]
        return f"{host.base} {request.label} {min(self._today, request.end + DAY)}"

    def _without_notice(self, request: TableRequest, error: FetchError, path: str | None) -> _Reply:
        """It has a receipt all the same, since asking again would bring the same reply."""
        reply = self._with_proof(request, Reading(path or "", label=request.label, fetched=self._today))
        return reply._replace(row=replace(reply.row, error=message_of(error))) if path else reply

    def _with_proof(self, request: TableRequest, reading: Reading) -> _Reply:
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
        # Under the table's name alone, so that years of daily periods join into one.
        proof = Reading(reading.path, label=request.table.name, sha256=reading.sha256, fetched=self._today)
        proof.facts = [("", event) for event in (*receipts.coverage(request, self._finished), receipt) if event]
        self._finished[request.table.name, request.code] |= day_sets.between(request.start, request.end)
        return _Reply(request, row, reading, proof)

    def _record(self) -> None:
        """A reply's events, coverage and receipt are in one transaction."""
        if not self._waiting:
            return
        means, began = self._means, time.monotonic()
        readings = [reading for reply in self._waiting for reading in (reply.reading, reply.proof)]
        results = imports.record_readings(means.store, readings, means.by)[::2]
        for reply, r in zip(self._waiting, results, strict=True):
            self._rows.append(
                replace(reply.row, new=r.new, known=r.known, waiting=r.waiting, warnings=tuple(reply.reading.warnings))
            )
            means.raw_replies.forget(self._key(reply.request))
        means.store.progress(verbatim(""), 1, 1)
        self._say(
            Message(
                "{count:,} of about {expected:,} requests done, to {label}",
                count=len(self._asked),
                expected=self._expected,
                label=reply.request.label,
            )
        )
        self._waiting, self._known = [], known_codes(means.store)
        now = time.monotonic()
        self._record_at = now + max(_FETCHING_PER_RECORDING * (now - began), _SHORTEST_BATCH)
