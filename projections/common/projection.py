"""The building blocks of a projection: `Table`, `Projection`, and the `Tables` that writers and queries are given.

The *journal* is the tables' copy of the log. The log files each fact in a *stream*, which is named by an underlying's
code or after a prefix. A family is passed around as the names of its streams.
"""

from __future__ import annotations

import sqlite3
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence, Sized
from contextlib import contextmanager
from datetime import date
from itertools import chain, islice
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar, get_args, get_type_hints

from contract_lifecycle.domain.model.calendar import Calendar

if TYPE_CHECKING:
    from sqlite_utils import Database

    from contract_lifecycle.domain.outcome.family_outcome import Outcome

R = TypeVar("R", bound=NamedTuple)
_ROWS_PER_INSERT = 32


class Tables(NamedTuple):
    """A handle on the projections' tables as they stand at one position of the log."""

    db: sqlite3.Connection
    # The database that holds the copy of the log, which may run past `position`. It is the same as `db`, except in a
    # view of what was known earlier.
    journal: sqlite3.Connection
    position: int
    digest: str
    horizon: date  # the last day up to which the tables hold the monthly roll
    calendar: Calendar
    announced_by: date | None = None  # if set, facts that were announced after this day are left out

    def is_announced(self, terms: Mapping[str, Any]) -> bool:
        """Return whether a fact with these stored terms counts, given `announced_by`."""
        return not self.announced_by or terms.get("announced", terms["date"]) <= self.announced_by.isoformat()


class Table(Generic[R]):
    """An SQLite table whose columns are the fields of the NamedTuple `row`.

    A key or an index is given as column names with spaces between. In the columns of `null_if_empty`, an empty string
    is stored as NULL. Writers use that because sqlite3 binds None several times as slowly as a string.
    """

    def __init__(
        self, name: str, row: type[R], key: str = "", indexes: tuple[str, ...] = (), null_if_empty: tuple[str, ...] = ()
    ) -> None:
        self.name, self.columns = name, row._fields
        self._row, self._key, self._indexes = row, tuple(key.split()), indexes
        self._placeholders = (
            "(" + ",".join("nullif(?, '')" if name in null_if_empty else "?" for name in self.columns) + ")"
        )

    def create(self, db: Database) -> None:
        types = {name: _stored_type(hint) for name, hint in get_type_hints(self._row).items()}
        table = db.table(self.name).create(types, pk=self._key or None)
        for index in self._indexes:
            table.create_index(index.split())

    def insert(self, db: sqlite3.Connection, rows: Iterable[R], verb: str = "INSERT") -> None:
        """Insert rows with plain sqlite3, in batches.

        The `insert_all` of sqlite-utils inspects every value, which takes longer than the engine's whole pass.
        """
        rows = iter(rows)
        while cells := list(chain.from_iterable(islice(rows, _ROWS_PER_INSERT))):
            self.insert_cells(db, cells, verb)

    def insert_cells(self, db: sqlite3.Connection, cells: list[object], verb: str = "INSERT") -> None:
        """Insert rows that are given as one list of all their cells, row after row."""
        sql_start, at = f"{verb} INTO {self.name} VALUES ", 0
        for row_count in (_ROWS_PER_INSERT, 1):
            step = row_count * len(self.columns)
            if starts := range(at, len(cells) - step + 1, step):
                sql = sql_start + ",".join([self._placeholders] * row_count)
                db.executemany(sql, (cells[start : start + step] for start in starts))
                at = starts[-1] + step

    def family_rows(self, column: str, rows: Iterable[R]) -> FamilyRows:
        """Return a family's new rows. They will replace those that have one of the family's streams in `column`."""
        return FamilyRows(self, column, list(chain.from_iterable(rows)))

    @contextmanager
    def indexed_afterwards(self, db: sqlite3.Connection, but: str) -> Iterator[None]:
        """Make the indexes, but for one, only when the block ends. That is quicker if it fills an empty table."""
        sql = "SELECT name, sql FROM sqlite_master WHERE type = 'index' AND tbl_name = ? AND sql NOT NULL AND name != ?"
        indexes = db.execute(sql, [self.name, f"idx_{self.name}_{but}"]).fetchall()
        for name, _ in indexes:
            db.execute(f"DROP INDEX {name}")
        yield
        for _, statement in indexes:
            db.execute(statement)

    def replace(self, db: sqlite3.Connection, column: str, values: Collection[str], rows: Iterable[R]) -> None:
        """Delete the rows that have one of `values` in `column`, and insert `rows` in their place."""
        self.family_rows(column, rows).write(db, values)

    def select(self, db: sqlite3.Connection, where: str = "1", values: Sequence[object] = ()) -> Iterator[R]:
        """Return the rows that meet the SQL condition `where`, which may end with an ORDER BY."""
        return map(self._row._make, db.execute(f"SELECT * FROM {self.name} WHERE {where}", values))


class FamilyRows(NamedTuple):
    """All of one family's rows in one table. They need no database, so another process can work them out."""

    table: Table[Any]
    column: str  # the column that holds one of the family's streams
    cells: list[object]  # row after row, in one list, which passes between processes faster than the rows would

    def write(self, db: sqlite3.Connection, streams: Collection[str]) -> None:
        """Delete the family's old rows, and insert these."""
        db.execute(f"DELETE FROM {self.table.name} WHERE {one_of(self.column, streams)}", list(streams))
        self.table.insert_cells(db, self.cells)


def _stored_type(hint: Any) -> type:
    """Return the column type for a field's type hint: int, bytes or str. Amounts, days and literals are all str."""
    return next((kind for kind in (hint, *get_args(hint)) if kind in (int, bytes)), str)


class Projection(NamedTuple):
    """A projection's tables, its SQL views, and the function that makes its rows.

    `family_rows` is given the names of a family's streams, the engine's outcome for them and the tables' horizon.
    """

    tables: tuple[Table[Any], ...] = ()
    views: Mapping[str, str] = MappingProxyType({})
    family_rows: Callable[[Collection[str], Outcome, date], Iterable[FamilyRows]] | None = None


def limited_to(page: slice) -> str:
    """Return the SQL that cuts a query's rows to a slice, whose bounds are not negative."""
    # SQLite's integers have 64 bits, and no table has more rows than this.
    start, stop, _ = page.indices(2**62)
    return f"LIMIT {stop - start} OFFSET {start}"


def one_of(column: str, values: Sized | None) -> str:
    """Return an SQL condition that the column is one of the values, with a `?` for each. None matches every row."""
    return "1" if values is None else f"{column} IN ({','.join('?' * len(values))})"


def in_json(column: str) -> str:
    """Return an SQL condition that the column is in a JSON array, which is the condition's only parameter.

    Use this instead of `one_of` where there may be more values than SQLite allows parameters.
    """
    return f"{column} IN (SELECT value FROM json_each(?))"
