"""Which source wins where several give one figure."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import Any

from contract_lifecycle.domain.market import Deliverable, Market, Records, finding
from contract_lifecycle.domain.messages import TERMS, Message

_PRECEDENCE = {"TAIFEX": 0, "TWSE": 1, "TPEx": 1, None: 2}


def pick(records: Records, term: str, disagree: Callable[[Message, Records], None], absent: Any = None) -> Any:
    """The best source's value. Where the best ones disagree it is unknown: a guess could be booked."""
    given = [(record, value) for record in records if (value := getattr(record.event, term, None)) is not None]
    if not given:
        return None if any(term in getattr(record.event, "pending", ()) for record in records) else absent
    if len({value for _, value in given}) == 1:
        return given[0][1]
    top = min(_PRECEDENCE[record.event.publisher] for record, _ in given)
    best = {value for record, value in given if _PRECEDENCE[record.event.publisher] == top}
    chosen = best.pop() if len(best) == 1 else None
    said = tuple(Message("source_says", value=value, source=record.source) for record, value in given)
    outcome = Message("none_is_used") if chosen is None else Message("one_is_used", value=chosen)
    disagree(Message("sources_disagree", term=term, said=said, outcome=outcome), tuple(record for record, _ in given))
    return chosen


def note_closes(market: Market, underlying: str, day: date, records: Records) -> None:
    def disagree(message: Message, between: Records) -> None:
        market.problems.append(finding("disagreement", day, underlying, message, between))

    if (price := pick(records, "price", disagree)) is not None:
        market.closes[underlying, day] = price, records[0]


def compared(ours: Deliverable, theirs: Deliverable) -> list[tuple[Message, Decimal, Decimal]]:
    """The terms that both give, and that differ."""
    pairs = [("shares", ours.shares, theirs.shares), ("cash", ours.cash, theirs.cash)]
    if ours.rights and theirs.rights:
        pairs.append(("rights", ours.rights[-1].quantity, theirs.rights[-1].quantity))
    return [(TERMS[term], a, b) for term, a, b in pairs if a is not None and b is not None and a != b]
