"""An ex-date that the issuer moved, or a closure that the calendar lacks, would apply one action twice."""

from datetime import date, timedelta
from itertools import islice

from contract_lifecycle.domain.evidence.coverage import is_etf
from contract_lifecycle.domain.facts.coverage import ShownTogether
from contract_lifecycle.domain.model.action_tables import ActionTable
from contract_lifecycle.domain.model.rule_citations import assumed
from contract_lifecycle.domain.outcome.causes import Action
from contract_lifecycle.domain.outcome.problems import UnrecordedAction
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import Message, term

REPEAT = assumed(
    None,
    Message(
        "two actions of a kind within 14 days may be one whose ex-date moved, and so may a stock's two "
        "within 60 days that have the same terms. A table that covers both days settles it."
    ),
)
_NEAR = timedelta(days=14)
_A_CLOSURE = timedelta(days=5)  # with a weekend
FURTHEST_MOVE = timedelta(days=60)  # an ETF may pay the same each month, and no stock pays more than quarterly
# The events that each kind of table has.
FACTS_OF_TABLE: dict[ActionTable, tuple[str, ...]] = {
    "ex_rights": ("dividend", "rights_issue"),
    "capital_reductions": ("capital_reduction",),
    "par_value_changes": ("split",),
    "etf_splits": ("split",),
}


def may_repeat(underlying: str, first: date, second: date) -> bool:
    """By their days alone."""
    return abs(second - first) <= (_NEAR if is_etf(underlying) else FURTHEST_MOVE)


def note_shown_together(state: EngineState, record: Record, event: ShownTogether) -> None:
    state.stocks.shown_together.add((event.underlying, event.date, event.until))


def report(state: EngineState, action: Action) -> None:
    for earlier in islice(reversed(state.stocks.past_actions[action.underlying]), 1, None):
        if not may_repeat(action.underlying, earlier.day, action.day):
            return
        records = (*earlier.records, *action.records)
        alike = _alike(earlier, action)
        if (
            alike
            and not all(record.fact.is_from_a_user for record in records)
            and not _are_both_shown(state, earlier, action)
        ):
            message = Message.of_kind(
                "applied_twice",
                "a {event} is applied on both {first} and {second}; if its ex-date moved, import the exchange's table "
                "that covers both days, or retract the wrong one",
                event=term(min(alike)),
                first=earlier.day,
                second=action.day,
            )
            state.report("disagreement", action.underlying, message, records)
            state.diagnostics.unrecorded_actions.append(
                UnrecordedAction(action.underlying, earlier.day, action.day, "ex_date", message, ends_series=False)
            )


def _alike(one: Action, other: Action) -> set[str]:
    names = {record.fact.event for record in one.records} & {record.fact.event for record in other.records}
    pays_cash, pays_stock = (one.cash != 0 and other.cash != 0), (one.ratio != 1 and other.ratio != 1)
    if not (pays_cash or pays_stock):
        names.discard("dividend")  # many companies pay cash on one day and stock on another
        names -= {"notice"} if not (one.issue and other.issue) else set()
    is_known = None not in (one.cash, one.ratio)
    return names if other.day - one.day <= _NEAR or (is_known and _are_the_same(one, other)) else set()


def _are_the_same(one: Action, other: Action) -> bool:
    return (one.cash, one.ratio, one.rights) == (other.cash, other.ratio, other.rights)


def _are_both_shown(state: EngineState, earlier: Action, later: Action) -> bool:
    if later.day - earlier.day <= _A_CLOSURE and _are_the_same(earlier, later):
        return False  # an exchange lists an action again after a typhoon
    pairs = {(a.fact.date, b.fact.date) for a in earlier.records for b in later.records}
    return any((later.underlying, *pair) in state.stocks.shown_together for pair in pairs)
