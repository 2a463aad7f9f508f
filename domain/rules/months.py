"""Calendar and months: when a month expires, and which months are listed.

The *regular months* are the spot month, the next month and the quarter months that a standard contract lists.
"""

from collections.abc import Iterable
from datetime import date, timedelta
from functools import cache, lru_cache

from contract_lifecycle.domain.facts.base import Fact
from contract_lifecycle.domain.lifecycle import Listed
from contract_lifecycle.domain.model.calendar import FIRST_DAY, Calendar
from contract_lifecycle.domain.model.deliverable import DeliverableTerms
from contract_lifecycle.domain.model.identifiers.contract_months import ContractMonth
from contract_lifecycle.domain.model.identifiers.symbols import Kind
from contract_lifecycle.domain.model.rule_citations import ANNOUNCEMENTS, TRADING_RULES, assumed, published, reported
from contract_lifecycle.domain.outcome.causes import FIRST_SEEN, Cause
from contract_lifecycle.domain.rules import halts
from contract_lifecycle.domain.state.contracts import Product, Series, TermsChange
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import Message

_WEDNESDAY = 2

EXPIRY = published(
    1,
    Message("a month's last trading day is its third Wednesday, or the next trading day if the market is closed."),
    TRADING_RULES,
)
FINAL_SETTLEMENT_DAY = published(1, Message("the last trading day is also the final settlement day."), TRADING_RULES)


@lru_cache(maxsize=8192)
def last_trading_day(calendar: Calendar, month: ContractMonth) -> date:
    """Return a month's usual last trading day: its third Wednesday, or the Wednesday that a weekly's name gives.

    If the market is closed on that Wednesday, the result is the next trading day.
    """
    first = month.first_day
    week = month.week or 3
    return calendar.on_or_after(first + timedelta((_WEDNESDAY - first.weekday()) % 7 + 7 * (week - 1)))


def expire(state: EngineState) -> None:
    """Remove the series that have expired since the last day that the engine processed.

    A series whose expiry fell in a news halt stays live, and is marked as postponed.
    """
    day = state.day
    for product in state.contracts.products.values():
        for slot, series in tuple(product.live.items()):
            if series.last_trading_day < day:
                if state.halts.in_force:
                    halts.postpone_in_news_halt(state, product, series)
                if not series.postponed:
                    del product.live[slot]


FUTURES_MONTHS = published(
    2,
    Message("futures are listed for the spot month, the next month and the next three quarter months."),
    TRADING_RULES,
)
OPTIONS_MONTHS = published(
    3,
    Message(
        "options are listed for the spot month, the next month and the next quarter month. Before 2021-12-16, "
        "they had three quarter months."
    ),
    TRADING_RULES,
    caveat=Message("the date is reported"),
)
MONTHS_RUN_ON = reported(
    3, Message("option months that were listed before the change of 2021-12-16 went on trading until their expiry.")
)
_ONE_QUARTER_FROM = date(2021, 12, 16)


@lru_cache(maxsize=8192)
def regular_months(
    calendar: Calendar, kind: Kind, day: date, spot: ContractMonth | None = None
) -> tuple[ContractMonth, ...]:
    """Return the spot, next and quarter months that a standard contract lists on a day.

    `spot` overrides the spot month, for a product whose expiry was postponed.
    """
    quarters = 1 if kind == "option" and day >= _ONE_QUARTER_FROM else 3
    return _months_from(spot or _spot_month(calendar, day), quarters)


@cache
def _months_from(spot: ContractMonth, quarters: int) -> tuple[ContractMonth, ...]:
    later = [spot.plus(count) for count in range(2, 14)]
    return (spot, spot.plus(1), *[month for month in later if month.number % 3 == 0][:quarters])


@lru_cache(maxsize=8192)
def _spot_month(calendar: Calendar, day: date) -> ContractMonth:
    # The search starts a month early, because a long market closure can push an expiry into the next calendar month.
    month = ContractMonth.of(day).plus(-1)
    while last_trading_day(calendar, month) < day:
        month = month.plus(1)
    return month


MONTHLY_ROLL = published(2, Message("new months are listed on the trading day after an expiry."), TRADING_RULES)
OUT_OF_SCOPE = reported(6, Message("stock futures began on 2010-01-25, so earlier events are out of scope."))
ROLL = Cause(Message("listed in the monthly roll"))


@lru_cache(maxsize=64)
def roll_days(calendar: Calendar, until: date) -> tuple[date, ...]:
    """Return the day of every monthly roll up to `until`. Each is the trading day after a monthly expiry."""
    days, month = [], ContractMonth.of(FIRST_DAY).plus(-1)
    while (day := calendar.after(last_trading_day(calendar, month))) <= until:
        days.append(day)
        month = month.plus(1)
    return tuple(days)


def first_listed(calendar: Calendar, kind: Kind, month: ContractMonth) -> date:
    """Return the day on which the rules first list a month. For a weekly, return a day no later than its listing."""
    if month.is_weekly:
        # A weekly runs for two weeks. The third week allows for a market closure that postponed its expiry.
        return last_trading_day(calendar, month) - timedelta(weeks=3)
    days = (calendar.after(last_trading_day(calendar, month.plus(back))) for back in range(-13, 0))
    return next(day for day in days if month in regular_months(calendar, kind, day))


