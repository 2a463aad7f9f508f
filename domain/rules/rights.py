"""Subscription rights: from the ex-date to their value."""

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
    Message("rights are worth quantity × (close − subscription price), on the payment day or at settlement."),
    NOTICES,
)
NEVER_NEGATIVE = published(18, Message("the value is at least zero, and is rounded down to NT$1."), NOTICES)


def _exact_value(right: HeldRights, close: Decimal | None) -> Decimal | None:
    gain = minus(close, right.subscription_price)
    return None if gain is None else times(right.quantity, max(gain, ZERO))


def value(right: HeldRights, close: Decimal | None) -> Decimal | None:
    return whole_dollars(_exact_value(right, close)) if right.fixed_value is None else right.fixed_value


def arithmetic(right: HeldRights, close: Decimal | None) -> Message:
    if right.fixed_value is not None:
        return Message("rights value: {value} as TAIFEX published it", value=right.fixed_value)
    formula = Message(
        "{quantity} × max(0, {close} − {price})", quantity=right.quantity, close=close, price=right.subscription_price
    )
    return Message("rights value: {sum}", sum=equation(formula, _exact_value(right, close), value(right, close)))


WHICH_CLOSE = published(
    18,
    Message(
        "the close is the stock's, on the final payment day or the month's final settlement day, whichever comes first."
    ),
    NOTICES,
)
CLOSED_PAYMENT_DAY = assumed(
    None, Message("a payment day on which the market is closed moves to the next trading day.")
)


def price_date(right: HeldRights, settlement_day: date | None, calendar: Calendar) -> date | None:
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
    """As they stand on a day. Each has a value from its price date on, if that day's close is known."""
    found = []
    for right in held:
        priced = price_date(right, settlement_day, state.calendar)
        close = close_for(state, right, priced) if priced and priced <= day else None
        found.append(Rights(right.quantity, right.subscription_price, priced, value(right, close)))
    return tuple(found)


RIGHTS_CHANGE = published(
    19, Message("a change or withdrawal reaches only the months that have not yet settled."), NOTICES
)
WHAT_MAY_CHANGE = published(19, Message("the issuer may change the price, the quantity or the payment day."), NOTICES)
MOVED_PAYMENT_DAY = published(
    19,
    Message("a moved payment day goes through rule 18 again."),
    NOTICES,
    caveat=Message("assumed since the notice of 2015"),
)


def change(state: EngineState, record: Record, event: RightsChange | RightsWithdrawal) -> None:
    holders = [
        (series, right)
        for product in state.contracts.products.values()
        for series in (*product.live.values(), *product.left_out.values())
        for right in series.current.deliverable.rights or ()
        if (right.underlying, right.ex_date) == (event.underlying, state.stocks.latest_issue.get(event.underlying))
    ]
    if not holders and event.underlying not in state.stocks.latest_issue:
        state.inert(
            record, Message("no earlier rights issue of {underlying} applies; import it", underlying=event.underlying)
        )
    for series, right in holders:
        now, what = series.current, _what_changed(event)
        new: HeldRights | None = right
        if _reaches(event.date, series, right):
            new = _changed(right, event)
        else:
            what = Message("{what}: too late for this month", what=what)
        held = [new if other is right else other for other in now.deliverable.rights or ()]
        deliverable = now.deliverable._replace(rights=tuple(other for other in held if other))
        cause = Cause(what, (record,), (RIGHTS_CHANGE, *(() if right.cutoff else (RIGHTS_CUTOFF,))))
        series.restate(state.day, deliverable, now.published and new is right, cause)


def _changed(right: HeldRights, event: RightsChange | RightsWithdrawal) -> HeldRights | None:
    if isinstance(event, RightsWithdrawal):
        return None
    return right._replace(
        quantity=four_places(times(right.old_shares, event.rights)) if event.rights else right.quantity,
        subscription_price=event.subscription_price or right.subscription_price,
        payment_date=event.payment_date or right.payment_date,
        priced_on=None if event.payment_date else right.priced_on,
        fixed_value=None,
    )


def _what_changed(event: RightsChange | RightsWithdrawal) -> Message:
    if isinstance(event, RightsWithdrawal):
        return Message("rights issue withdrawn")
    changes = (
        Message("{rights} rights a share", rights=event.rights) if event.rights else None,
        Message("a subscription price of {price}", price=event.subscription_price)
        if event.subscription_price
        else None,
        Message("payment on {day}", day=event.payment_date) if event.payment_date else None,
    )
    return Message("rights issue changed to {changes}", changes=joined(AND_OF_ITEMS, filter(None, changes)))


ON_THE_DAY = published(
    19,
    Message(
        "a change on the final settlement day itself reaches the month by the notices to 2020, but not by that of 2023."
    ),
    NOTICES,
)
RIGHTS_CUTOFF = assumed(
    19, Message("with no notice, an issue from 2023 on is not changed on the settlement day itself.")
)
_LATER_WORDING_FROM = date(2023, 1, 1)


def _reaches(changed_on: date, series: Series, right: HeldRights) -> bool:
    later_wording = (right.ex_date or changed_on) >= _LATER_WORDING_FROM
    cutoff = right.cutoff or ("on_or_after" if later_wording else "after")
    return (
        bool(series.postponed)
        or changed_on < series.last_trading_day
        or (changed_on == series.last_trading_day and cutoff == "after")
    )
