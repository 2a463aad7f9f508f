"""What the audit page and the report ask, beyond a program's queries. None of it is public."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import date, datetime
from typing import NamedTuple

from contract_lifecycle.domain.model.underlyings import Underlying
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections import contracts, underlyings
from contract_lifecycle.projections.answers.changes import Change
from contract_lifecycle.projections.answers.contracts import Contract
from contract_lifecycle.projections.answers.journal import Correction, LoggedEvent
from contract_lifecycle.projections.journal import filters, logged_events, recorded_facts
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.projections.series.market_overview import MarketOverview, between
from contract_lifecycle.queries import journal
from contract_lifecycle.queries.common import names
from contract_lifecycle.queries.common.as_known import as_known
from contract_lifecycle.queries.contracts import list_contracts
from contract_lifecycle.readers.users.arguments import Day, Moment
from contract_lifecycle.replay.private_stores import JournalOnlyStore, PrivateStore
from contract_lifecycle.replay.store import Store
from contract_lifecycle.replay.store_view import StoreView

_PREPARED, _CHANGES_KEPT = 50, 1000  # corrections
Remembered = OrderedDict[tuple[str, datetime, date | None], tuple[Change[Message], ...]]


class Filter(NamedTuple):
    """As `events` takes them."""

    name: str = ""
    corrections: bool = False
    by: str = ""
    since: str = ""


class AuditView(StoreView):
    """A view of the store that also remembers what each correction changed, for all of a server's requests."""

    def __init__(
        self,
        store: Store,
        at: tuple[int, str] | None = None,
        announced_by: date | None = None,
        remembered: Remembered | None = None,
    ) -> None:
        super().__init__(store, at, announced_by)
        self._remembered = OrderedDict() if remembered is None else remembered

    def known(self, at: Moment | None, announced_by: Day | None) -> AuditView:
        """The same store as it was known earlier. The arguments are as a request spelt them."""
        earlier = as_known(self, at, announced_by)
        return AuditView(self.store, earlier.at, earlier.announced_by, self._remembered)

    def latest(
        self, wanted: Filter, part: slice = slice(None), with_sheets: bool = True
    ) -> tuple[list[LoggedEvent], int]:
        """A part of the log, counting back from its end, and how many events fit. A sheet stands for its rows."""
        only = journal.event_filter(self, wanted.corrections, wanted.by, wanted.since or None)
        if id := journal.id_of(self, wanted.name):
            found = journal.of_id(self, id, only)[::-1]
            return found[part], len(found)
        name = names.resolve(self, wanted.name)

        def query(t: Tables) -> tuple[list[LoggedEvent], int]:
            positions = filters.positions(t, name, only, with_sheets)[::-1]
            return logged_events.at(t, positions[part])[::-1], len(positions)

        return self.ask(query, [])

    def whole_id(self, start: str) -> str | None:
        return journal.id_of(self, start)

    def recorders(self) -> list[str]:
        return self.ask(filters.recorders, [])

    def market_events(self) -> list[LoggedEvent]:
        return self.ask(lambda t: logged_events.at(t, recorded_facts.of_the_market(t.journal)), [])

    def bears_on_all(self, amendment: LoggedEvent) -> bool:
        return journal.bears_on_all(self, amendment)

    def correction(self, amendment: LoggedEvent, with_changes: bool = True) -> Correction[Message]:
        """What it changed never changes, and takes two folds to work out, so it is remembered."""
        changes: tuple[Change[Message], ...] = ()
        if with_changes:
            with self.store.lock:
                if (key := (amendment.id, amendment.recorded_at, self.announced_by)) not in self._remembered:
                    self._remembered[key] = journal.changed_by(self, amendment)
                changes = self._remembered[key]
                if len(self._remembered) > _CHANGES_KEPT:
                    self._remembered.popitem(last=False)
        return journal.with_versions(self, amendment, changes)

    def prepare(self) -> None:
        """The tables and the latest corrections, now rather than while every reader waits."""
        for amendment in self.latest(Filter(corrections=True), slice(_PREPARED))[0]:
            if not self.bears_on_all(amendment):
                self.correction(amendment)

    def market_overview(self, start: date, end: date) -> MarketOverview:
        return self.ask(lambda t: between(t, start, end), [None], end)

    def example(self, on: date) -> tuple[Underlying, Contract[Message] | None] | None:
        """Something that a search would find."""
        for code in filter(None, self.ask(lambda t: (contracts.one_near(t.journal, on), underlyings.first(t)), [])):
            if found := self.ask(lambda t, code=code: underlyings.exactly(t.db, code), [code]):  # type: ignore[misc]
                return found[0], next(iter(list_contracts(self, code, on)), None)
        return None


@contextmanager
def view_for_a_server(store: Store) -> Iterator[AuditView]:
    """A view with private tables, which are built before it is returned and then keep up with the log."""
    with closing(PrivateStore(store)) as private:
        view = AuditView(private)
        view.prepare()
        yield view


@contextmanager
def view_for_a_report(store: Store, known_at: Moment | None, announced_by: date | None) -> Iterator[AuditView]:
    """A view that reads the log itself, and replays only the companies that it is asked about."""
    with closing(JournalOnlyStore(store)) as private:
        yield AuditView(private).known(known_at, announced_by)
