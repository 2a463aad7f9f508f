"""The one fold from facts to timelines. It serves the tables, point-in-time queries and explanations.

It stops only on days when something can happen, and its result does not depend on the order of its input.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from heapq import heappop, heappush
from typing import Any

from contract_lifecycle.domain import events as ev
from contract_lifecycle.domain.calendar import SHIPPED_UNTIL, Calendar
from contract_lifecycle.domain.evidence import origins, sightings
from contract_lifecycle.domain.evidence.actions import CASH_PAID_OUT_FROM, Action, combine
from contract_lifecycle.domain.market import Market, Records
from contract_lifecycle.domain.records import Record, canonical
from contract_lifecycle.domain.registry import Registry
from contract_lifecycle.domain.rules import adjustments, halts, months, rights

# The order of a day. `_eventful_day` says what happens between these groups.
_AT_THE_OPEN = ("months_gone", "list", "in_list")
_SWITCHES = ("halt", "news_halt", "resume", "suspend_listings", "resume_listings")
_ACTIONS = ("dividend", "rights_issue", "capital_reduction", "split", "merger", "share_swap", "notice")
_SIGHTINGS = ("observed", "adjusted_terms", "reported", "traded")
_ENDINGS = ("delist_months", "delist", "whole_list")
_RIGHTS = ("rights_changed", "rights_withdrawn")
_ORDER = {
    name: index for index, name in enumerate((*_AT_THE_OPEN, *_SWITCHES, *_ACTIONS, *_SIGHTINGS, *_ENDINGS, *_RIGHTS))
}
_HANDLERS: dict[type[ev.Event], Any] = {
    ev.Listing: months.list_product,
    ev.InList: months.see_in_list,
    ev.Halt: halts.switch_halt,
    ev.ListingsSwitch: halts.switch_listings,
    ev.MonthsEnding: months.end_months,
    ev.Delisting: months.delist,
    ev.WholeList: months.doubt_unlisted,
}
# These say what was so on their own date. Anything else waits for a trading day (rule 5).
_AS_DATED = ("in_list", "whole_list", "observed", "adjusted_terms", "reported")


def effective_day(event: ev.Event, calendar: Calendar) -> date:
    return event.date if event.event in _AS_DATED else calendar.on_or_after(event.date)


def calendar_from(facts: Iterable[Record]) -> Calendar:
    """Where a day is recorded as both, closed wins."""
    days = sorted((record.event.event, record.event.date) for record in facts)
    overrides = {day: name == "market_open" for name, day in reversed(days) if name.startswith("market_")}
    return Calendar(overrides, max((day for name, day in days if name == "calendar_known"), default=SHIPPED_UNTIL))


def fold(facts: Sequence[Record], calendar: Calendar, horizon: date) -> Market:
    """Fold the facts in force for underlyings that mergers or prefixes tie together. Months roll up to `horizon`."""
    market = Market(calendar, Registry(record.event for record in facts))
    agenda = _agenda(market, facts)
    actions = {
        day: {code: combine(code, day, found) for code, found in _by_underlying(_of(records, _ACTIONS)).items()}
        for day, records in agenda.items()
    }
    openings = origins.find_openings(market, agenda, actions)
    days = {*agenda, *openings}
    if not days:
        return market
    horizon = max(horizon, *days)
    rolls = calendar.roll_days(horizon)
    roll_days = set(rolls[bisect_left(rolls, min(days)) :])
    queue = sorted(days | roll_days | {CASH_PAID_OUT_FROM})
    while queue and (day := heappop(queue)) <= horizon:
        if day == market.day:
            continue
        market.day = day
        months.expire(market)
        rolling = market.products.values() if day in roll_days else market.late_rolls.pop(day, ())
        market.due = dict.fromkeys(rolling, months.ROLL)
        if day in days or day == CASH_PAID_OUT_FROM:
            _eventful_day(market, tuple(agenda.get(day, ())), actions.get(day, {}), openings.get(day, []))
        else:
            months.list_missing_months(market)
        while market.wake:
            heappush(queue, market.wake.pop())
    market.day = date.max
    months.expire(market)
    return market


def _agenda(market: Market, facts: Sequence[Record]) -> origins.Agenda:
    agenda: origins.Agenda = defaultdict(list)
    closes: dict[tuple[str, date], list[Record]] = defaultdict(list)
    for record in facts:
        event = record.event
        if isinstance(event, ev.ClosingPrice):
            closes[event.underlying, event.date].append(record)
        elif not isinstance(event, ev.MarketDay):
            agenda[effective_day(event, market.calendar)].append(record)
    for (underlying, day), found in closes.items():
        rights.note_closes(market, underlying, day, tuple(found))
    for records in agenda.values():
        if len(records) > 1:
            records.sort(key=_same_day_order)
    return dict(agenda)


def _same_day_order(record: Record) -> tuple[date, int, str]:
    """By content alone: when and from where an event arrived must not matter."""
    event = record.event
    return event.date, _ORDER[event.event], canonical(event.terms() | {"note": None, "name": None})


def _of(records: Iterable[Record], names: tuple[str, ...]) -> Records:
    return tuple(record for record in records if record.event.event in names)


def _by_underlying(records: Records) -> dict[str, Records]:
    found: dict[str, Records] = {}
    for record in records:
        assert isinstance(record.event, ev.UnderlyingEvent)
        found[record.event.underlying] = (*found.get(record.event.underlying, ()), record)
    return dict(sorted(found.items()))


def _handle(market: Market, records: Records) -> None:
    for record in records:
        _HANDLERS[type(record.event)](market, record, record.event)


def _eventful_day(market: Market, today: Records, actions: dict[str, Action], openings: list[origins.Opening]) -> None:
    others = tuple(record for record in today if record.event.event not in _ACTIONS)
    _handle(market, _of(others, _AT_THE_OPEN))
    _handle(market, _of(others, _SWITCHES))
    if market.day == CASH_PAID_OUT_FROM:
        adjustments.pay_out_old_cash(market, actions)
    for action in _mergers_last(actions):
        if resizings := action.of("capital_reduction", "split"):
            halts.resume(market, action.underlying, resizings)  # their date is the day trading resumes
        adjustments.apply(market, action)
    months.settle_postponed(market)
    months.list_missing_months(market)
    if others:
        sightings.see(market, _of(others, _SIGHTINGS))
        _handle(market, _of(others, _ENDINGS))
        rights.change(market, _of(others, _RIGHTS))
    for opening in openings:
        origins.open_on_the_eve(market, opening)
    halts.note_standings(market, today)


def _mergers_last(actions: dict[str, Action]) -> list[Action]:
    """A successor adjusts before it takes contracts in, and takes them in before it merges away itself."""

    def hops(action: Action) -> int:
        count, into = 0, action.into
        while into and count <= len(actions):
            count, into = count + 1, actions[into].into if into in actions else None
        return count

    return sorted(actions.values(), key=lambda action: (bool(action.into), -hops(action)))
