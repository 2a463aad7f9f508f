"""The sheets' rows as the fold passes their days. It stops for news, and takes a run of confirmations in one step."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from contract_lifecycle.domain.daily import days
from contract_lifecycle.domain.daily.days import DaySet
from contract_lifecycle.domain.daily.sheets import Run
from contract_lifecycle.domain.evidence import expectations
from contract_lifecycle.domain.facts import Facts
from contract_lifecycle.domain.market import Market
from contract_lifecycle.domain.messages import Message
from contract_lifecycle.domain.records import Record
from contract_lifecycle.domain.rules import adjusted_contracts
from contract_lifecycle.domain.symbols import product_of

_OF_LISTS = ("in_list", "whole_list")


class Rows:
    def __init__(self, market: Market, facts: Facts) -> None:
        """Those from the day on which the fold starts."""
        self._market, self._cite = market, facts.cite
        runs = [Run(row, later) for row, on in facts.runs if (later := on & ~days.before(market.since))]
        if not market.registry.has_owners():  # so there is no product for a list to lack
            runs = [run for run in runs if run.row.event != "whole_list"]
        self.last_day = max((days.last(on) for _, on in runs), default=None)
        runs = self._of_known_prefixes(runs)
        carried = [Run(row, expectations.carried_over(market.calendar, row, on)) for row, on in runs]
        self._carried = [self._cite(row, day) for row, on in carried if on for day in days.each(on)]
        runs = [
            Run(row, on ^ closed.days) for (row, on), closed in zip(runs, carried, strict=True) if on != closed.days
        ]
        self._coming = sorted(runs, key=lambda run: -(run.days & -run.days))
        self._begun: list[Run] = []
        self.ahead: DaySet = 0  # the days that are still to be passed
        for _, on in self._coming:
            self.ahead |= on

    def _of_known_prefixes(self, runs: list[Run]) -> list[Run]:
        """An index's rows never apply. Its first says so for all."""
        market = self._market
        known: list[Run] = []
        unknown: list[Run] = []
        for run in runs:
            is_known = run.row.event == "whole_list" or market.registry.owner(run.row.subject, date.max)
            (known if is_known else unknown).append(run)
        for prefix in sorted({row.subject[:2] for row, _ in unknown} - market.unowned.keys()):
            day, row = min((days.first(on), row) for row, on in unknown if row.subject[:2] == prefix)
            market.unowned[prefix] = day
            market.inert(self._cite(row, day), Message("unknown_prefix", prefix=prefix), day=day)
        return known

    def take_for_the_agenda(self) -> list[Record]:
        """Those that apply on a later day, and all of each day that first shows a product, which may reach back."""
        firsts: dict[str, DaySet] = {}
        for row, on in reversed(self._coming):
            if row.event != "whole_list":
                firsts.setdefault(product_of(row.subject), on & -on)
        wanted = sum({first for product, first in firsts.items() if product not in self._market.first_named})
        self.ahead &= ~wanted
        first = [self._cite(row, day) for row, on in self._coming if on & wanted for day in days.each(on & wanted)]
        return first + self._carried

    def pass_until(self, stop: date) -> date:
        """Note the confirmations before that day. If there is news before it, returns the day of the news instead."""
        runs = self._on(days.before(stop)) if self.ahead else []
        if runs:
            lists, reports = expectations.news(expectations.expected(self._market, runs), runs)
            stop = days.first(lists | reports) if lists | reports else stop
            earlier = days.before(stop)
            self._confirm(Run(row, on & earlier) for row, on in runs)
            self.ahead &= ~earlier
        return stop

    def take_today(self, has_listings: bool) -> list[Record]:
        """At the open of a day on which the fold stops. `has_listings` says that other events may change a product."""
        today = days.through(self._market.day)
        runs = self._on(today)
        self.ahead &= ~today
        lists = [run for run in runs if run.row.event in _OF_LISTS]
        if lists and not has_listings and not expectations.news(expectations.expected(self._market, lists), runs).lists:
            self._confirm(lists)
            runs = [run for run in runs if run.row.event not in _OF_LISTS]
        return [self._cite(row, self._market.day) for row, _ in runs]

    def _on(self, wanted: DaySet) -> list[Run]:
        if not (wanted := wanted & self.ahead):
            return []
        reach, earliest = (1 << wanted.bit_length()) - 1, wanted & -wanted
        while self._coming and self._coming[-1].days & reach:
            self._begun.append(self._coming.pop())
        self._begun = [run for run in self._begun if run.days >= earliest]
        return [Run(row, found) for row, on in self._begun if (found := on & wanted)]

    def _confirm(self, runs: Iterable[Run]) -> None:
        """What `sightings.see` and `products.see_in_list` would do, day by day."""
        products = self._market.products
        whole: dict[str, DaySet] = defaultdict(int)
        for symbol, row, months, on in expectations.shown(runs):
            product, last = products[symbol], days.last(on)
            product.seen = max(last, product.seen or last)
            for month in months:
                series = product.live[row.subject, month]
                series.seen, series.shown = max(series.seen, last), max(series.shown or last, last)
            if row.event == "reported":
                whole[symbol] |= on
        for symbol, on in whole.items():
            adjusted_contracts.note_whole(products[symbol], days.last(on), on.bit_count())
