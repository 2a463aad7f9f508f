"""Halts, suspension and delisting: when a product stops trading, or gets no new months."""

from itertools import islice

from contract_lifecycle.domain import events as ev
from contract_lifecycle.domain.answers import Status
from contract_lifecycle.domain.citations import TEST_SCRIPT, TRADING_RULES, assumed, published, reported
from contract_lifecycle.domain.market import Action, Cause, Market, Product, Records, Series, Standing
from contract_lifecycle.domain.messages import Message, together
from contract_lifecycle.domain.records import Record
from contract_lifecycle.domain.symbols import rank_of
from contract_lifecycle.language.phrases import phrase

INDEPENDENT = published(23, phrase("a halt and a suspension of new listings are independent."), TEST_SCRIPT)


def note_standings(market: Market, today: Records) -> None:
    """Record where each product stands at the end of the day, if that has changed."""
    for product in market.products.values():
        halt = market.halts.get(product.underlying)
        if not (product.standings or halt or product.suspension or product.doubt):
            continue
        standing = _standing(market, product, halt, today)
        before = product.standings[-1].reason if product.standings else None
        if standing.reason != before:
            product.standings.append(standing)


def _standing(market: Market, product: Product, halt: Record | None, today: Records) -> Standing:
    status: Status = "halted" if halt else "unknown" if product.doubt else "trading"
    reasons, records = [], []
    if halt:
        reasons.append(Message("halted" if halt.event.event == "halt" else "news_halt", since=halt.event.date))
        records.append(halt)
    if product.suspension:
        reasons.append(Message("suspended", since=product.suspension.event.date))
        records.append(product.suspension)
    if product.doubt:
        reasons.append(product.doubt.what)
        records += product.doubt.records
    lifted = [
        record
        for record in today
        if record.event.event in ("resume", "resume_listings", "capital_reduction", "split")
        and getattr(record.event, "underlying", None) == product.underlying
    ]
    reason = together(reasons)
    what = Message("open") if not reason else Message("trading_but", reason=reason) if status == "trading" else reason
    cause = Cause(what, (*records, *lifted), () if product.doubt else (INDEPENDENT,))
    return Standing(market.day, status, not product.suspension, reason, cause)


SUSPENSION = published(
    24, phrase("no month is added while listings are suspended; missing ones follow on resumption."), TRADING_RULES
)
HALT = assumed(25, phrase("no month is added during a halt; missing ones are listed on resumption."))
EXPIRY_IN_A_HALT = reported(25, phrase("a month that expires during a halt ends on its usual day, unadjusted."))
PRICED_BEFORE_THE_HALT = published(
    25, phrase("the price of a month that expires during a halt is fixed on the last day before it."), TRADING_RULES
)


def may_list(market: Market, product: Product) -> bool:
    return bool(product.opened_by) and not product.suspension and product.underlying not in market.halts


def expires_in_a_halt(series: Series) -> bool:
    standings = (s for s in reversed(series.last_live_step.product.standings) if s.day <= series.last_day)
    return (
        series.ending == "expired" and not series.postponed and any(s.status == "halted" for s in islice(standings, 1))
    )


def switch_listings(market: Market, record: Record, event: ev.ListingsSwitch) -> None:
    for product in market.products_named(record, event.underlying, event.symbol):
        if event.event == "suspend_listings":
            product.suspension = product.suspension or record
        elif product.suspension:
            product.suspension = None
            market.due[product] = Cause(Message("listed_after_suspension"), (record,), (SUSPENSION,))


def switch_halt(market: Market, record: Record, event: ev.Halt) -> None:
    if not market.products_of(event.underlying):
        market.no_product(record, event.underlying)
    if event.event == "resume":
        _resume(market, event.underlying, (record,))
    else:
        # Remembered even with no product yet: a list may find the product in mid-halt.
        market.halts[event.underlying] = record


FLAG_OF_A_DAY = assumed(
    None, phrase("a daily report's halt flag is a news halt of the underlying, for that day alone.")
)


def note_flag(market: Market, record: Record, event: ev.HaltFlag) -> None:
    if underlying := market.registry.owner(event.symbol, market.day):
        market.halts.setdefault(underlying, record)
        market.wake.append(market.calendar.after(market.day))


def flagged(market: Market) -> list[str]:
    return [underlying for underlying, halt in market.halts.items() if halt.event.event == "halt_flag"]


def lift_flags(market: Market) -> None:
    """At the open, before today's report can raise them again."""
    for underlying in flagged(market) if market.calendar.is_open(market.day) else ():
        _resume(market, underlying, (market.halts[underlying],))


def _resume(market: Market, underlying: str, records: Records) -> None:
    if market.halts.pop(underlying, None):
        for product in market.products_of(underlying):
            market.due[product] = Cause(Message("listed_after_halt"), records, (HALT,))


RESIZING_RESUMES = assumed(
    None, phrase("a capital reduction or a split ends a halt, since its date is the day trading resumes.")
)


def resume_if_resized(market: Market, action: Action) -> None:
    if resizings := action.of("capital_reduction", "split"):
        _resume(market, action.underlying, resizings)


NEWS_HALT = reported(26, phrase("a news halt over an expiry postpones it to the day trading resumes."))


def postpone_in_news_halt(market: Market, product: Product, series: Series) -> None:
    halt = market.halts.get(product.underlying)
    if halt and halt.event.event != "halt" and series.ending == "expired" and not series.postponed:
        series.postponed = True
        series.end_cause = Cause(Message("postponed"), (halt,), (NEWS_HALT,))


def settle_postponed(market: Market) -> None:
    """Once today's halts, resumptions and mergers are known."""
    for product in market.products.values():
        for series in product.live.values():
            if series.last_day == market.day:
                postpone_in_news_halt(market, product, series)
            if series.postponed and product.underlying not in market.halts:
                series.postponed, series.last_day, product.has_been_late = False, market.day, True
                market.wake.append(market.calendar.after(market.day))
                market.late_rolls.setdefault(market.wake[-1], []).append(product)


DELISTING = published(27, phrase("delisting sets an early last trading day for every live month."), TEST_SCRIPT)
BUY_OUT = assumed(27, phrase("a buy-out for cash alone is a delisting."))
AS_NOW_KNOWN = assumed(
    None,
    phrase("`last_trading_day` is the day as now known, even when asked about a day before the delisting that set it."),
)


def delist(market: Market, record: Record, event: ev.Delisting) -> None:
    for product in market.products_named(record, event.underlying, event.symbol):
        for series in product.live.values():
            end_today(market, series, record)
        market.close(product)


def delist_months(market: Market, record: Record, event: ev.MonthsEnding) -> None:
    for product in market.products_named(record, event.underlying, event.symbol):
        for month in event.months:
            if series := product.live.get((event.symbol, month)):
                end_today(market, series, record)
                if not rank_of(event.symbol):
                    product.struck.add(month)
            else:
                market.inert(record, Message("month_not_live", symbol=event.symbol, month=month))


def end_today(market: Market, series: Series, record: Record) -> None:
    if series.last_day != market.day or series.postponed:
        series.last_day, series.postponed, series.ending = market.day, False, "delisted"
        series.end_cause = Cause(Message("delisted"), (record,), (DELISTING,))
