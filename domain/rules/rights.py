"""Subscription rights from the ex-date to their value (rules 18 and 19)."""

from datetime import date
from decimal import Decimal

from contract_lifecycle.domain import amounts, citations
from contract_lifecycle.domain import events as ev
from contract_lifecycle.domain.amounts import ZERO, four_places, grouped, minus, times, whole_dollars
from contract_lifecycle.domain.calendar import Calendar
from contract_lifecycle.domain.evidence.actions import Action
from contract_lifecycle.domain.market import Cause, Market, Records, Right, Series, Step

_LATER_WORDING_FROM = date(2023, 1, 1)


def price_date(right: Right, settlement_day: date | None, calendar: Calendar) -> date | None:
    """The day whose close values the rights."""
    if right.priced_on == "settlement":
        return settlement_day
    if right.payment_date is None or settlement_day is None:
        return None
    return min(calendar.on_or_after(right.payment_date), settlement_day)


def exact_value(right: Right, close: Decimal | None) -> Decimal | None:
    gain = minus(close, right.subscription_price)
    return None if gain is None else times(right.quantity, max(gain, ZERO))


def value(right: Right, close: Decimal | None) -> Decimal | None:
    return whole_dollars(exact_value(right, close)) if right.fixed_value is None else right.fixed_value


def worked(right: Right, close: Decimal | None) -> str:
    if right.fixed_value is not None:
        return f"rights value: {grouped(right.fixed_value)} as TAIFEX published it"
    formula = f"{grouped(right.quantity)} × max(0, {grouped(close)} − {grouped(right.subscription_price)})"
    return "rights value: " + amounts.worked(formula, exact_value(right, close), value(right, close))


def note_closes(market: Market, underlying: str, day: date, records: Records) -> None:
    sources = Action(underlying, day)
    if (price := sources.pick(records, "price")) is not None:
        market.closes[underlying, day] = price, records[0]
    market.problems += sources.disagreements


def change(market: Market, records: Records) -> None:
    for record in records:
        event = record.event
        assert isinstance(event, ev.RightsChange | ev.RightsWithdrawal)
        holders = [
            (series, right)
            for product in market.products.values()
            for series in product.live.values()
            for right in series.now.deliverable.rights or ()
            if (right.underlying, right.ex_date) == (event.underlying, market.latest_issue.get(event.underlying))
        ]
        if not holders and event.underlying not in market.latest_issue:
            market.inert(record, f"no earlier rights issue of {event.underlying} applies; import it")
        for series, right in holders:
            now = series.now
            new: Right | None = right
            what = f"{_words(event)}: too late for this month"
            if _reaches(event.date, series, right):
                new, what = _changed(right, event), _words(event)
            held = [new if other is right else other for other in now.deliverable.rights or ()]
            deliverable = now.deliverable._replace(rights=tuple(other for other in held if other))
            cause = Cause(
                what, (record,), (citations.RIGHTS_CHANGE, *(() if right.cutoff else (citations.RIGHTS_CUTOFF,)))
            )
            series.steps.append(
                Step(market.day, now.product, now.symbol, deliverable, now.published and new is right, cause)
            )


def _reaches(changed_on: date, series: Series, right: Right) -> bool:
    later_wording = (right.ex_date or changed_on) >= _LATER_WORDING_FROM
    cutoff = right.cutoff or ("on_or_after" if later_wording else "after")
    return series.postponed or changed_on < series.last_day or (changed_on == series.last_day and cutoff == "after")


def _changed(right: Right, event: ev.RightsChange | ev.RightsWithdrawal) -> Right | None:
    if isinstance(event, ev.RightsWithdrawal):
        return None
    return right._replace(
        quantity=four_places(times(right.old_shares, event.rights)) if event.rights else right.quantity,
        subscription_price=event.subscription_price or right.subscription_price,
        payment_date=event.payment_date or right.payment_date,
        priced_on=None if event.payment_date else right.priced_on,
        fixed_value=None,
    )


def _words(event: ev.RightsChange | ev.RightsWithdrawal) -> str:
    if isinstance(event, ev.RightsWithdrawal):
        return "rights issue withdrawn"
    changes = [
        f"{grouped(event.rights)} rights a share" if event.rights else "",
        f"a subscription price of {grouped(event.subscription_price)}" if event.subscription_price else "",
        f"payment on {event.payment_date}" if event.payment_date else "",
    ]
    return "rights issue changed to " + " and ".join(filter(None, changes))
