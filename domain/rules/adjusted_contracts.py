"""Adjusted contracts: how one differs from a standard contract for the rest of its life."""

from collections.abc import Container
from datetime import date
from decimal import Decimal

from contract_lifecycle.domain import events as ev
from contract_lifecycle.domain.amounts import ZERO, four_places, minus, over
from contract_lifecycle.domain.citations import TRADING_RULES, assumed, published, reported
from contract_lifecycle.domain.market import Action, Cause, Market, Records, Series, Step
from contract_lifecycle.domain.messages import Message
from contract_lifecycle.domain.records import Record
from contract_lifecycle.domain.symbols import Kind, rank_of

NO_NEW_MONTHS = reported(14, "an adjusted contract gets no new months.")
LEFT_OUT = reported(14, "an adjusted month goes once it has no open interest; a table that omits it ends it.")
DAY_UNKNOWN = assumed(
    None, "a month that rule 14 ends has the status `unknown` after the last day on which it was surely live."
)


def leave_out(market: Market, unlisted: list[Series], records: Records) -> None:
    """An adjusted month may go at any time. A standard one should not, so that is reported."""
    standard = [series for series in unlisted if not rank_of(series.now.symbol)]
    if standard:
        now, months = standard[0].now, tuple(sorted(series.month for series in standard))
        message = Message("standard_left_out", symbol=now.symbol, months=months)
        market.report("disagreement", now.product.underlying, message, records)
    for series in unlisted:
        market.drop(series, _gone(market, records))


def end_gone_months(market: Market, record: Record, event: ev.MonthsEnding) -> None:
    for product in market.products_named(record, event.underlying, event.symbol):
        for month in event.months:
            if series := product.live.get((event.symbol, month)):
                market.drop(series, _gone(market, (record,)))
                if not rank_of(event.symbol):
                    product.struck.add(month)


def _gone(market: Market, records: Records) -> Cause:
    return Cause(Message("gone_on_unknown_day", by=market.day), records, (LEFT_OUT,))


MULTIPLIER = reported(15, "a future's multiplier is its share count. An option's stays the standard size.")
SAME_STRIKES = published(
    15, "an adjustment leaves an option's strikes as they are.", TRADING_RULES, caveat="in one case"
)


def multiplier(series: Series, step: Step) -> Decimal | None:
    return step.deliverable.shares if step.product.kind == "future" else series.size


OLD_CASH = reported(16, "futures held cash as options do until 2011-05-03, when it was paid out.")
SYMBOLS_STAYED = reported(16, "that cash was paid as an equity adjustment, and the symbols stayed.")
CASH_PAID_OUT_FROM = date(2011, 5, 3)


def holds_cash(kind: Kind, day: date) -> bool:
    """Whether cash joins the deliverable, or is an equity adjustment."""
    return kind == "option" or day < CASH_PAID_OUT_FROM


def pay_out_old_cash(market: Market, acting: Container[str]) -> None:
    """An underlying with an action of its own that day pays out as part of it."""
    for product in market.products.values():
        if product.kind == "future" and product.underlying not in acting:
            cause = Cause(Message("old_cash_paid_out"), (), (OLD_CASH,), Action(product.underlying, market.day))
            for (symbol, _), series in sorted(product.live.items()):
                if (held := series.now.deliverable).cash != 0:
                    paid = Step(market.day, product, symbol, held._replace(cash=ZERO), False, cause, held.cash)
                    market.move([(series, paid)])


OPENING_PRICE = reported(
    17,
    "an adjusted future opens at (previous settlement − cash per share) ÷ new shares per old share.",
    caveat="tick rounding and the formula for a rights issue are unknown",
)


def has_opening_price(action: Action, kind: Kind) -> bool:
    return kind == "future" and not action.issue and action.day > CASH_PAID_OUT_FROM


def opening_price(previous_settlement: Decimal, cash: Decimal, ratio: Decimal) -> Decimal | None:
    return four_places(over(minus(previous_settlement, cash), ratio)) if previous_settlement > cash else None
