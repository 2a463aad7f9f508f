"""Private tables, replayed from the log, for answers that stand beside its digest. Nobody can have edited them."""

import sqlite3
from collections.abc import Callable
from typing import TypeVar

from contract_lifecycle.projections.journal import recorded_facts, writer
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.replay import catch_up
from contract_lifecycle.replay.fact_loader import FactLoader
from contract_lifecycle.replay.log.hash_chain import BrokenChainError
from contract_lifecycle.replay.store import Store, horizon

T = TypeVar("T")


class PrivateStore(Store):
    """It keeps up with the log, which stays open for its owner."""

    def __init__(self, shared: Store) -> None:
        super().__init__(shared.log, shared.progress)
        self._is_private = True

    def close(self) -> None:
        with self.lock:
            self._disconnect()

    def _differs_from_the_log(self) -> bool:
        """No other process can reach these tables."""
        return False


class JournalOnlyStore(PrivateStore):
    """The log as it stands at the first query. A query folds only the families that it reads."""

    has_every_family = False
    _tables: Tables | None = None

    def read(self, query: Callable[[Tables], T]) -> T:
        return self._healing(lambda db: query(self._tables or self._journal(db)))

    def _journal(self, db: sqlite3.Connection) -> Tables:
        db.execute("BEGIN")
        empty = catch_up.start(db, horizon())
        try:
            writer.add(db, self.log.read())
        except BrokenChainError as error:
            raise self.log.damaged(error) from None
        position, digest, _ = recorded_facts.last(db) or (0, empty.digest, "")
        tables = empty._replace(position=position, digest=digest)
        self._tables = tables._replace(calendar=FactLoader(tables).calendar)
        return self._tables

    def _disconnect(self) -> None:
        super()._disconnect()
        self._tables = None
