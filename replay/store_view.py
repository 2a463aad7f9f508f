"""Tables for any state of knowledge. The present has its own; the past and the far future are folded on demand."""

from __future__ import annotations

import sqlite3
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import TYPE_CHECKING, TypeVar

from contract_lifecycle.domain.errors import InputError, StoreError
from contract_lifecycle.domain.model.calendar import Calendar
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.journal import families, recorded_facts
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.replay.log.hash_chain import GENESIS, timestamp
from contract_lifecycle.replay.store import EditedTablesError, Store, connect, transaction

if TYPE_CHECKING:
    from contract_lifecycle.replay.fact_loader import FactLoader

T = TypeVar("T")


@dataclass
class _Scratch:
    key: tuple[str, date]
    db: sqlite3.Connection
    calendar: Calendar
    folded: set[str] = field(default_factory=set)


class StoreView:
    def __init__(self, store: Store, at: tuple[int, str] | None = None, announced_by: date | None = None) -> None:
        self.store, self.at, self.announced_by = store, at, announced_by
        self._scratch: _Scratch | None = None
        self._known: tuple[object, FactLoader] | None = None

    @property
    def position(self) -> int:
        """The position of the last event that this view knows."""
        return self.ask(lambda tables: tables.position, [])

    @property
    def digest(self) -> str:
        """The log's digest at that position, as it was recorded."""
        return self.ask(lambda tables: tables.digest, [])

    def fact_loader(self, tables: Tables) -> FactLoader:
        """For a query of this viewpoint's. What it has read of the sheets serves until the log changes."""
        from contract_lifecycle.replay.fact_loader import FactLoader

        key = tables.journal, tables.digest, tables.horizon
        if self._known is None or self._known[0] != key:
            self._known = key, FactLoader(tables)
        return self._known[1]

    def ask(self, query: Callable[[Tables], T], streams: Iterable[str | None], until: date = date.min) -> T:
        """`streams` are those that the query reads, None for all, and none if it reads only the log.

        `until` is the last day that it asks about."""
        wanted = list(streams)

        def run(now: Tables) -> T:
            position, digest = self.at or (now.position, now.digest)
            tables = now._replace(position=position, digest=digest, announced_by=self.announced_by)
            if digest != now.digest or self.announced_by or until > now.horizon or not self.store.has_every_family:
                tables = self._folded(tables._replace(horizon=max(now.horizon, date(until.year, 12, 31))), wanted)
            return query(tables)

        return self.store.read(run)

    def as_known(self, at: int | datetime | None, announced_by: date | None) -> StoreView:
        """Pinned to a position, so that its answers never change."""

        def pin(now: Tables) -> tuple[int, str]:
            position = recorded_facts.position_at(now.journal, timestamp(at)) if isinstance(at, datetime) else at
            if position is None:
                return self.at or (now.position, now.digest)
            if position > now.position:
                raise InputError(
                    Message(
                        "the log has no position {position}: its last is {last}", position=position, last=now.position
                    )
                )
            digest = self.store.log.head(position).digest
            if digest != (recorded_facts.digest_at(now.journal, position) or GENESIS):
                raise EditedTablesError
            return position, digest

        return StoreView(self.store, self.store.read(pin), announced_by or self.announced_by)

    def _folded(self, tables: Tables, streams: list[str | None]) -> Tables:
        if tables.position and recorded_facts.digest_at(tables.journal, tables.position) != tables.digest:
            raise StoreError(
                Message("the log in {name} was replaced after this view was made", name=self.store.log.name)
            )
        if not streams:
            return tables
        from contract_lifecycle.projections import all_projections
        from contract_lifecycle.projections.coverage import gaps
        from contract_lifecycle.replay import catch_up

        scratch = self._scratch
        if scratch is None or scratch.key[0] != tables.digest or scratch.key[1] < tables.horizon:
            scratch = _Scratch((tables.digest, tables.horizon), connect(), self.fact_loader(tables).calendar)
            all_projections.create(scratch.db)
            gaps.write_shared(tables._replace(db=scratch.db, calendar=scratch.calendar))
            self._scratch = scratch
        tables = tables._replace(db=scratch.db, calendar=scratch.calendar, horizon=scratch.key[1])
        starts = None if None in streams else [stream for stream in streams if stream]
        if todo := [family for family in families.families(tables.journal, starts) if not family <= scratch.folded]:
            with transaction(scratch.db):
                catch_up.write(tables, self.fact_loader(tables), todo, self.store.progress)
                scratch.db.commit()
            scratch.folded.update(*todo)
        return tables
