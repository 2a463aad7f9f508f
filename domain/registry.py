"""Whose prefix is whose, and how large its standard contract is, from every event that says so."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import TypeVar

from contract_lifecycle.domain import events as ev
from contract_lifecycle.domain.symbols import kind_of, product_of, rank_of, standard_symbol

T = TypeVar("T")


def products_named(event: ev.Event) -> Iterator[tuple[str, Decimal | None]]:
    """The products that an event ties to its underlying, each with its size if the event gives it."""
    match event:
        case ev.Listing() | ev.InList():
            yield event.symbol, event.shares
        case ev.Observed() | ev.AdjustedTerms():
            yield product_of(event.symbol), None
        case ev.Notice():
            yield from ((relisting.symbol, relisting.shares) for relisting in event.relisted)
            for rename in event.renames:
                size = None if rank_of(rename.from_symbol) else rename.shares_before
                yield product_of(rename.from_symbol), size


def _nearest(dated: list[tuple[date, T]], day: date) -> T | None:
    """The latest on or before the day, or else the first after it."""
    return dated[max(bisect_right(dated, day, key=lambda pair: pair[0]) - 1, 0)][1] if dated else None


class Registry:
    """`unheard` had not been announced. But a prefix's company and size are no news, so they fill in blanks."""

    def __init__(self, events: Iterable[ev.Event], unheard: Sequence[ev.Event] = ()) -> None:
        self._owners: dict[str, list[tuple[date, str]]] = defaultdict(list)
        self._sizes: dict[tuple[str, str], list[tuple[date, Decimal]]] = defaultdict(list)
        self._last_named: dict[str, date] = {}
        self.products: dict[str, set[str]] = defaultdict(set)
        named = []
        for event in events:
            if not isinstance(event, ev.UnderlyingEvent):
                continue
            if event.name:
                # A list's short Chinese name is the one that people search by.
                named.append((isinstance(event, ev.Listing | ev.InList), event.date, event.name, event.underlying))
            for symbol, size in products_named(event):
                self.products[event.underlying].add(symbol)
                self._last_named[event.underlying] = max(event.date, self._last_named.get(event.underlying, date.min))
                self._owners[symbol[:2]].append((event.date, event.underlying))
                if size:
                    self._sizes[symbol, event.underlying].append((event.date, size))
        self.names = {underlying: name for *_, name, underlying in sorted(named)}
        for owners in self._owners.values():
            owners.sort()
        for sizes in self._sizes.values():
            sizes.sort()
        if unheard:
            self._fill_in(Registry(unheard))

    def _fill_in(self, later: "Registry") -> None:
        self._owners = {prefix: owners[:1] for prefix, owners in later._owners.items()} | self._owners
        self._sizes = {product: sizes[:1] for product, sizes in later._sizes.items()} | self._sizes
        self._last_named = self._last_named | later._last_named
        self.names = later.names | self.names

    def is_named_after(self, underlying: str, day: date) -> bool:
        return self._last_named.get(underlying, day) > day

    def owner(self, symbol: str, day: date) -> str | None:
        return _nearest(self._owners.get(symbol[:2], []), day)

    def size(self, symbol: str, underlying: str, day: date) -> Decimal | None:
        """Futures and options under one prefix have one size, so either may supply the other's."""
        twin = standard_symbol(symbol[:2], "option" if kind_of(symbol) == "future" else "future")
        return _nearest(self._sizes.get((symbol, underlying)) or self._sizes.get((twin, underlying), []), day)
