"""Which source wins where several give the same term, and when two figures count as equal.

TAIFEX beats a stock exchange, which beats a user's event file.
"""

from collections.abc import Callable, Collection
from decimal import Decimal
from typing import Any

from contract_lifecycle.domain.model.amounts import EXACT, agree_but_for_rounding, places
from contract_lifecycle.domain.model.deliverable import TERM_NAMES, DeliverableTerms
from contract_lifecycle.domain.records.record import Record, Records
from contract_lifecycle.language.messages import COMMA, Figure, Message, joined
from contract_lifecycle.language.numerals import plain

# For each term of an action, the fewest decimals to which an exchange publishes it.
_FEWEST_DECIMALS = dict.fromkeys(("cash", "total_cash"), 6) | dict.fromkeys(("stock", "ratio", "rights"), 8)


def _source_order(record: Record) -> int:
    """Return a sort key for the record's source, where the lowest wins: TAIFEX, a stock exchange, then a user."""
    return 0 if record.fact.publisher == "TAIFEX" else 2 if record.fact.is_from_a_user else 1


def agree(term: str, a: Any, b: Any) -> bool:
    """Return whether two sources' values of a term agree. They do not disagree if one only has fewer decimals.

    An amount may be given as text, which is how it is stored.
    """
    return bool(a == b) or (
        term in _FEWEST_DECIMALS and agree_but_for_rounding(Decimal(a), Decimal(b), _FEWEST_DECIMALS[term])
    )


def _most_precise(term: str, value: Any, others: Collection[Any]) -> Any:
    """Return the most precise of the values that agree with `value`, or `value` itself if no single one stands out."""
    finer = {other for other in others if places(other) > places(value) and agree(term, value, other)}
    candidates = {_most_precise(term, other, finer) for other in finer}
    return candidates.pop() if len(candidates) == 1 else value


def _without_separators(value: Figure) -> Figure:
    """Return an amount without thousands separators, so that a user can copy it into a correction."""
    return plain(value) if isinstance(value, Decimal) else value


def best_value(records: Records, term: str, disagree: Callable[[Message, Records], None], absent: Any = None) -> Any:
    """Return the value that the best source gives for a term, and call `disagree` if the sources differ.

    If equally good sources disagree, the value is unknown (None), since a guess could end up in someone's books. If no
    source gives the term, the result is `absent`, or None where a source says that an amount is still to come.
    """
    given = [(record, value) for record in records if (value := getattr(record.fact, term, None)) is not None]
    if not given:
        return None if any(term in getattr(record.fact, "pending", ()) for record in records) else absent
    values = {value for _, value in given}
    if len(values) == 1:
        return given[0][1]
    most_precise = {
        value: _most_precise(term, value, values) if term in _FEWEST_DECIMALS else value for value in values
    }
    if len(set(most_precise.values())) == 1:
        return most_precise[given[0][1]]
    top = min(_source_order(record) for record, _ in given)
    best = {most_precise[value] for record, value in given if _source_order(record) == top}
    chosen = best.pop() if len(best) == 1 else None
    quotes = tuple(
        Message("{value} ({source})", value=_without_separators(value), source=record.source) for record, value in given
    )
    outcome = (
        Message("it is unknown until one is corrected or retracted")
        if chosen is None
        else Message("{value} is used", value=_without_separators(chosen))
    )
    disagree(
        Message.of_kind(
            "sources_disagree",
            "sources disagree on `{term}`: {said}; {outcome}",
            term=term,
            said=joined(COMMA, quotes),
            outcome=outcome,
        ),
        tuple(record for record, _ in given),
    )
    return chosen


def differing_terms(derived: DeliverableTerms, stated: DeliverableTerms) -> list[tuple[Message, Decimal, Decimal]]:
    """Return each term that both deliverables give and that differs, as its name, derived value and stated value.

    A derived value that is only an estimate does not count as different if it is near the stated value.
    """
    pairs = [("shares", derived.shares, stated.shares), ("cash", derived.cash, stated.cash)]
    if derived.rights and stated.rights:
        pairs.append(("rights", derived.rights[-1].quantity, stated.rights[-1].quantity))
    differing = [(TERM_NAMES[term], a, b) for term, a, b in pairs if a is not None and b is not None and a != b]
    return [found for found in differing if not (derived.estimated and is_near(*found[1:]))]


def is_near(estimate: Decimal, exact: Decimal) -> bool:
    """Return whether an estimate is within the error of a ratio to four decimals, plus a dollar of rounding."""
    return EXACT.subtract(estimate, exact).copy_abs() <= EXACT.add(exact.scaleb(-4, EXACT), 1)
