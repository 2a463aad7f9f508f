"""The sheets' rows as the engine passes their days. It stops for news, and takes a run of confirmations in one step."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from contract_lifecycle.domain.evidence.daily_files import differences, expectations
from contract_lifecycle.domain.facts.daily_rows import LIST_ROW_KINDS, RowDays
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.domain.model.symbols import Symbol
from contract_lifecycle.domain.records.family_facts import FamilyFacts
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.domain.rules import adjusted_contracts
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import Message


class PendingRows:
    def __init__(self, state: EngineState, facts: FamilyFacts) -> None:
        self._state, self._cite = state, facts.record_of_row
        self.unowned: dict[str, date] = {}  # the prefixes of no known underlying, with their first rows' days
        runs = list(facts.row_days)
        if not state.registry.has_owners():  # so there is no product for a list to lack
            runs = [run for run in runs if run.row.event != "whole_list"]
        self.last_day = max((day_sets.last(on) for _, on in runs), default=None)
        runs = self._of_known_prefixes(runs)
        carried = [RowDays(row, differences.carried_over(state.calendar, row, on)) for row, on in runs]
        self._carried = [self._cite(row, day) for row, on in carried if on for day in day_sets.each(on)]
        runs = [
            RowDays(row, on ^ closed.days) for (row, on), closed in zip(runs, carried, strict=True) if on != closed.days
        ]
        self.products = {row.symbol.product for row, _ in runs if row.event != "whole_list"}
        self._coming = sorted(runs, key=lambda run: -(run.days & -run.days))
        self._begun: list[RowDays] = []
        self.ahead: DaySet = 0  # the days that are still to be passed
        for _, on in self._coming:
            self.ahead |= on

    def _of_known_prefixes(self, runs: list[RowDays]) -> list[RowDays]:
        """An index's rows never apply. Its first says so for all."""
        state = self._state
        known: list[RowDays] = []
        unknown: list[RowDays] = []
        for run in runs:
            is_known = run.row.event == "whole_list" or state.registry.owner(run.row.symbol, date.max)
            (known if is_known else unknown).append(run)
        for prefix in sorted({row.symbol.prefix for row, _ in unknown}):
            day, row = min((day_sets.first(on), row) for row, on in unknown if row.symbol.prefix == prefix)
            self.unowned[prefix] = day
            state.inert(self._cite(row, day), Message("no list has named the prefix {prefix}", prefix=prefix), day=day)
        return known

    def take_for_the_agenda(self) -> list[Record]:
        """Those that apply on a later day, and all of each day that first shows a product, which may reach back."""
        firsts: dict[Symbol, DaySet] = {}
        for row, on in reversed(self._coming):
            if row.event != "whole_list":
                firsts.setdefault(row.symbol.product, on & -on)
        wanted = sum(set(firsts.values()))
        self.ahead &= ~wanted
        first = [self._cite(row, day) for row, on in self._coming if on & wanted for day in day_sets.each(on & wanted)]
        return first + self._carried

    def pass_until(self, stop: date) -> date:
        """Note the confirmations before that day. If there is news before it, returns the day of the news instead."""
        runs = self._on(day_sets.before(stop)) if self.ahead else []
        if runs:
            lists, reports = differences.days_with_news(expectations.expected(self._state, runs), runs)
            stop = day_sets.first(lists | reports) if lists | reports else stop
            earlier = day_sets.before(stop)
            self._confirm(RowDays(row, on & earlier) for row, on in runs)
            self.ahead &= ~earlier
        return stop

    def take_today(self, has_listings: bool) -> list[RowDays]:
        """At the open of a day on which the engine stops. `has_listings` says that other facts may change a product."""
        if not self.ahead:
            return []
        today = day_sets.through(self._state.day)
        runs = self._on(today)
        self.ahead &= ~today
        lists = [run for run in runs if run.row.event in LIST_ROW_KINDS]
        if (
            lists
            and not has_listings
            and not differences.days_with_news(expectations.expected(self._state, lists), runs).lists
        ):
            self._confirm(lists)
            runs = [run for run in runs if run.row.event not in LIST_ROW_KINDS]
        return runs

    def cited(self, runs: Iterable[RowDays]) -> list[Record]:
        """Today's rows, each as the fact that it stands for."""
        return [self._cite(row, self._state.day) for row, _ in runs]

    def _on(self, wanted: DaySet) -> list[RowDays]:
        if not (wanted := wanted & self.ahead):
            return []
        reach, earliest = (1 << wanted.bit_length()) - 1, wanted & -wanted
        while self._coming and self._coming[-1].days & reach:
            self._begun.append(self._coming.pop())
        self._begun = [run for run in self._begun if run.days >= earliest]
        return [RowDays(row, found) for row, on in self._begun if (found := on & wanted)]

    def _confirm(self, runs: Iterable[RowDays]) -> None:
        """What `sightings.see` and `products.see_in_list` would do, day by day."""
        products = self._state.contracts.products
        whole: dict[Symbol, DaySet] = defaultdict(int)
        for symbol, row, months, on in differences.product_rows(runs):
            product, last = products[symbol], day_sets.last(on)
            product.last_seen = max(last, product.last_seen or last)
            for month in months:
                series = product.live[row.symbol, month]
                series.surely_live_until, series.last_seen = (
                    max(series.surely_live_until, last),
                    max(series.last_seen or last, last),
                )
            if row.event == "reported":
                whole[symbol] |= on
        for symbol, on in whole.items():
            adjusted_contracts.note_every_adjusted_month(products[symbol], day_sets.last(on), on.bit_count())
