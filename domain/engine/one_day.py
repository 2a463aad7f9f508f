"""One day of the pass: which facts it has, and the order in which they apply."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date

from contract_lifecycle.domain.engine import handlers
from contract_lifecycle.domain.engine.handlers import handle
from contract_lifecycle.domain.evidence import inferred_openings
from contract_lifecycle.domain.evidence.actions import combine
from contract_lifecycle.domain.facts.base import UnderlyingFact
from contract_lifecycle.domain.facts.streams import ANNOTATIONS, canonical_json
from contract_lifecycle.domain.model.rule_citations import assumed
from contract_lifecycle.domain.outcome.causes import Action
from contract_lifecycle.domain.records.record import Record, Records
from contract_lifecycle.domain.rules import adjusted_contracts, halts, months
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import Message

ORDER_OF_A_DAY = assumed(
    None,
    Message(
        "within a day the order is: listings; halts, then resumptions; suspensions; adjustments; mergers; "
        "new months; what was observed; delistings; changes to rights; final settlements; expiry."
    ),
)


def agenda_of(state: EngineState, facts: Sequence[Record]) -> inferred_openings.Agenda:
    """The facts by the day on which they take effect. Those that hold whatever the day are noted at once."""
    if unknown := handlers.unhandled(type(record.fact) for record in facts):
        raise NotImplementedError(f"the engine has no handler for {sorted(kind.__name__ for kind in unknown)}")
    handle(state, handlers.BEFORE_THE_PASS, facts)
    agenda: inferred_openings.Agenda = defaultdict(list)
    for record in facts:
        kind = type(record.fact)
        if kind not in handlers.BEFORE_THE_PASS and kind not in handlers.OF_NO_CONTRACT:
            stated = handlers.STATING[kind](state, record, record.fact) if kind in handlers.STATING else [record]
            for fact in stated:
                agenda[months.effective_day(fact.fact, state.calendar)].append(fact)
    return {day: in_order(records) for day, records in agenda.items()}


def in_order(records: list[Record]) -> list[Record]:
    return sorted(records, key=_same_day_order) if len(records) > 1 else records


def _same_day_order(record: Record) -> tuple[date, tuple[int, int], str]:
    """By content alone: when and from where a fact arrived must not matter."""
    event = record.fact
    return (
        event.date,
        handlers.place_in_the_day(event.event),
        canonical_json(event.terms() | dict.fromkeys(ANNOTATIONS)),
    )


def actions_of(day: date, records: Iterable[Record]) -> dict[str, Action]:
    """By underlying, in the order of their codes."""
    found: dict[str, Records] = defaultdict(tuple)
    for record in records:
        if type(record.fact) in handlers.ACTIONS:
            assert isinstance(record.fact, UnderlyingFact)
            found[record.fact.underlying] += (record,)
    return {code: combine(code, day, found[code]) for code in sorted(found)}


def open_the_day(state: EngineState, today: Records) -> None:
    """All that decides which contracts trade today."""
    halts.lift_flags(state)
    handle(state, handlers.AT_THE_OPEN, today)
    adjusted_contracts.pay_out_old_cash(state)
    handle(state, handlers.ACTIONS, today)
    halts.settle_postponed(state)
    months.list_missing(state)


def close_the_day(state: EngineState, today: Records, openings: Iterable[inferred_openings.Opening]) -> None:
    """What the sources saw of today's contracts, and what ends or changes them after today."""
    for stage in (handlers.SIGHTINGS, handlers.ENDINGS, handlers.CHANGES_TO_RIGHTS, handlers.SETTLEMENTS):
        handle(state, stage, today)
    for opening in openings:
        inferred_openings.open_on_the_eve(state, opening)
    halts.note_status_changes(state, today)
