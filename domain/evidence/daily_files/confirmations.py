"""Feeds the rows of daily files to the engine as it passes their days.

A confirmation is a row that shows only what the engine expects, and any other row is news. The engine stops on a day
with news, and takes any number of days of confirmations in one step. A run is one row with the set of days on which it
appeared.
"""

from collections.abc import Iterable
from datetime import date

from contract_lifecycle.domain.evidence.daily_files import differences, expectations
from contract_lifecycle.domain.evidence.daily_files.differences import Run
from contract_lifecycle.domain.facts.stored.daily_rows import LIST_ROW_KINDS, RowDays, months_of
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.domain.model.identifiers.symbols import Symbol
from contract_lifecycle.domain.outcome.causes import CONFIRMED, Cause
from contract_lifecycle.domain.outcome.problems import prefix_not_in_a_list
from contract_lifecycle.domain.records.family_facts import FamilyFacts
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.domain.rules import adjusted_contracts
from contract_lifecycle.domain.state.contracts import Product
from contract_lifecycle.domain.state.engine_state import EngineState


class PendingRows:
    """The rows of a family's daily files whose days the engine has not yet passed."""

    def __init__(self, state: EngineState, facts: FamilyFacts) -> None:
        self._state, self._record_of_row = state, facts.record_of_row
        # The prefixes that belong to no known underlying, each with the day of its first row.
        self.unowned: dict[str, date] = {}
        runs = list(facts.row_days)
        # With no known product, a whole list of underlyings cannot lack any, so its marker row is dropped.
        if not state.registry.has_owners():
            runs = [run for run in runs if run.row.event != "whole_list"]
        self.last_day = max((day_sets.last(on) for _, on in runs), default=None)
        runs = self._drop_unowned_prefixes(runs)
        carried = [RowDays(row, differences.closed_days_of_ticks(state.calendar, row, on)) for row, on in runs]
        self._closed_day_ticks = [
            self._record_of_row(row, day) for row, on in carried if on for day in day_sets.each(on)
        ]
        runs = [
            RowDays(row, on ^ closed.days) for (row, on), closed in zip(runs, carried, strict=True) if on != closed.days
        ]
        self.products = {row.symbol.product for row, _ in runs if row.event != "whole_list"}
        # Rows are sorted by their first day, latest first, so that the next row to begin is popped from the end.
        self._future_runs = sorted(runs, key=lambda run: -(run.days & -run.days))
        self._current_runs: list[Run] = []
        self._days_ahead: DaySet = 0  # The days that have rows and that the engine has not yet passed.
        for _, on in self._future_runs:
            self._days_ahead |= on

    def _drop_unowned_prefixes(self, runs: list[RowDays]) -> list[RowDays]:
        """Return the rows without those whose prefix belongs to no known underlying, such as an index future's.

        Such rows can never apply. Only the first row of each prefix is reported as inert. A known prefix loses the days
        on which it belonged to some earlier owner.
        """
        state = self._state
        known: list[RowDays] = []
        unknown: list[RowDays] = []
        for run in runs:
            if run.row.event == "whole_list":
                known.append(run)
            elif not state.registry.owner(run.row.symbol, date.max):
                unknown.append(run)
            elif owned := run.days & ~day_sets.before(state.registry.owned_from(run.row.symbol)):
                known.append(RowDays(run.row, owned))
        for prefix in sorted({row.symbol.prefix for row, _ in unknown}):
            day, row = min((day_sets.first(on), row) for row, on in unknown if row.symbol.prefix == prefix)
            self.unowned[prefix] = day
            state.report_inert(self._record_of_row(row, day), prefix_not_in_a_list(prefix), day=day)
        return known

    def take_for_the_agenda(self) -> list[Record]:
        """Remove and return, as records, the rows that the engine must schedule like other facts before its pass.

        These are the ticks of closed days, which apply on the next trading day, and all the rows of each day that first
        shows a product, since a first sighting may prove that the product was live earlier.
        """
        first_days: dict[Symbol, DaySet] = {}
        for row, on in reversed(self._future_runs):
            if row.event != "whole_list":
                first_days.setdefault(row.symbol.product, on & -on)
        wanted = sum(set(first_days.values()))
        self._days_ahead &= ~wanted
        first_day_rows = [
            self._record_of_row(row, day)
            for row, on in self._future_runs
            if on & wanted
            for day in day_sets.each(on & wanted)
        ]
        return first_day_rows + self._closed_day_ticks

    def pass_until(self, stop: date) -> date:
        """Apply the confirming rows up to the engine's next stop, and return the day of that stop.

        The next stop is `stop`, or the first earlier day on which a row shows something that the engine does not
        expect, or on which a whole report lacks a product.
        """
        state = self._state
        for product in state.contracts.products.values():
            absent = state.lookahead.days.absent(product.symbol)
            if absent and (ahead := absent & ~day_sets.through(state.day) & day_sets.before(stop)):
                stop = day_sets.first(ahead) if expectations.should_be_in_reports(state, product) else stop
        if self._days_ahead and (runs := self._runs_on(day_sets.before(stop))):
            expected = expectations.expected(state, runs)
            if news := differences.news_in_lists(expected, runs) | differences.news_in_reports(expected, runs):
                stop = day_sets.first(news)
                runs = [(row, on & day_sets.before(stop)) for row, on in runs]
            self._confirm(runs)
            self._days_ahead &= ~day_sets.before(stop)
        return stop

    def take_today(self, has_listings: bool) -> tuple[list[Run], list[Run]]:
        """Remove and return today's rows of lists, and those of reports and tick files. Call this at a stop's open.

        The rows of a list of underlyings are applied here and left out if they only confirm what is expected. They are
        always returned if `has_listings` is set, which says that today's other facts may change a product.
        """
        lists: list[Run] = []
        reports: list[Run] = []
        if self._days_ahead and (runs := self._runs_on(today := day_sets.through(self._state.day))):
            self._days_ahead &= ~today
            for run in runs:
                (lists if run[0].event in LIST_ROW_KINDS else reports).append(run)
            if lists and not (
                has_listings or differences.news_in_lists(expectations.expected_in_lists(self._state, lists), runs)
            ):
                self._confirm(lists)
                lists = []
        return lists, reports

    def confirm_today(self, reports: list[Run]) -> bool:
        """Apply today's rows of reports and tick files if they show just the live months, and return whether they do.

        Call this after the open of a day that has no other news. The result is that of `sightings.apply_sightings`,
        which marks a standard month as published when it is first seen, but no row is made into a fact and sorted.
        """
        state = self._state
        # If a symbol has two rows, such as a report's and a tick file's, their order as facts decides which is cited.
        if len({row.subject for row, _ in reports}) < len(reports):
            return False
        if differences.news_in_reports(expectations.expected_in_todays_reports(state), reports):
            return False
        self._confirm(reports)
        for row, _ in reports:
            if product := state.contracts.products.get(row.symbol):
                for month in months_of(row):
                    if not (series := product.live[product.symbol, month]).changes[-1].published:
                        cause = Cause(CONFIRMED, (self._record_of_row(row, state.day),))
                        series.restate(state.day, series.current.deliverable, True, cause)
        return True

    def records_of(self, runs: Iterable[Run]) -> list[Record]:
        """Return a record for each of today's rows, holding the fact that the row stands for."""
        return [self._record_of_row(row, self._state.day) for row, _ in runs]

    def _runs_on(self, wanted: DaySet) -> list[Run]:
        """Return the rows that appear on any wanted day not yet passed, each with only those days."""
        if not (wanted := wanted & self._days_ahead):
            return []
        through_last, earliest = (1 << wanted.bit_length()) - 1, wanted & -wanted
        while self._future_runs and self._future_runs[-1].days & through_last:
            self._current_runs.append(self._future_runs.pop())
        self._current_runs = [run for run in self._current_runs if run[1] >= earliest]
        return [(row, found) for row, on in self._current_runs if (found := on & wanted)]

    def _confirm(self, runs: Iterable[Run]) -> None:
        """Note the last day on which these confirming rows showed each product and series.

        The result is as if `sightings.apply_sightings` and `products.see_in_list` had taken the rows day by day.
        """
        products = self._state.contracts.products
        report_days: dict[Product, DaySet] = {}
        for standard, row, months, on in differences.product_rows(runs):
            product, symbol, last = products[standard], row.symbol, day_sets.last(on)
            # Comparisons stand in for `max`, whose calls are slow in a loop that runs for every live series.
            if not product.last_seen or product.last_seen < last:
                product.last_seen = last
            for month in months:
                series = product.live[symbol, month]
                if series.surely_live_until < last:
                    series.surely_live_until = last
                if not series.last_seen or series.last_seen < last:
                    series.last_seen = last
                series.seen_days |= on
            if row.event == "reported":
                report_days[product] = report_days.get(product, 0) | on
        for product, on in report_days.items():
            adjusted_contracts.note_every_adjusted_month(product, day_sets.last(on), on.bit_count())
