"""One day of the engine's pass: which facts take effect on it, and the order in which they apply.

The *agenda* holds the records by the day on which they take effect. An *opening* starts a product, or some of its
series, on the trading day before an action, where a source shows that they must have been live by then.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date

from contract_lifecycle.domain.engine import handlers
from contract_lifecycle.domain.engine.handlers import handle
from contract_lifecycle.domain.evidence import inferred_openings
from contract_lifecycle.domain.evidence.actions import combine
from contract_lifecycle.domain.evidence.tradability import absences
from contract_lifecycle.domain.facts.base import UnderlyingFact
from contract_lifecycle.domain.facts.stored.ids import ANNOTATIONS, canonical_json
from contract_lifecycle.domain.model.rule_citations import assumed
from contract_lifecycle.domain.outcome.causes import Action
from contract_lifecycle.domain.records.record import Record, Records
from contract_lifecycle.domain.rules import adjusted_contracts, halts, months, statuses
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import Message

ORDER_OF_A_DAY = assumed(
    None,
    Message(
        "the facts of one day apply in this order: listings, halts, resumptions, suspensions, adjustments, mergers, "
        "new months, what the sources observed, delistings, changes to rights issues, final settlements and expiries."
    ),
)


def agenda_of(state: EngineState, records: Sequence[Record]) -> inferred_openings.Agenda:
    """Return the records by the day on which they take effect, with each day's sorted in the order they apply.

    Facts that the rules may look up on any day, such as closing prices, are noted in the state at once instead.
    """
    if unknown := handlers.unhandled(type(record.fact) for record in records):
        raise NotImplementedError(
            f"the engine has no handler for {sorted(fact_class.__name__ for fact_class in unknown)}"
        )
    handle(state, handlers.BEFORE_THE_PASS, records)
    agenda: inferred_openings.Agenda = defaultdict(list)
    for record in records:
        fact_class = type(record.fact)
        if fact_class not in handlers.BEFORE_THE_PASS and fact_class not in handlers.NOT_ABOUT_CONTRACTS:
            convert = handlers.CONVERTERS.get(fact_class)
            for to_apply in convert(state, record, record.fact) if convert else [record]:
                agenda[months.effective_day(to_apply.fact, state.calendar)].append(to_apply)
    return {day: in_order(of_the_day) for day, of_the_day in agenda.items()}


def in_order(records: list[Record]) -> list[Record]:
    return sorted(records, key=_same_day_order) if len(records) > 1 else records


def _same_day_order(record: Record) -> tuple[date, tuple[int, int], str]:
    """Return the key that orders the records of one effective day.

    The key uses only the fact's content, so that neither the order of recording nor the file name affects the result.
    """
    fact = record.fact
    return (
        fact.date,
        handlers.place_in_the_day(fact.event),
        canonical_json(fact.terms() | dict.fromkeys(ANNOTATIONS)),
    )


def actions_of(day: date, records: Iterable[Record]) -> dict[str, Action]:
    """Combine a day's corporate actions into one `Action` for each underlying, in the order of their codes."""
    found: dict[str, Records] = defaultdict(tuple)
    for record in records:
        if type(record.fact) in handlers.ACTIONS:
            assert isinstance(record.fact, UnderlyingFact)
            found[record.fact.underlying] += (record,)
    return {code: combine(code, day, found[code]) for code in sorted(found)}


def open_the_day(state: EngineState, today: Records) -> None:
    """Apply everything that decides which contracts trade today: listings, halts, adjustments and new months."""
    halts.lift_halt_flags(state)
    absences.end_inferred_halts(state)
    handle(state, handlers.AT_THE_OPEN, today)
    adjusted_contracts.pay_out_old_cash(state)
    handle(state, handlers.ACTIONS, today)
    halts.update_postponed_expiries(state)
    months.list_missing(state)


def close_the_day(state: EngineState, today: Records, openings: Iterable[inferred_openings.Opening]) -> None:
    """Apply what sources showed of today's contracts, and then whatever ends or changes them after today's trading."""
    handle(state, handlers.SIGHTINGS, today)
    absences.judge(state)
    for stage in (handlers.ENDINGS, handlers.CHANGES_TO_RIGHTS, handlers.SETTLEMENTS):
        handle(state, stage, today)
    for opening in openings:
        inferred_openings.open_on_the_eve(state, opening)
        absences.judge(state)
    statuses.note_changes(state, today)
