"""A table that covers both days of an action that is recorded twice says which is right, or that both are.

A table's known rows are not recorded again, so only an import can tell what it lacks. It records that as a retraction.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import cached_property
from itertools import takewhile
from operator import attrgetter
from typing import NamedTuple

from contract_lifecycle.domain.evidence.market_days import calendar_from
from contract_lifecycle.domain.evidence.repeated_actions import FACTS_OF_TABLE, FURTHEST_MOVE, may_repeat
from contract_lifecycle.domain.facts.actions import CorporateAction
from contract_lifecycle.domain.facts.by_name import make_fact
from contract_lifecycle.domain.facts.retractions import Retraction
from contract_lifecycle.domain.facts.streams import COVERAGE, MARKET, amendment_id, fact_key
from contract_lifecycle.domain.model.calendar import LAST_DAY, Calendar
from contract_lifecycle.language.messages import Message, term
from contract_lifecycle.readers.drafts import Reading, TableScope
from contract_lifecycle.replay.batch_writes import NewRecord
from contract_lifecycle.replay.log.log_index import LogIndex

_KIND_OF = {event: events for events in FACTS_OF_TABLE.values() for event in events}
_DAY_OF = attrgetter("date")


class _Action(NamedTuple):
    """An exchange's row, recorded or about to be."""

    id: str
    event: str
    date: date
    publisher: str | None
    source_sha256: str | None
    file: int | None = None  # of this import


class Settled(NamedTuple):
    entry: NewRecord
    file: int
    warning: Message | None = None


