"""The one fold from facts to timelines. It serves the tables, point-in-time queries and explanations.

It stops only on days when something can happen, and its result does not depend on the order of its input.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Sequence
from datetime import date
from heapq import heappop, heappush
from typing import Any

from contract_lifecycle.domain import events as ev
from contract_lifecycle.domain.calendar import SHIPPED_UNTIL, Calendar, calendar_with
from contract_lifecycle.domain.citations import assumed
from contract_lifecycle.domain.evidence import missed, origins, precedence, products, sightings
from contract_lifecycle.domain.evidence.actions import apply, combine
from contract_lifecycle.domain.market import Action, Market, Records
from contract_lifecycle.domain.records import Record, canonical
from contract_lifecycle.domain.registry import Registry
from contract_lifecycle.domain.rules import adjusted_contracts, halts, mergers, months, rights
from contract_lifecycle.domain.rules.adjusted_contracts import CASH_PAID_OUT_FROM

Handlers = dict[str, Callable[[Market, Record, Any], None]]

ORDER_OF_A_DAY = assumed(
    None,
    "within a day the order is: listings; halts, then resumptions; suspensions; adjustments; mergers; new months; "
    "what was observed; delistings; changes to rights; expiry.",
)
# An event's line here gives both its handler and its place in the day. Actions and sightings are handled in groups.
_AT_THE_OPEN: Handlers = {
    "months_gone": adjusted_contracts.end_gone_months,
    "list": products.list_product,
    "in_list": products.see_in_list,
}
_SWITCHES: Handlers = {
    "halt": halts.switch_halt,
    "news_halt": halts.switch_halt,
    "resume": halts.switch_halt,
    "suspend_listings": halts.switch_listings,
    "resume_listings": halts.switch_listings,
}
_ACTIONS = ("dividend", "rights_issue", "capital_reduction", "split", "merger", "share_swap", "notice")
_SIGHTINGS = ("observed", "adjusted_terms", "reported", "traded")
_ENDINGS: Handlers = {
    "delist_months": halts.delist_months,
    "delist": halts.delist,
    "merging": missed.note_merging,
    "whole_list": products.doubt_unlisted,
}
_RIGHTS: Handlers = {"rights_changed": rights.change, "rights_withdrawn": rights.change}
_ORDER = {
    name: index for index, name in enumerate((*_AT_THE_OPEN, *_SWITCHES, *_ACTIONS, *_SIGHTINGS, *_ENDINGS, *_RIGHTS))
}


def calendar_from(facts: Iterable[Record]) -> Calendar:
    """Where a day is recorded as both, closed wins."""
    days = sorted((record.event.event, record.event.date) for record in facts)
    overrides = {day: name == "market_open" for name, day in reversed(days) if name.startswith("market_")}
    known_until = max((day for name, day in days if name == "calendar_known"), default=SHIPPED_UNTIL)
    return calendar_with(frozenset(overrides.items()), known_until)


def fold(facts: Sequence[Record], calendar: Calendar, horizon: date, unheard: Sequence[Record] = ()) -> Market:
    """Fold the facts in force for underlyings that mergers or prefixes tie together. Months roll up to `horizon`.

    `unheard` are in force too, but had not been announced. They only say whose a prefix is.
    """
    market = Market(calendar, Registry([r.event for r in facts], [r.event for r in unheard]), facts)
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
    rolls = months.roll_days(calendar, horizon)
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
            months.list_missing(market)
        while market.wake:
            heappush(queue, market.wake.pop())
    market.day = date.max
    months.expire(market)
    adjusted_contracts.report_left_out(market)
    market.missed += missed.unended(market)
    return market


def _agenda(market: Market, facts: Sequence[Record]) -> origins.Agenda:
    agenda: origins.Agenda = defaultdict(list)
    closes: dict[tuple[str, date], list[Record]] = defaultdict(list)
    for record in facts:
        event = record.event
        if isinstance(event, ev.ClosingPrice):
            closes[event.underlying, event.date].append(record)
        elif not isinstance(event, ev.MarketDay | ev.Complete):
            agenda[months.effective_day(event, market.calendar)].append(record)
    for (underlying, day), found in closes.items():
        precedence.note_closes(market, underlying, day, tuple(found))
    for records in agenda.values():
        if len(records) > 1:
            records.sort(key=_same_day_order)
    return dict(agenda)


def _same_day_order(record: Record) -> tuple[date, int, str]:
    """By content alone: when and from where an event arrived must not matter."""
    event = record.event
    return event.date, _ORDER[event.event], canonical(event.terms() | {"note": None, "name": None, "exchange": None})


def _of(records: Iterable[Record], names: Container[str]) -> Records:
    return tuple(record for record in records if record.event.event in names)


def _by_underlying(records: Records) -> dict[str, Records]:
    found: dict[str, Records] = {}
    for record in records:
        assert isinstance(record.event, ev.UnderlyingEvent)
        found[record.event.underlying] = (*found.get(record.event.underlying, ()), record)
    return dict(sorted(found.items()))


def _handle(market: Market, records: Records, handlers: Handlers) -> None:
    for record in _of(records, handlers):
        handlers[record.event.event](market, record, record.event)


def _eventful_day(market: Market, today: Records, actions: dict[str, Action], openings: list[origins.Opening]) -> None:
    others = tuple(record for record in today if record.event.event not in _ACTIONS)
    _handle(market, others, _AT_THE_OPEN)
    _handle(market, others, _SWITCHES)
    if market.day == CASH_PAID_OUT_FROM:
        adjusted_contracts.pay_out_old_cash(market, actions)
    for action in mergers.in_order(actions):
        halts.resume_if_resized(market, action)
        apply(market, action)
    halts.settle_postponed(market)
    months.list_missing(market)
    if others:
        sightings.see(market, _of(others, _SIGHTINGS))
        _handle(market, others, _ENDINGS)
        _handle(market, others, _RIGHTS)
    for opening in openings:
        origins.open_on_the_eve(market, opening)
    halts.note_standings(market, today)
