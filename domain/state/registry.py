"""What a family's facts say of each underlying: its products, their sizes, its name and its stock exchange.

The registry is filled before the engine's pass, and does not depend on the order of the facts. The *owner* of a prefix
is the underlying whose contracts use it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import reduce
from operator import or_
from typing import Any, TypeVar

from contract_lifecycle.domain.facts.actions import ClosingPrice
from contract_lifecycle.domain.facts.base import Fact, UnderlyingFact
from contract_lifecycle.domain.facts.listings import InList, Listing
from contract_lifecycle.domain.facts.notices import ChineseNotice, Notice
from contract_lifecycle.domain.facts.sightings import AdjustedTerms, FinalSettlement, Observed
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.amounts import EXACT
from contract_lifecycle.domain.model.calendar import DAY, LAST_DAY
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.domain.model.identifiers.company_names import plain_name
from contract_lifecycle.domain.model.identifiers.symbols import Symbol
from contract_lifecycle.domain.outcome.causes import Cause

K = TypeVar("K")
V = TypeVar("V")
Ordered = TypeVar("Ordered", str, Decimal)
# For each key, every value that sources gave for it, with the days on which they gave that value.
DaysByValue = dict[K, dict[V, DaySet]]


def products_named(fact: Fact) -> Iterator[tuple[Symbol, Decimal | None]]:
    """Yield the products that a fact ties to its underlying, each with its size if the fact gives one."""
    match fact:
        case Listing() | InList():
            yield fact.symbol, fact.shares
        case Observed() | AdjustedTerms():
            yield fact.symbol.product, None
        case FinalSettlement():
            yield fact.symbol.product, _size_by_value(fact)
        case Notice():
            yield from ((relisting.symbol, relisting.shares) for relisting in fact.relisted)
            for rename in fact.renames:
                size = None if rename.from_symbol.is_adjusted else rename.shares_before
                yield rename.from_symbol.product, size


def _size_by_value(fact: FinalSettlement) -> Decimal | None:
    """Return a standard contract's size as its final value divided by its final price (rule 20).

    Return None for an adjusted contract, and where the result is not an exact multiple of 100 shares.
    """
    if fact.symbol.is_adjusted or not fact.value:
        return None
    size = EXACT.divide(fact.value, fact.price)
    return Decimal(int(size)) if EXACT.remainder(size, 100) == 0 else None


def _earliest_value(days_by_value: Mapping[Ordered, DaySet]) -> Ordered:
    return min(days_by_value, key=lambda value: (day_sets.first(days_by_value[value]), value))


def _value_as_of(days_by_value: Mapping[Ordered, DaySet], day: date) -> Ordered | None:
    """Return the value that sources last gave on or before the day, or else the first value that they gave later."""
    if len(days_by_value) < 2:
        return next(iter(days_by_value), None)
    latest, value = max(((days & day_sets.through(day)).bit_length(), value) for value, days in days_by_value.items())
    return value if latest else _earliest_value(days_by_value)


def _last_change(histories: Iterable[Mapping[Any, DaySet]]) -> date:
    """Return the last day from which the sources gave a new value, in any of these histories of one term each."""
    changes = [date.min]
    for days_by_value in histories:
        by_last_day = sorted(days for value, days in days_by_value.items() if value is not None)
        if len(by_last_day) > 1:
            *_, earlier, latest = by_last_day
            # On a day that gives both values the old one may prevail, so the change is the first day after it, if any.
            shared = latest & day_sets.only(day_sets.last(earlier))
            changes.append(day_sets.first(latest & ~day_sets.through(day_sets.last(earlier)) or shared))
    return max(changes)


@dataclass(slots=True)
class Registry:
    # The underlyings that have used each prefix.
    _owners: DaysByValue[str, str] = field(default_factory=dict)
    # The shares in a standard contract, by product symbol and underlying.
    _sizes: DaysByValue[tuple[str, str], Decimal] = field(default_factory=dict)
    _products: DaysByValue[str, str] = field(default_factory=dict)
    # Each underlying's names, each with whether it came from a listing or a list of underlyings.
    _names: DaysByValue[str, tuple[bool, str]] = field(default_factory=dict)
    # Each underlying's stock exchanges. The value None holds the days of the sources that name no exchange.
    _exchanges: DaysByValue[str, str | None] = field(default_factory=dict)
    # For an answer as announced by a past day: a registry of the facts that were announced after that day.
    _unannounced: Registry | None = None
    # For each prefix: the days on which its owner is only assumed, with the reason to show.
    _assumed: dict[str, list[tuple[DaySet, Cause]]] = field(default_factory=dict)
    # For each prefix that reports show under some owner that no source names: the day before which that is so.
    _unowned_before: dict[str, date] = field(default_factory=dict)

    def add(self, fact: Fact, days: DaySet | None = None) -> None:
        """Note what a fact says, as of its own date, or as of `days` for a row that daily files repeat."""
        if isinstance(fact, UnderlyingFact | ChineseNotice):
            days = days or day_sets.only(fact.date)
            for values, value in self._statements(fact):
                values[value] = values.get(value, 0) | days

    def _statements(self, fact: UnderlyingFact | ChineseNotice) -> Iterator[tuple[dict[Any, DaySet], Any]]:
        """Yield each value that a fact states, paired with the dictionary that keeps the days of such values."""
        if not (code := fact.underlying):
            return
        if fact.name:
            # A name from the list of underlyings is preferred: it is the short Chinese name that people search by.
            yield self._names.setdefault(code, {}), (isinstance(fact, Listing | InList), fact.name)
        owned = fact.products() if isinstance(fact, ChineseNotice) else ((code, *p) for p in products_named(fact))
        for owner, symbol, size in owned:
            yield self._products.setdefault(owner, {}), symbol
            yield self._owners.setdefault(symbol.prefix, {}), owner
            if size:
                yield self._sizes.setdefault((symbol, owner), {}), size
        if not isinstance(fact, ClosingPrice):
            yield self._exchanges.setdefault(code, {}), _exchange_of(fact)

    def fill_in(self, unannounced: Registry) -> None:
        """Fill in the missing owners and sizes from facts that had not been announced by the day asked about.

        This gives away nothing about the future, because the market already knew a prefix's company and size.
        """
        self._unannounced = unannounced
        self._owners = {
            prefix: {_earliest_value(values): 1} for prefix, values in unannounced._owners.items()
        } | self._owners
        self._sizes = {
            product: {_earliest_value(values): 1} for product, values in unannounced._sizes.items()
        } | self._sizes

    def last_change(self) -> date:
        """Return the last day on which a source gave a different owner, size or exchange from the sources before it."""
        return _last_change((*self._owners.values(), *self._sizes.values(), *self._exchanges.values()))

    def last_change_of_name(self) -> date:
        """Return the last day on which a list gave an underlying a different name from the lists before it."""
        return _last_change({name: days for name, days in names.items() if name[0]} for names in self._names.values())

    def agrees_with_latest(self, fact: InList) -> bool:
        """Return whether a row of the list of underlyings agrees with the latest owner, size, exchange and name.

        If so, the same row in a later list would change no answer.
        """
        code = fact.underlying

        def is_latest(days_by_value: Mapping[Any, DaySet], value: Any) -> bool:
            last_given = days_by_value[value].bit_length()
            return all(
                days.bit_length() < last_given for other, days in days_by_value.items() if other not in (value, None)
            )

        return (
            is_latest(self._owners[fact.symbol.prefix], code)
            and (not fact.shares or is_latest(self._sizes[fact.symbol, code], fact.shares))
            and (not fact.exchange or is_latest(self._exchanges[code], fact.exchange))
            and (not fact.name or fact.name == self.name(code))
        )

    def _last_named(self, underlying: str) -> date:
        """Return the last day on which any source, announced or not, tied a product to the underlying."""
        later = self._unannounced._last_named(underlying) if self._unannounced else date.min
        return max([later, *map(day_sets.last, self._products.get(underlying, {}).values())])

    def is_named_after(self, underlying: str, day: date) -> bool:
        return self._last_named(underlying) > day

    def has_owners(self) -> bool:
        return bool(self._owners)

    def owner(self, symbol: Symbol, day: date) -> str | None:
        """Return the underlying that the symbol's prefix belonged to on the day, or None if no source names one."""
        return _value_as_of(self._owners.get(symbol.prefix, {}), day) if day >= self.owned_from(symbol) else None

    def owned_from(self, symbol: Symbol) -> date:
        return self._unowned_before.get(symbol.prefix, date.min)

    def naming_days(self) -> dict[str, DaySet]:
        """Return, for each prefix, the days on which a source named its owner."""
        return {prefix: reduce(or_, days.values()) for prefix, days in self._owners.items()}

    def backdate_owner(self, symbol: Symbol, day: date, named_on: date) -> None:
        """Give the symbol's prefix, from an earlier day on, the owner that a source names on `named_on`."""
        if (owner := self.owner(symbol, named_on)) and owner != self.owner(symbol, day):
            self._owners[symbol.prefix][owner] |= day_sets.only(day)

    def mark_owner_unknown(self, prefix: str, before: date) -> None:
        self._unowned_before[prefix] = before

    def assume(self, prefix: str, days: DaySet, cause: Cause) -> None:
        self._assumed.setdefault(prefix, []).append((days, cause))

    def assumption(self, symbol: Symbol, day: date) -> Cause | None:
        """Return why the owner of the symbol's prefix is only assumed on the day, or None if a source names it."""
        for days, cause in self._assumed.get(symbol.prefix, ()):
            if day_sets.has(days, day):
                return cause
        return None

    def ends_of_assumptions(self) -> list[date]:
        """Return each day on which an owner that was assumed the day before is no longer."""
        last_days = (day_sets.last(days) for found in self._assumed.values() for days, _ in found)
        return [day + DAY for day in last_days if day < LAST_DAY]

    def size(self, symbol: Symbol, underlying: str, day: date) -> Decimal | None:
        """Return the shares in the product's standard contract on the day, or None if no source gives them.

        Futures and options under one prefix have the same size, so either kind may supply the size of the other.
        """
        other_kind = Symbol.standard(symbol.prefix, "option" if symbol.kind == "future" else "future")
        return _value_as_of(self._sizes.get((symbol, underlying)) or self._sizes.get((other_kind, underlying), {}), day)

    def products(self) -> dict[str, set[str]]:
        return {code: set(symbols) for code, symbols in self._products.items()}

    def has_products(self, underlying: str) -> bool:
        return underlying in self._products or bool(self._unannounced and self._unannounced.has_products(underlying))

    def has_product(self, underlying: str, symbol: Symbol) -> bool:
        return symbol in self._products.get(underlying, ())

    def has_prefix(self, underlying: str, prefix: str) -> bool:
        return underlying in self._owners.get(prefix, ())

    def name(self, underlying: str) -> str | None:
        if names := self._names.get(underlying):
            return max((is_list, days.bit_length(), name) for (is_list, name), days in names.items())[2]
        return self._unannounced.name(underlying) if self._unannounced else None

    def names(self, underlying: str) -> list[str]:
        """Return every name that a source has given the underlying."""
        return sorted({name for _, name in self._names.get(underlying, ())})

    def named(self, company: str) -> list[str]:
        """Return the underlyings that have had this short name, in the spelling of `plain_name`."""
        codes = [code for code, names in self._names.items() if any(plain_name(name) == company for _, name in names)]
        return sorted(codes) or (self._unannounced.named(company) if self._unannounced else [])

    def last_source(self, underlying: str) -> date:
        """Return the date of the latest fact about the underlying, not counting closing prices."""
        return max(map(day_sets.last, self._exchanges.get(underlying, {}).values()), default=date.min)

    def exchanges(self, underlying: str) -> list[tuple[date, str]]:
        """Return each day on which a source placed the underlying on a stock exchange, with that exchange.

        If all the sources name the same exchange, only the first day is returned.
        """
        days_by_exchange = {
            exchange: days for exchange, days in self._exchanges.get(underlying, {}).items() if exchange
        }
        return [
            (day, exchange)
            for exchange, days in days_by_exchange.items()
            for day in day_sets.each(days if days_by_exchange.keys() - {exchange} else days & -days)
        ]


def _exchange_of(fact: Fact) -> str | None:
    return fact.publisher if fact.publisher in ("TWSE", "TPEx") else getattr(fact, "exchange", None)
