"""What a projection is made of, and what its writer and queries are given."""

from __future__ import annotations

import sqlite3
from collections.abc import Callable, Collection, Iterable, Mapping, Sized
from datetime import date
from itertools import chain, islice
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

from contract_lifecycle.domain.calendar import Calendar
from contract_lifecycle.domain.messages import Wording

if TYPE_CHECKING:
    from sqlite_utils import Database

    from contract_lifecycle.domain.market import Market

Row = tuple[Any, ...]
_AT_ONCE = 32  # rows in one statement


class Tables(NamedTuple):
    """The tables as they stand at one position of the log."""

    db: sqlite3.Connection
    log: sqlite3.Connection  # has the journal, which may run past `position`; for the present it is `db`
    say: Wording
    position: int
    digest: str
    horizon: date  # the day up to which months are rolled
    calendar: Calendar
    announced_by: date | None = None


class Table(NamedTuple):
    """Columns are named with spaces between."""

    name: str
    columns: str
    integers: str = ""
    key: str = ""
    indexes: tuple[str, ...] = ()
    blobs: str = ""
    null_if_empty: str = ""  # sqlite3 takes several times as long to bind None as text
    is_derived: bool = True  # from the log alone, whatever the batches in which it came, so that `verify` can check it

    def create(self, db: Database) -> None:
        types: dict[str, type] = dict.fromkeys(self.columns.split(), str)
        types |= dict.fromkeys(self.integers.split(), int) | dict.fromkeys(self.blobs.split(), bytes)
        table = db.table(self.name).create(types, pk=tuple(self.key.split()) or None)
        for index in self.indexes:
            table.create_index(index.split())

    def insert(self, db: sqlite3.Connection, rows: Iterable[Row], verb: str = "INSERT", columns: str = "") -> None:
        """sqlite-utils' insert_all inspects every value, which costs more than the whole fold."""
        names, nulls = (columns or self.columns).split(), self.null_if_empty.split()
        start = f"{verb} INTO {self.name} ({', '.join(names)}) VALUES "
        cells = "(" + ",".join("nullif(?, '')" if name in nulls else "?" for name in names) + ")"
        rows, many = iter(rows), start + ",".join([cells] * _AT_ONCE)
        while len(some := list(islice(rows, _AT_ONCE))) == _AT_ONCE:
            db.execute(many, list(chain.from_iterable(some)))
        db.executemany(start + cells, some)

    def replace(
        self, db: sqlite3.Connection, column: str, values: Collection[str], rows: Iterable[Row], since: date = date.min
    ) -> None:
        """With `since`, only the rows whose `date` is that day or later."""
        later = f" AND date >= '{since.isoformat()}'" if since > date.min else ""
        db.execute(f"DELETE FROM {self.name} WHERE {one_of(column, values)}{later}", list(values))
        self.insert(db, rows)


class Projection(NamedTuple):
    """`write` is given a family's streams and what the fold made of them, and replaces that family's rows.

    A fold that resumed at `market.since` lacks the series that had ended by then, and the earlier problems.
    """

    tables: tuple[Table, ...] = ()
    views: Mapping[str, str] = MappingProxyType({})
    write: Callable[[Tables, Collection[str], Market], None] | None = None


def one_of(column: str, values: Sized | None) -> str:
    """An SQL condition, whose parameters are the values. None is any value."""
    return "1" if values is None else f"{column} IN ({','.join('?' * len(values))})"


def in_json(column: str) -> str:
    """The same for more values than SQLite has parameters. Its one parameter is their JSON array."""
    return f"{column} IN (SELECT value FROM json_each(?))"
