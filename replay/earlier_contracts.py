"""A family's contracts as they were known at an earlier position of the log, to compare with those of another.

Most of the log does not bear on any one family. So what the engine gave is kept under the last event that does, and
serves every position up to the next.
"""

from collections import OrderedDict
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from contract_lifecycle.domain.facts.stored.streams import SHARED_STREAMS
from contract_lifecycle.projections import all_projections
from contract_lifecycle.projections.common.projection import Tables, one_of
from contract_lifecycle.projections.coverage import disputes, gaps
from contract_lifecycle.projections.journal import recorded_facts, sign_offs
from contract_lifecycle.projections.journal.daily_files import whole_report_days
from contract_lifecycle.projections.series.changes import PeriodsBySeries, periods_by_series
from contract_lifecycle.replay.connections import connect, transaction
from contract_lifecycle.replay.fact_loader import FactLoader

_POSITIONS_PREPARED = 8
_PERIODS_KEPT = 50_000  # about forty families with options, over sixteen years


class _Knowledge(NamedTuple):
    """All that a family's contracts depend on."""

    family: frozenset[str]
    digest: str  # the log's, at the last event that bears on the family
    announced_by: date | None
    horizon: date


KeptContracts = OrderedDict[_Knowledge, PeriodsBySeries]


class EarlierContracts:
    """Runs the engine as of earlier positions of some tables' journal. It lasts for one query or one write.

    The tables must already hold each family that is asked about. `kept` may outlast them, but not their journal.
    """

    def __init__(self, tables: Tables, kept: KeptContracts | None = None, horizon: date | None = None) -> None:
        self._present, self._kept = tables, KeptContracts() if kept is None else kept
        self._tables = tables._replace(horizon=horizon or tables.horizon)
        # A sign-off of the whole market gives every family the same position.
        self._at = lru_cache(_POSITIONS_PREPARED)(self._prepared)

    def at(self, position: int, family: frozenset[str], until: date = date.max) -> PeriodsBySeries:
        """Return the periods of the family's series that begin no later than `until`."""
        knowledge = _knowledge(self._tables._replace(position=position), family)
        if knowledge not in self._kept:
            is_as_now = knowledge == _knowledge(self._present, family)
            self._keep(
                knowledge, periods_by_series(self._present, family) if is_as_now else self._run(position, family)
            )
        self._kept.move_to_end(knowledge)
        begun = {id: [p for p in life if p.start <= until] for id, life in self._kept[knowledge].items()}
        return {id: life for id, life in begun.items() if life}

    def _keep(self, knowledge: _Knowledge, found: PeriodsBySeries) -> None:
        while sum(len(life) for lives in self._kept.values() for life in lives.values()) > _PERIODS_KEPT:
            self._kept.popitem(last=False)
        self._kept[knowledge] = found

    def _run(self, position: int, family: frozenset[str]) -> PeriodsBySeries:
        tables, loader = self._at(position)
        with transaction(tables.db):
            all_projections.write_family(tables, family, loader.outcome(family))
            return periods_by_series(tables, family)

    def _prepared(self, position: int) -> tuple[Tables, FactLoader]:
        digest = recorded_facts.digest_at(self._tables.journal, position) or ""
        tables = self._tables._replace(position=position, digest=digest)
        loader = FactLoader(tables)
        tables = tables._replace(db=connect(), calendar=loader.calendar)
        all_projections.create(tables.db)
        # Of the rows that come from the whole market's facts, a period shows only these.
        gaps.write_shared(tables)
        disputes.write_acceptances(tables)
        return tables, loader


def _knowledge(t: Tables, family: frozenset[str]) -> _Knowledge:
    streams = [*family, *SHARED_STREAMS]
    sql = f"""
        SELECT position FROM events WHERE position <= ? AND {one_of("+stream", streams)} AND +event != ?
        ORDER BY position DESC LIMIT 1"""
    (last,) = t.journal.execute(sql, [t.position, *streams, sign_offs.EVENT]).fetchone() or (0,)
    # Another company's facts bear on this family only by deciding which reports are whole.
    position = t.position if whole_report_days.may_differ(t, last) else last
    return _Knowledge(family, recorded_facts.digest_at(t.journal, position) or "", t.announced_by, t.horizon)
