"""A state of knowledge: the log up to a position, less what the market had not yet heard."""

from collections.abc import Collection, Sequence
from datetime import date

from contract_lifecycle.domain.fold import calendar_from, fold
from contract_lifecycle.domain.market import Market, Series
from contract_lifecycle.domain.records import COVERAGE, MARKET, Record, in_force, prefix_stream
from contract_lifecycle.projections import journal
from contract_lifecycle.projections.projection import Tables


class Knowledge:
    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._market_facts = self._facts_of(MARKET)
        self.calendar = calendar_from(self._market_facts)

    def _facts_of(self, stream: str) -> list[Record]:
        return in_force(journal.records(self._tables.log, [stream], self._tables.position), self._tables.announced_by)

    def coverage(self) -> list[Record]:
        """What is complete for a whole market."""
        return self._facts_of(COVERAGE)

    def fold(
        self, family: Collection[str], supposing: Sequence[Record] = (), until: date = date.min
    ) -> tuple[Market, list[Record]]:
        """The family's timelines, and all its records, the superseded ones too."""
        records = journal.records(self._tables.log, family, self._tables.position)
        facts = in_force(records, self._tables.announced_by)
        if supposing:
            held = {record.id for record in (*facts, *self._market_facts)}
            facts += [record for record in supposing if record.id not in held]
        heard = {record.id for record in facts}
        unheard = (
            [record for record in in_force(records) if record.id not in heard] if self._tables.announced_by else []
        )
        horizon = max(self._tables.horizon, until)
        return fold(facts and facts + self._market_facts, self.calendar, horizon, unheard), records

    def series(self, id: str) -> tuple[Market, Series, dict[str, Record]]:
        """A series that the tables have, folded again with its causes, and its family's records by id."""
        market, records = self.fold(next(journal.families(self._tables.log, [prefix_stream(id)])))
        series = next(series for series in reversed(market.series) if series.id == id)
        return market, series, {record.id: record for record in records}
