"""Calendar and months: when a month expires, and which months are listed."""

from collections.abc import Iterable
from datetime import date, timedelta
from functools import cache, lru_cache

from contract_lifecycle.domain.facts.base import Fact
from contract_lifecycle.domain.lifecycle import Listed
from contract_lifecycle.domain.model.calendar import FIRST_DAY, Calendar
from contract_lifecycle.domain.model.contract_months import ContractMonth
from contract_lifecycle.domain.model.deliverable import DeliverableTerms
from contract_lifecycle.domain.model.rule_citations import TRADING_RULES, assumed, published, reported
from contract_lifecycle.domain.model.symbols import Kind
from contract_lifecycle.domain.outcome.causes import FIRST_SEEN, Cause
from contract_lifecycle.domain.rules import halts
from contract_lifecycle.domain.state.contracts import Product, Series, TermsChange
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import Message

_WEDNESDAY = 2

EXPIRY = published(
    1, Message("the last trading day is the third Wednesday, or the next trading day if that is closed."), TRADING_RULES
)
FINAL_SETTLEMENT_DAY = published(1, Message("the last trading day is also the final settlement day."), TRADING_RULES)


@lru_cache(maxsize=8192)
def last_trading_day(calendar: Calendar, month: ContractMonth) -> date:
    """A weekly names its own Wednesday."""
    first = month.first_day
    week = month.week or 3
    return calendar.on_or_after(first + timedelta((_WEDNESDAY - first.weekday()) % 7 + 7 * (week - 1)))


def expire(state: EngineState) -> None:
    """Drop what expired since the engine's last stop, unless a news halt was in force."""
    day = state.day
    for product in state.contracts.products.values():
        for slot, series in tuple(product.live.items()):
            if series.last_trading_day < day:
                if state.halts.in_force:
                    halts.postpone_in_news_halt(state, product, series)
                if not series.postponed:
                    del product.live[slot]


FUTURES_MONTHS = published(
    2, Message("futures list the spot month, the next month and the next three quarter months."), TRADING_RULES
)
OPTIONS_MONTHS = published(
    3,
    Message("options list two months and three quarter months, or one from 2021-12-16."),
    TRADING_RULES,
    caveat=Message("the date is reported"),
)
MONTHS_RUN_ON = reported(3, Message("option months that were listed before 2021-12-16 run on."))
_ONE_QUARTER_FROM = date(2021, 12, 16)


@lru_cache(maxsize=8192)
def regular_months(
    calendar: Calendar, kind: Kind, day: date, spot: ContractMonth | None = None
) -> tuple[ContractMonth, ...]:
    quarters = 1 if kind == "option" and day >= _ONE_QUARTER_FROM else 3
    return _months_from(spot or _spot_month(calendar, day), quarters)


@cache
def _months_from(spot: ContractMonth, quarters: int) -> tuple[ContractMonth, ...]:
    later = [spot.plus(count) for count in range(2, 14)]
    return (spot, spot.plus(1), *[month for month in later if month.number % 3 == 0][:quarters])


@lru_cache(maxsize=8192)
def _spot_month(calendar: Calendar, day: date) -> ContractMonth:
    month = ContractMonth.of(day).plus(-1)  # a long closure can push an expiry into the next month
    while last_trading_day(calendar, month) < day:
        month = month.plus(1)
    return month


MONTHLY_ROLL = published(2, Message("missing months are listed on the trading day after an expiry."), TRADING_RULES)
OUT_OF_SCOPE = reported(6, Message("stock futures began on 2010-01-25, so earlier events are out of scope."))
ROLL = Cause(Message("listed in the monthly roll"))


@lru_cache(maxsize=64)
def roll_days(calendar: Calendar, until: date) -> tuple[date, ...]:
    days, month = [], ContractMonth.of(FIRST_DAY).plus(-1)
    while (day := calendar.after(last_trading_day(calendar, month))) <= until:
        days.append(day)
        month = month.plus(1)
    return tuple(days)


