"""Searches of a family's later facts, for the few facts whose meaning depends on what sources show afterwards.

A *sighting* is a source showing a symbol live on a day.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from contract_lifecycle.domain.facts.actions import CorporateAction, Dividend, Merger, Merging, Resizing
from contract_lifecycle.domain.facts.announcements import Announcement
from contract_lifecycle.domain.facts.base import Fact
from contract_lifecycle.domain.facts.listings import Delisting, InList, Listing, StockDelisting
from contract_lifecycle.domain.facts.notices import ChineseNotice, Notice
from contract_lifecycle.domain.facts.sightings import AdjustedTerms, FinalSettlement, MonthsSeen, Observed, Sighting
from contract_lifecycle.domain.facts.stored.daily_rows import months_of
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.identifiers.contract_months import ContractMonth
from contract_lifecycle.domain.model.identifiers.symbols import Symbol
from contract_lifecycle.domain.records.family_facts import FamilyFacts
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.domain.state.product_days import ProductDays
from contract_lifecycle.domain.state.registry import Registry

_FACTS_THAT_SHOW_A_CONTRACT = (Listing, InList, Observed, AdjustedTerms, FinalSettlement, Notice)
_FACTS_THAT_END_CONTRACTS = (Merger, Delisting)


class LaterSighting(NamedTuple):
    """A source's evidence that a symbol and its months are live, found by looking ahead of the engine."""

    symbol: Symbol
    months: tuple[ContractMonth, ...]
    shares: Decimal | None
    has_every_adjusted_month: bool  # Whether the source lists every adjusted month of the symbol's product.


@dataclass(slots=True, eq=False)
class Lookahead:
    """Searches the facts that lie ahead of the engine's current day.

    The searches that found no answer are remembered, because a daily file that is loaded later may supply the answer
    and so change earlier lifecycle events.
    """

    facts: FamilyFacts
    registry: Registry
    days: ProductDays
    # The family's records by the day on which they take effect. The engine sets this before its first day.
    agenda: Mapping[date, Sequence[Record]] = field(default_factory=dict)
    # The underlyings for which a search found no later source.
    unanswered: set[str] = field(default_factory=set)
    # The latest day that a search looked up to without finding a source that shows its symbol live. A daily file up to
    # this day could still answer that search, so loading one must run the engine again.
    unanswered_until: date = date.min
    # The latest day whose sources gave a search its answer. Without them, an earlier day may have come out otherwise.
    answered_on: date = date.min
    _trading_stops: dict[str, list[tuple[date, Record]]] = field(default_factory=dict)

    def note_searched_until(self, day: date) -> None:
        """Note that a conclusion rests on what the daily files show, or do not show, up to this day."""
        self.unanswered_until = max(self.unanswered_until, day)

    def note_answered_on(self, day: date) -> None:
        self.answered_on = max(self.answered_on, day)

    def trading_stops_of(self, underlying: str) -> list[tuple[date, Record]]:
        """Return the facts that may keep the underlying's contracts from trading, in order and with their days."""
        if underlying not in self._trading_stops:
            self._trading_stops[underlying] = [
                (day, record)
                for day in sorted(self.agenda)
                for record in self.agenda[day]
                if getattr(record.fact, "underlying", None) == underlying and _may_stop_trading(record.fact)
            ]
        return self._trading_stops[underlying]

    def is_named_after(self, underlying: str, day: date) -> bool:
        """Return whether a source dated after the day ties a product to the underlying."""
        if not (is_named := self.registry.is_named_after(underlying, day)):
            self.unanswered.add(underlying)
        return is_named

    def next_mention_of(self, underlying: str, since: date) -> date | None:
        """Return the first day from `since` when a source shows the underlying's contracts or records their end.

        A list of the day `since` itself does not count, because it may have been drawn up before that day.
        """

        def start(event: str) -> date:
            return since + DAY if event == "in_list" else since

        facts = (record.fact for record in self.facts.records)
        found = [fact.date for fact in facts if fact.date >= start(fact.event) and self._mentions(fact, underlying)]
        for row, days in self.facts.row_days:
            is_later = row.event != "whole_list" and (later := days & ~day_sets.before(start(row.event)))
            if is_later and self.registry.owner(row.symbol, first := day_sets.first(later)) == underlying:
                found.append(first)
        if found:
            self.note_answered_on(min(found))
        else:
            self.unanswered.add(underlying)
        return min(found, default=None)

    def _mentions(self, fact: Fact, underlying: str) -> bool:
        """Return whether a fact shows a contract of the underlying, or records its merger or delisting."""
        if isinstance(fact, MonthsSeen):
            return self.registry.owner(fact.symbol, fact.date) == underlying
        if isinstance(fact, ChineseNotice):
            return any(self.registry.owner(rename.from_symbol, fact.date) == underlying for rename in fact.renames)
        is_adjusted = isinstance(fact, CorporateAction) and bool(fact.prefix)
        is_mention = is_adjusted or isinstance(fact, (*_FACTS_THAT_SHOW_A_CONTRACT, *_FACTS_THAT_END_CONTRACTS))
        return is_mention and getattr(fact, "underlying", None) == underlying

    def next_rename_of(self, symbol: Symbol, after: date) -> date:
        """Return the first day after `after` on which an action may rename the symbol, or `date.max` if none may."""
        owner, kind = self.registry.owner(symbol, after), symbol.kind

        def renames(fact: Fact) -> bool:
            if isinstance(fact, ChineseNotice):
                return any(rename.from_symbol == symbol != rename.to_symbol for rename in fact.renames)
            is_cash_only = isinstance(fact, Dividend) and not fact.stock and "stock" not in fact.pending
            is_owners_action = isinstance(fact, CorporateAction) and fact.underlying == owner
            return is_owners_action and not (is_cash_only and kind == "future")

        later = (record.fact for record in self.facts.records if record.fact.date > after)
        return min((fact.date for fact in later if renames(fact)), default=date.max)

    def sightings(self, product: Symbol, since: date, until: date) -> Iterator[tuple[date, list[LaterSighting]]]:
        """Yield each day of the range on which sources show the product's symbols live, with what they show.

        A caller that reads to the end has found no answer, so the end of the range is noted in `unanswered_until`.
        """
        by_day: dict[date, list[LaterSighting]] = defaultdict(list)
        for fact in (record.fact for record in self.facts.records if since <= record.fact.date <= until):
            if isinstance(fact, Sighting) and fact.symbol.product == product:
                is_whole = fact.event in ("reported", "adjusted_terms") and not getattr(fact, "partial", False)
                shares = getattr(fact, "shares", None)
                by_day[fact.date].append(LaterSighting(fact.symbol, fact.months, shares, is_whole))
        for row, days in self.facts.row_days:
            if row.event in ("reported", "traded") and row.symbol.product == product:
                for day in day_sets.each(days & day_sets.between(since, until)):
                    by_day[day].append(LaterSighting(row.symbol, months_of(row), None, row.event == "reported"))
        for day in sorted(by_day):
            self.note_answered_on(day)
            yield day, by_day[day]
        self.note_searched_until(until)


def _may_stop_trading(fact: Fact) -> bool:
    if isinstance(fact, StockDelisting):
        return not fact.moves_to
    is_merger = isinstance(fact, Merging) or bool(getattr(fact, "into", None))
    return is_merger or fact.event == "halt" or isinstance(fact, Resizing | Delisting) or type(fact) is Announcement
