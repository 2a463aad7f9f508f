"""Stores that replay the log into temporary tables of their own, which nobody else can have edited.

They serve answers that are shown together with the log's digest, as in a report or on the audit page.
"""

import sqlite3
from collections.abc import Callable
from typing import TypeVar

from contract_lifecycle.projections.journal import recorded_facts, whole_report_days, writer
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.replay import catch_up
from contract_lifecycle.replay.fact_loader import FactLoader
from contract_lifecycle.replay.log.hash_chain import BrokenChainError
from contract_lifecycle.replay.store import Store, horizon

T = TypeVar("T")


class PrivateStore(Store):
    """A store that keeps temporary tables up to date with another store's log. Closing it leaves that log open."""

    def __init__(self, shared: Store) -> None:
        super().__init__(shared.log, shared.feed, shared.progress)
        self._is_private = True

    def close(self) -> None:
        with self.lock:
            self._disconnect()

    def _differs_from_the_log(self) -> bool:
        """Return False, since no other process can reach a private store's tables to change them."""
        return False


class JournalOnlyStore(PrivateStore):
    """A private store that copies the log once, at its first query, and builds no contract tables in advance.

    The whole chain is checked. But each query makes facts, and runs the engine, only for the families that it reads.
    """

    has_every_family = False
    _tables: Tables | None = None

    def read(self, query: Callable[[Tables], T]) -> T:
        return self._with_recovery(lambda db: query(self._tables or self._copy_the_log(db)))

    def _copy_the_log(self, db: sqlite3.Connection) -> Tables:
        db.execute("BEGIN")
        empty = catch_up.start(db, horizon())
        try:
            writer.copy(db, self.log.read_as_stored())
        except BrokenChainError as error:
            raise self.log.damaged(error) from None
        position, digest, _ = recorded_facts.last(db) or (0, empty.digest, "")
        tables = empty._replace(position=position, digest=digest)
        whole_report_days.update(tables)
        self._tables = tables._replace(calendar=FactLoader(tables).calendar)
        return self._tables

    def _is_damage(self, error: Exception) -> bool:
        """Raise StoreError if the error came from an event whose terms make no fact, as a rebuild would have found."""
        try:
            for _ in self.log.read():
                pass
        except BrokenChainError as broken:
            raise self.log.damaged(broken) from None
        return super()._is_damage(error)

    def _disconnect(self) -> None:
        super()._disconnect()
        self._tables = None
