"""Making a backfill's requests, and recording the replies in batches as they come.

Each reply is recorded with a receipt: a `fetched` fact for the days that need not be asked for again.
"""

import time
from collections import Counter, deque
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple

from contract_lifecycle.domain.facts.base import Publisher
from contract_lifecycle.domain.model.calendar import DAY, Calendar
from contract_lifecycle.exchanges.answers import Backfilled
from contract_lifecycle.exchanges.client import FetchError, NoSuchPageError, Reply, TransientError
from contract_lifecycle.exchanges.history import announcements, no_rows, reply_checks, tables, whole_days
from contract_lifecycle.exchanges.history.asking import Answer, Asker, BackfillContext, ThrottledError
from contract_lifecycle.exchanges.history.missing_data import stored_calendar
from contract_lifecycle.exchanges.history.receipts import Finished, Receipts
from contract_lifecycle.exchanges.history.tables import TableRequest
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message, verbatim
from contract_lifecycle.readers.drafts import Reading
from contract_lifecycle.recording import imports
from contract_lifecycle.recording.known_codes import known_codes

Say = Callable[[Message], None]  # shows the user a line of progress
_FAILURES_IN_A_ROW = 5  # after this many transient failures in a row, a host is taken to be down
# Recording a batch is slow, since each new fact makes the engine run its company again. So the next batch is fetched
# for this many times as long as the last one took to record, which keeps recording a small part of the run.
_FETCHING_PER_RECORDING = 4
_SHORTEST_BATCH = 1.0  # the fewest seconds of fetching between one recording and the next


class _Unrecorded(NamedTuple):
    """A reply that has been read and checked, and is waiting for its batch to be recorded."""

    request: TableRequest
    row: Backfilled[Message]
    reading: Reading
    coverage_and_receipt: Reading  # the facts that say which days the reply covers, and that they have been fetched


def row_of(request: TableRequest, status: Literal["planned", "recorded", "missing", "failed"]) -> Backfilled[Message]:
    return Backfilled(request.table.name, request.start, request.end, request.code, status)