def first_listed(calendar: Calendar, kind: Kind, month: ContractMonth) -> date:
    """The day on which the rules list a month."""
    if month.is_weekly:
        return last_trading_day(calendar, month) - timedelta(weeks=3)  # or later, if a closure postponed it
    days = (calendar.after(last_trading_day(calendar, month.plus(back))) for back in range(-13, 0))
    return next(day for day in days if month in regular_months(calendar, kind, day))


def list_missing(state: EngineState) -> None:
    """For the products that are due today, after an expiry, a rename or a resumption."""
    for product, cause in state.schedule.listings_due.items():
        if halts.may_list(state, product):
            list_months(state, product, months_to_list(state, product), cause)
    for product in state.contracts.products.values():
        if product.weekly:
            _list_weeklies(state, product)


def months_to_list(state: EngineState, product: Product) -> Iterable[ContractMonth]:
    calendar, spot = state.calendar, None
    if product.had_postponed_expiry:
        # Rule 26: a postponed month is still the spot month on its late last day.
        late = [m for _, m in product.live if not m.is_weekly and last_trading_day(calendar, m) < state.day]
        spot = min(late, default=None)
    months = regular_months(calendar, product.kind, state.day, spot)
    return (*months, *weekly_months(calendar, state.day)) if product.weekly else months


NOT_LISTED_AGAIN = assumed(None, Message("the monthly roll does not bring back a month that was delisted."))


def list_months(
    state: EngineState, product: Product, months: Iterable[ContractMonth], cause: Cause, is_published: bool = False
) -> None:
    symbol, live, day, first = product.symbol, product.live, state.day, None
    for month in months:
        if (symbol, month) in live or month in product.delisted_months:
            continue
        if (last_day := last_trading_day(state.calendar, month)) >= day:
            first = first or TermsChange(Listed, day, product, symbol, _standard(product.size), is_published, cause)
            state.contracts.add_series(month, first, last_day)


def cause_of_listing(series: Series) -> Cause:
    """With the rule that gives its month. A month of the roll rests on the facts that opened its product."""
    step = series.changes[0]
    if step.cause.what == FIRST_SEEN:
        return step.cause
    regular = FUTURES_MONTHS if step.product.kind == "future" else OPTIONS_MONTHS
    rules = (*step.cause.rules, WEEKLIES if series.month.is_weekly else regular)
    return Cause(step.cause.what, step.cause.records or series.product_opened_by, rules)


_standard = lru_cache(maxsize=64)(DeliverableTerms)  # one object, which is quick to compare with itself


WEEKLIES = reported(4, Message("a weekly is listed each Wednesday but the month's first, and runs two weeks."))
WEEKLIES_BEGAN = reported(4, Message("a few products have weekly options, from 2025-12-08."))
WEEKLY_NAMES = published(
    4, Message("a weekly is named like 202609W4, and is adjusted like any other month."), TRADING_RULES
)
_WEEKLIES_FROM = date(2025, 12, 8)


def weekly_months(calendar: Calendar, day: date) -> list[ContractMonth]:
    """Those that have been listed by the day and have not expired."""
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
    calendar, day = state.calendar, state.day
    state.schedule.extra_stops.append(calendar.on_or_after(day + timedelta((_WEDNESDAY - day.weekday() - 1) % 7 + 1)))
    if halts.may_list(state, product) and calendar.is_open(day):
        new = set(weekly_months(calendar, day)) - set(weekly_months(calendar, calendar.before(day)))
        list_months(state, product, sorted(new), Cause(Message("listed as a weekly")))


CLOSED_DAY = reported(5, Message("an event dated on a closed day takes effect on the next trading day."))
NIGHT_SESSION = reported(5, Message("the night session 盤後, from 17:25 to 05:00, belongs to the next trading day."))
NIGHT_SESSION_FROM, NIGHT_SESSION_UNTIL = 172500, 50000  # as HHMMSS
_AS_DATED = ("in_list", "whole_list", "observed", "adjusted_terms", "reported")  # they say what was so on their date


def effective_day(event: Fact, calendar: Calendar) -> date:
    return event.date if event.event in _AS_DATED else calendar.on_or_after(event.date)
