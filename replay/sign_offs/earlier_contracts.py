"""A family's contracts as they were known at an earlier position of the log, to compare with those of today."""

from datetime import date
from functools import lru_cache

from contract_lifecycle.projections import all_projections
from contract_lifecycle.projections.journal import recorded_facts
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.projections.series.changes import PeriodsBySeries, periods_by_series
from contract_lifecycle.replay.connections import connect, transaction
from contract_lifecycle.replay.fact_loader import FactLoader

_POSITIONS_KEPT = 8


class EarlierContracts:
    """Runs the engine as of earlier positions of some tables' journal. It lasts for one query or one write."""

    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        # A sign-off of the whole market gives every family the same position.
        self._at = lru_cache(_POSITIONS_KEPT)(self._prepared)

    def at(self, position: int, family: frozenset[str], until: date) -> PeriodsBySeries:
        """Return the periods of the family's series that begin no later than `until`."""
        tables, loader = self._at(position)
        with transaction(tables.db):
            all_projections.write_family(tables, family, loader.outcome(family))
            return periods_by_series(tables, family, end=until)

    def _prepared(self, position: int) -> tuple[Tables, FactLoader]:
        digest = recorded_facts.digest_at(self._tables.journal, position) or ""
        tables = self._tables._replace(position=position, digest=digest)
        loader = FactLoader(tables)
        tables = tables._replace(db=connect(), calendar=loader.calendar)
        all_projections.create(tables.db)
        all_projections.write_shared(tables)
        return tables, loader
