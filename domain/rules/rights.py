"""Subscription rights: how the rights in a deliverable are changed and valued after the ex-date.

The *price date* of a rights issue is the day whose closing stock price fixes the value of the rights.
"""

from datetime import date
from decimal import Decimal

from contract_lifecycle.domain.facts.actions import RightsChange, RightsWithdrawal
from contract_lifecycle.domain.model.amounts import ZERO, four_places, minus, times, whole_dollars
from contract_lifecycle.domain.model.arithmetic import equation
from contract_lifecycle.domain.model.calendar import Calendar
from contract_lifecycle.domain.model.deliverable import HeldRights, Rights
from contract_lifecycle.domain.model.rule_citations import NOTICES, assumed, published
from contract_lifecycle.domain.outcome.causes import Cause
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.domain.state.contracts import Series
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import AND_OF_ITEMS, Message, joined

RIGHTS_VALUE = published(
    18,
    Message("subscription rights are worth their quantity × (the stock's close − the subscription price)."),
    NOTICES,
)
NEVER_NEGATIVE = published(
    18, Message("the value of rights is never below zero, and is rounded down to a whole NT$."), NOTICES
)


def _exact_value(right: HeldRights, close: Decimal | None) -> Decimal | None:
    gain = minus(close, right.subscription_price)
    return None if gain is None else times(right.quantity, max(gain, ZERO))


def value(right: HeldRights, close: Decimal | None) -> Decimal | None:
    """Return the rights' value in whole dollars at a closing price, or TAIFEX's published value if there is one."""
    return whole_dollars(_exact_value(right, close)) if right.fixed_value is None else right.fixed_value


def arithmetic(right: HeldRights, close: Decimal | None) -> Message:
    """Return the line of an explanation that shows how the rights' value is reached."""
    if right.fixed_value is not None:
        return Message("rights value: {value} as TAIFEX published it", value=right.fixed_value)
    formula = Message(
        "{quantity} × max(0, {close} − {price})", quantity=right.quantity, close=close, price=right.subscription_price
    )
    return Message("rights value: {sum}", sum=equation(formula, _exact_value(right, close), value(right, close)))


WHICH_CLOSE = published(
    18,
    Message(
        "rights are valued at the stock's close on the final payment day or on the month's final settlement day, "
        "whichever comes first."
    ),
    NOTICES,
)
CLOSED_PAYMENT_DAY = assumed(
    None, Message("a payment day on which the market is closed moves to the next trading day.")
)


def price_date(right: HeldRights, settlement_day: date | None, calendar: Calendar) -> date | None:
    """Return the day whose closing price values the rights (rule 18), or None if that day is unknown."""
    if right.priced_on == "settlement":
        return settlement_day
    if right.payment_date is None or settlement_day is None:
        return None
    return min(calendar.on_or_after(right.payment_date), settlement_day)


def close_for(state: EngineState, right: HeldRights, day: date | None) -> Decimal | None:
    found = state.stocks.closes.get((right.underlying, day)) if day else None
    return found[0] if found else None


def valued(
    state: EngineState, held: tuple[HeldRights, ...], settlement_day: date | None, day: date
) -> tuple[Rights, ...]:
    """Return a deliverable's rights as they stand on a day.

    Each issue has a value from the day on which it is priced, provided that day's closing price is known.
    """
    found = []
    for right in held:
        priced_on = price_date(right, settlement_day, state.calendar)
        close = close_for(state, right, priced_on) if priced_on and priced_on <= day else None
        found.append(Rights(right.quantity, right.subscription_price, priced_on, value(right, close)))
    return tuple(found)


RIGHTS_CHANGE = published(
    19,
    Message("if a rights issue is changed or withdrawn, only the months that have not yet settled are affected."),
    NOTICES,
)
WHAT_MAY_CHANGE = published(
    19,
    Message(
        "the issuer may change a rights issue's subscription price, quantity or payment day. It may also withdraw the "
        "issue, and the rights then have no value."
    ),
    NOTICES,
)
MOVED_PAYMENT_DAY = published(
    19,
    Message("if the payment day moves, rule 18 is applied again to find the day whose close values the rights."),
    NOTICES,
    caveat=Message("stated in the notice of 2015, and assumed to hold since"),
)


def change(state: EngineState, record: Record, fact: RightsChange | RightsWithdrawal) -> None:
    """Apply a change or withdrawal of the underlying's latest rights issue to each series that holds those rights."""
    holders = [
        (series, right)
        for product in state.contracts.products.values()
        for series in (*product.live.values(), *product.left_out.values())
        for right in series.current.deliverable.rights or ()
        if (right.underlying, right.ex_date) == (fact.underlying, state.stocks.latest_issue.get(fact.underlying))
    ]
    if not holders and fact.underlying not in state.stocks.latest_issue:
        state.report_inert(
            record, Message("no earlier rights issue of {underlying} applies; import it", underlying=fact.underlying)
        )
    for series, right in holders:
        current, what = series.current, _what_changed(fact)
        new: HeldRights | None = right
        if _reaches(fact.date, series, right):
            new = _changed(right, fact)
        else:
            what = Message("{what}: too late for this month", what=what)
        held = [new if other is right else other for other in current.deliverable.rights or ()]
        deliverable = current.deliverable._replace(rights=tuple(other for other in held if other))
        cause = Cause(what, (record,), (RIGHTS_CHANGE, *(() if right.cutoff else (RIGHTS_CUTOFF,))))
        series.restate(state.day, deliverable, current.published and new is right, cause)


def _changed(right: HeldRights, fact: RightsChange | RightsWithdrawal) -> HeldRights | None:
    if isinstance(fact, RightsWithdrawal):
        return None
    return right._replace(
        quantity=four_places(times(right.old_shares, fact.rights)) if fact.rights else right.quantity,
        subscription_price=fact.subscription_price or right.subscription_price,
        payment_date=fact.payment_date or right.payment_date,
        priced_on=None if fact.payment_date else right.priced_on,
        fixed_value=None,
    )


def _what_changed(fact: RightsChange | RightsWithdrawal) -> Message:
    if isinstance(fact, RightsWithdrawal):
        return Message("rights issue withdrawn")
    changes = (
        Message("{rights} rights a share", rights=fact.rights) if fact.rights else None,
        Message("a subscription price of {price}", price=fact.subscription_price) if fact.subscription_price else None,
        Message("payment on {day}", day=fact.payment_date) if fact.payment_date else None,
    )
    return Message("rights issue changed to {changes}", changes=joined(AND_OF_ITEMS, filter(None, changes)))


ON_THE_DAY = published(
    19,
    Message(
        "the notices up to 2020 say that a change to a rights issue on a month's final settlement day still affects "
        "that month. The notice of 2023 says that it does not."
    ),
    NOTICES,
)
RIGHTS_CUTOFF = assumed(
    19,
    Message(
        "if the notice of a rights issue from 2023 on is not loaded, a change on a month's final settlement "
        "day does not affect that month."
    ),
)
_LATER_WORDING_FROM = date(2023, 1, 1)


def _reaches(changed_on: date, series: Series, right: HeldRights) -> bool:
    """Return whether a change to a rights issue comes early enough to apply to the series (rule 19)."""
    later_wording = (right.ex_date or changed_on) >= _LATER_WORDING_FROM
    cutoff = right.cutoff or ("on_or_after" if later_wording else "after")
    return (
        bool(series.postponed)
        or changed_on < series.last_trading_day
        or (changed_on == series.last_trading_day and cutoff == "after")
    )