class MovedDates:
    def __init__(
        self, log: LogIndex, readings: Sequence[Reading], new: Sequence[tuple[NewRecord, int]], today: date
    ) -> None:
        """`new` are this import's events, each with its file's index."""
        self._log, self._readings, self._today = log, readings, today
        self._new: dict[str, list[_Action]] = defaultdict(list)
        self._events: dict[str, CorporateAction] = {}
        for (id, stream, event, _, sha, *_), file in new:
            if isinstance(event, CorporateAction) and event.event in _KIND_OF and not event.is_from_a_user:
                self._events[id] = event
                self._new[stream].append(_Action(id, event.event, event.date, event.publisher or "", sha, file))
        self._held: dict[str, dict[str, _Action]] = {}
        self._done: set[str] = set()  # the rows of tables already taken, which are later ones, and what they added

    def settled(self) -> Iterator[Settled]:
        tables = [(holds, file) for file, reading in enumerate(self._readings) for holds in reading.scopes]
        for holds, file in sorted(tables, key=lambda table: (self._end(*table), table[1]), reverse=True):
            yield from self._by_table(holds._replace(end=self._end(holds, file)), file)
        for code, actions in self._new.items():
            yield from self._by_earlier_imports(code, actions)

    def _end(self, holds: TableScope, file: int) -> date:
        return holds.end if self._readings[file].fetched else min(holds.end, self._today)

    def _in_force(self, code: str) -> dict[str, _Action]:
        if code not in self._held:
            lines = (line for line in self._log.in_force(code) if line.event in _KIND_OF and line.underlying == code)
            found = [_Action(line.key, line.event, line.date, line.publisher, line.source_sha256) for line in lines]
            self._held[code] = {action.id: action for action in (*found, *self._new.get(code, ()))}
        return self._held[code]

    def _by_table(self, holds: TableScope, file: int) -> Iterator[Settled]:
        rows: dict[str, dict[str, CorporateAction]] = defaultdict(dict)
        for _, event in self._readings[file].facts:
            is_within = holds.start <= event.date <= holds.end
            if is_within and isinstance(event, CorporateAction) and event.event in _KIND_OF:
                rows[event.underlying][fact_key(event.event, event.terms())] = event
        for code, own in rows.items():
            held, days = self._in_force(code), {event.date for event in own.values()}
            if self._readings[file].fetched and not own.keys() <= held.keys():
                yield from self._brought_back(code, own, file)
            shown = [held[id] for id in own if id in held]
            self._done.update(own)
            for action in [action for action in held.values() if action.id not in self._done]:
                if action.date not in days and _bears_on(holds, action) and not self._is_from_later(action, holds):
                    # Today's tables drop past rows, so there only the same terms on a near day show a move.
                    is_past = holds.end == LAST_DAY and action.date <= (self._readings[file].fetched or date.min)
                    moved = [a for a in shown if not is_past or _is_same_but_for_the_day(own[a.id], action)]
                    yield from self._withdrawn(code, action, moved, file)
            yield from self._shown_together(code, shown, holds, file)

    def _by_earlier_imports(self, code: str, actions: list[_Action]) -> Iterator[Settled]:
        """An old preview that is imported after the table which superseded it."""
        held = self._in_force(code)
        earlier = sorted((a for a in held.values() if a.file is None and a.publisher is not None), key=_DAY_OF)
        for action in actions if earlier else ():
            reading = self._readings[file := action.file or 0]
            start = bisect_left(earlier, action.date - FURTHEST_MOVE, key=_DAY_OF)
            near = earlier[start : bisect_right(earlier, action.date + FURTHEST_MOVE, key=_DAY_OF)]
            if reading.fetched or action.id not in held or action.date in map(_DAY_OF, near):
                continue
            own_end = max((self._end(holds, file) for holds in reading.scopes), default=date.min)
            if moved := [other for other in near if self._had_only(other, action, own_end)]:
                yield from self._withdrawn(code, action, moved, file)

    def _had_only(self, shown: _Action, action: _Action, after: date) -> bool:
        # The table's own row was not recorded if a preview had said the same.
        claims = self._claims(None if _is_same_but_for_the_day(self._events[action.id], shown) else shown)
        return any(_bears_on(claim, action) and _bears_on(claim, shown) and claim.end > after for claim in claims)

    def _is_from_later(self, action: _Action, holds: TableScope) -> bool:
        return any(_bears_on(claim, action) and claim.end > holds.end for claim in self._claims(action))

    def _is_in_its_table(self, action: _Action, like: TableScope) -> bool:
        """As opposed to a preview's row of a day to come."""
        own = self._claims(action) if action.file is None else self._readings[action.file].scopes
        return any(holds[:2] == like[:2] and holds.end < LAST_DAY and _bears_on(holds, action) for holds in own)

    def _claims(self, action: _Action | None) -> list[TableScope]:
        """Of the table that it came from, or of every table."""
        if action:
            return self._coverage.get(action.source_sha256, [])
        return [claim for claims in self._coverage.values() for claim in claims]

    @cached_property
    def _coverage(self) -> Mapping[str | None, list[TableScope]]:
        found: dict[str | None, list[TableScope]] = defaultdict(list)
        claims = (line for line in self._log.in_force(COVERAGE) if line.event == "complete" and line.publisher)
        for body in self._log.bodies(claims):
            terms, day = body["terms"], date.fromisoformat
            holds = TableScope(terms["publisher"], terms.get("actions"), day(terms["date"]), day(terms["until"]))
            found[body["source_sha256"]].append(holds)
        return found

    @cached_property
    def _calendar(self) -> Calendar:
        days = [line for line in self._log.in_force(MARKET) if line.event.startswith("market_")]
        return calendar_from(map(self._log.record, days))

    def _withdrawn(self, code: str, action: _Action, shown: list[_Action], file: int) -> Iterator[Settled]:
        near = [
            a.date for a in shown if a.event in _KIND_OF[action.event] and abs(a.date - action.date) <= FURTHEST_MOVE
        ]
        held = self._in_force(code)
        # A dividend that is paid with a reduction is in the table of reductions alone.
        with_reduction = action.event == "dividend" and any(
            other.event == "capital_reduction" and other.date == action.date for other in held.values()
        )
        if not near or with_reduction or self._was_amended_by_hand(code, action.id):
            return
        moved = min(near, key=lambda day: abs(day - action.date))
        if self._calendar.on_or_after(moved) != self._calendar.on_or_after(action.date):  # else they are one already
            del held[action.id]
            reason = f"the ex-date moved from {action.date} to {moved}: a later table covers both, and has only that"
            warning = Message(
                "{code}'s {event} of {date} is retracted, since it moved to {moved}",
                code=code,
                event=term(action.event),
                date=action.date,
                moved=moved,
            )
            yield self._retraction(code, action.id, action.date, reason, file)._replace(warning=warning)

    def _brought_back(self, code: str, own: Mapping[str, CorporateAction], file: int) -> Iterator[Settled]:
        """An issuer may move it back."""
        held, gone = self._in_force(code), self._log.withdrawn(code)
        for amendment, id, _ in self._log.amendments(code):
            is_out = id in own and id not in held and amendment not in gone
            if id and is_out and not self._was_amended_by_hand(code, id):
                held[id] = _Action(id, own[id].event, own[id].date, own[id].publisher, None)
                yield self._retraction(code, amendment, own[id].date, "the ex-date moved back to this day", file)

    def _was_amended_by_hand(self, code: str, id: str) -> bool:
        """A person's word stands. What a table settled carries that table's hash."""
        chain = {id}
        for line in self._log.of(code):
            if line.supersedes and (line.supersedes in chain or line.key == id):
                if not line.source_sha256:
                    return True
                chain.add(line.id)
        return False

    def _retraction(self, code: str, target: str, day: date, reason: str, file: int) -> Settled:
        id, reading = amendment_id(self._log.head.digest, target), self._readings[file]
        event = Retraction(event="retraction", date=day, underlying=code)
        return Settled(NewRecord(id, code, event, reading.source, reading.sha256, target, reason), file)

    def _shown_together(self, code: str, shown: list[_Action], holds: TableScope, file: int) -> Iterator[Settled]:
        reading, days = self._readings[file], {action.date for action in shown}
        if reading.fetched and holds.end < LAST_DAY:  # the other may be in the reply for the period before, or after
            near = (a for a in self._in_force(code).values() if any(may_repeat(code, a.date, day) for day in days))
            days = days | {a.date for a in near if a.date not in days and self._is_in_its_table(a, holds)}
        in_order = sorted(days)
        for place, first in enumerate(in_order):
            for second in takewhile(lambda day: may_repeat(code, first, day), in_order[place + 1 :]):  # noqa: B023
                terms = {"date": first, "until": second, "underlying": code, "publisher": holds.publisher}
                event = make_fact("shown_together", terms)
                id = fact_key(event.event, event.terms())
                if id not in self._done and not self._log.has_fact(code, id):
                    self._done.add(id)
                    yield Settled(NewRecord(id, code, event, reading.source, reading.sha256), file)


def _is_same_but_for_the_day(event: CorporateAction, action: _Action) -> bool:
    then = fact_key(event.event, event.terms() | {"date": action.date.isoformat()})
    return then == action.id and may_repeat(event.underlying, event.date, action.date)


def _bears_on(holds: TableScope, action: _Action) -> bool:
    is_theirs = action.publisher == holds.publisher or (action.publisher == "" and holds.publisher != "TAIFEX")
    is_of_kind = holds.actions is None or action.event in FACTS_OF_TABLE[holds.actions]
    return is_theirs and is_of_kind and holds.start <= action.date <= holds.end
