"""Views of a store: as it is now, or as it was known at an earlier position of the log or date of announcement.

A query about the present reads the store's own tables. For earlier knowledge, or a day past the tables' horizon, the
engine runs on demand and fills *scratch tables*, which are in memory and belong to the view.
"""

from __future__ import annotations

import sqlite3
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import TYPE_CHECKING, TypeVar

from contract_lifecycle.domain.errors import InputError, StoreError
from contract_lifecycle.domain.model.calendar import Calendar
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.journal import families, recorded_facts
from contract_lifecycle.replay.connections import connect, transaction
from contract_lifecycle.replay.log.hash_chain import GENESIS, timestamp
from contract_lifecycle.replay.store import EditedTablesError, Store

if TYPE_CHECKING:
    from contract_lifecycle.replay.fact_loader import FactLoader

T = TypeVar("T")
# The streams whose contracts a query reads, or a function that finds them in the journal if the engine has to run.
Streams = Iterable[str | None] | Callable[[sqlite3.Connection], Iterable[str]]


@dataclass
class _ScratchTables:
    key: tuple[str, date]  # the log's digest and the horizon for which the scratch tables were made
    db: sqlite3.Connection
    calendar: Calendar
    built_streams: set[str] = field(default_factory=set)  # the streams whose families are already in the scratch tables


class StoreView:
    """A view that runs queries on a store.

    `at` pins the view to a position and digest of the log. `announced_by` hides the facts announced after that day.
    """

    def __init__(self, store: Store, at: tuple[int, str] | None = None, announced_by: date | None = None) -> None:
        self.store, self.at, self.announced_by = store, at, announced_by
        self._scratch: _ScratchTables | None = None
        self._cached_loader: tuple[object, FactLoader] | None = None

    @property
    def position(self) -> int:
        """The position in the log of the last event that this view knows."""
        return self.ask(lambda tables: tables.position, [])

    @property
    def digest(self) -> str:
        """The log's digest, as it was recorded, at the last event that this view knows."""
        return self.ask(lambda tables: tables.digest, [])

    @property
    def calendar(self) -> Calendar:
        """The trading calendar, with only the openings and closures that this view knows."""
        return self.ask(lambda tables: self.fact_loader(tables).calendar, [])

    def fact_loader(self, tables: Tables) -> FactLoader:
        """Return the `FactLoader` for the tables that a query of this view was given.

        The loader, with what it has read of the daily files, is reused until the log changes.
        """
        # Imported here to keep start-up fast.
        from contract_lifecycle.replay.fact_loader import FactLoader

        key = tables.journal, tables.digest, tables.horizon
        if self._cached_loader is None or self._cached_loader[0] != key:
            self._cached_loader = key, FactLoader(tables)
        return self._cached_loader[1]

    def ask(self, query: Callable[[Tables], T], streams: Streams, until: date = date.min) -> T:
        """Run a query on the tables as this view knows them.

        `streams` names the streams whose contracts the query reads. A None among them stands for all streams, and an
        empty list means that the query reads only the log. `until` is the last day that the query asks about.
        """
        wanted = streams if callable(streams) else list(streams)

        def run(current: Tables) -> T:
            position, digest = self.at or (current.position, current.digest)
            tables = current._replace(position=position, digest=digest, announced_by=self.announced_by)
            if (
                digest != current.digest
                or self.announced_by
                or until > current.horizon
                or not self.store.has_every_family
            ):
                tables = self._with_scratch_tables(
                    tables._replace(horizon=max(current.horizon, date(until.year, 12, 31))), wanted
                )
            return query(tables)

        return self.store.read(run)

    def ask_the_present(self, query: Callable[[sqlite3.Connection], T], streams: Streams) -> T:
        """Run a query on the tables of the whole log, even in a view of the past."""
        if self.store.has_every_family:
            return self.ask(lambda t: query(t.journal), [])
        present = StoreView(self.store)
        is_present = not self.announced_by and self.digest == present.digest
        return (self if is_present else present).ask(lambda t: query(t.db), streams)

    def as_known(self, at: int | datetime | None, announced_by: date | None) -> StoreView:
        """Return a view as known at a position or a recorded time, or as this view knows the log if `at` is None.

        The new view is pinned to a position of the log, so its answers never change.
        """

        def pin(current: Tables) -> tuple[int, str]:
            position = recorded_facts.position_at(current.journal, timestamp(at)) if isinstance(at, datetime) else at
            if position is None:
                return self.at or (current.position, current.digest)
            if position > current.position:
                raise InputError(
                    Message(
                        "the log has no position {position}: its last is {last}",
                        position=position,
                        last=current.position,
                    )
                )
            digest = self.store.log.head(position).digest
            if digest != (recorded_facts.digest_at(current.journal, position) or GENESIS):
                raise EditedTablesError
            return position, digest

        return StoreView(self.store, self.store.read(pin), announced_by or self.announced_by)

    def _with_scratch_tables(self, tables: Tables, streams: Streams) -> Tables:
        """Return the view's in-memory tables, after running the engine for any of the streams' families they lack."""
        if tables.position and recorded_facts.digest_at(tables.journal, tables.position) != tables.digest:
            raise StoreError(
                Message("the log in {name} was replaced after this view was made", name=self.store.log.name)
            )
        if not streams:
            return tables
        # Imported here to keep start-up fast.
        from contract_lifecycle.projections import all_projections
        from contract_lifecycle.replay import catch_up

        scratch = self._scratch
        if scratch is None or scratch.key[0] != tables.digest or scratch.key[1] < tables.horizon:
            scratch = _ScratchTables((tables.digest, tables.horizon), connect(), self.fact_loader(tables).calendar)
            all_projections.create(scratch.db)
            all_projections.write_shared(tables._replace(db=scratch.db, calendar=scratch.calendar))
            self._scratch = scratch
        tables = tables._replace(db=scratch.db, calendar=scratch.calendar, horizon=scratch.key[1])
        wanted = list(streams(tables.journal) if callable(streams) else streams)
        starts = None if None in wanted else [stream for stream in wanted if stream]
        if missing := [
            family for family in families.families(tables.journal, starts) if not family <= scratch.built_streams
        ]:
            with transaction(scratch.db):
                catch_up.write(
                    tables,
                    self.fact_loader(tables),
                    missing,
                    self.store.progress,
                    self.store.workers,
                    self.store.kept_contracts,
                )
                scratch.db.commit()
            scratch.built_streams.update(*missing)
        return tables
