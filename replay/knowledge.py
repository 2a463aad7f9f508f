"""A state of knowledge: the log up to a position, less what the market had not yet heard."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date
from typing import NamedTuple

from contract_lifecycle.domain.daily import days
from contract_lifecycle.domain.daily.sheets import Run
from contract_lifecycle.domain.evidence.market_days import calendar_from
from contract_lifecycle.domain.facts import Facts
from contract_lifecycle.domain.filing import MARKET, prefix_stream
from contract_lifecycle.domain.folding.fold import Folded, fold, fold_on
from contract_lifecycle.domain.folding.states import Kept
from contract_lifecycle.domain.market import Market, Series
from contract_lifecycle.domain.records import Record, in_force
from contract_lifecycle.projections.journal import events, links
from contract_lifecycle.projections.journal.shown import Shown
from contract_lifecycle.projections.projection import Tables


class _Known(NamedTuple):
    """What is in force, announced or not."""

    records: list[Record]
    runs: list[Run]


class Knowledge:
    def __init__(self, tables: Tables, parsed: Iterable[Record] = ()) -> None:
        """`parsed` are records of the log that the caller has at hand."""
        self._parsed = {record.position: record for record in parsed}
        self._tables, self._shown = tables, Shown(tables.log, tables.position)
        self._market = in_force(events.records(tables.log, [MARKET], tables.position), tables.announced_by)
        self.calendar = calendar_from(self._market)
        self._whole_lists: dict[date, _Known] = {}
        self._last: tuple[frozenset[str], Market, dict[str, Record]] | None = None

    def runs(self, family: Collection[str], since: date) -> list[Run]:
        """The rows in force that bear on the family, from a day on."""
        return self._runs(family, since) + self._lists(since).runs

    def fold(
        self, family: Collection[str], supposing: Sequence[Record] = (), until: date = date.min
    ) -> tuple[Market, list[Record]]:
        """The family's timelines, and all its records, the superseded ones too."""
        t = self._tables
        log = events.records(t.log, family, t.position)
        known, heard = _Known(in_force(log), self._runs(family, date.min)), days.through(t.announced_by or date.max)
        facts = in_force(log, t.announced_by)
        held = {record.id for record in (*facts, *self._market)}
        facts += [record for record in supposing if record.id not in held]
        unheard = Facts(
            [record for record in known.records if record.id not in held], _on(known.runs, ~heard), self._shown.record
        )
        horizon, lists = max(t.horizon, until), self._lists(date.min)
        runs = _on(known.runs + lists.runs, heard)
        given = Facts(facts + lists.records if facts or known.runs else [], runs, self._shown.record)
        return fold(given, self.calendar, horizon, unheard if t.announced_by else None), log

    def fold_on(self, family: Collection[str], start: Kept | None) -> Folded:
        """For the present. Raises PastChangedError."""
        t, since = self._tables, start.day if start else date.min
        log = events.records(t.log, family, t.position, since, self._parsed)
        records = [record for record in in_force(log) if record.event.date >= since]
        facts = Facts(records + self._lists(since).records, self.runs(family, since), self._shown.record)
        return fold_on(facts, self.calendar, t.horizon, start)

    def series(self, id: str) -> tuple[Market, Series, dict[str, Record]]:
        """A series that the tables have, folded again with its causes, and by id what was amended in its family."""
        family = next(links.families(self._tables.log, [prefix_stream(id)]))
        if self._last is None or self._last[0] != family:  # the next series asked about is most often its sibling
            market, records = self.fold(family)
            amended = self._shown.amended(family).values()
            rows = [self._shown.record(*found) for found in amended if self._shown.cite(*found)]
            self._last = family, market, {record.id: record for record in (*rows, *records)}
        _, market, log = self._last
        return market, next(series for series in reversed(market.series) if series.id == id), log

    def _lists(self, since: date) -> _Known:
        """That a day's list was whole, whether it is a sheet's row or an event of its own."""
        if since not in self._whole_lists:
            records = [r for r in self._market if r.event.date >= since and r.event.event == "whole_list"]
            self._whole_lists[since] = _Known(records, self._runs([MARKET], since))
        return self._whole_lists[since]

    def _runs(self, streams: Collection[str], since: date) -> list[Run]:
        runs = self._shown.runs(streams, since)
        if runs and (amended := self._shown.amended(streams)):
            gone = events.out_of_force(self._tables.log, streams, self._tables.position)
            for id in gone & amended.keys():
                day = amended[id][1]
                bit = days.only(day)
                runs = [Run(row, on ^ bit if on & bit and row.id(day) == id else on) for row, on in runs]
        return [run for run in runs if run.days]


def _on(runs: list[Run], wanted: days.DaySet) -> list[Run]:
    return [Run(row, on & wanted) for row, on in runs if on & wanted]
