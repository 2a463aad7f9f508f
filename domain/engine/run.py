"""The engine's one pass over a family's facts, from its first day. Every answer about a contract comes from it.

A family is the underlyings that mergers or prefixes tie together. The pass stops only on days when something can
happen, and its result does not depend on the order of its input.
"""

from bisect import bisect_left
from datetime import date
from heapq import heappop, heappush

from contract_lifecycle.domain.engine import events, last_news, one_day, underlyings
from contract_lifecycle.domain.evidence import inferred_openings, unrecorded_actions
from contract_lifecycle.domain.evidence.daily_files.confirmations import PendingRows
from contract_lifecycle.domain.evidence.daily_files.expectations import undated
from contract_lifecycle.domain.facts.listings import InList, Listing, MonthsGone
from contract_lifecycle.domain.model.calendar import DAY, Calendar
from contract_lifecycle.domain.outcome.family_outcome import Outcome
from contract_lifecycle.domain.records.family_facts import FamilyFacts
from contract_lifecycle.domain.rules import adjusted_contracts, halts, months, settlement
from contract_lifecycle.domain.rules.adjusted_contracts import CASH_PAID_OUT_FROM
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.domain.state.lookahead import Lookahead
from contract_lifecycle.domain.state.registry import Registry

_OF_LISTINGS = (MonthsGone, Listing, InList)


def run(facts: FamilyFacts, calendar: Calendar, horizon: date, unheard: FamilyFacts | None = None) -> Outcome:
    """`facts` are those in force, and months roll up to `horizon`. `say` gives the events their words.

    `unheard` are in force too, but had not been announced. They only say whose a prefix is.
    """
    registry = _registry_of(facts)
    if unheard:
        registry.fill_in(_registry_of(unheard))
    state = EngineState(calendar, registry, Lookahead(facts, registry))
    days = _Pass(state, facts)
    days.run_until(horizon)
    series = {found.id: found for found in state.contracts.series if found.was_ever_live}
    return Outcome(
        envelopes=events.envelopes_of(state, series.values()),
        problems=state.diagnostics.problems,
        unrecorded_actions=state.diagnostics.unrecorded_actions,
        underlyings=underlyings.known(state, with_unnamed_products=bool(unheard)),
        extents=underlyings.extents(state),
        last_seen={id: found.last_seen for id, found in series.items() if found.last_seen},
        last_news=last_news.of(state, facts, days.last_news, days.rows),
        final_terms=lambda id: settlement.final_terms(state, series[id]),
        owner_of=registry.owner,
    )


def _registry_of(facts: FamilyFacts) -> Registry:
    registry = Registry()
    for record in facts.records:
        registry.add(record.fact)
    for row, on in facts.row_days:
        if row.event == "in_list":
            registry.add(undated(row), on)
    return registry


class _Pass:
    def __init__(self, state: EngineState, facts: FamilyFacts) -> None:
        self._state = state
        self.rows = PendingRows(state, facts)
        self._agenda = one_day.agenda_of(state, [*facts.records, *self.rows.take_for_the_agenda()])
        state.stocks.actions_by_day = {day: one_day.actions_of(day, found) for day, found in self._agenda.items()}
        self._openings = inferred_openings.find_openings(state, self._agenda)
        self.last_news = date.min

    def run_until(self, horizon: date) -> None:
        state, rows = self._state, self.rows
        days = {*self._agenda, *self._openings}
        horizon = max(horizon, rows.last_day or horizon, *days)
        first = min(days, default=date.max)
        rolls = months.roll_days(state.calendar, horizon)
        roll_days = set(rolls[bisect_left(rolls, first) :])
        if first <= CASH_PAID_OUT_FROM:
            days.add(CASH_PAID_OUT_FROM)
        queue = sorted(days | roll_days | {horizon + DAY})
        while (day := rows.pass_until(queue[0])) <= horizon:
            while queue[0] == day:
                heappop(queue)
            state.day = day
            months.expire(state)
            rolling = state.contracts.products.values() if day in roll_days else state.schedule.late_rolls.pop(day, ())
            state.schedule.listings_due = dict.fromkeys(rolling, months.ROLL)
            self._stop(has_facts=day in days)
            while state.schedule.extra_stops:
                heappush(queue, state.schedule.extra_stops.pop())
        state.day = date.max
        months.expire(state)
        adjusted_contracts.report_left_out(state)
        state.diagnostics.unrecorded_actions += unrecorded_actions.unrecorded_endings(state)

    def _stop(self, has_facts: bool) -> None:
        state = self._state
        facts, openings = self._agenda.get(state.day, []), self._openings.get(state.day, [])
        runs = self.rows.take_today(has_listings=any(isinstance(fact.fact, _OF_LISTINGS) for fact in facts))
        if not (has_facts or runs or halts.flagged(state)):
            months.list_missing(state)
            return
        today = tuple(one_day.in_order([*facts, *self.rows.cited(runs)]) if runs else facts)
        one_day.open_the_day(state, today)
        if last_news.is_today(state, facts, runs, openings):
            self.last_news = state.day
        one_day.close_the_day(state, today, openings)
