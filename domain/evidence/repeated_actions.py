"""Finds two recorded actions that may be one action, which would then be applied twice.

An action is recorded under two dates when the issuer moves its ex-date, or when the market has a closure that the
calendar lacks.
"""

from datetime import date, timedelta
from itertools import islice

from contract_lifecycle.domain.evidence.coverage import is_etf
from contract_lifecycle.domain.evidence.tables.parts import ANY_PART
from contract_lifecycle.domain.evidence.tables.verdicts import sought_for
from contract_lifecycle.domain.facts.coverage import ShownTogether
from contract_lifecycle.domain.model.rule_citations import assumed
from contract_lifecycle.domain.outcome.causes import Action
from contract_lifecycle.domain.outcome.problems import UnrecordedAction
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import Message, term

REPEAT = assumed(
    None,
    Message(
        "two corporate actions of the same kind within 14 days may be a single action whose ex-date moved. For a "
        "stock, the same goes for two actions with equal terms within 60 days. An exchange's table that covers both "
        "days decides."
    ),
)
_NEARBY_MOVE = timedelta(days=14)  # Two actions of a kind this close may be one action, even if their terms differ.
_LONGEST_CLOSURE = timedelta(days=5)  # How far a market closure, with a weekend, may delay an action.
# The furthest that a stock's ex-date is taken to move, since no stock pays more often than quarterly. An ETF may pay
# the same amount each month, so it gets the shorter limit.
_FURTHEST_MOVE = timedelta(days=60)


def may_repeat(underlying: str, first: date, second: date) -> bool:
    """Return whether two ex-dates are close enough to belong to one action that moved, whatever the terms."""
    return abs(second - first) <= (_NEARBY_MOVE if is_etf(underlying) else _FURTHEST_MOVE)


def note_shown_together(state: EngineState, record: Record, fact: ShownTogether) -> None:
    """Remember that one table listed both of two ex-dates, so that they count as separate actions."""
    state.stocks.shown_together.add((fact.underlying, fact.date, fact.until))


def report(state: EngineState, action: Action) -> None:
    """Report each recent action of the underlying that this action may repeat, and put the days between in doubt."""
    for earlier in islice(reversed(state.stocks.past_actions[action.underlying]), 1, None):
        if not may_repeat(action.underlying, earlier.day, action.day):
            return
        records = (*earlier.records, *action.records)
        kinds = _repeated_kinds(earlier, action)
        if (
            kinds
            and not all(record.fact.is_from_a_user for record in records)
            and not _tables_show_both(state, earlier, action)
        ):
            message = Message.of_kind(
                "applied_twice",
                "a {event} is applied on both {first} and {second}; if its ex-date moved, import the exchange's table "
                "that covers both days, or retract the wrong one",
                event=term(min(kinds)),
                first=earlier.day,
                second=action.day,
            )
            state.report("disagreement", action.underlying, message, records)
            state.diagnostics.unrecorded_actions.append(
                UnrecordedAction(action.underlying, earlier.day, action.day, "ex_date", message, ends_series=False)
            )


def _repeated_kinds(one: Action, other: Action) -> set[str]:
    """Return the kinds of fact, such as `dividend`, in which the later action `other` may repeat the action `one`."""
    names = {record.fact.event for record in one.records} & {record.fact.event for record in other.records}
    pays_cash, pays_stock = (one.cash != 0 and other.cash != 0), (one.ratio != 1 and other.ratio != 1)
    if not (pays_cash or pays_stock):
        names.discard("dividend")  # Many companies pay a cash dividend on one day and a stock dividend on another.
        if not (one.issue and other.issue):
            names.discard("notice")
    is_known = None not in (one.cash, one.ratio)
    return names if other.day - one.day <= _NEARBY_MOVE or (is_known and _have_same_terms(one, other)) else set()


def _have_same_terms(one: Action, other: Action) -> bool:
    return (one.cash, one.ratio, one.rights) == (other.cash, other.ratio, other.rights)


def _tables_show_both(state: EngineState, earlier: Action, later: Action) -> bool:
    """Return whether the tables prove that the two actions are separate.

    They do if one table lists both. They also do if the results have the earlier, and the later is in the results too
    or was still announced once the earlier had taken place.
    """
    if later.day - earlier.day <= _LONGEST_CLOSURE and _have_same_terms(earlier, later):
        return False  # After a typhoon closure, an exchange's table lists the same action again on the new day.
    pairs = {(a.fact.date, b.fact.date) for a in earlier.records for b in later.records}
    if any((later.underlying, *pair) in state.stocks.shown_together for pair in pairs):
        return True
    tables = state.lookahead.facts.tables()
    first, second = (sought_for(later.underlying, [day], ANY_PART, state.calendar) for day in (earlier.day, later.day))
    return tables.is_in_results(first) and (
        tables.is_in_results(second) or tables.is_announced_after(second, earlier.day)
    )
