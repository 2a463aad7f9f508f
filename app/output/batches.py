"""Reading an answer's rows a batch at a time, so that the memory it takes to write them does not grow with their count.

The rows may be a sequence that makes each row afresh whenever it is read. So a writer reads them as few times as its
format allows, and holds one batch of them.
"""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from operator import attrgetter
from typing import Any, Generic, TypeVar

T = TypeVar("T")

_ROWS_IN_A_BATCH = 500
_MOST_VALUES_REMEMBERED = 10_000


def batches(rows: Iterable[T], size: int | None = None) -> Iterator[list[T]]:
    remaining = iter(rows)
    while batch := list(islice(remaining, size or _ROWS_IN_A_BATCH)):
        yield batch


class RepeatingRows(Sequence[Any]):
    """Rows of which many differ in only a field or two, so that a writer need format the rest of them only once."""

    @abstractmethod
    def lines(self, cell: Callable[[str, Any], str], separator: str) -> Iterator[list[str]]:
        """Yield the rows as text, in batches that are never empty. `cell` is given a field's name and its value."""

    @abstractmethod
    def arrow_tables(self, table_of: Callable[[list[Any]], Any]) -> Iterator[Any]:
        """Yield the rows as Arrow tables, in batches. `table_of` makes a table of some rows, or of parts of rows."""


class Column(Sequence[Any]):
    """One value of each row, which is read from the row only when it is wanted."""

    def __init__(self, rows: Sequence[Any], read: Callable[[Any], Any]) -> None:
        self._rows, self.read = rows, read

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, at: int | slice) -> Any:
        return list(map(self.read, self._rows[at])) if isinstance(at, slice) else self.read(self._rows[at])


def field_columns(rows: Sequence[Any], names: Iterable[str]) -> dict[str, Column]:
    return {name: Column(rows, attrgetter(name)) for name in names}


def column_batches(
    rows: Sequence[Any], columns: Sequence[Sequence[Any]]
) -> Iterator[tuple[list[Any], list[Sequence[Any]]]]:
    """Yield each batch of the rows, with its part of each column. A row is read once, however many columns it has."""
    start = 0
    for batch in batches(rows):
        part = slice(start, start := start + len(batch))
        yield batch, [list(map(each.read, batch)) if isinstance(each, Column) else each[part] for each in columns]


class Formatter(Generic[T]):
    """Formats the values of one column. Rows share most of their values, so the results are remembered.

    A value is known by its identity, since equal values may differ in text, as True and 1 do, and some have no hash.
    """

    def __init__(self, format: Callable[[Any], T]) -> None:
        self._format = format
        self._results: dict[int, T] = {}
        self._values: list[Any] = []  # These are kept alive, or a new object could be given the id of an old one.

    def __call__(self, values: Sequence[Any]) -> list[T]:
        results = self._results
        try:
            return list(map(results.__getitem__, map(id, values)))
        except KeyError:
            if len(results) > _MOST_VALUES_REMEMBERED:
                results.clear()
                self._values.clear()
        keys = list(map(id, values))
        new = {key: value for key, value in zip(keys, values, strict=True) if key not in results}
        self._values += new.values()
        results.update(zip(new, map(self._format, new.values()), strict=True))
        return list(map(results.__getitem__, keys))
