"""A state of knowledge: the log up to a position, less what the market had not yet heard."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date
from typing import NamedTuple

from contract_lifecycle.domain.evidence.market_days import calendar_from
from contract_lifecycle.domain.facts.daily_rows import RowDays
from contract_lifecycle.domain.facts.streams import MARKET, prefix_stream
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.outcome import spans
from contract_lifecycle.domain.outcome.family_outcome import Outcome
from contract_lifecycle.domain.records.family_facts import FamilyFacts
from contract_lifecycle.domain.records.in_force import in_force
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.projections.journal import families, recorded_facts
from contract_lifecycle.projections.journal.daily_row_reader import DailyRowReader
from contract_lifecycle.projections.projection import Tables


class Family(NamedTuple):
    """What the engine made of one family, for a query that needs causes as well as terms."""

    streams: frozenset[str]
    outcome: Outcome
    histories: dict[str, spans.History]  # by series id
    log: dict[str, Record]  # by id, with the records that were superseded


class FactLoader:
    def __init__(self, tables: Tables, parsed: Iterable[Record] = ()) -> None:
        """`parsed` are records of the log that the caller has at hand."""
        self._parsed = {record.position: record for record in parsed}
        self._tables, self._shown = tables, DailyRowReader(tables.journal, tables.position)
        self._market = in_force(recorded_facts.records(tables.journal, [MARKET], tables.position), tables.announced_by)
        self.calendar = calendar_from(self._market)
        self._whole_lists: dict[date, list[RowDays]] = {}
        self._last: Family | None = None

    def row_days(self, family: Collection[str], since: date) -> list[RowDays]:
        """The rows in force that bear on the family, from a day on. That a list was whole bears on every family."""
        if since not in self._whole_lists:
            self._whole_lists[since] = self._runs([MARKET], since)
        return self._runs(family, since) + self._whole_lists[since]

    def outcome(self, family: Collection[str], supposing: Sequence[Record] = (), until: date = date.min) -> Outcome:
        """Run the engine over the family's facts, and any that are only supposed. Months roll at least to `until`."""
        # Slow to load, and a day that only confirms the tables does not need it.
        from contract_lifecycle.domain.engine.run import run

        t = self._tables
        log = recorded_facts.records(t.journal, family, t.position, self._parsed)
        records, runs = in_force(log, t.announced_by), self.row_days(family, date.min)
        held = {record.id for record in (*records, *self._market)}
        records += [record for record in supposing if record.id not in held]
        records += [record for record in self._market if record.fact.event == "whole_list"]
        unheard = None
        if t.announced_by:
            heard = day_sets.through(t.announced_by)
            later = [record for record in in_force(log) if record.id not in held]
            unheard, runs = FamilyFacts(later, _on(runs, ~heard), self._shown.record), _on(runs, heard)
        return run(FamilyFacts(records, runs, self._shown.record), self.calendar, max(t.horizon, until), unheard)

    def family_of(self, series_id: str) -> Family:
        """Of a series that the tables have. It is kept, since the next series asked about is most often a sibling."""
        t = self._tables
        streams = next(families.families(t.journal, [prefix_stream(series_id)]))
        if self._last is None or self._last.streams != streams:
            outcome, amended = self.outcome(streams), self._shown.amended(streams).values()
            rows = [self._shown.record(*found) for found in amended if self._shown.cite(*found)]
            log = {record.id: record for record in (*rows, *recorded_facts.records(t.journal, streams, t.position))}
            self._last = Family(streams, outcome, spans.histories(outcome.envelopes), log)
        return self._last

    def _runs(self, streams: Collection[str], since: date) -> list[RowDays]:
        runs = self._shown.row_days(streams, since)
        if runs and (amended := self._shown.amended(streams)):
            gone = recorded_facts.out_of_force(self._tables.journal, streams, self._tables.position)
            for id in gone & amended.keys():
                day = amended[id][1]
                bit = day_sets.only(day)
                runs = [RowDays(row, on ^ bit if on & bit and row.id(day) == id else on) for row, on in runs]
        return [run for run in runs if run.days]


def _on(runs: list[RowDays], wanted: day_sets.DaySet) -> list[RowDays]:
    return [RowDays(row, on & wanted) for row, on in runs if on & wanted]
