"""One day of the fold: which events it has, and the order in which they apply."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Sequence
from datetime import date
from typing import Any

from contract_lifecycle.domain import events as ev
from contract_lifecycle.domain.citations import assumed
from contract_lifecycle.domain.evidence import (
    chinese_notices,
    delistings,
    final_settlements,
    missed,
    origins,
    precedence,
    products,
    sightings,
)
from contract_lifecycle.domain.evidence.actions import apply, combine
from contract_lifecycle.domain.filing import ANNOTATIONS, canonical
from contract_lifecycle.domain.market import Action, Market, Records
from contract_lifecycle.domain.records import Record
from contract_lifecycle.domain.rules import adjusted_contracts, halts, mergers, months, rights
from contract_lifecycle.domain.rules.adjusted_contracts import CASH_PAID_OUT_FROM
from contract_lifecycle.language.phrases import phrase

Handlers = dict[str, Callable[[Market, Record, Any], None]]

ORDER_OF_A_DAY = assumed(
    None,
    phrase(
        "within a day the order is: listings; halts, then resumptions; suspensions; adjustments; mergers; "
        "new months; what was observed; delistings; changes to rights; final settlements; expiry."
    ),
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
    "halt_flag": halts.note_flag,
    "suspend_listings": halts.switch_listings,
    "resume_listings": halts.switch_listings,
}
_ACTIONS = ("dividend", "rights_issue", "capital_reduction", "split", "merger", "share_swap", "notice")
_SIGHTINGS = ("observed", "adjusted_terms", "reported", "traded", "final_settlement")
_ENDINGS: Handlers = {
    "delist_months": halts.delist_months,
    "delist": halts.delist,
    "merging": missed.note_merging,
    "stock_delisted": delistings.note,
    "whole_list": products.doubt_unlisted,
}
_RIGHTS: Handlers = {"rights_changed": rights.change, "rights_withdrawn": rights.change}
_ORDER = {
    name: index for index, name in enumerate((*_AT_THE_OPEN, *_SWITCHES, *_ACTIONS, *_SIGHTINGS, *_ENDINGS, *_RIGHTS))
}


def agenda_of(market: Market, facts: Sequence[Record]) -> origins.Agenda:
    agenda: origins.Agenda = defaultdict(list)
    closes: dict[tuple[str, date], list[Record]] = defaultdict(list)
    for record in facts:
        event = record.event
        if isinstance(event, ev.ClosingPrice):
            closes[event.underlying, event.date].append(record)
        elif isinstance(event, ev.ShownTogether):
            market.shown_together.add((event.underlying, event.date, event.until))
        elif isinstance(event, ev.ChineseNotice):
            for stated in chinese_notices.stated_by(market, record, event):
                agenda[months.effective_day(stated.event, market.calendar)].append(stated)
        elif not isinstance(event, ev.MarketDay | ev.TradedDays | ev.Complete):
            agenda[months.effective_day(event, market.calendar)].append(record)
    for (underlying, day), found in closes.items():
        precedence.note_closes(market, underlying, day, tuple(found))
    return {day: in_order(records) for day, records in agenda.items()}


def in_order(records: list[Record]) -> list[Record]:
    return sorted(records, key=_same_day_order) if len(records) > 1 else records


def _same_day_order(record: Record) -> tuple[date, int, str]:
    """By content alone: when and from where an event arrived must not matter."""
    event = record.event
    return event.date, _ORDER[event.event], canonical(event.terms() | dict.fromkeys(ANNOTATIONS))


def _of(records: Iterable[Record], names: Container[str]) -> Records:
    return tuple(record for record in records if record.event.event in names)


def has_listings(records: Iterable[Record]) -> bool:
    return bool(_of(records, _AT_THE_OPEN))


def actions_of(day: date, records: Iterable[Record]) -> dict[str, Action]:
    found: dict[str, Records] = {}
    for record in _of(records, _ACTIONS):
        assert isinstance(record.event, ev.UnderlyingEvent)
        found[record.event.underlying] = (*found.get(record.event.underlying, ()), record)
    return {code: combine(code, day, found[code]) for code in sorted(found)}


def _handle(market: Market, records: Records, handlers: Handlers) -> None:
    for record in _of(records, handlers):
        handlers[record.event.event](market, record, record.event)


def pass_day(market: Market, today: Records, actions: dict[str, Action], openings: list[origins.Opening]) -> None:
    others = tuple(record for record in today if record.event.event not in _ACTIONS)
    halts.lift_flags(market)
    if others:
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
        final_settlements.note(market, _of(others, ("final_settlement",)))
    for opening in openings:
        origins.open_on_the_eve(market, opening)
    halts.note_standings(market, today)
