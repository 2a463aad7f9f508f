"""Corrections and retractions. Each is a new fact that points at an earlier one, its target, and gives a reason."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from contract_lifecycle.domain.errors import InputError, faults_of
from contract_lifecycle.domain.facts.base import Fact
from contract_lifecycle.domain.facts.by_name import make_fact
from contract_lifecycle.domain.facts.daily_files import DailyFile, fact_of_row
from contract_lifecycle.domain.facts.stored import daily_rows
from contract_lifecycle.domain.facts.stored.ids import amendment_id
from contract_lifecycle.domain.facts.stored.streams import (
    DAILY_FILE_EVENTS,
    DAILY_FILES,
    MARKET,
    SHARED_STREAMS,
    streams_of,
)
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections import problems
from contract_lifecycle.projections.common import name_filter
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.journal import families, filters, recorded_facts
from contract_lifecycle.projections.journal.daily_files import daily_row_ids
from contract_lifecycle.projections.series import changes
from contract_lifecycle.readers import leading_zeros
from contract_lifecycle.readers.fact_builder import PARSERS, build_fact
from contract_lifecycle.readers.users import event_file
from contract_lifecycle.recording import known_codes
from contract_lifecycle.recording.answers import Amendment
from contract_lifecycle.recording.restated_days import RestatedDays
from contract_lifecycle.replay import batch_writes
from contract_lifecycle.replay.log.log_index import LogIndex
from contract_lifecycle.replay.store import EditedTablesError

Value = str | int | Decimal | date | None


class Amend:
    """A write that corrects the given terms of one recorded fact, or retracts the fact if `terms` is None."""

    strict = False

    def __init__(self, id: str, terms: Mapping[str, Value] | None, reason: str, by: str) -> None:
        self._id, self._terms, self._reason, self._by = id.strip().lower(), terms, reason, by

    def plan(self, tables: Tables, log: LogIndex, now: str) -> Sequence[Record]:
        target = _target(tables, log, self._id)
        if self._terms is None:
            kept_terms = {term: value for term, value in target.fact.terms().items() if term in ("date", "underlying")}
            fact = make_fact("retraction", kept_terms)
        else:
            fact = _corrected(target, self._terms, known_codes.of_log(log))
        id = amendment_id(tables.digest, target.id)
        how = "retraction" if self._terms is None else "correction"
        self._entry = batch_writes.NewRecord(
            id, target.stream, fact, f"{how} of {target.id}", None, target.id, self._reason
        )
        touched = [target.stream, *(() if self._terms is None else streams_of(fact.event, fact.terms()))]
        affected = families.families(tables.journal, touched)
        self._streams = (
            None if {MARKET, DAILY_FILES} & {*touched} else {stream for family in affected for stream in family}
        )
        self._before = changes.periods_by_series(tables, self._streams)
        self._problems = {problem.message for problem in problems.of_families(tables, self._streams or [MARKET])}
        self._restated = RestatedDays(tables)
        return batch_writes.sealed([self._entry], log.head, now, self._by)

    def report(self, tables: Tables) -> Amendment[Message]:
        """Return what the amendment changed in the contracts, and any problems that it newly caused."""
        after = changes.periods_by_series(tables, self._streams)
        changed = changes.diff_as_known(self._before, after, name_filter.name_of(None))
        found = problems.of_families(tables, self._streams or [MARKET])
        new = (p for p in found if p.message not in self._problems and p.kind not in ("waiting", "restated"))
        warnings = (*self._restated.warnings(tables), *dict.fromkeys(problem.message for problem in new))
        return Amendment(self._entry.id, self._entry.supersedes or "", tuple(changed), warnings)


def _target(t: Tables, log: LogIndex, given: str) -> Record:
    """Return the record to amend, given its id or the start of its id. Raise InputError unless it is in force.

    The tables are used only to find the record's position. The record itself is read from the log.
    """
    id = filters.whole_id(t, given) or ""
    if not id:
        raise InputError(
            Message(
                "no event has the id {id!r}; `lifecycle events` lists them, and six characters usually do",
                id=given[:40],
            )
        )
    if found := recorded_facts.starting_with(t.journal, id):
        indexed_facts = [indexed for indexed in log.facts_at([found[0].position]) if indexed.id.startswith(id)]
        target = log.record(indexed_facts[0]) if indexed_facts else None
    else:
        target = _daily_row_record(log, id, daily_row_ids.rows_starting_with(t.journal, id)[id][1])
    # The report of what changed is worked out from the tables, so they must agree with the log about the target.
    if target is None or (found and found[0] != target and target.fact.event not in DAILY_FILE_EVENTS):
        raise EditedTablesError
    _check_in_force(log, target.stream, target.id, target.id)
    return target


def _daily_row_record(log: LogIndex, id: str, day: date) -> Record | None:
    """Return a daily file's row as a record of its own, taken from the first daily file in force that has it."""
    withdrawn = log.withdrawn(DAILY_FILES)
    of_the_day = (
        indexed for indexed in log.of(DAILY_FILES) if indexed.date == day and indexed.event in DAILY_FILE_EVENTS
    )
    for daily_file in map(log.record, sorted(of_the_day, key=lambda indexed: indexed.id in withdrawn)):
        assert isinstance(daily_file.fact, DailyFile)
        for row, _ in daily_rows.unpack(daily_file.fact.rows, daily_file.fact.lines):
            if row.id(day) == id:
                _check_in_force(
                    log,
                    DAILY_FILES,
                    daily_file.id,
                    Message("{id} is a row of {daily_file}, which", id=id, daily_file=daily_file.id),
                )
                return replace(daily_file, id=id, stream=row.streams[0], fact=fact_of_row(row, day))
    return None


