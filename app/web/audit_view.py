"""What the audit page and the report ask, beyond a program's queries. None of it is public."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Sequence
from datetime import date, datetime
from typing import NamedTuple

from contract_lifecycle.domain.lifecycle import LifecycleEvent
from contract_lifecycle.domain.model.underlyings import Underlying
from contract_lifecycle.projections import contracts, stream, underlyings
from contract_lifecycle.projections.answers.changes import Change
from contract_lifecycle.projections.answers.contracts import Contract
from contract_lifecycle.projections.answers.journal import Correction, LoggedEvent
from contract_lifecycle.projections.journal import filters, logged_events, recorded_facts
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.projections.series import market_overview
from contract_lifecycle.queries import journal
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Day, Moment
from contract_lifecycle.replay.store_view import StoreView
from contract_lifecycle.view import LedgerView

_PREPARED, _CHANGES_KEPT = 50, 1000  # corrections
Remembered = OrderedDict[tuple[str, datetime, date | None], tuple[Change, ...]]


class Filter(NamedTuple):
    """As `events` takes them."""

    name: str = ""
    corrections: bool = False
    by: str = ""
    since: str = ""


class AuditView(LedgerView):
    def __init__(self, viewpoint: StoreView, remembered: Remembered | None = None) -> None:
        super().__init__(viewpoint)
        self._remembered = OrderedDict() if remembered is None else remembered

    def as_known(self, at: Moment | None = None, announced_by: Day | None = None) -> AuditView:
        return AuditView(super().as_known(at, announced_by)._viewpoint, self._remembered)

    def latest(
        self, wanted: Filter, part: slice = slice(None), with_sheets: bool = True
    ) -> tuple[list[LoggedEvent], int]:
        """A part of the log, counting back from its end, and how many events fit. A sheet stands for its rows."""
        at = self._viewpoint
        only = journal.only(at, wanted.corrections, wanted.by, wanted.since or None)
        if id := journal.id_of(at, wanted.name):
            found = journal.of_id(at, id, only)[::-1]
            return found[part], len(found)
        name = self._name(wanted.name)

        def query(t: Tables) -> tuple[list[LoggedEvent], int]:
            positions = filters.positions(t, name, only, with_sheets)[::-1]
            return logged_events.at(t, positions[part])[::-1], len(positions)

        return at.ask(query, [])

    def part_of_stream(
        self, name: str | None, start: str | None, end: str | None, types: Sequence[str], part: slice
    ) -> tuple[list[LifecycleEvent], int]:
        """Some of what `stream` gives, and how many events that is in all. The rest are not read."""
        wanted, days, kinds = (
            self._name(name, start or end),
            arguments.stream_days(start, end),
            arguments.event_types(types),
        )

        def query(t: Tables) -> tuple[list[LifecycleEvent], int]:
            keys = stream.select(t, wanted, *days, kinds)
            return stream.read(t, keys[part]), len(keys)

        return self._viewpoint.ask(query, [wanted.stream], days[1])

    def whole_id(self, start: str) -> str | None:
        return journal.id_of(self._viewpoint, start)

    def recorders(self) -> list[str]:
        return self._viewpoint.ask(filters.recorders, [])

    def market_events(self) -> list[LoggedEvent]:
        return self._viewpoint.ask(lambda t: logged_events.at(t, recorded_facts.of_the_market(t.journal)), [])

    def bears_on_all(self, amendment: LoggedEvent) -> bool:
        return journal.bears_on_all(self._viewpoint, amendment)

    def correction(self, amendment: LoggedEvent, with_changes: bool = True) -> Correction:
        """What it changed never changes, and takes two folds to work out, so it is remembered."""
        at, changes = self._viewpoint, tuple[Change, ...]()
        if with_changes:
            with at.store.lock:
                if (key := (amendment.id, amendment.recorded_at, at.announced_by)) not in self._remembered:
                    self._remembered[key] = journal.changed_by(at, amendment)
                changes = self._remembered[key]
                if len(self._remembered) > _CHANGES_KEPT:
                    self._remembered.popitem(last=False)
        return journal.with_versions(at, amendment, changes)

    def prepare(self) -> None:
        """The tables and the latest corrections, now rather than while every reader waits."""
        for amendment in self.latest(Filter(corrections=True), slice(_PREPARED))[0]:
            if not self.bears_on_all(amendment):
                self.correction(amendment)

    def agenda(self, start: date, end: date) -> market_overview.MarketOverview:
        return self._viewpoint.ask(lambda t: market_overview.between(t, start, end), [None], end)

    def names(self) -> dict[str, str | None]:
        """Today's, since a view of the past would have to fold every company."""
        return self._viewpoint.ask(lambda t: underlyings.names(t.journal), [])

    def example(self, on: date) -> tuple[Underlying, Contract | None] | None:
        """Something that a search would find."""
        at = self._viewpoint
        for code in filter(None, at.ask(lambda t: (contracts.one_near(t.journal, on), underlyings.first(t)), [])):
            if found := at.ask(lambda t, code=code: underlyings.exactly(t.db, code), [code]):  # type: ignore[misc]
                return found[0], next(iter(self.contracts(code, on)), None)
        return None
