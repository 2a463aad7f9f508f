"""What the events say of each underlying, whatever their order: its prefixes, sizes, name and exchange."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, TypeVar

from contract_lifecycle.domain.facts.actions import ClosingPrice
from contract_lifecycle.domain.facts.base import Fact, UnderlyingFact
from contract_lifecycle.domain.facts.listings import InList, Listing
from contract_lifecycle.domain.facts.notices import Notice
from contract_lifecycle.domain.facts.sightings import AdjustedTerms, FinalSettlement, Observed
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.amounts import EXACT
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.domain.model.symbols import Symbol

K = TypeVar("K")
V = TypeVar("V")
Ordered = TypeVar("Ordered", str, Decimal)
Said = dict[K, dict[V, DaySet]]  # each value, with the days on which a source gave it


def products_named(event: Fact) -> Iterator[tuple[Symbol, Decimal | None]]:
    """The products that an event ties to its underlying, each with its size if the event gives it."""
    match event:
        case Listing() | InList():
            yield event.symbol, event.shares
        case Observed() | AdjustedTerms():
            yield event.symbol.product, None
        case FinalSettlement():
            yield event.symbol.product, _size_by_value(event)
        case Notice():
            yield from ((relisting.symbol, relisting.shares) for relisting in event.relisted)
            for rename in event.renames:
                size = None if rename.from_symbol.rank else rename.shares_before
                yield rename.from_symbol.product, size


def _size_by_value(event: FinalSettlement) -> Decimal | None:
    """A standard contract is worth its price times a round number of shares, to the dollar (rule 20)."""
    if event.symbol.rank or not event.value:
        return None
    size = EXACT.divide(event.value, event.price)
    return Decimal(int(size)) if EXACT.remainder(size, 100) == 0 else None


def _first(said: Mapping[Ordered, DaySet]) -> Ordered:
    return min(said, key=lambda value: (day_sets.first(said[value]), value))


def _nearest(said: Mapping[Ordered, DaySet], day: date) -> Ordered | None:
    """The latest on or before the day, or else the first after it."""
    if len(said) < 2:
        return next(iter(said), None)
    latest, value = max(((on & day_sets.through(day)).bit_length(), value) for value, on in said.items())
    return value if latest else _first(said)


@dataclass(slots=True)
class Registry:
    _owners: Said[str, str] = field(default_factory=dict)
    _sizes: Said[tuple[str, str], Decimal] = field(default_factory=dict)
    _products: Said[str, str] = field(default_factory=dict)
    _names: Said[str, tuple[bool, str]] = field(default_factory=dict)
    _exchanges: Said[str, str | None] = field(default_factory=dict)  # None, where a source does not say
    _unannounced: Registry | None = None

    def add(self, event: Fact, on: DaySet | None = None) -> None:
        if isinstance(event, UnderlyingFact):
            on = on or day_sets.only(event.date)
            for values, value in self._statements(event):
                values[value] = values.get(value, 0) | on

    def _statements(self, event: UnderlyingFact) -> Iterator[tuple[dict[Any, DaySet], Any]]:
        code = event.underlying
        if event.name:
            # A list's short Chinese name is the one that people search by.
            yield self._names.setdefault(code, {}), (isinstance(event, Listing | InList), event.name)
        for symbol, size in products_named(event):
            yield self._products.setdefault(code, {}), symbol
            yield self._owners.setdefault(symbol.prefix, {}), code
            if size:
                yield self._sizes.setdefault((symbol, code), {}), size
        if not isinstance(event, ClosingPrice):
            yield self._exchanges.setdefault(code, {}), _exchange_of(event)

    def fill_in(self, unheard: Registry) -> None:
        """From events that had not been announced. A prefix's company and size are no news, so they fill in blanks."""
        self._unannounced = unheard
        self._owners = {prefix: {_first(said): 1} for prefix, said in unheard._owners.items()} | self._owners
        self._sizes = {product: {_first(said): 1} for product, said in unheard._sizes.items()} | self._sizes

    def last_change(self) -> date:
        """The last day on which a source gave another owner, size or exchange than the sources before it."""
        changes = [date.min]
        subjects: list[Mapping[Any, DaySet]] = [
            *self._owners.values(),
            *self._sizes.values(),
            *self._exchanges.values(),
        ]
        for said in subjects:
            by_last_day = sorted(on for value, on in said.items() if value is not None)
            if len(by_last_day) > 1:
                *_, earlier, latest = by_last_day
                changes.append(day_sets.first(latest & ~day_sets.before(day_sets.last(earlier))))
        return max(changes)

    def agrees_with_latest(self, event: InList) -> bool:
        """Whether no source has said otherwise since, so that saying it again would change no answer."""
        code = event.underlying

        def stands(said: Mapping[Any, DaySet], value: Any) -> bool:
            own = said[value].bit_length()
            return all(on.bit_length() < own for other, on in said.items() if other not in (value, None))

        return (
            stands(self._owners[event.symbol.prefix], code)
            and (not event.shares or stands(self._sizes[event.symbol, code], event.shares))
            and (not event.exchange or stands(self._exchanges[code], event.exchange))
            and (not event.name or event.name == self.name(code))
        )

    def _last_named(self, underlying: str) -> date:
        later = self._unannounced._last_named(underlying) if self._unannounced else date.min
        return max([later, *map(day_sets.last, self._products.get(underlying, {}).values())])

    def is_named_after(self, underlying: str, day: date) -> bool:
        return self._last_named(underlying) > day

    def has_owners(self) -> bool:
        return bool(self._owners)

    def owner(self, symbol: Symbol, day: date) -> str | None:
        return _nearest(self._owners.get(symbol.prefix, {}), day)

    def size(self, symbol: Symbol, underlying: str, day: date) -> Decimal | None:
        """Futures and options under one prefix have one size, so either may supply the other's."""
        twin = Symbol.standard(symbol.prefix, "option" if symbol.kind == "future" else "future")
        return _nearest(self._sizes.get((symbol, underlying)) or self._sizes.get((twin, underlying), {}), day)

    def products(self) -> dict[str, set[str]]:
        return {code: set(said) for code, said in self._products.items()}

    def has_product(self, underlying: str, symbol: Symbol) -> bool:
        return symbol in self._products.get(underlying, ())

    def has_prefix(self, underlying: str, prefix: str) -> bool:
        return underlying in self._owners.get(prefix, ())

    def name(self, underlying: str) -> str | None:
        if said := self._names.get(underlying):
            return max((is_list, on.bit_length(), name) for (is_list, name), on in said.items())[2]
        return self._unannounced.name(underlying) if self._unannounced else None

    def last_source(self, underlying: str) -> date:
        return max(map(day_sets.last, self._exchanges.get(underlying, {}).values()), default=date.min)

    def exchanges(self, underlying: str) -> list[tuple[date, str]]:
        """The days on which a source put it on an exchange. With only one exchange, the first day says it all."""
        said = {exchange: on for exchange, on in self._exchanges.get(underlying, {}).items() if exchange}
        return [
            (day, exchange)
            for exchange, on in said.items()
            for day in day_sets.each(on if said.keys() - {exchange} else on & -on)
        ]


def _exchange_of(event: Fact) -> str | None:
    return event.publisher if event.publisher in ("TWSE", "TPEx") else getattr(event, "exchange", None)