class Fetcher:
    def __init__(
        self, context: BackfillContext, finished: Finished, today: date, say: Say = lambda _: None, expected: int = 0
    ) -> None:
        self._context, self._today, self._say, self._expected = context, today, say, expected
        self._asker, self._receipts = Asker(context, today), Receipts(finished, today)
        self._rows: list[Backfilled[Message]] = []
        self._asked: set[TableRequest] = set()
        self._unrecorded: list[_Unrecorded] = []
        # The answers that a table of actions has no rows. They wait for the stage's end, when more of it is known.
        self._unconfirmed: list[Answer] = []
        self._failures: Counter[Publisher] = Counter()
        self._throttling: set[Publisher] = set()  # the exchanges that have wrongly said "no rows" during this run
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
        calendar = stored_calendar(self._context.store)
        while queue:
            request = queue.popleft()
            self._context.store.progress(
                verbatim(request.label), len(self._asked), max(self._expected, len(self._asked)) + 2
            )
            self._asked.add(request)
            try:
                self._fetch(request, calendar)
            except reply_checks.CappedError:
                middle = request.start + (request.end - request.start) // 2
                queue.extendleft((request._replace(end=middle), request._replace(start=middle + DAY)))
                self._expected += 2
            except FetchError as error:
                self._fail(request, error, calendar)
            if time.monotonic() >= self._record_at:
                self._record()
        self._record()
        self._confirm_no_rows(calendar)
        self._record()

    def _fetch(self, request: TableRequest, calendar: Calendar) -> None:
        """Fetch and read one reply, and queue it for recording."""
        answer = self._asker.ask(request, must_have_rows=no_rows.is_impossible(request))
        if request.table in tables.ACTIONS and answer.says_no_rows:
            self._unconfirmed.append(answer)
            return
        if longer := whole_days.with_the_day_before(answer, calendar):
            self._asker.forget(request)
            answer = self._asker.ask(longer)
        self._queue(answer, calendar)

    def _confirm_no_rows(self, calendar: Calendar) -> None:
        """Put each question that got "no rows" again, for a period that must have some.

        Where the log knows no such period, the answer is believed unless the exchange has been seen to throttle.
        """
        answers, self._unconfirmed, unchecked = self._unconfirmed, [], []
        for answer in answers:
            request = answer.request
            longer = self._context.store.read_if_any(partial(no_rows.widened, request=request, today=self._today))
            if not longer:
                unchecked.append(answer)
                continue
            self._asker.forget(request)
            try:
                self._queue(self._asker.ask(longer, must_have_rows=True), calendar)
            except FetchError as error:
                self._fail(request, error, calendar)
        for answer in unchecked:
            if (name := answer.request.table.publisher) in self._throttling:
                self._asker.forget(answer.request)
                why = Message("{name} says that there are no rows, but it has been throttling this run", name=name)
                self._rows.append(replace(row_of(answer.request, "failed"), error=why, evidence=answer.reading.path))
            else:
                self._queue(answer, calendar)

    def _fail(self, request: TableRequest, error: FetchError, calendar: Calendar) -> None:
        """Note a request that failed. A page that the history can do without, and that will never come, is finished."""
        name, path = request.table.publisher, self._asker.last_reply
        host, is_transient = self._context.hosts[name], isinstance(error, TransientError)
        if self._will_never_come(request, error):
            nothing = Reading(path or "", label=request.label, fetched_on=self._today)
            self._queue(Answer(request, nothing, Reply(b"", True)), calendar, message_of(error) if path else None)
            return
        if isinstance(error, ThrottledError):
            self._throttling.add(name)
        self._failures[name] = self._failures[name] + 1 if is_transient else 0
        # A site may lack the index, but one that has it and fails for the moment is worth another run.
        can_do_without = request.is_optional and not (host.closed or (request.table == tables.INDEX and is_transient))
        row = row_of(request, "missing" if can_do_without else "failed")
        self._rows.append(replace(row, error=message_of(error), evidence=path))
        if self._failures[name] == _FAILURES_IN_A_ROW:
            host.closed = Message(
                "{name} failed {count} times in a row, so it was asked no more", name=name, count=_FAILURES_IN_A_ROW
            )

    def _will_never_come(self, request: TableRequest, error: FetchError) -> bool:
        path = self._asker.last_reply
        if request.link:
            # TAIFEX has said that this notice exists, so only a whole PDF that cannot be read, such as a scan, ends it.
            body = Path(path).read_bytes().strip() if path else b""
            return body.startswith(b"%PDF-") and b"%%EOF" in body[-1024:]
        if request.table == tables.NOTICES and path:
            return not (self._context.hosts["TAIFEX"].closed or isinstance(error, TransientError))
        return request.is_optional and request.table != tables.INDEX and isinstance(error, NoSuchPageError)

    def _queue(self, answer: Answer, calendar: Calendar, why_missing: Message | None = None) -> None:
        """Queue an answer for recording, with the coverage and the receipts of the days that it bears out."""
        request, reading = answer.request, answer.reading
        self._failures[request.table.publisher] = 0
        is_empty = not (reading.facts or reading.skipped or reading.unreadable_days)
        facts, shortfall = self._receipts.of(answer, calendar)
        row = replace(row_of(request, "recorded"), evidence=reading.path or None)
        if is_empty and request.table == tables.INDEX:
            if request.end - request.start >= announcements.LONGEST_SILENCE:
                row = replace(row, status="missing", error=Message("it has no rows, though every month has some"))
        elif is_empty and request.is_optional:
            row = replace(row, status="missing", error=why_missing or Message("the exchange has no such page"))
        elif is_empty and request.table in (tables.HOLIDAYS, tables.TRADED_DAYS, *tables.REPORTS):
            reading.warnings.append(Message("{label}: it has no rows", label=request.label))
        elif shortfall:
            row = replace(row, status="failed", error=shortfall)
        # The source of these facts is the table's name with no dates, so that years of one-day claims of coverage join
        # into one.
        coverage_and_receipt = Reading(
            reading.path, label=request.table.name, sha256=reading.sha256, fetched_on=self._today
        )
        coverage_and_receipt.facts = [("", fact) for fact in facts]
        self._unrecorded.append(_Unrecorded(request, row, reading, coverage_and_receipt))

    def _record(self) -> None:
        """Record the queued replies. Their facts, coverage and receipts all go in one transaction."""
        if not self._unrecorded:
            return
        context, began = self._context, time.monotonic()
        readings = [reading for reply in self._unrecorded for reading in (reply.reading, reply.coverage_and_receipt)]
        results = imports.record_readings(context.store, readings, context.by)
        for reply, r, of_coverage in zip(self._unrecorded, results[::2], results[1::2], strict=True):
            warnings = (*reply.reading.warnings, *of_coverage.warnings)
            self._rows.append(replace(reply.row, new=r.new, known=r.known, waiting=r.waiting, warnings=warnings))
            self._asker.forget(reply.request)
        context.store.progress(verbatim(""), 1, 1)
        self._say(
            Message(
                "{count:,} of about {expected:,} requests done, to {label}",
                count=len(self._asked),
                expected=self._expected,
                label=reply.request.label,
            )
        )
        self._unrecorded, self._asker.known_codes = [], known_codes(context.store)
        now = time.monotonic()
        self._record_at = now + max(_FETCHING_PER_RECORDING * (now - began), _SHORTEST_BATCH)
