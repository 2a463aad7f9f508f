"""The days on which the sources show each of a family's products, and those on which a whole source lacks it.

A product is *absent* on a day whose whole report lacks it. It is *seen* on a day when any source shows it live, which a
list does even during a halt.
"""

from collections import defaultdict
from datetime import date

from contract_lifecycle.domain.facts.halts import HaltFlag
from contract_lifecycle.domain.facts.listings import WholeList
from contract_lifecycle.domain.facts.notices import ChineseNotice
from contract_lifecycle.domain.facts.sightings import MonthsSeen
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.domain.model.identifiers.symbols import Symbol
from contract_lifecycle.domain.records.family_facts import FamilyFacts
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.domain.state.registry import products_named


class ProductDays:
    """Each set of days is keyed by the product's standard symbol."""

    def __init__(self, facts: FamilyFacts) -> None:
        self._reports = facts.whole_reports
        self.seen: dict[Symbol, DaySet] = defaultdict(int)
        self.in_reports: dict[Symbol, DaySet] = defaultdict(int)  # The days on which a report or a tick file has it.
        self.adjusted: dict[Symbol, DaySet] = defaultdict(int)  # Those of them that show an adjusted symbol.
        self._flagged: dict[Symbol, DaySet] = defaultdict(int)
        self._whole_lists: dict[str, DaySet] = defaultdict(int)
        self._absent: dict[Symbol, DaySet] = {}  # A cache, since the engine asks several times at each stop.
        for row, days in facts.row_days:
            if row.event == "whole_list":
                self._whole_lists[row.subject] |= days
            else:
                self._add(row.symbol, days, is_in_a_report=row.event != "in_list")
        for fact in (record.fact for record in facts.records):
            match fact:
                case WholeList():
                    self._whole_lists[fact.kind] |= day_sets.only(fact.date)
                case HaltFlag():
                    self._flagged[fact.symbol] |= day_sets.only(fact.date)
                case MonthsSeen():
                    self._add(fact.symbol, day_sets.only(fact.date), is_in_a_report=True)
                case _:
                    renames = fact.renames if isinstance(fact, ChineseNotice) else ()
                    for symbol in (*(r.from_symbol for r in renames), *(named for named, _ in products_named(fact))):
                        self._add(symbol, day_sets.only(fact.date), is_in_a_report=False)

    def _add(self, symbol: Symbol, days: DaySet, is_in_a_report: bool) -> None:
        self.seen[symbol.product] |= days
        if is_in_a_report:
            self.in_reports[symbol.product] |= days
            if symbol.is_adjusted:
                self.adjusted[symbol.product] |= days

    def absent(self, product: Symbol) -> DaySet:
        if product not in self._absent:
            self._absent[product] = self._reports.days[product.kind] & ~self.in_reports.get(product, 0)
        return self._absent[product]

    def is_absent(self, product: Symbol, day: date) -> bool:
        absent = self.absent(product)
        return absent != 0 and day_sets.has(absent, day)

    def are_months_known(self, product: Symbol, day: date) -> bool:
        """Return whether a report or a tick file has the product that day, or a whole report lacks it."""
        return day_sets.has(self.absent(product) | self.in_reports.get(product, 0), day)

    def unlisted(self, product: Symbol) -> DaySet:
        """Return the days on which a whole list of underlyings lacks the product, and no other source has it."""
        return self._whole_lists[product.kind] & ~self.seen.get(product, 0)

    def trading(self, product: Symbol) -> DaySet:
        """Return the days on which a report or a tick file has the product, with no flag for a news halt."""
        return self.in_reports.get(product, 0) & ~self._flagged.get(product, 0)

    def is_flagged(self, product: Symbol, day: date) -> bool:
        return day_sets.has(self._flagged.get(product, 0), day)

    def report(self, product: Symbol, day: date) -> Record:
        """Return the record of the day's whole report of the product's kind."""
        return self._reports.record_of(product.kind, day)
