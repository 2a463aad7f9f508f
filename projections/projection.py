"""What a projection is made of, and what its writer and queries are given."""

from __future__ import annotations

import sqlite3
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence, Sized
from datetime import date
from itertools import chain, islice
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar, get_args, get_type_hints

from contract_lifecycle.domain.model.calendar import Calendar

if TYPE_CHECKING:
    from sqlite_utils import Database

    from contract_lifecycle.domain.outcome.family_outcome import Outcome

R = TypeVar("R", bound=NamedTuple)
_AT_ONCE = 32  # rows in one statement


class Tables(NamedTuple):
    """The tables as they stand at one position of the log."""

    db: sqlite3.Connection
    journal: sqlite3.Connection  # has the journal, which may run past `position`; for the present it is `db`
    position: int
    digest: str
    horizon: date  # the day up to which months are rolled
    calendar: Calendar
    announced_by: date | None = None


class Table(Generic[R]):
    """Its columns are the fields of `row`, a NamedTuple. A key or an index names its columns with spaces between.

    An empty text is stored as NULL in the columns of `null_if_empty`, since sqlite3 binds None several times as slowly.
    """

    def __init__(
        self, name: str, row: type[R], key: str = "", indexes: tuple[str, ...] = (), null_if_empty: tuple[str, ...] = ()
    ) -> None:
        self.name, self.columns = name, row._fields
        self._row, self._key, self._indexes = row, tuple(key.split()), indexes
        self._cells = "(" + ",".join("nullif(?, '')" if name in null_if_empty else "?" for name in self.columns) + ")"

    def create(self, db: Database) -> None:
        types = {name: _stored_type(hint) for name, hint in get_type_hints(self._row).items()}
        table = db.table(self.name).create(types, pk=self._key or None)
        for index in self._indexes:
            table.create_index(index.split())

    def insert(self, db: sqlite3.Connection, rows: Iterable[R], verb: str = "INSERT") -> None:
        """sqlite-utils' insert_all inspects every value, which costs more than the engine's whole pass."""
        start = f"{verb} INTO {self.name} VALUES "
        rows, many = iter(rows), start + ",".join([self._cells] * _AT_ONCE)
        while len(some := list(islice(rows, _AT_ONCE))) == _AT_ONCE:
            db.execute(many, list(chain.from_iterable(some)))
        db.executemany(start + self._cells, some)

    def replace(self, db: sqlite3.Connection, column: str, values: Collection[str], rows: Iterable[R]) -> None:
        """The rows that have one of the values in that column."""
        db.execute(f"DELETE FROM {self.name} WHERE {one_of(column, values)}", list(values))
        self.insert(db, rows)

    def select(self, db: sqlite3.Connection, where: str = "1", values: Sequence[object] = ()) -> Iterator[R]:
        """`where` may end with an ORDER BY."""
        return map(self._row._make, db.execute(f"SELECT * FROM {self.name} WHERE {where}", values))


def _stored_type(hint: Any) -> type:
    """Amounts and days are text, as is one of a few words."""
    return next((kind for kind in (hint, *get_args(hint)) if kind in (int, bytes)), str)


class Projection(NamedTuple):
    """`write` is given a family's streams and the engine's outcome for them, and replaces that family's rows."""

    tables: tuple[Table[Any], ...] = ()
    views: Mapping[str, str] = MappingProxyType({})
    write: Callable[[Tables, Collection[str], Outcome], None] | None = None


def one_of(column: str, values: Sized | None) -> str:
    """An SQL condition, whose parameters are the values. None is any value."""
    return "1" if values is None else f"{column} IN ({','.join('?' * len(values))})"


def in_json(column: str) -> str:
    """The same for more values than SQLite has parameters. Its one parameter is their JSON array."""
    return f"{column} IN (SELECT value FROM json_each(?))"
