"""The questions that can be asked of a store."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import replace
from datetime import date
from functools import cached_property
from time import monotonic
from typing import TYPE_CHECKING, Any, TypeVar, overload

from contract_lifecycle.books.answers import BookChanges, Position, PositionTotal
from contract_lifecycle.domain.errors import NotFoundError, UnknownNameWarning
from contract_lifecycle.domain.facts.streams import prefix_stream
from contract_lifecycle.domain.lifecycle import LifecycleEvent
from contract_lifecycle.domain.model.calendar import FIRST_DAY, LAST_DAY
from contract_lifecycle.domain.model.symbols import OptionRight
from contract_lifecycle.domain.model.underlyings import Underlying
from contract_lifecycle.exchanges.answers import Reconciliation
from contract_lifecycle.language.phrases import phrase
from contract_lifecycle.output.english import english
from contract_lifecycle.output.html_repr import Answers
from contract_lifecycle.projections import (
    adjustments,
    contracts,
    name_filter,
    problems,
    stream,
    succession,
    tradability,
    underlyings,
)
from contract_lifecycle.projections.answers.adjustments import Adjustment, Succession
from contract_lifecycle.projections.answers.changes import Change, Upcoming
from contract_lifecycle.projections.answers.contracts import Contract, Followed, Period, Tradability
from contract_lifecycle.projections.answers.coverage import Coverage, Freshness, Problem
from contract_lifecycle.projections.answers.journal import Correction, LoggedEvent
from contract_lifecycle.projections.answers.valuations import Settlement, Step
from contract_lifecycle.projections.coverage import periods
from contract_lifecycle.projections.name_filter import Name, name_of
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.projections.series import changes, follow, why_not_live
from contract_lifecycle.queries.common import names
from contract_lifecycle.queries.find_index import Lookup
from contract_lifecycle.readers import spellings
from contract_lifecycle.readers.extras import require
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Amount, Day, File, Moment, Named
from contract_lifecycle.replay.store import horizon
from contract_lifecycle.replay.store_view import StoreView
from contract_lifecycle.research.answers import ContinuousPrice, Enriched

if TYPE_CHECKING:
    from contract_lifecycle.books.holdings import Book
    from contract_lifecycle.research.enrich.enrich_frame import Enricher

Frame = TypeVar("Frame")
Outcome = TypeVar("Outcome")
Row = TypeVar("Row")


class LedgerView:
    """Queries over one state of knowledge. A `Ledger` is the view of everything recorded so far.

    `name` is an underlying's code or short name, a prefix, a symbol or a contract's code; None is everything.
    One that is not loaded gives an empty list and an UnknownNameWarning.
    A contract's code, such as CDFL3, may stand for `symbol` and `month` too. A day of None is today in Taipei.
    """

    def __init__(self, viewpoint: StoreView) -> None:
        self._viewpoint = viewpoint
        self._lookup = Lookup(viewpoint)

    @cached_property
    def _enricher(self) -> Enricher:
        require("frames", phrase("Enriching"))
        from contract_lifecycle.research.enrich.enrich_frame import Enricher

        return Enricher(self._viewpoint)

    def _name(self, name: Named | None, near: Day | None = None) -> Name:
        return names.resolve(self._viewpoint, name, arguments.day_if_given(near))

    def _listed(self, kind: type[Row], rows: Iterable[Row], name: Name | None = None) -> list[Row]:
        found = Answers(rows, kind)
        if name and not found:
            self._warn_if_unknown(name, stacklevel=4)
        return found

    def _warn_if_unknown(self, name: Name, stacklevel: int = 3) -> None:
        """Only a program is warned. The command and the page say it in their own way."""
        if self._viewpoint.store.say is english and (why := names.unknown(self._viewpoint, name)):
            warnings.warn(why, UnknownNameWarning, stacklevel)

    def _outcome(self, value: Outcome) -> Outcome:
        """A program gets plain text, which is what a copy of a phrase is."""
        return deepcopy(value) if self._viewpoint.store.say is english else value

    @property
    def position(self) -> int:
        """That of the last event that this view knows."""
        return self._viewpoint.ask(lambda tables: tables.position, [])

    @property
    def digest(self) -> str:
        """Of the log up to that event, as recorded. `verify` checks it."""
        return self._viewpoint.ask(lambda tables: tables.digest, [])

    def as_known(self, at: Moment | None = None, announced_by: Day | None = None) -> LedgerView:
        """The same queries, from the events recorded up to a position or time, and announced by a day.

        Both bounds are included. The view's answers never change, whatever is recorded later.
        """
        heard = arguments.day_if_given(announced_by)
        return LedgerView(self._viewpoint.as_known(arguments.moment(at), heard))

    def contracts(self, name: Named | None = None, on: Day | None = None) -> list[Contract]:
        """A row per series that is live on the day."""
        wanted, day = self._name(name, on), arguments.day(on)
        rows = self._viewpoint.ask(lambda t: contracts.live(t, wanted, day), [wanted.stream], day)
        return self._listed(Contract, rows, wanted)

    def find(self, symbol: str, month: str | None = None, on: Day | None = None) -> Contract | None:
        """What the symbol and month stood for on the day. A vacant symbol gives None, never its last owner."""
        index = self._lookup.index
        try:
            if monotonic() < index.fresh_until and type(on) is date and on <= index.horizon:
                return index.owner(index.slots[symbol][month], on)  # type: ignore[index]
        except KeyError:
            pass
        day = arguments.day(on)
        if month is None or arguments.contract_code(symbol, day):
            symbol, month, *_ = arguments.contract(symbol, month, day)
        return self._lookup.find(name_filter.tidy(symbol), spellings.parse_month(str(month)), day)

    def adjustments(
        self, name: Named | None = None, start: Day | None = None, end: Day | None = None
    ) -> list[Adjustment]:
        """A row per adjusted symbol, renamed or not. Both bounds are included, and either may be left out."""
        wanted, last = self._name(name, start or end), arguments.day(end, LAST_DAY)
        days = arguments.period(arguments.day(start, min(FIRST_DAY, last)), last)
        rows = self._viewpoint.ask(lambda t: adjustments.between(t, wanted, *days), [wanted.stream])
        return self._listed(Adjustment, rows, wanted)

    def tradability(
        self, name: Named | None = None, start: Day | None = None, end: Day | None = None
    ) -> list[Tradability]:
        """A row per calendar day and live series. With one bound, that day alone."""
        wanted, first = self._name(name, start or end), arguments.day(start or end)
        days = arguments.period(first, arguments.day(end, first))
        rows = self._viewpoint.ask(lambda t: tradability.between(t, wanted, *days), [wanted.stream], days[1])
        return self._listed(Tradability, rows, wanted)

    def timeline(self, name: Named | None = None, start: Day | None = None, end: Day | None = None) -> list[Period]:
        """The periods of each series that had the name between the days, by date. `name` may be a series' id."""
        wanted, first, last = (
            self._name(name, start or end),
            arguments.day(start, date.min),
            arguments.day_if_given(end),
        )
        until = last or (date(int(wanted.text[-8:-4]), 1, 1) if wanted.is_series else first)
        days = arguments.period(first, last or date.max)
        rows = self._viewpoint.ask(lambda t: follow.timeline(t, wanted, *days), [wanted.stream], until)
        return self._listed(Period, rows, wanted)

    def stream(
        self,
        name: Named | None = None,
        start: Day | None = None,
        end: Day | None = None,
        *,
        types: Iterable[str] | str | None = None,
    ) -> list[LifecycleEvent]:
        """The lifecycle events by date and order, through `end` or else a week from today. `types` keeps only some.

        Each event is whole, with every series that it touches. A merger is found under both companies.
        """
        wanted, days, kinds = (
            self._name(name, start or end),
            arguments.stream_days(start, end),
            arguments.event_types(types),
        )
        rows = self._viewpoint.ask(
            lambda t: stream.read(t, stream.select(t, wanted, *days, kinds)), [wanted.stream], days[1]
        )
        return self._listed(LifecycleEvent, rows, wanted)

    def succession(self, name: Named | None = None) -> Succession:
        """Which symbol became which, across mergers."""
        wanted = self._name(name)
        self._warn_if_unknown(wanted)
        return self._viewpoint.ask(lambda t: succession.graph(t, wanted), [wanted.stream])

    def explain(self, symbol: str, month: str | None = None, on: Day | None = None) -> list[Step]:
        """Each step from the series' listing to the day. Raises NotFoundError, which says why."""
        from contract_lifecycle.queries.explanation_steps import explain

        day = arguments.day(on)
        slot = arguments.contract(symbol, month, day)[:2]

        def query(t: Tables) -> list[Step]:
            id = follow.get(t, *slot, day).series_id
            family = self._viewpoint.fact_loader(t).family_of(id)
            return explain(family.histories[id], day, t.calendar, family.log, t.say)

        return self._listed(Step, self._viewpoint.ask(query, [prefix_stream(slot[0])], day))

    def follow(
        self, symbol: str, month: str | None = None, start: Day | None = None, end: Day | None = None
    ) -> Followed:
        """The series that had this symbol on `start`, as it stood on `end`, which may be earlier."""
        days = arguments.day(start), arguments.day(end)
        slot = arguments.contract(symbol, month, days[0])[:2]
        return self._viewpoint.ask(lambda t: follow.follow(t, *slot, *days), [prefix_stream(slot[0])], days[0])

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
        """The final value of the series that has this symbol on its last trading day, and an option's payoff.

        Without a price, it takes that of TAIFEX's table of final settlements."""
        from contract_lifecycle.domain.rules.settlement import settle

        code = names.settling(self._viewpoint, symbol, month)
        option = arguments.option(code, symbol, strike, right)
        final = None if price is None else arguments.amount(price, phrase("the price"))
        given = None if close is None else arguments.amount(close, phrase("the close"))

        def query(tables: Tables) -> Settlement:
            id = follow.settling(tables, code.symbol, code.month)
            terms = self._viewpoint.fact_loader(tables).family_of(id).outcome.final_terms(id)
            gap = follow.gap_in_life(tables, id)
            return replace(settle(terms, final, given, option, tables.say), complete=not gap, gap=gap)

        return self._viewpoint.ask(query, [prefix_stream(code.symbol)], date(int(code.month[:4]), 12, 31))

    def diff(self, name: Named | None, start: Day, end: Day | None = None) -> list[Change]:
        """Each change that took effect after `start`, and through `end`."""
        days = arguments.period(arguments.day(start), arguments.day(end))
        wanted = self._name(name, start)
        rows = changes.diff_between_days(self._lives(wanted, *days), wanted, *days, self._viewpoint.store.say)
        return self._listed(Change, rows, wanted)

    def diff_since(self, earlier: LedgerView, name: Named | None = None, on: Day | None = None) -> list[Change]:
        """How this view's answers differ from another's: on one day, or else from the first day that each does."""
        wanted, day = self._name(name, on), arguments.day_if_given(on)
        old, new = (view._lives(wanted, day, day) for view in (earlier, self))
        rows = changes.diff_as_known(old, new, wanted, day, self._viewpoint.store.say)
        return self._listed(Change, rows, wanted)

    def _lives(self, name: Name, start: date | None, end: date | None) -> changes.PeriodsBySeries:
        def query(tables: Tables) -> changes.PeriodsBySeries:
            # Two views may have rolled to different days past the horizon, which is no difference of belief.
            return changes.periods_by_series(
                tables, changes.related(tables.journal, name), start or date.min, end or horizon()
            )

        return self._viewpoint.ask(query, [name.stream], end or date.min)

    def reconcile(self, files: Iterable[File] | File, *, on: Day | None = None) -> Reconciliation:
        """What the files have that the store lacks, the reverse, and terms that differ. Nothing is written."""
        from contract_lifecycle.exchanges.reconciliation.files import reconcile

        return self._outcome(reconcile(self._viewpoint, arguments.paths(files), arguments.day_if_given(on)))

    def positions(
        self,
        file: File,
        on: Day | None = None,
        *,
        limit: Amount | None = None,
        start: Day | None = None,
        columns: Mapping[str, str] | None = None,
    ) -> list[Position]:
        """Each row of a book, carried to the day from its own date or `start`. `limit` is in standard contracts.

        `columns` gives the book's own header for any of our columns, as in {"account": "客戶編號"}.
        """
        from contract_lifecycle.books.positions import carry

        day, most, book = arguments.day(on), arguments.limit(limit), _book(file, start, columns)
        rows = self._viewpoint.ask(lambda t: carry(t, book, day, most), book.streams, book.last_day)
        return self._listed(Position, rows)

    def position_totals(
        self,
        file: File,
        on: Day | None = None,
        *,
        limit: Amount | None = None,
        start: Day | None = None,
        columns: Mapping[str, str] | None = None,
    ) -> list[PositionTotal]:
        """The same, combined per account, underlying and kind."""
        from contract_lifecycle.books.positions import carry, totals

        day, most, book = arguments.day(on), arguments.limit(limit), _book(file, start, columns)
        rows = self._viewpoint.ask(
            lambda t: totals(t, carry(t, book, day, None), day, most), book.streams, book.last_day
        )
        return self._listed(PositionTotal, rows)

    def upcoming(self, name: Named | None = None, on: Day | None = None, *, days: int = 7) -> list[Upcoming]:
        """Each change that takes effect in the days after `on`, with its cause, and the last trading days from `on`."""
        from contract_lifecycle.projections.series.upcoming import UpcomingChanges

        wanted, day = self._name(name, on), arguments.day(on)
        until = arguments.coming(day, days)
        rows = self._viewpoint.ask(lambda t: UpcomingChanges(t, day, until).of_market(wanted), [wanted.stream], until)
        return self._listed(Upcoming, rows, wanted)

    def book_changes(
        self,
        file: File,
        name: Named | None = None,
        on: Day | None = None,
        *,
        days: int = 7,
        start: Day | None = None,
        columns: Mapping[str, str] | None = None,
    ) -> BookChanges:
        """The same for each position of a book, with totals. One that has no dates is as of `start`, else of `on`."""
        from contract_lifecycle.books.upcoming import coming

        wanted, day = self._name(name, on), arguments.day(on)
        until, book = arguments.coming(day, days), _book(file, start or day, columns)
        self._warn_if_unknown(wanted)
        return self._viewpoint.ask(
            lambda t: coming(t, book, wanted, day, until), book.streams, max(book.last_day, until)
        )

    def enrich(self, trades: Frame, *, typed: bool = False) -> Frame:
        """A polars or pandas frame of date, symbol and month, with each row's terms added.

        `typed` makes numbers of its prices and volumes, and adds `notional`.
        """
        enriched: Frame = self._enricher.enrich(trades, typed)
        return enriched

    def enrich_file(self, file: File, output: File, *, typed: bool = False) -> Enriched:
        """The same from file to file, streamed. `output` is CSV, unless it ends in .parquet, .json or .xlsx."""
        enricher = self._enricher
        from contract_lifecycle.research.enrich.enrich_file import enrich_file

        return enrich_file(enricher, os.fspath(file), os.fspath(output), typed)

    @overload
    def continuous(
        self, prices: File | list[Any] | tuple[File, ...], name: Named, *, roll_days: int = 0
    ) -> list[ContinuousPrice]: ...
    @overload
    def continuous(self, prices: Frame, name: Named, *, roll_days: int = 0) -> Frame: ...
    def continuous(self, prices: Any, name: Named, *, roll_days: int = 0) -> Any:
        """One long future, held through its renames and rolled `roll_days` trading days before its last.

        `prices` are daily reports or rows of date, symbol, month and price. Files give a list, and a frame a frame.
        """
        require("frames", phrase("A continuous series"))
        from contract_lifecycle.research.continuous import back_adjustment, daily_prices

        rows = back_adjustment.series_of(self._viewpoint, prices, self._name(name), arguments.roll_days(roll_days))
        return daily_prices.in_kind(prices, self._listed(ContinuousPrice, rows))

    def events(
        self,
        name: Named | None = None,
        *,
        sheets: bool = False,
        corrections: bool = False,
        by: str | None = None,
        since: Moment | None = None,
    ) -> list[LoggedEvent]:
        """The log, in the order of recording. `name` may be an event's id, or its start, for all its versions.

        A day of a report or a list is recorded as one sheet. Its rows are listed, or with `sheets` the sheet itself.
        `corrections` keeps those and the retractions, each as a `Correction`. `since` keeps what came after a
        position, or from a time or a day on.
        """
        from contract_lifecycle.queries import journal

        at = self._viewpoint
        rows, wanted = journal.logged(at, name, journal.only(at, corrections, by, since), sheets)
        if corrections:
            rows = [journal.with_versions(at, row, journal.changed_by(at, row)) for row in rows]
        return self._listed(Correction if corrections else LoggedEvent, rows, wanted)

    def check(self, name: Named | None = None) -> list[Problem]:
        """Events that cannot apply, terms that are unknown, and sources that disagree."""
        wanted = self._name(name)
        rows = self._viewpoint.ask(lambda t: problems.open_for(t, wanted), [wanted.stream])
        return self._listed(Problem, rows, wanted)

    def coverage(self, name: Named | None = None, start: Day | None = None, end: Day | None = None) -> list[Coverage]:
        """A row per underlying and period, which says whether the sources hold every action of those days.

        The bounds default to the underlying's first known day, and to today or its last source, whichever is later.
        """
        wanted, first, last = self._name(name), arguments.day_if_given(start), arguments.day_if_given(end)
        arguments.period(first or date.min, last or date.max)
        today = arguments.today()
        rows = self._viewpoint.ask(lambda t: periods.between(t, _codes(t, wanted), first, last, today), [wanted.stream])
        return self._listed(Coverage, rows, wanted)

    def freshness(self, name: Named | None = None) -> Freshness:
        """Where the sources begin and end, and how far they are complete."""
        wanted = self._name(name)
        self._warn_if_unknown(wanted)
        return self._viewpoint.ask(lambda t: periods.freshness(t, _codes(t, wanted)), [wanted.stream])

    def underlyings(self, search: Named = "") -> list[Underlying]:
        """Those that have or had a product, by code, name, part of a name, prefix, symbol or contract."""
        text = names.as_text(self._viewpoint, search)
        code = arguments.contract_code(text, arguments.today())
        name = name_of(code.symbol if code else text)
        exact = name.stream and self._viewpoint.ask(lambda t: underlyings.exactly(t.db, name.text), [name.stream])
        return self._listed(Underlying, exact or self._viewpoint.ask(lambda t: underlyings.search(t.db, text), [None]))

    def why_empty(self, name: Named | None = None, on: Day | None = None) -> str:
        """Why no contract of that name was live on the day. Raises NotFoundError if none ever was."""
        wanted, day = self._name(name, on), arguments.day(on)

        def query(tables: Tables) -> str:
            if wanted.text and not contracts.underlyings_of(tables.db, wanted):
                raise NotFoundError(tables.say(why_not_live.why_unknown(tables, wanted)))
            return tables.say(why_not_live.why_not_live(tables, wanted, day))

        return self._viewpoint.ask(query, [wanted.stream], day)


def _book(file: File, start: Day | None, columns: Mapping[str, str] | None) -> Book:
    from contract_lifecycle.books.holdings import Book

    return Book(os.fspath(file), arguments.day_if_given(start), columns or {})


def _codes(tables: Tables, name: Name) -> list[str] | None:
    return why_not_live.owners(tables, name) if name.text else None
