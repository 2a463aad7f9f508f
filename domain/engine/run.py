"""The engine's one pass over a family's facts, from its first day. Every answer about a contract comes from it.

A family is the underlyings that mergers or prefixes tie together. The pass stops only on days when something can
happen, and its result does not depend on the order of its input.
"""

from bisect import bisect_left
from datetime import date
from functools import cache
from heapq import heappop, heappush

from contract_lifecycle.domain.engine import events, last_news, one_day, underlying_summaries
from contract_lifecycle.domain.evidence import (
    closing_prices,
    figures,
    inferred_openings,
    unrecorded_actions,
)
from contract_lifecycle.domain.evidence.daily_files.confirmations import PendingRows
from contract_lifecycle.domain.evidence.daily_files.differences import Run
from contract_lifecycle.domain.evidence.daily_files.expectations import fact_of_list_row, would_change_a_contract
from contract_lifecycle.domain.evidence.tables import omissions
from contract_lifecycle.domain.evidence.tradability import news_halts, prefix_owners
from contract_lifecycle.domain.evidence.tradability.absences import absent_today
from contract_lifecycle.domain.facts.figures import FinalPrice
from contract_lifecycle.domain.facts.listings import InList, Listing, MonthsGone
from contract_lifecycle.domain.facts.stored.streams import FIGURE_EVENTS
from contract_lifecycle.domain.model.calendar import DAY, LONGEST_LIFE, Calendar
from contract_lifecycle.domain.outcome.family_outcome import FinalTerms, Outcome, SeriesDays
from contract_lifecycle.domain.records.family_facts import FamilyFacts
from contract_lifecycle.domain.records.record import Records
from contract_lifecycle.domain.rules import adjusted_contracts, halts, months, settlement
from contract_lifecycle.domain.rules.adjusted_contracts import CASH_PAID_OUT_FROM
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.domain.state.lookahead import Lookahead
from contract_lifecycle.domain.state.product_days import ProductDays
from contract_lifecycle.domain.state.registry import Registry

_LISTING_FACTS = (MonthsGone, Listing, InList)


def run(facts: FamilyFacts, calendar: Calendar, horizon: date, unannounced: FamilyFacts | None = None) -> Outcome:
    """Run the engine over a family's facts in force, and return its lifecycle events and problems.

    The monthly roll goes on up to `horizon`, or up to the last fact if that is later. For an answer as announced by a
    past day, `unannounced` holds the facts that were announced after that day. They only identify products, by
    supplying an underlying, a size or a name that the other facts lack.
    """
    every_record = facts.records
    # The pass looks ahead for any later fact about a company, and a figure or a sign-off must not count as one.
    left_out = (*FIGURE_EVENTS, "signed_off")
    facts = facts._replace(records=[record for record in every_record if record.fact.event not in left_out])
    registry, product_days = _registry_of(facts), ProductDays(facts)
    owners_rest_on = prefix_owners.mark_doubtful(registry, product_days, facts, calendar)
    if unannounced:
        registry.fill_in(_registry_of(unannounced))
    engine_pass = _pass_with_omissions_decided(facts, registry, product_days, calendar, horizon)
    state = engine_pass.state
    series_by_id = {series.id: series for series in state.contracts.series if series.was_ever_live}
    prices = [record.fact for record in every_record if isinstance(record.fact, FinalPrice)]

    def final_terms(id: str) -> FinalTerms:
        terms = settlement.final_terms(state, series_by_id[id])
        own = (
            row.price for row in prices if (row.symbol, row.month, row.date) == (terms.symbol, terms.month, terms.day)
        )
        return terms._replace(own_prices=frozenset(own))

    news = last_news.summary(state, facts, max(engine_pass.last_news_day, owners_rest_on), engine_pass.rows)
    return Outcome(
        envelopes_of=cache(lambda id: events.envelopes_of(state, [series_by_id[id]] if id else series_by_id.values())),
        problems=[*state.diagnostics.problems, *figures.disagreements(state, every_record)],
        unrecorded_actions=state.diagnostics.unrecorded_actions,
        underlyings=underlying_summaries.known(state, with_unnamed_products=bool(unannounced)),
        extents=underlying_summaries.extents(state),
        last_seen={id: series.last_seen for id, series in series_by_id.items() if series.last_seen},
        last_news=news,
        final_terms=final_terms,
        owner_of=registry.owner,
        names_of=registry.names,
        series_days=lambda: {
            id: SeriesDays(series.changes[0].day, series.last_live_day, series.seen_days)
            for id, series in series_by_id.items()
        },
        last_influence=lambda: last_news.last_influence(state, facts, news.day),
    )


