"""Halts, suspension and delisting: when a product stops trading, or gets no new months.

A *halt flag* is a daily report's mark that a product is in a news halt. It holds for that day alone.
"""

from collections.abc import Sequence

from contract_lifecycle.domain.facts.halts import Halt, HaltFlag
from contract_lifecycle.domain.facts.listings import Delisting, ListingsSwitch, MonthsDelisting
from contract_lifecycle.domain.lifecycle import (
    Delisted,
    Expired,
)
from contract_lifecycle.domain.model.rule_citations import TEST_SCRIPT, TRADING_RULES, assumed, published, reported
from contract_lifecycle.domain.outcome.causes import Action, Cause
from contract_lifecycle.domain.records.record import Record, Records
from contract_lifecycle.domain.state.contracts import Product, Series
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.domain.state.restrictions import Suspension
from contract_lifecycle.language.messages import Message

INDEPENDENT = published(
    23,
    Message(
        "a halt and a suspension of new listings are independent, so trading can resume while listings stay suspended."
    ),
    TEST_SCRIPT,
)
SUSPENSION = published(
    24,
    Message("no month is added while listings are suspended. The missing months are listed when the suspension ends."),
    TRADING_RULES,
)
HALT = assumed(25, Message("no month is added during a halt. The missing months are listed when trading resumes."))
EXPIRY_IN_A_HALT = reported(
    25, Message("a month that expires during a halt ends on its usual day, and is not adjusted.")
)
PRICED_BEFORE_THE_HALT = published(
    25,
    Message(
        "the final settlement price of a month that expires during a halt is fixed on the last day before the halt."
    ),
    TRADING_RULES,
)


def may_list(state: EngineState, product: Product) -> bool:
    """Return whether a product may get new months today: it lists standard months, and is not suspended or halted."""
    is_halted = state.halts.of(product.underlying) or (product.absence and product.absence.halted_until)
    return bool(product.opened_by) and not product.suspension and not is_halted


def expires_in_a_halt(series: Series) -> bool:
    if series.ending is Expired and not series.postponed:
        for change in reversed(series.last_live_terms.product.status_changes):
            if change.day <= series.last_trading_day:
                return change.status == "halted"
    return False


def suspend_or_resume_listings(state: EngineState, record: Record, fact: ListingsSwitch) -> None:
    for product in state.products_for(record, fact.underlying, fact.symbol):
        if fact.event == "suspend_listings":
            earlier = product.suspension
            if not earlier or earlier.is_inferred:
                cause = Cause(Message("new listings suspended from {since}", since=fact.date), (record,))
                product.suspension = Suspension(cause, is_inferred=False, needs_a_resumption=fact.is_from_a_user)
            elif fact.is_from_a_user:
                product.suspension = earlier._replace(needs_a_resumption=True)
        elif product.suspension:
            product.suspension = None
            state.schedule.listings_due[product] = Cause(
                Message("listed when new listings resumed"), (record,), (SUSPENSION,)
            )


TWO_HALTS = assumed(
    None,
    Message(
        "a halt and a news halt can be in force together, and a resumption ends the one that began last. If a halt "
        "begins on the very day of the resumption, that halt is ended only when no other is in force."
    ),
)


def begin_or_end_halt(state: EngineState, record: Record, fact: Halt) -> None:
    underlying, halts = fact.underlying, state.halts
    if not state.contracts.products_of(underlying):
        state.report_no_product(record, underlying)
    if fact.event != "resume":
        # The halt is kept even if the underlying has no product yet, since a list may first show one during the halt.
        halts.begin(underlying, record)
    elif halts.resumed_on.get(underlying) != fact.date:
        # If two sources report the same resumption, only one halt ends.
        halts.resumed_on[underlying] = fact.date
        in_force = halts.of(underlying)
        # A news halt can begin and end on the same day, but an ordinary halt cannot. So a resumption ends an ordinary
        # halt of the same date only if no other halt is in force.
        endable = [halt for halt in in_force if (halt.fact.event, halt.fact.date) != ("halt", fact.date)]
        resume(state, underlying, (endable or in_force)[-1:], (record,))
        halts.possible.pop(underlying, None)


FLAG_OF_A_DAY = assumed(
    None, Message("the halt flag in a daily report means a news halt of the underlying, for that day alone.")
)


def note_halt_flag(state: EngineState, record: Record, fact: HaltFlag) -> None:
    """Treat a daily report's halt flag as a news halt of the underlying, to be lifted on the next trading day."""
    if underlying := state.registry.owner(fact.symbol, state.day):
        if not state.halts.of(underlying):
            state.halts.begin(underlying, record)
        state.schedule.extra_stops.append(state.calendar.after(state.day))