def list_missing(state: EngineState) -> None:
    """List the missing months of the products that are due today, and any new weeklies.

    A product is due after an expiry, a rename or a resumption.
    """
    for product, cause in state.schedule.listings_due.items():
        if halts.may_list(state, product):
            list_months(state, product, months_to_list(state, product), cause)
    for product in state.contracts.products.values():
        if product.weekly:
            _list_weeklies(state, product)


def months_to_list(state: EngineState, product: Product) -> Iterable[ContractMonth]:
    calendar, spot = state.calendar, None
    if product.had_postponed_expiry:
        # A month whose expiry was postponed is still the spot month on its new last trading day (rule 26).
        late = [m for _, m in product.live if not m.is_weekly and last_trading_day(calendar, m) < state.day]
        spot = min(late, default=None)
    months = regular_months(calendar, product.kind, state.day, spot)
    return (*months, *weekly_months(calendar, state.day)) if product.weekly else months


NOT_LISTED_AGAIN = assumed(None, Message("the monthly roll does not bring back a month that was delisted."))


def list_months(
    state: EngineState, product: Product, months: Iterable[ContractMonth], cause: Cause, is_published: bool = False
) -> None:
    """List the given months under the product's standard symbol, except those that are live, delisted or expired."""
    symbol, live, day, listing = product.symbol, product.live, state.day, None
    for month in months:
        if (symbol, month) in live or month in product.delisted_months:
            continue
        if (last_day := last_trading_day(state.calendar, month)) >= day:
            listing = listing or TermsChange(
                Listed, day, product, symbol, _standard_terms(product.size), is_published, cause
            )
            state.contracts.add_series(month, listing, last_day)


def cause_of_listing(series: Series) -> Cause:
    """Return the cause of a series' listing, with the rule that calls for its month.

    A listing with no records of its own, as in the monthly roll, cites those that first showed the product to be live.
    """
    change = series.changes[0]
    if change.cause.what == FIRST_SEEN:
        return change.cause
    regular = FUTURES_MONTHS if change.product.kind == "future" else OPTIONS_MONTHS
    rules = (*change.cause.rules, WEEKLIES if series.month.is_weekly else regular)
    return Cause(change.cause.what, change.cause.records or series.product_opened_by, rules)


# Standard series of one size share one cached deliverable object, which makes comparing their terms quick.
_standard_terms = lru_cache(maxsize=64)(DeliverableTerms)


WEEKLIES = reported(
    4,
    Message(
        "a weekly option is listed on every Wednesday except the first Wednesday of the month, and expires two "
        "weeks later."
    ),
)
WEEKLIES_BEGAN = reported(4, Message("a few products have weekly options, from 2025-12-08."))
WEEKLY_NAMES = published(
    4, Message("a weekly option has a month such as 202609W4, and is adjusted like any other month."), TRADING_RULES
)
_WEEKLIES_FROM = date(2025, 12, 8)


def weekly_months(calendar: Calendar, day: date) -> list[ContractMonth]:
    """Return the weekly options' months that have been listed by the day and have not expired."""
    latest = day - timedelta((day.weekday() - _WEDNESDAY) % 7)
    months = []
    for weeks_ago in (4, 3, 2, 1, 0):
        listed = latest - timedelta(weeks=weeks_ago)
        due = listed + timedelta(weeks=2)
        month = ContractMonth(f"{ContractMonth.of(due)}W{(due.day + 6) // 7}")
        if listed >= _WEEKLIES_FROM and listed.day > 7 and last_trading_day(calendar, month) >= day:
            months.append(month)
    return months


def _list_weeklies(state: EngineState, product: Product) -> None:
    """List the product's weeklies that begin today, and make the engine process the next Wednesday too."""
    calendar, day = state.calendar, state.day
    state.schedule.extra_stops.append(calendar.on_or_after(day + timedelta((_WEDNESDAY - day.weekday() - 1) % 7 + 1)))
    if halts.may_list(state, product) and calendar.is_open(day):
        new = set(weekly_months(calendar, day)) - set(weekly_months(calendar, calendar.before(day)))
        list_months(state, product, sorted(new), Cause(Message("listed as a weekly")))


CLOSED_DAY = published(
    5,
    Message("an event that is due on a day when the market is closed takes effect on the next trading day."),
    ANNOUNCEMENTS,
)
NIGHT_SESSION = reported(5, Message("the night session, from 17:25 to 05:00, belongs to the next trading day."))
# The night session's start and end times, as HHMMSS.
NIGHT_SESSION_FROM, NIGHT_SESSION_UNTIL = 172500, 50000
# Facts that say what was live on their own date. They keep that date even if the market was closed.
_SNAPSHOT_FACTS = ("in_list", "whole_list", "observed", "adjusted_terms", "reported")


def effective_day(fact: Fact, calendar: Calendar) -> date:
    """Return the day on which a fact takes effect. Most facts dated on a closed day wait for the next trading day."""
    return fact.date if fact.event in _SNAPSHOT_FACTS else calendar.on_or_after(fact.date)