def _check_in_force(log: LogIndex, stream: str, id: str, subject: Message | str) -> None:
    """Raise InputError if the fact has been retracted or corrected, naming the amendment to act on instead."""
    if id in log.withdrawn(stream):
        later, _, is_retraction = next(entry for entry in reversed(log.amendments(stream)) if entry[1] == id)
        raise InputError(
            Message("{subject} was retracted by {later}; retract that to bring it back", subject=subject, later=later)
            if is_retraction
            else Message(
                "{subject} was superseded by {later}; correct or retract that one", subject=subject, later=later
            )
        )


def _corrected(target: Record, given: Mapping[str, Value], known: leading_zeros.KnownCodes) -> Fact:
    """Return the target's fact with the given terms changed. An empty value removes its term."""
    name, terms, faults = target.fact.event, target.fact.terms(), []
    if name == "retraction":
        raise InputError(Message("{id} is a retraction, which has no terms; retract it instead", id=target.id))
    if name == "signed_off":
        raise InputError(Message("{id} is a sign-off, which cannot be changed; retract it or sign again", id=target.id))
    if name in DAILY_FILE_EVENTS:
        raise InputError(
            Message(
                "{id} is a whole day of a file; retract it and import the right file, or correct one of its rows, "
                "which `lifecycle events {id}` lists",
                id=target.id,
            )
        )
    for column, value in given.items():
        term = event_file.LAYOUT.column(column) or column
        text = None if value is None else str(value).strip()
        if isinstance(value, float):
            faults.append(Message("`{term}` is a float, which is not exact; give a Decimal or its text", term=term))
        elif term == "event":
            try:
                name = event_file.event_named(text or "")
            except ValueError as error:
                faults.append(message_of(error))
        elif term not in PARSERS:
            faults.append(
                Message("unknown column {column!r}; {fix}", column=column[:40], fix=event_file.LAYOUT.suggest(column))
            )
        elif text:
            changed = {term: text}
            faults += leading_zeros.restore(changed, known, zeros_kept=False)
            terms |= changed
        else:
            terms.pop(term, None)
    if name == "announcement" and "symbol" in terms:  # A symbol takes the place of the product's Chinese name.
        terms = {term: value for term, value in terms.items() if term not in ("company", "kind", "mini")}
    try:
        fact = build_fact(name, terms)
    except InputError as error:
        raise InputError([*faults, *faults_of(error)]) from None
    if faults:
        raise InputError(faults)
    if fact == target.fact:
        raise InputError(
            Message("that changes nothing in {id}; give COLUMN=VALUE for each term that is wrong", id=target.id)
        )
    stream = streams_of(name, fact.terms())[0]
    if stream != target.stream and SHARED_STREAMS & {stream, target.stream}:
        kinds = Message("a market day, a whole market's coverage and an underlying's event")
        raise InputError(Message("{kinds} cannot replace each other; retract it instead", kinds=kinds))
    return fact
