"""Sequences whose items are made as they are read, so that the answer about a large book is never whole in memory."""

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar, overload

Row = TypeVar("Row")


class LazyRows(Sequence[Row]):
    """The rows that `make` gives for each of `sources`. It runs on every reading, so it must not read the store."""

    def __init__(self, sources: Sequence[Any], make: Callable[[Any], Row]) -> None:
        self._sources, self._make = sources, make

    def __len__(self) -> int:
        return len(self._sources)

    def __iter__(self) -> Iterator[Row]:
        return map(self._make, self._sources)

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> list[Row]: ...
    def __getitem__(self, index: int | slice) -> Row | list[Row]:
        if isinstance(index, slice):
            return list(map(self._make, self._sources[index]))
        return self._make(self._sources[index])


def grouped(indexes: Iterable[int], *keys: Sequence[Any]) -> Sequence[Sequence[int]]:
    """Return the indexes in groups that have the same item in each of `keys`, sorted by those items."""
    in_order = list(indexes)
    for key in reversed(keys):
        in_order.sort(key=key.__getitem__)
    order, starts, last = array("L", in_order), array("L"), None
    for place, items in enumerate(zip(*(map(key.__getitem__, order) for key in keys), strict=True)):
        if items != last:
            starts.append(place)
            last = items
    starts.append(len(order))
    return LazyRows(range(len(starts) - 1), lambda group: order[starts[group] : starts[group + 1]])
