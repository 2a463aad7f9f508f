"""What later sources show, for the few events whose meaning depends on it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from contract_lifecycle.domain.facts.actions import CorporateAction, Dividend, Merger
from contract_lifecycle.domain.facts.base import Fact
from contract_lifecycle.domain.facts.daily_rows import months_of
from contract_lifecycle.domain.facts.listings import Delisting, InList, Listing
from contract_lifecycle.domain.facts.notices import ChineseNotice, Notice
from contract_lifecycle.domain.facts.sightings import AdjustedTerms, FinalSettlement, MonthsSeen, Observed
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.contract_months import ContractMonth
from contract_lifecycle.domain.model.symbols import Symbol
from contract_lifecycle.domain.records.family_facts import FamilyFacts
from contract_lifecycle.domain.state.registry import Registry

_OF_A_COMPANY = (Listing, InList, Observed, AdjustedTerms, FinalSettlement, Notice)
_OF_ITS_END = (Merger, Delisting)


class LaterSighting(NamedTuple):
    """A symbol on one day."""

    symbol: Symbol
    months: tuple[ContractMonth, ...]
    shares: Decimal | None
    has_every_adjusted_month: bool  # its source has every adjusted month of the product


@dataclass(slots=True, eq=False)
class Lookahead:
    """It remembers what it could not answer, since a later daily file may answer that and so change the past."""

    facts: FamilyFacts
    registry: Registry
    unanswered: set[str] = field(default_factory=set)  # underlyings of which no later source speaks
    unanswered_until: date = date.min  # the last day of any search for a sighting that ran to its end

    def is_named_after(self, underlying: str, day: date) -> bool:
        """Whether a later source ties a product to it."""
        if not (is_named := self.registry.is_named_after(underlying, day)):
            self.unanswered.add(underlying)
        return is_named

    def next_mention_of(self, underlying: str, since: date) -> date | None:
        """The first day from then on when a source shows one of its contracts, or records how they ended."""
        found = [r.fact.date for r in self.facts.records if r.fact.date >= since and self._is_of(r.fact, underlying)]
        for row, on in self.facts.row_days:
            is_later = row.event != "whole_list" and (later := on & ~day_sets.before(since))
            if is_later and self.registry.owner(row.symbol, first := day_sets.first(later)) == underlying:
                found.append(first)
        if not found:
            self.unanswered.add(underlying)
        return min(found, default=None)

    def _is_of(self, event: Fact, underlying: str) -> bool:
        if isinstance(event, MonthsSeen):
            return self.registry.owner(event.symbol, event.date) == underlying
        if isinstance(event, ChineseNotice):
            return any(self.registry.owner(rename.from_symbol, event.date) == underlying for rename in event.renames)
        is_adjusted = isinstance(event, CorporateAction) and bool(event.prefix)
        is_word = is_adjusted or isinstance(event, (*_OF_A_COMPANY, *_OF_ITS_END))
        return is_word and getattr(event, "underlying", None) == underlying

    def next_rename_of(self, symbol: Symbol, after: date) -> date:
        """The first later day on which an action may rename it, or date.max."""
        owner, kind = self.registry.owner(symbol, after), symbol.kind

        def renames(event: Fact) -> bool:
            if isinstance(event, ChineseNotice):
                return any(rename.from_symbol == symbol != rename.to_symbol for rename in event.renames)
            is_cash = isinstance(event, Dividend) and not event.stock and "stock" not in event.pending
            is_its = isinstance(event, CorporateAction) and event.underlying == owner
            return is_its and not (is_cash and kind == "future")

        later = (record.fact for record in self.facts.records if record.fact.date > after)
        return min((event.date for event in later if renames(event)), default=date.max)

    def sightings(self, product: Symbol, since: date, until: date) -> Iterator[tuple[date, list[LaterSighting]]]:
        """Day by day, for as long as the caller reads."""
        by_day: dict[date, list[LaterSighting]] = defaultdict(list)
        for event in (record.fact for record in self.facts.records if since <= record.fact.date <= until):
            is_sighting = isinstance(event, Observed | AdjustedTerms | MonthsSeen | FinalSettlement)
            if is_sighting and (terms := event.terms())["symbol"].product == product:
                is_whole = event.event in ("reported", "adjusted_terms") and not terms.get("partial")
                months, shares = getattr(event, "months", ()), getattr(event, "shares", None)
                by_day[event.date].append(LaterSighting(terms["symbol"], months, shares, is_whole))
        for row, on in self.facts.row_days:
            if row.event in ("reported", "traded") and row.symbol.product == product:
                for day in day_sets.each(on & day_sets.between(since, until)):
                    by_day[day].append(LaterSighting(row.symbol, months_of(row), None, row.event == "reported"))
        yield from sorted(by_day.items(), key=lambda found: found[0])
        self.unanswered_until = max(self.unanswered_until, until)
