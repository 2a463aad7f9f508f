"""The one fold from facts to timelines. It serves the tables, point-in-time queries and explanations.

It stops only on days when something can happen, and its result does not depend on the order of its input.
"""

from bisect import bisect_left
from collections.abc import Collection
from datetime import date
from heapq import heappop, heappush
from typing import NamedTuple

from contract_lifecycle.domain.calendar import DAY, FIRST_DAY, Calendar
from contract_lifecycle.domain.evidence import missed, origins
from contract_lifecycle.domain.evidence.confirmations import Rows
from contract_lifecycle.domain.evidence.expectations import undated
from contract_lifecycle.domain.facts import Facts
from contract_lifecycle.domain.folding import one_day, states
from contract_lifecycle.domain.folding.routine import Routine, Watch
from contract_lifecycle.domain.folding.states import Kept, PastChangedError
from contract_lifecycle.domain.lookahead import Lookahead
from contract_lifecycle.domain.market import Market, Records
from contract_lifecycle.domain.registry import Registry
from contract_lifecycle.domain.rules import adjusted_contracts, halts, months
from contract_lifecycle.domain.rules.adjusted_contracts import CASH_PAID_OUT_FROM


class Folded(NamedTuple):
    market: Market
    kept: dict[str, Kept]
    routine: Routine | None


def fold(facts: Facts, calendar: Calendar, horizon: date, unheard: Facts | None = None) -> Market:
    """Fold the facts in force for underlyings that mergers or prefixes tie together. Months roll up to `horizon`.

    `unheard` are in force too, but had not been announced. They only say whose a prefix is.
    """
    market = Market(calendar, _registered(facts, Registry()))
    if unheard:
        market.registry.fill_in(_registered(unheard, Registry()))
    _Fold(market, facts).run(horizon, ())
    return market


def fold_on(facts: Facts, calendar: Calendar, horizon: date, start: Kept | None) -> Folded:
    """The same, with what saves work next time. From a kept state, it needs only the facts from that day on.

    Raises PastChangedError if the state does not serve.
    """
    resumed = start and states.resume(start, calendar)
    market = resumed.market if resumed else Market(calendar, Registry())
    _registered(facts, market.registry)
    work = _Fold(market, facts)
    if resumed:
        resumed.check()
    last_sheet = work.rows.last_day and min(work.rows.last_day, horizon)
    last_day = min(max([last_sheet or FIRST_DAY, *work.agenda]), horizon)
    wanted = states.days_to_keep(calendar, last_sheet, last_day, bool(resumed))
    kept = work.run(horizon, set(wanted.values()))

    def is_crossed(day: date) -> bool:
        return any(earlier < day <= later for earlier, later in market.reaches)

    if is_crossed(market.since):
        raise PastChangedError
    usable = {name: kept[day] for name, day in wanted.items() if day in kept and not is_crossed(day)}
    return Folded(market, usable, work.routine())


def _registered(facts: Facts, registry: Registry) -> Registry:
    for record in facts.records:
        registry.add(record.event)
    for row, on in facts.runs:
        if row.event == "in_list":
            registry.add(undated(row), on)
    return registry


class _Fold:
    def __init__(self, market: Market, facts: Facts) -> None:
        self._market, self._runs = market, facts.runs
        market.lookahead = Lookahead(facts, market.registry)
        self.rows = Rows(market, facts)
        self.agenda = one_day.agenda_of(market, [*facts.records, *self.rows.take_for_the_agenda()])
        self._actions = {day: one_day.actions_of(day, records) for day, records in self.agenda.items()}
        self._openings = origins.find_openings(market, self.agenda, self._actions)
        self._watch: Watch | None = None

    def run(self, horizon: date, to_keep: Collection[date]) -> dict[date, Kept]:
        market, rows, kept = self._market, self.rows, {}
        days = {*self.agenda, *self._openings}
        horizon = max(horizon, rows.last_day or horizon, *days)
        first = market.since if market.since > date.min else min(days, default=date.max)
        rolls = months.roll_days(market.calendar, horizon)
        roll_days = set(rolls[bisect_left(rolls, first) :])
        days |= {CASH_PAID_OUT_FROM} if first <= CASH_PAID_OUT_FROM else set()
        queue = sorted(days | roll_days | {horizon + DAY})
        keeping = sorted((day for day in to_keep if day > first), reverse=True)
        while True:
            while market.wake:
                market.woken.add(market.wake[-1])
                heappush(queue, market.wake.pop())
            if keeping and keeping[-1] <= queue[0] and rows.pass_until(keeping[-1]) == keeping[-1]:
                day = keeping.pop()
                kept[day] = states.keep(market, day)
                continue
            day = rows.pass_until(queue[0]) if rows.ahead else queue[0]
            while queue and queue[0] == day:
                heappop(queue)
            if to_keep and rows.last_day and market.day <= rows.last_day < day and not self._watch:
                self._watch = Watch(market, self._runs, day)
            if day > horizon:
                break
            market.day = day
            months.expire(market)
            rolling = market.products.values() if day in roll_days else market.late_rolls.pop(day, ())
            market.due = dict.fromkeys(rolling, months.ROLL)
            today = self._today() if day in days or rows.ahead else ()
            if today or day in days or (market.halts and halts.flagged(market)):
                one_day.pass_day(market, today, self._actions.get(day, {}), self._openings.get(day, []))
            else:
                months.list_missing(market)
        market.day = date.max
        months.expire(market)
        adjusted_contracts.report_left_out(market)
        market.missed += missed.unended(market)
        return kept

    def _today(self) -> Records:
        records = self.agenda.get(self._market.day, [])
        if self.rows.ahead and (rows := self.rows.take_today(one_day.has_listings(records))):
            records = one_day.in_order([*records, *rows])
        return tuple(records)

    def routine(self) -> Routine | None:
        later = (record for day, found in self.agenda.items() if day > (self.rows.last_day or day) for record in found)
        return self._watch.routine(self._market, later) if self._watch else None
