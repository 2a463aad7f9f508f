"""`AuditView`: the queries that the audit page and the report need beyond the public ones. None of them is public.

An amendment is a correction or a retraction of a recorded fact.
"""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import date, datetime
from typing import NamedTuple

from contract_lifecycle.domain.model.underlyings import Underlying
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections import problems, underlyings
from contract_lifecycle.projections.answers.changes import Change
from contract_lifecycle.projections.answers.contracts import Contract
from contract_lifecycle.projections.answers.journal import Correction, LoggedEvent
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.journal import filters
from contract_lifecycle.projections.series import span_summaries
from contract_lifecycle.projections.series.market_overview import MarketOverview, between
from contract_lifecycle.queries.audit import amendments, journal
from contract_lifecycle.queries.audit.restatements import list_restatements
from contract_lifecycle.queries.common.as_known import as_known
from contract_lifecycle.queries.contracts import list_contracts
from contract_lifecycle.readers.users.arguments import Day, Moment
from contract_lifecycle.replay.private_stores import JournalOnlyStore
from contract_lifecycle.replay.store import Store
from contract_lifecycle.replay.store import TablesOrigin as TablesOrigin
from contract_lifecycle.replay.store_view import StoreView

# A server works out this many of the latest corrections, and of the restated sign-offs, before anyone asks.
_CORRECTIONS_PREPARED, _RESTATED_PREPARED = 50, 10
_CORRECTIONS_CACHED = 1000
# The changes to contracts that each amendment made, by its id, its recorded time and the view's `announced_by`.
ChangesCache = OrderedDict[tuple[str, datetime, date | None], tuple[Change[Message], ...]]


class Filter(NamedTuple):
    """The conditions that select facts from the log, in the form in which the `events` command takes them."""

    name: str = ""
    corrections: bool = False
    by: str = ""
    since: str = ""


class AuditView(StoreView):
    """A view of the store that also caches what each correction changed. A server's requests all share that cache."""

    def __init__(
        self,
        store: Store,
        at: tuple[int, str] | None = None,
        announced_by: date | None = None,
        changes_cache: ChangesCache | None = None,
    ) -> None:
        super().__init__(store, at, announced_by)
        self._changes_cache = OrderedDict() if changes_cache is None else changes_cache

    @property
    def origin_of_tables(self) -> TablesOrigin:
        return self.store.origin_of_tables

    @property
    def is_from_shared_tables(self) -> bool:
        """Whether the answers rest on the tables that other commands share, which someone may have edited.

        A server's do so only when it has just started, until it has replayed the log into tables of its own.
        """
        return self.origin_of_tables != "private"

    def known(self, at: Moment | None, announced_by: Day | None) -> AuditView:
        """Return a view of the same store as it was known earlier. The arguments are a request's unparsed text."""
        earlier = as_known(self, at, announced_by)
        return AuditView(self.store, earlier.at, earlier.announced_by, self._changes_cache)

    def latest(
        self, wanted: Filter, part: slice = slice(None), with_daily_files: bool = True
    ) -> tuple[list[LoggedEvent], int]:
        """Return a slice of the recorded facts that match the filter, newest first, and how many match in all."""
        only = journal.event_filter(self, wanted.corrections, wanted.by, wanted.since or None)
        return journal.newest_first(self, wanted.name, only, part, with_daily_files)

    def recorders(self) -> list[str]:
        """Return the name of everyone who has recorded a fact."""
        return self.ask(filters.recorders, [])

    def correction(self, amendment: LoggedEvent, with_changes: bool = True) -> Correction[Message]:
        """Return an amendment with the fact's versions before and after it and, if asked, the contracts it changed.

        Those changes are cached, because they are fixed once recorded and take two runs of the engine to work out.
        """
        changes: tuple[Change[Message], ...] = ()
        if with_changes:
            with self.store.lock:
                if (key := (amendment.id, amendment.recorded_at, self.announced_by)) not in self._changes_cache:
                    self._changes_cache[key] = amendments.changed_by(self, amendment)
                changes = self._changes_cache[key]
                if len(self._changes_cache) > _CORRECTIONS_CACHED:
                    self._changes_cache.popitem(last=False)
        return amendments.with_versions(self, amendment, changes)

    def prepare(self, done: set[str]) -> Iterator[None]:
        """Work out what the latest corrections changed and what is restated, so that no request has to wait for that.

        It yields after each one, so that its caller can stop. It skips the ids in `done`, and adds the rest to it.
        """
        for amendment in self.latest(Filter(corrections=True), slice(_CORRECTIONS_PREPARED))[0]:
            if amendment.id not in done and not amendments.affects_the_whole_market(self, amendment):
                self.correction(amendment)
                done.add(amendment.id)
                yield
        for problem in self.ask(lambda t: problems.restated(t, Name("")), [None])[:_RESTATED_PREPARED]:
            if problem.id not in done:
                list_restatements(self, problem.underlying)  # The store keeps the runs of the engine that this takes.
                done.add(problem.id)
                yield

    def market_overview(self, start: date, end: date) -> MarketOverview:
        return self.ask(lambda t: between(t, start, end), [None], end)

    def example(self, on: date) -> tuple[Underlying, Contract[Message] | None] | None:
        """Return an underlying, and a contract of it that is live on the day if there is one, as a sample search."""
        for code in filter(
            None, self.ask(lambda t: (span_summaries.example_underlying(t.journal, on), underlyings.first(t)), [])
        ):
            if found := self.ask(lambda t, code=code: underlyings.by_code_or_prefix(t.db, code), [code]):  # type: ignore[misc]
                return found[0], next(iter(list_contracts(self, code, on)), None)
        return None


@contextmanager
def view_for_a_report(store: Store, known_at: Moment | None, announced_by: date | None) -> Iterator[AuditView]:
    """Yield a view that reads the log itself, and replays only the companies that it is asked about."""
    with closing(JournalOnlyStore(store)) as private:
        yield AuditView(private).known(known_at, announced_by)
