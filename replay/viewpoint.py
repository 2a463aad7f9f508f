"""Tables for any state of knowledge. The present has its own; the past and the far future are folded on demand."""

from __future__ import annotations

import sqlite3
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from contract_lifecycle.domain.calendar import Calendar
from contract_lifecycle.domain.errors import InputError, StoreError
from contract_lifecycle.domain.records import Record, prefix_stream
from contract_lifecycle.projections import journal
from contract_lifecycle.projections.checkpoint import State
from contract_lifecycle.replay.log.chain import GENESIS, timestamp
from contract_lifecycle.replay.store import Store, connect, transaction

if TYPE_CHECKING:
    from contract_lifecycle.domain.market import Market, Series
    from contract_lifecycle.replay.knowledge import Knowledge

T = TypeVar("T")


class Tables(NamedTuple):
    """What a query is given."""

    db: sqlite3.Connection  # spans, adjustments, problems and underlyings
    log: sqlite3.Connection  # events and links, which may run past `position`
    calendar: Calendar
    position: int
    digest: str
    announced_by: date | None
    horizon: date

    def knowledge(self) -> Knowledge:
        from contract_lifecycle.replay.knowledge import Knowledge

        return Knowledge(self.log, self.position, self.announced_by, self.horizon)

    def series(self, id: str) -> tuple[Market, Series, dict[str, Record]]:
        """A series that the tables have, folded again with its causes, and its family's records by id."""
        market, records = self.knowledge().fold(next(journal.families(self.log, [prefix_stream(id)])))
        series = next(series for series in reversed(market.series) if series.id == id)
        return market, series, {record.id: record for record in records}


@dataclass
class _Scratch:
    key: tuple[str, date]
    db: sqlite3.Connection
    calendar: Calendar
    folded: set[str] = field(default_factory=set)


class Reader:
    def __init__(self, store: Store, at: tuple[int, str] | None = None, announced_by: date | None = None) -> None:
        self.store, self.at, self.announced_by = store, at, announced_by
        self._scratch: _Scratch | None = None

    def ask(self, query: Callable[[Tables], T], streams: Iterable[str | None], until: date = date.min) -> T:
        """`streams` are those that the query reads, None for all, and none if it reads only the log.

        `until` is the last day that it asks about."""
        wanted = list(streams)

        def run(db: sqlite3.Connection, state: State) -> T:
            position, digest = self.at or (state.position, state.digest)
            horizon = date.fromisoformat(state.horizon)
            tables = Tables(db, db, state.calendar, position, digest, self.announced_by, horizon)
            if digest != state.digest or self.announced_by or until > horizon:
                tables = self._folded(tables._replace(horizon=max(horizon, date(until.year, 12, 31))), wanted)
            return query(tables)

        return self.store.read(run)

    def as_known(self, at: int | datetime | None, announced_by: date | None) -> Reader:
        """Pinned to a position, so that its answers never change."""

        def pin(db: sqlite3.Connection, state: State) -> tuple[int, str]:
            position = journal.position_at(db, timestamp(at)) if isinstance(at, datetime) else at
            if position is None:
                return self.at or (state.position, state.digest)
            if position > state.position:
                raise InputError(f"the log has no position {position}: its last is {state.position}")
            row = db.execute("SELECT digest FROM events WHERE position = ?", [position]).fetchone()
            return position, row[0] if row else GENESIS

        return Reader(self.store, self.store.read(pin), announced_by or self.announced_by)

    def _folded(self, tables: Tables, streams: list[str | None]) -> Tables:
        held = tables.log.execute("SELECT digest FROM events WHERE position = ?", [tables.position]).fetchone()
        if tables.position and held != (tables.digest,):
            raise StoreError(f"the log in {self.store.log.name} was replaced after this view was made")
        if not streams:
            return tables
        from contract_lifecycle.replay import catch_up

        scratch = self._scratch
        if scratch is None or scratch.key[0] != tables.digest or scratch.key[1] < tables.horizon:
            scratch = _Scratch((tables.digest, tables.horizon), connect(), tables.knowledge().calendar)
            catch_up.start_scratch(scratch.db)
            self._scratch = scratch
        tables = tables._replace(db=scratch.db, calendar=scratch.calendar, horizon=scratch.key[1])
        starts = None if None in streams else [stream for stream in streams if stream]
        if todo := [family for family in journal.families(tables.log, starts) if not family <= scratch.folded]:
            with transaction(scratch.db):
                catch_up.write(scratch.db, tables.knowledge(), todo, self.store.progress)
                scratch.db.commit()
            scratch.folded.update(*todo)
        return tables
