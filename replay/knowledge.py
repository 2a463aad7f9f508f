"""A state of knowledge: the log up to a position, less what the market had not yet heard."""

import sqlite3
from collections.abc import Collection, Sequence
from datetime import date

from contract_lifecycle.domain.fold import calendar_from, fold
from contract_lifecycle.domain.market import Market
from contract_lifecycle.domain.records import MARKET, Record, in_force
from contract_lifecycle.projections import journal


class Knowledge:
    def __init__(self, db: sqlite3.Connection, position: int, announced_by: date | None, horizon: date) -> None:
        self._db, self._position, self._announced_by, self._horizon = db, position, announced_by, horizon
        self._market_facts = in_force(journal.records(db, [MARKET], position), announced_by)
        self.calendar = calendar_from(self._market_facts)

    def fold(
        self, family: Collection[str], supposing: Sequence[Record] = (), until: date = date.min
    ) -> tuple[Market, list[Record]]:
        """The family's timelines, and all its records, the superseded ones too."""
        records = journal.records(self._db, family, self._position)
        facts = in_force(records, self._announced_by)
        if supposing:
            held = {record.id for record in (*facts, *self._market_facts)}
            facts += [record for record in supposing if record.id not in held]
        return fold(facts and facts + self._market_facts, self.calendar, max(self._horizon, until)), records
