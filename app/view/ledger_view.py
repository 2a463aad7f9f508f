"""`LedgerView`: the public methods that ask questions. Each calls its query, and gives the answer in English."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from datetime import date
from functools import cached_property
from time import monotonic
from typing import TYPE_CHECKING, Any, TypeVar, overload

from contract_lifecycle.domain.errors import InputError, UnknownNameWarning
from contract_lifecycle.domain.lifecycle import LifecycleEvent
from contract_lifecycle.domain.model.identifiers.symbols import OptionRight
from contract_lifecycle.domain.model.underlyings import Underlying
from contract_lifecycle.exchanges.answers import Reconciliation
from contract_lifecycle.language.catalogue import english
from contract_lifecycle.language.messages import Message, together
from contract_lifecycle.output.frames import Backend
from contract_lifecycle.projections.answers.adjustments import Adjustment, Succession
from contract_lifecycle.projections.answers.changes import Change, Upcoming
from contract_lifecycle.projections.answers.contracts import Contract, Followed, Period, Tradability
from contract_lifecycle.projections.answers.coverage import Coverage, Freshness, Problem
from contract_lifecycle.projections.answers.journal import Correction, LoggedEvent
from contract_lifecycle.projections.answers.sign_offs import Restatement
from contract_lifecycle.queries import research
from contract_lifecycle.queries.audit import journal
from contract_lifecycle.queries.audit.problems import list_problems
from contract_lifecycle.queries.audit.restatements import list_restatements
from contract_lifecycle.queries.changes.adjustments import list_adjustments
from contract_lifecycle.queries.changes.diff import diff_days, diff_views
from contract_lifecycle.queries.changes.stream import list_lifecycle_events
from contract_lifecycle.queries.changes.succession import get_succession
from contract_lifecycle.queries.changes.upcoming import Kinds, list_upcoming
from contract_lifecycle.queries.common import names
from contract_lifecycle.queries.common.as_known import as_known
from contract_lifecycle.queries.common.source_coverage import get_freshness, list_coverage
from contract_lifecycle.queries.contracts import follow_series, list_contracts, list_periods
from contract_lifecycle.queries.explanation import Step, explain_series
from contract_lifecycle.queries.find_index import FindIndex
from contract_lifecycle.queries.panel import panel_frame
from contract_lifecycle.queries.reconciliation import reconcile_files
from contract_lifecycle.queries.service.status import Status, get_status
from contract_lifecycle.queries.settlement import Settlement, settle_contract
from contract_lifecycle.queries.tradability import list_tradability
from contract_lifecycle.queries.underlyings import search_underlyings
from contract_lifecycle.readers.users.arguments import Amount, Day, EventTypes, File, Moment, Named
from contract_lifecycle.replay.store_view import StoreView
from contract_lifecycle.research.answers import ContinuousPrice, Enriched
from contract_lifecycle.view.book_methods import BookMethods

if TYPE_CHECKING:
    from contract_lifecycle.research.enrich.enrich_frame import Enricher

Frame = TypeVar("Frame")


class LedgerView(BookMethods):
    """The queries, answered from the facts known at one moment. A `Ledger` is the view of everything recorded so far.

    `name` is an underlying's code or short name, a prefix, a symbol or a contract's code; None is everything.
    A name that the store does not know gives an empty list and an UnknownNameWarning.
    A contract's code, such as CDFL3, may stand for `symbol` and `month` too. A day of None is today in Taipei.
    """

    def __init__(self, view: StoreView) -> None:
        super().__init__(view)
        self._find_index = FindIndex(view)

    @cached_property
    def _enricher(self) -> Enricher:
        return research.new_enricher(self._view)

    @property
    def position(self) -> int:
        """The position in the log of the last fact that this view knows."""
        return self._view.position

    @property
    def digest(self) -> str:
        """The recorded hash of the log up to this view's position. `verify` checks it against the facts."""
        return self._view.digest

    def as_known(self, at: Moment | None = None, announced_by: Day | None = None) -> LedgerView:
        """Return a view of only the facts recorded up to a position or time, and announced by a day.

        Both bounds are included. The view's answers never change, whatever is recorded later.
        """
        return LedgerView(as_known(self._view, at, announced_by))

    def contracts(self, name: Named | None = None, on: Day | None = None) -> list[Contract]:
        """Return a row for each series that is live on the day."""
        return self._rows(Contract, list_contracts(self._view, name, on), name)

    def find(self, symbol: str, month: str | None = None, on: Day | None = None) -> Contract | None:
        """Return the contract that had the symbol and month on the day, or None if no live series had them."""
        snapshot = self._find_index.snapshot
        try:
            # A backtest calls this for every row, so arguments that need no parsing are looked up at once.
            if monotonic() < snapshot.fresh_until and type(on) is date:
                return snapshot.contract_on(snapshot.owners[symbol][month], on)  # type: ignore[index]
        except KeyError:
            pass
        return self._find_index.find(symbol, month, on)

    def adjustments(
        self, name: Named | None = None, start: Day | None = None, end: Day | None = None
    ) -> list[Adjustment]:
        """Return a row for each adjusted symbol, renamed or not. Both days are included, and are optional."""
        return self._rows(Adjustment, list_adjustments(self._view, name, start, end), name)

    def tradability(
        self, name: Named | None = None, start: Day | None = None, end: Day | None = None
    ) -> list[Tradability]:
        """Return each live series' status on each calendar day. If only one day is given, only that day is listed."""
        return self._rows(Tradability, list_tradability(self._view, name, start, end), name)

    def timeline(self, name: Named | None = None, start: Day | None = None, end: Day | None = None) -> list[Period]:
        """Return the periods of unchanged terms and status of each series that had the name between the days.

        They are sorted by date. `name` may be a series' id.
        """
        return self._rows(Period, list_periods(self._view, name, start, end), name)

    def stream(
        self,
        name: Named | None = None,
        start: Day | None = None,
        end: Day | None = None,
        *,
        types: EventTypes = None,
    ) -> list[LifecycleEvent]:
        """Return the lifecycle events in order, through `end` or else a week from today. `types` filters them by type.

        A type is given by its name or its class, as "adjusted" or `Adjusted`. Each event lists every series that it
        touches, not only those of `name`. A merger is found under both companies.
        """
        return self._rows(LifecycleEvent, list_lifecycle_events(self._view, name, start, end, types), name)

    def succession(self, name: Named | None = None) -> Succession:
        """Return the graph of which symbol became which, across mergers."""
        self._warn_if_never_loaded(name)
        return self._one(Succession, get_succession(self._view, name))

    def explain(self, symbol: str, month: str | None = None, on: Day | None = None) -> list[Step]:
        """Return each step from the series' listing to the day. If there is no such series, NotFoundError says why."""
        return self._rows(Step, explain_series(self._view, symbol, month, on))

    def follow(
        self, symbol: str, month: str | None = None, start: Day | None = None, end: Day | None = None
    ) -> Followed:
        """Return the series that had this symbol on `start`, as it stood on `end`, which may be earlier."""
        return self._one(Followed, follow_series(self._view, symbol, month, start, end))

    def settle(
        self,
        symbol: str,
        month: str | None = None,
        price: Amount | None = None,
        *,
        close: Amount | None = None,
        strike: Amount | None = None,
        right: OptionRight | None = None,
    ) -> Settlement:
        """Return the final value of the series that has this symbol on its last trading day, and an option's payoff.

        Without `price`, the price comes from TAIFEX's table of final settlements.
        """
        return self._one(Settlement, settle_contract(self._view, symbol, month, price, close, strike, right))

    def diff(self, name: Named | None, start: Day, end: Day | None = None) -> list[Change]:
        """Return each change that took effect after `start`, and through `end`."""
        return self._rows(Change, diff_days(self._view, name, start, end), name)

    def diff_since(
        self,
        earlier: LedgerView,
        name: Named | None = None,
        on: Day | None = None,
        *,
        start: Day | None = None,
        end: Day | None = None,
    ) -> list[Change]:
        """Return how this view's answers differ from those of `earlier`.

        `on`, or `start` and `end`, limit the days. Each difference is dated by the first of them on which it shows.
        """
        if not isinstance(earlier, LedgerView):
            raise InputError(Message("give the earlier view first, as in diff_since(ledger.as_known(position))"))
        return self._rows(Change, diff_views(self._view, earlier._view, name, on, start, end), name)

    def restatements(self, name: Named | None = None) -> list[Restatement]:
        """Return each change to signed days since they were last signed, with the facts that made it."""
        return self._rows(Restatement, list_restatements(self._view, name), name)

    def reconcile(self, files: Iterable[File] | File, *, on: Day | None = None) -> Reconciliation:
        """Compare exchange files with the store: what only one side has, and terms that differ. Nothing is written."""
        return self._one(Reconciliation, reconcile_files(self._view, files, on))

    def upcoming(
        self, name: Named | None = None, on: Day | None = None, *, days: int = 7, change: Kinds = None
    ) -> list[Upcoming]:
        """Return each change that takes effect in the `days` after `on`, and each last trading day from `on` on.

        `change` keeps only those kinds of change, and any that is unknown.
        """
        return self._rows(Upcoming, list_upcoming(self._view, name, on, days, change), name)

    def enrich(self, trades: Frame, *, typed: bool = False) -> Frame:
        """Return a polars or pandas frame of date, symbol and month, with each row's contract terms added.

        `typed` makes numbers of the frame's prices and volumes, and adds `notional`.
        """
        enriched: Frame = self._enricher.enrich(trades, typed)
        return enriched

    def enrich_file(self, file: File, output: File, *, typed: bool = False) -> Enriched:
        """Stream a file through `enrich`. `output` is written as CSV, unless it ends in .parquet, .json or .xlsx."""
        return research.enrich_to_file(self._enricher, file, output, typed)

    @overload
    def continuous(
        self, prices: File | list[Any] | tuple[File, ...], name: Named | None = None, *, roll_days: int = 0
    ) -> list[ContinuousPrice]: ...
    @overload
    def continuous(self, prices: Frame, name: Named | None = None, *, roll_days: int = 0) -> Frame: ...
    def continuous(self, prices: Any, name: Named | None = None, *, roll_days: int = 0) -> Any:
        """Return the daily prices and profits of one long future, held through its renames and rolled month to month.

        With no `name`, return those of every future in the prices; an UnknownNameWarning counts the products left out.
        The position rolls `roll_days` trading days before a month's last trading day. `prices` are daily reports, or
        rows of date, symbol, month and price. The result is a frame if `prices` is one, and otherwise a list.
        """
        answer = research.continuous_series(self._view, prices, name, roll_days)
        if left_out := together(answer.left_out):
            warnings.warn(english(left_out), UnknownNameWarning, stacklevel=2)
        frame = research.as_frame_like(prices, answer.rows)
        return self._rows(ContinuousPrice, answer.rows) if frame is None else frame

    def panel(
        self,
        name: Named | None = None,
        start: Day | None = None,
        end: Day | None = None,
        *,
        as_announced: bool = False,
        backend: Backend = "polars",
    ) -> Any:
        """Return a frame with a row for each trading day and live series, by default from the first day to today.

        Its columns are `date`, and the fields of `contracts` that are not lists. With `as_announced`, each day's rows
        use only what had been announced by that day. `backend` may be "pandas".
        """
        frame = panel_frame(self._view, name, start, end, as_announced, backend)
        if not len(frame):
            self._warn_if_never_loaded(name)
        return frame

    def events(
        self,
        name: Named | None = None,
        *,
        sheets: bool = False,
        corrections: bool = False,
        by: str | None = None,
        since: Moment | None = None,
    ) -> list[LoggedEvent]:
        """Return the log's facts, in the order of recording.

        `name` may be a fact's id, or the id's first characters, to list every version of that fact. One day of a
        report or a list is recorded as one daily file, whose rows are listed unless `sheets` asks for the files.
        `corrections` keeps only corrections and retractions, each as a `Correction`. `since` keeps what was recorded
        after a position, or from a time or a day on.
        """
        rows = journal.list_logged_events(self._view, name, corrections, by, since, sheets)
        is_a_name = not rows and not journal.full_fact_id(self._view, name)
        return self._rows(Correction if corrections else LoggedEvent, rows, name if is_a_name else None)

    def status(self, max_age: int | None = None) -> Status:
        """Return how fresh and complete the sources are, the open problems by kind, and how far the feed is behind.

        `ok` is False if `max_age` is given and the last covered day is more days ago than that, or there is none.
        """
        return self._one(Status, get_status(self._view, max_age))

    def check(self, name: Named | None = None) -> list[Problem]:
        """Return the open problems: facts that cannot apply, terms that are unknown, and sources that disagree."""
        return self._rows(Problem, list_problems(self._view, name), name)

    def coverage(self, name: Named | None = None, start: Day | None = None, end: Day | None = None) -> list[Coverage]:
        """Return a row for each underlying and period, which says whether the sources hold every action of those days.

        The bounds default to the underlying's first known day, and to today or its last source, whichever is later.
        """
        return self._rows(Coverage, list_coverage(self._view, name, start, end), name)

    def freshness(self, name: Named | None = None) -> Freshness:
        """Return the days on which the sources begin and end, and how far they are complete."""
        self._warn_if_never_loaded(name)
        return get_freshness(self._view, name)

    def underlyings(self, search: Named = "") -> list[Underlying]:
        """Find underlyings that have or had a product, by code, name, part of a name, prefix, symbol or contract."""
        return self._rows(Underlying, search_underlyings(self._view, search))

    def why_empty(self, name: Named | None = None, on: Day | None = None) -> str:
        """Return why no contract of that name was live on the day. Raise NotFoundError if none was ever live."""
        return english(names.why_empty(self._view, name, on))