def _pass_with_omissions_decided(
    facts: FamilyFacts, registry: Registry, product_days: ProductDays, calendar: Calendar, horizon: date
) -> "_Pass":
    """Run the pass without the actions that a whole table omits, unless a later source shows such an action's result.

    Only the rules can say what an action's result is. So where a pass without the action leaves some terms unexplained,
    another is run with it, and is kept if it explains more.
    """

    def pass_with(omitted: list[omissions.Omission]) -> _Pass:
        in_effect = omissions.in_effect(facts, omitted)
        made = _Pass(EngineState(calendar, registry, Lookahead(in_effect, registry, product_days)), in_effect)
        made.run_until(horizon)
        return made

    omitted = omissions.find(facts, registry, calendar)
    best, in_doubt_until = pass_with(omitted), date.min
    for index, omission in enumerate(omitted):
        if omission.is_called_off and (found := omissions.unexplained_without(omission, best.state.diagnostics)):
            supposed = [*omitted[:index], omission.with_result_shown(found[0]), *omitted[index + 1 :]]
            other = pass_with(supposed)
            if len(omissions.unexplained_without(omission, other.state.diagnostics)) < len(found):
                best, omitted = other, supposed
            in_doubt_until = max(in_doubt_until, omission.day + LONGEST_LIFE)
    for omission in omitted:
        omissions.report(best.state, omission)
    # A daily file that agrees with one of two passes may differ from the other, so it must run the engine.
    best.last_news_day = max(best.last_news_day, in_doubt_until)
    return best


def _registry_of(facts: FamilyFacts) -> Registry:
    registry = Registry()
    for record in facts.records:
        registry.add(record.fact)
    for row, days in facts.row_days:
        if row.event == "in_list":
            registry.add(fact_of_list_row(row), days)
    return registry


class _Pass:
    """Goes through a family's days in order, and skips the days on which nothing can happen."""

    def __init__(self, state: EngineState, facts: FamilyFacts) -> None:
        self.state = state
        self.rows = PendingRows(state, facts)
        self._agenda = one_day.agenda_of(state, [*facts.records, *self.rows.take_for_the_agenda()])
        state.stocks.actions_by_day = {day: one_day.actions_of(day, records) for day, records in self._agenda.items()}
        self._openings = inferred_openings.find_openings(state, self._agenda)
        state.lookahead.agenda = self._agenda
        self._unended_halts = news_halts.find_unended(state, self._agenda)
        self.last_news_day = date.min

    def run_until(self, horizon: date) -> None:
        """Process every day that has a fact, a monthly roll or scheduled work, and then expire the remaining series."""
        state, rows = self.state, self.rows
        days = {*self._agenda, *self._openings, *self._unended_halts, *state.registry.ends_of_assumptions()}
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
            self._process_today(has_facts=day in days)
            while state.schedule.extra_stops:
                heappush(queue, state.schedule.extra_stops.pop())
        state.day = date.max
        months.expire(state)
        adjusted_contracts.report_left_out(state)
        closing_prices.report_disputes(state)
        state.diagnostics.unrecorded_actions += unrecorded_actions.unrecorded_endings(state)

    def _process_today(self, has_facts: bool) -> None:
        state, rows = self.state, self.rows
        records, openings = self._agenda.get(state.day, []), self._openings.get(state.day, [])
        has_listings = has_facts and any(isinstance(record.fact, _LISTING_FACTS) for record in records)
        list_rows, report_rows = rows.take_today(has_listings)
        if not (has_facts or list_rows or report_rows or halts.flagged_underlyings(state) or absent_today(state)):
            months.list_missing(state)
            return
        today = self._with_rows(tuple(records), list_rows)
        awaited_trading = list(filter(state.halts.awaits_trading, (*state.halts.in_force, *state.halts.possible)))
        if state.day in self._unended_halts:
            news_halts.put_in_doubt(state, self._unended_halts[state.day])
        one_day.open_the_day(state, today)
        # A fact that ends an announced halt is news, since an earlier sighting would have ended that halt sooner.
        has_ended_a_halt = not all(map(state.halts.awaits_trading, awaited_trading))
        # The rows of a list are news here, since `take_today` has left out a list that only confirms.
        is_news = has_ended_a_halt or bool(list_rows) or last_news.has_news_today(state, records, openings)
        if report_rows and (is_news or not rows.confirm_today(report_rows)):
            is_news = is_news or would_change_a_contract(state, report_rows)
            today = self._with_rows(today, report_rows)
        if is_news:
            self.last_news_day = state.day
        one_day.close_the_day(state, today, openings)

    def _with_rows(self, today: Records, runs: list[Run]) -> Records:
        """Return today's records with those of some daily rows among them, in the order in which they apply."""
        return tuple(one_day.in_order([*today, *self.rows.records_of(runs)])) if runs else today
