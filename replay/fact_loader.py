"""Loading a family's facts as they were known at some point, and running the engine on them.

What is known is the log up to the tables' position. If the tables have an `announced_by` date, facts that were
announced after it are left out. The facts are read from the *journal*, which is the tables' copy of the log.
"""

from collections.abc import Collection, Iterable, Sequence
from datetime import date
from functools import cache
from typing import NamedTuple

from contract_lifecycle.domain.evidence.market_days import calendar_from
from contract_lifecycle.domain.facts.stored.daily_rows import RowDays
from contract_lifecycle.domain.facts.stored.streams import MARKET, prefix_stream
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.identifiers.symbols import Kind
from contract_lifecycle.domain.outcome import spans
from contract_lifecycle.domain.outcome.family_outcome import Outcome
from contract_lifecycle.domain.records.family_facts import FamilyFacts
from contract_lifecycle.domain.records.in_force import in_force
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.domain.records.whole_reports import WholeReports
from contract_lifecycle.domain.records.whole_tables import WholeTables
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.coverage import tables_in_log
from contract_lifecycle.projections.journal import families, recorded_facts
from contract_lifecycle.projections.journal.daily_files import whole_report_days
from contract_lifecycle.projections.journal.daily_files.daily_row_reader import DailyRowReader


class Family(NamedTuple):
    """The engine's results for one family, with its records, for a query that needs to say what caused each change."""

    streams: frozenset[str]
    outcome: Outcome
    log: dict[str, Record]  # the family's records by id, including those that were corrected or retracted

    @property
    def histories(self) -> dict[str, spans.History]:
        """Each series' history, by series id."""
        return spans.histories(self.outcome.envelopes)

    def history_of(self, series_id: str) -> spans.History:
        """Return one series' history, in events that leave the other series out."""
        return spans.histories(self.outcome.envelopes_of(series_id))[series_id]


class FactLoader:
    def __init__(self, tables: Tables, parsed: Iterable[Record] = ()) -> None:
        """`parsed` holds any records of the log that the caller has already parsed, so they are not parsed again."""
        self._parsed = {record.position: record for record in parsed}
        self._tables, self._daily_rows = tables, DailyRowReader(tables.journal, tables.position)
        self.market_records = in_force(
            recorded_facts.records(tables.journal, [MARKET], tables.position), tables.announced_by
        )
        self.calendar = calendar_from(self.market_records)
        self._whole_lists: dict[date, list[RowDays]] = {}
        self._last_family: Family | None = None
        self._last_outcome: tuple[frozenset[str], Outcome] | None = None
        self._report_days = cache(lambda: whole_report_days.of(tables))
        self.whole_report_days = cache(self._open_days_with_whole_reports)
        self.whole_tables = cache(lambda: WholeTables(tables_in_log.read(tables)))

    def _open_days_with_whole_reports(self, since: date) -> dict[Kind, day_sets.DaySet]:
        """Return the trading days from `since` on with a whole report. One dated on a closed day proves nothing."""
        return {
            kind: sum(map(day_sets.only, filter(self.calendar.is_open, day_sets.each(days & ~day_sets.before(since)))))
            for kind, days in self._report_days().items()
        }

    def row_days(self, family: Collection[str], since: date) -> list[RowDays]:
        """Return the family's daily rows in force, each with the days from `since` on which it appeared.

        The `whole_list` rows are always included, since a complete list of underlyings is evidence about every family.
        """
        if since not in self._whole_lists:
            self._whole_lists[since] = self._rows_in_force([MARKET], since)
        return self._rows_in_force(family, since) + self._whole_lists[since]

    def outcome(self, family: Collection[str], supposing: Sequence[Record] = (), until: date = date.min) -> Outcome:
        """Run the engine over the family's facts, plus the hypothetical records in `supposing`.

        The monthly roll goes on to the tables' horizon, or to `until` if that is later. The last plain outcome is kept,
        since a view that has just written a family's tables is often asked next to explain one of its series.
        """
        if supposing or until > self._tables.horizon:
            return self._run(family, supposing, until)
        if self._last_outcome is None or self._last_outcome[0] != frozenset(family):
            self._last_outcome = None  # frees its memory before the engine runs
            self._last_outcome = frozenset(family), self._run(family, (), until)
        return self._last_outcome[1]

    def _run(self, family: Collection[str], supposing: Sequence[Record], until: date) -> Outcome:
        # Imported here to keep start-up fast: a daily file that only confirms the tables does not need the engine.
        from contract_lifecycle.domain.engine.run import run

        tables, facts, unannounced = self._tables, self.facts_of(family), None
        if tables.announced_by:
            facts, unannounced = facts.split(tables.announced_by)
        if supposing:
            known_ids = {record.id for record in (*facts.records, *self.market_records)}
            facts = facts._replace(records=[*facts.records, *(r for r in supposing if r.id not in known_ids)])
        return run(facts, self.calendar, max(tables.horizon, until), unannounced)

    def facts_of(self, family: Collection[str]) -> FamilyFacts:
        """Return the engine's input for a family. Its own records and rows are all there, announced or not."""
        records = in_force(recorded_facts.records(self._tables.journal, family, self._tables.position, self._parsed))
        return FamilyFacts(
            [*records, *(record for record in self.market_records if record.fact.event == "whole_list")],
            self.row_days(family, date.min),
            self._daily_rows.deferred_record,
            self.whole_tables,
            WholeReports(self.whole_report_days(date.min), self._daily_rows.report),
        )

    def family_of(self, series_id: str) -> Family:
        """Run the engine for the family of a series that the tables have, and return the results.

        The last family is cached, since the next series that is asked about is most often in the same family.
        """
        tables = self._tables
        streams = families.family_of(tables.journal, prefix_stream(series_id))
        if self._last_family is None or self._last_family.streams != streams:
            outcome, amended = self.outcome(streams), self._daily_rows.amended(streams).values()
            rows = [self._daily_rows.record(*found) for found in amended if self._daily_rows.cite(*found)]
            log = {
                record.id: record
                for record in (*rows, *recorded_facts.records(tables.journal, streams, tables.position))
            }
            self._last_family = Family(streams, outcome, log)
        return self._last_family

    def _rows_in_force(self, streams: Collection[str], since: date) -> list[RowDays]:
        """Return the streams' daily rows from `since` on, less the days on which each was corrected or retracted."""
        row_days = self._daily_rows.row_days(streams, since)
        if row_days and (amended := self._daily_rows.amended(streams)):
            out_of_force = recorded_facts.out_of_force(self._tables.journal, streams, self._tables.position)
            for id in out_of_force & amended.keys():
                day = amended[id][1]
                bit = day_sets.only(day)
                row_days = [
                    RowDays(row, days ^ bit if days & bit and row.id(day) == id else days) for row, days in row_days
                ]
        return [entry for entry in row_days if entry.days]