def flagged_underlyings(state: EngineState) -> list[str]:
    """Return the underlyings that are halted only because a daily report flagged them."""
    return [underlying for underlying, halts in state.halts.in_force.items() if halts[0].fact.event == "halt_flag"]


def lift_halt_flags(state: EngineState) -> None:
    """End the halts that came from a daily report's halt flag.

    Call this at the start of the day, before today's report can flag the same products again.
    """
    for underlying in flagged_underlyings(state) if state.calendar.is_open(state.day) else ():
        flag = state.halts.of(underlying)
        resume(state, underlying, flag, flag)


def resume(state: EngineState, underlying: str, ended: Sequence[Record], records: Records) -> None:
    """End the given halts, and schedule the underlying's missing months to be listed today.

    The months are not listed if another halt is still in force.
    """
    for halt in ended:
        state.halts.end(underlying, halt)
    for product in state.contracts.products_of(underlying) if ended else ():
        state.schedule.listings_due[product] = listed_on_resumption(records)


def listed_on_resumption(records: Records) -> Cause:
    return Cause(Message("listed when trading resumed"), records, (HALT,))


RESIZING_RESUMES = assumed(
    None, Message("a capital reduction or a split ends any halt, since its date is the day trading resumes.")
)


def resume_if_resized(state: EngineState, action: Action) -> None:
    """End the underlying's halts if the action is a capital reduction or a split, which is dated on the resumption."""
    if resizings := action.records_named("capital_reduction", "split"):
        resume(state, action.underlying, state.halts.of(action.underlying), resizings)
        state.halts.possible.pop(action.underlying, None)


NEWS_HALT = reported(
    26,
    Message(
        "if a news halt covers a month's last trading day, the expiry is postponed to the day that trading resumes."
    ),
)
BOTH_HALTS = assumed(
    None,
    Message(
        "while a halt and a news halt are both in force, the one that began later decides whether an expiry is "
        "postponed."
    ),
)


def postpone_in_news_halt(state: EngineState, product: Product, series: Series) -> None:
    halt = state.halts.latest(product.underlying)
    if halt and halt.fact.event != "halt" and series.ending is Expired and not series.postponed:
        series.postponed = series.end_cause = Cause(Message("postponed by a news halt"), (halt,), (NEWS_HALT,))


def update_postponed_expiries(state: EngineState) -> None:
    """Postpone today's expiries that fall in a news halt, and let postponed series expire today if trading resumed.

    Call this after today's halts, resumptions and mergers have been applied.
    """
    for product in state.contracts.products.values():
        for series in product.live.values():
            if series.last_trading_day == state.day:
                postpone_in_news_halt(state, product, series)
            if series.postponed and not state.halts.of(product.underlying):
                series.postponed, series.last_trading_day, product.had_postponed_expiry = None, state.day, True
                state.schedule.extra_stops.append(state.calendar.after(state.day))
                state.schedule.late_rolls.setdefault(state.schedule.extra_stops[-1], []).append(product)


DELISTING = published(27, Message("delisting sets an early last trading day for every live month."), TEST_SCRIPT)
BUY_OUT = assumed(27, Message("if a company is bought out for cash alone, its contracts are delisted."))
AS_NOW_KNOWN = assumed(
    None,
    Message(
        "an answer always gives the last trading day as it is now known. If a delisting brought that day forward, an "
        "answer about a day before the delisting shows the new day too."
    ),
)


def delist(state: EngineState, record: Record, fact: Delisting) -> None:
    for product in state.products_for(record, fact.underlying, fact.symbol):
        for series in product.live.values():
            delist_today(state, series, record)
        product.close(state.day)


def delist_months(state: EngineState, record: Record, fact: MonthsDelisting) -> None:
    for product in state.products_for(record, fact.underlying, fact.symbol):
        for month in fact.months:
            if series := product.live.get((fact.symbol, month)):
                delist_today(state, series, record)
                if not fact.symbol.is_adjusted:
                    product.delisted_months.add(month)
            else:
                state.report_inert(
                    record, Message("{symbol} {month} is not live that day", symbol=fact.symbol, month=month)
                )


def delist_today(state: EngineState, series: Series, record: Record) -> None:
    """Make today a series' last trading day, as a delisting, unless the series expires today anyway."""
    if series.last_trading_day != state.day or series.postponed:
        series.last_trading_day, series.postponed, series.ending = state.day, None, Delisted
        series.end_cause = Cause(Message("delisted"), (record,), (DELISTING,))
