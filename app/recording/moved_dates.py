"""Deciding, during an import, whether two actions on nearby days are one action whose ex-date moved.

An exchange's table that covers both days decides. If it has only one action, the other is retracted. If it has both, a
`shown_together` fact records that. Only the import can see what a table lacks, because rows that the log already has
are not recorded again.

A table's scope is the publisher, kind of action and days for which it has every action. A preview is a table of actions
that are still to come.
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

_EVENTS_OF_SAME_TABLE = {event: events for events in FACTS_OF_TABLE.values() for event in events}
_DAY_OF = attrgetter("date")


class _Action(NamedTuple):
    """A corporate action as one row states it, either in the log or about to be recorded."""

    id: str
    event: str
    date: date
    # The exchange whose table stated the action. It is empty if that may be TWSE or TPEx, and None for a user's row.
    publisher: str | None
    source_sha256: str | None
    file: int | None = None  # the index of the action's file in this import, or None if the log already has it


class Resolution(NamedTuple):
    """A fact to record about a possibly moved ex-date: a retraction, or a `shown_together` fact."""

    entry: NewRecord
    file: int  # the index of the imported file that gave rise to the fact
    warning: Message | None = None


class MovedDates:
    def __init__(
        self, log: LogIndex, readings: Sequence[Reading], new: Sequence[tuple[NewRecord, int]], today: date
    ) -> None:
        """`new` holds the facts that this import is about to record, each with the index of its file."""
        self._log, self._readings, self._today = log, readings, today
        self._new: dict[str, list[_Action]] = defaultdict(list)
        self._new_facts: dict[str, CorporateAction] = {}
        for (id, stream, fact, _, sha, *_), file in new:
            if isinstance(fact, CorporateAction) and fact.event in _EVENTS_OF_SAME_TABLE and not fact.is_from_a_user:
                self._new_facts[id] = fact
                self._new[stream].append(_Action(id, fact.event, fact.date, fact.publisher or "", sha, file))
        self._in_force_by_code: dict[str, dict[str, _Action]] = {}
        # The ids of the rows of the tables handled so far, and of the `shown_together` facts that they gave. Tables are
        # handled newest first, so an older table never retracts these rows.
        self._handled_ids: set[str] = set()

    def resolutions(self) -> Iterator[Resolution]:
        """Yield the retractions and `shown_together` facts that this import calls for, newest table first."""
        tables = [(scope, file) for file, reading in enumerate(self._readings) for scope in reading.scopes]
        for scope, file in sorted(tables, key=lambda table: (self._end(*table), table[1]), reverse=True):
            yield from self._resolve_by_table(scope._replace(end=self._end(scope, file)), file)
        for code, actions in self._new.items():
            yield from self._resolve_by_earlier_imports(code, actions)

    def _end(self, scope: TableScope, file: int) -> date:
        """Return the last day of a table's scope. A saved file, unlike a fetched table, cannot reach past today."""
        return scope.end if self._readings[file].fetched_on else min(scope.end, self._today)

    def _in_force(self, code: str) -> dict[str, _Action]:
        """Return an underlying's actions in force by id, with this import's. Callers update this cached dict."""
        if code not in self._in_force_by_code:
            indexed_facts = (
                indexed
                for indexed in self._log.in_force(code)
                if indexed.event in _EVENTS_OF_SAME_TABLE and indexed.underlying == code
            )
            found = [
                _Action(indexed.key, indexed.event, indexed.date, indexed.publisher, indexed.source_sha256)
                for indexed in indexed_facts
            ]
            self._in_force_by_code[code] = {action.id: action for action in (*found, *self._new.get(code, ()))}
        return self._in_force_by_code[code]

    def _resolve_by_table(self, scope: TableScope, file: int) -> Iterator[Resolution]:
        """Yield what one imported table proves: actions that moved, that moved back, or that are both real."""
        rows: dict[str, dict[str, CorporateAction]] = defaultdict(dict)
        for _, fact in self._readings[file].facts:
            is_within = scope.start <= fact.date <= scope.end
            if is_within and isinstance(fact, CorporateAction) and fact.event in _EVENTS_OF_SAME_TABLE:
                rows[fact.underlying][fact_key(fact.event, fact.terms())] = fact
        for code, table_rows in rows.items():
            in_force, days = self._in_force(code), {fact.date for fact in table_rows.values()}
            if self._readings[file].fetched_on and not table_rows.keys() <= in_force.keys():
                yield from self._reinstate(code, table_rows, file)
            shown = [in_force[id] for id in table_rows if id in in_force]
            self._handled_ids.update(table_rows)
            for action in [action for action in in_force.values() if action.id not in self._handled_ids]:
                if (
                    action.date not in days
                    and _is_in_scope(scope, action)
                    and not self._is_from_a_later_table(action, scope)
                ):
                    # The tables that `sync` fetches drop past rows, so a past action's absence proves nothing. It has
                    # moved only if the table has the same terms on a nearby day.
                    is_past = scope.end == LAST_DAY and action.date <= (self._readings[file].fetched_on or date.min)
                    moved = [a for a in shown if not is_past or _is_same_but_for_the_day(table_rows[a.id], action)]
                    yield from self._retract_if_moved(code, action, moved, file)
            yield from self._shown_together(code, shown, scope, file)

    def _resolve_by_earlier_imports(self, code: str, actions: list[_Action]) -> Iterator[Resolution]:
        """Retract a new action if a later table, already in the log, covers its day but has it on another day.

        This happens when an old preview is imported after the table that superseded it.
        """
        in_force = self._in_force(code)
        earlier = sorted((a for a in in_force.values() if a.file is None and a.publisher is not None), key=_DAY_OF)
        for action in actions if earlier else ():
            reading = self._readings[file := action.file or 0]
            start = bisect_left(earlier, action.date - FURTHEST_MOVE, key=_DAY_OF)
            near = earlier[start : bisect_right(earlier, action.date + FURTHEST_MOVE, key=_DAY_OF)]
            if reading.fetched_on or action.id not in in_force or action.date in map(_DAY_OF, near):
                continue
            own_end = max((self._end(scope, file) for scope in reading.scopes), default=date.min)
            if moved := [other for other in near if self._later_table_had_only(other, action, own_end)]:
                yield from self._retract_if_moved(code, action, moved, file)

    def _later_table_had_only(self, shown: _Action, action: _Action, after: date) -> bool:
        """Return whether an exchange's table in the log shows that the new `action` was moved to the day of `shown`.

        Such a table covers the days of both actions but lists only `shown`, and its period ends after the day `after`.
        """
        # If a preview stated `shown` first, the later table's identical row was not recorded, so `shown` does not point
        # to that table. Where the two actions have the same terms, any table's coverage therefore counts.
        claims = self._claims(None if _is_same_but_for_the_day(self._new_facts[action.id], shown) else shown)
        return any(_is_in_scope(claim, action) and _is_in_scope(claim, shown) and claim.end > after for claim in claims)

    def _is_from_a_later_table(self, action: _Action, scope: TableScope) -> bool:
        """Return whether the action came from a table that covers its day and that ends later than `scope`."""
        return any(_is_in_scope(claim, action) and claim.end > scope.end for claim in self._claims(action))

    def _is_in_its_table(self, action: _Action, like: TableScope) -> bool:
        """Return whether the action came from a table of past days with the same publisher and kind as `like`.

        A preview's row for a day still to come does not count.
        """
        scopes = self._claims(action) if action.file is None else self._readings[action.file].scopes
        return any(scope[:2] == like[:2] and scope.end < LAST_DAY and _is_in_scope(scope, action) for scope in scopes)

    def _claims(self, action: _Action | None) -> list[TableScope]:
        """Return the recorded scopes of the table that the action came from, or of every table if it is None."""
        if action:
            return self._coverage.get(action.source_sha256, [])
        return [claim for claims in self._coverage.values() for claim in claims]

    @cached_property
    def _coverage(self) -> Mapping[str | None, list[TableScope]]:
        """The scopes that the exchanges' tables in the log claim to cover, by the hash of each table's file."""
        found: dict[str | None, list[TableScope]] = defaultdict(list)
        claims = (
            indexed for indexed in self._log.in_force(COVERAGE) if indexed.event == "complete" and indexed.publisher
        )
        for body in self._log.bodies(claims):
            terms, day = body["terms"], date.fromisoformat
            scope = TableScope(terms["publisher"], terms.get("actions"), day(terms["date"]), day(terms["until"]))
            found[body["source_sha256"]].append(scope)
        return found

    @cached_property
    def _calendar(self) -> Calendar:
        days = [indexed for indexed in self._log.in_force(MARKET) if indexed.event.startswith("market_")]
        return calendar_from(map(self._log.record, days))

    def _retract_if_moved(self, code: str, action: _Action, shown: list[_Action], file: int) -> Iterator[Resolution]:
        """Yield a retraction of the action if `shown` has one of its kind on a day near enough to be a move."""
        near = [
            a.date
            for a in shown
            if a.event in _EVENTS_OF_SAME_TABLE[action.event] and abs(a.date - action.date) <= FURTHEST_MOVE
        ]
        in_force = self._in_force(code)
        # A dividend that is paid with a capital reduction appears only in the table of reductions, so its absence from
        # an ex-rights table proves nothing.
        with_reduction = action.event == "dividend" and any(
            other.event == "capital_reduction" and other.date == action.date for other in in_force.values()
        )
        if not near or with_reduction or self._was_amended_by_hand(code, action.id):
            return
        moved = min(near, key=lambda day: abs(day - action.date))
        # Two dates that take effect on the same trading day already count as one action, and need no retraction.
        if self._calendar.on_or_after(moved) != self._calendar.on_or_after(action.date):
            del in_force[action.id]
            reason = f"the ex-date moved from {action.date} to {moved}: a later table covers both, and has only that"
            warning = Message(
                "{code}'s {event} of {date} is retracted, since it moved to {moved}",
                code=code,
                event=term(action.event),
                date=action.date,
                moved=moved,
            )
            yield self._retraction(code, action.id, action.date, reason, file)._replace(warning=warning)

    def _reinstate(self, code: str, table_rows: Mapping[str, CorporateAction], file: int) -> Iterator[Resolution]:
        """Undo the automatic retraction of each action that the table shows again: its ex-date has moved back."""
        in_force, withdrawn = self._in_force(code), self._log.withdrawn(code)
        for amendment, id, _ in self._log.amendments(code):
            is_retracted = id in table_rows and id not in in_force and amendment not in withdrawn
            if id and is_retracted and not self._was_amended_by_hand(code, id):
                in_force[id] = _Action(id, table_rows[id].event, table_rows[id].date, table_rows[id].publisher, None)
                yield self._retraction(code, amendment, table_rows[id].date, "the ex-date moved back to this day", file)

    def _was_amended_by_hand(self, code: str, id: str) -> bool:
        """Return whether a person has corrected or retracted the fact, or an amendment of it. No table overrules that.

        An automatic retraction carries the hash of the table that caused it, and a person's amendment has no hash.
        """
        chain = {id}
        for indexed in self._log.of(code):
            if indexed.supersedes and (indexed.supersedes in chain or indexed.key == id):
                if not indexed.source_sha256:
                    return True
                chain.add(indexed.id)
        return False

    def _retraction(self, code: str, target: str, day: date, reason: str, file: int) -> Resolution:
        id, reading = amendment_id(self._log.head.digest, target), self._readings[file]
        fact = Retraction(event="retraction", date=day, underlying=code)
        return Resolution(NewRecord(id, code, fact, reading.source, reading.sha256, target, reason), file)

    def _shown_together(self, code: str, shown: list[_Action], scope: TableScope, file: int) -> Iterator[Resolution]:
        """Yield a `shown_together` fact for each pair of the table's days that could be taken for one moved ex-date."""
        reading, days = self._readings[file], {action.date for action in shown}
        # `backfill` fetches a table period by period, so one action of a pair may be in the reply for the period before
        # or after.
        if reading.fetched_on and scope.end < LAST_DAY:
            near = (a for a in self._in_force(code).values() if any(may_repeat(code, a.date, day) for day in days))
            days = days | {a.date for a in near if a.date not in days and self._is_in_its_table(a, scope)}
        in_order = sorted(days)
        for place, first in enumerate(in_order):
            for second in takewhile(lambda day: may_repeat(code, first, day), in_order[place + 1 :]):  # noqa: B023
                terms = {"date": first, "until": second, "underlying": code, "publisher": scope.publisher}
                fact = make_fact("shown_together", terms)
                id = fact_key(fact.event, fact.terms())
                if id not in self._handled_ids and not self._log.has_fact(code, id):
                    self._handled_ids.add(id)
                    yield Resolution(NewRecord(id, code, fact, reading.source, reading.sha256), file)


def _is_same_but_for_the_day(fact: CorporateAction, action: _Action) -> bool:
    """Return whether two actions have the same terms, and days near enough for one to be the other, moved."""
    then = fact_key(fact.event, fact.terms() | {"date": action.date.isoformat()})
    return then == action.id and may_repeat(fact.underlying, fact.date, action.date)


def _is_in_scope(scope: TableScope, action: _Action) -> bool:
    """Return whether a table with this scope should hold the action, going by its publisher, kind and day."""
    is_theirs = action.publisher == scope.publisher or (action.publisher == "" and scope.publisher != "TAIFEX")
    is_of_kind = scope.actions is None or action.event in FACTS_OF_TABLE[scope.actions]
    return is_theirs and is_of_kind and scope.start <= action.date <= scope.end
