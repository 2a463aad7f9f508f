"""Which source wins where several give one figure."""

from collections import defaultdict
from collections.abc import Callable, Collection
from datetime import date
from decimal import Decimal
from typing import Any

from contract_lifecycle.domain.facts.actions import ClosingPrice
from contract_lifecycle.domain.model.amounts import EXACT, is_one_figure, places
from contract_lifecycle.domain.model.deliverable import TERM_NAMES, DeliverableTerms
from contract_lifecycle.domain.outcome.problems import finding
from contract_lifecycle.domain.records.record import Record, Records
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import COMMA, Figure, Message, joined
from contract_lifecycle.language.numerals import plain

# The fewest decimals to which an exchange gives a term.
_PLACES = dict.fromkeys(("cash", "total_cash"), 6) | dict.fromkeys(("stock", "ratio", "rights"), 8)


def _rank(record: Record) -> int:
    return 0 if record.fact.publisher == "TAIFEX" else 2 if record.fact.is_from_a_user else 1


def agree(term: str, a: Any, b: Any) -> bool:
    """One figure at two precisions is one figure. Amounts may be spelled as they are stored."""
    return bool(a == b) or (term in _PLACES and is_one_figure(Decimal(a), Decimal(b), _PLACES[term]))


def _finest(term: str, value: Any, others: Collection[Any]) -> Any:
    finer = {other for other in others if places(other) > places(value) and agree(term, value, other)}
    finest = {_finest(term, other, finer) for other in finer}
    return finest.pop() if len(finest) == 1 else value


def _as_typed(value: Figure) -> Figure:
    """An amount without thousands separators, so that it can be copied into a correction."""
    return plain(value) if isinstance(value, Decimal) else value


def pick(records: Records, term: str, disagree: Callable[[Message, Records], None], absent: Any = None) -> Any:
    """The best source's value. Where the best ones disagree it is unknown: a guess could be booked."""
    given = [(record, value) for record in records if (value := getattr(record.fact, term, None)) is not None]
    if not given:
        return None if any(term in getattr(record.fact, "pending", ()) for record in records) else absent
    values = {value for _, value in given}
    if len(values) == 1:
        return given[0][1]
    finest = {value: _finest(term, value, values) if term in _PLACES else value for value in values}
    if len(set(finest.values())) == 1:
        return finest[given[0][1]]
    top = min(_rank(record) for record, _ in given)
    best = {finest[value] for record, value in given if _rank(record) == top}
    chosen = best.pop() if len(best) == 1 else None
    said = tuple(Message("{value} ({source})", value=_as_typed(value), source=record.source) for record, value in given)
    outcome = (
        Message("it is unknown until one is corrected or retracted")
        if chosen is None
        else Message("{value} is used", value=_as_typed(chosen))
    )
    disagree(
        Message.of_kind(
            "sources_disagree",
            "sources disagree on `{term}`: {said}; {outcome}",
            term=term,
            said=joined(COMMA, said),
            outcome=outcome,
        ),
        tuple(record for record, _ in given),
    )
    return chosen


def note_closes(state: EngineState, records: Records) -> None:
    by_day: dict[tuple[str, date], Records] = defaultdict(tuple)
    for record in records:
        assert isinstance(record.fact, ClosingPrice)
        by_day[record.fact.underlying, record.fact.date] += (record,)
    for (underlying, day), found in by_day.items():
        _note_close(state, underlying, day, found)


def _note_close(state: EngineState, underlying: str, day: date, records: Records) -> None:
    def disagree(message: Message, between: Records) -> None:
        state.diagnostics.problems.append(finding("disagreement", day, underlying, message, between))

    if (price := pick(records, "price", disagree)) is not None:
        state.stocks.closes[underlying, day] = price, records[0]


def compared(ours: DeliverableTerms, theirs: DeliverableTerms) -> list[tuple[Message, Decimal, Decimal]]:
    """The terms that both give, and that differ."""
    pairs = [("shares", ours.shares, theirs.shares), ("cash", ours.cash, theirs.cash)]
    if ours.rights and theirs.rights:
        pairs.append(("rights", ours.rights[-1].quantity, theirs.rights[-1].quantity))
    differing = [(TERM_NAMES[term], a, b) for term, a, b in pairs if a is not None and b is not None and a != b]
    return [found for found in differing if not (ours.estimated and is_near(*found[1:]))]


def is_near(estimate: Decimal, exact: Decimal) -> bool:
    """As near as a ratio to four decimals can bring it, and a dollar of rounding."""
    return EXACT.subtract(estimate, exact).copy_abs() <= EXACT.add(exact.scaleb(-4, EXACT), 1)
