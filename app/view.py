"""The questions that can be asked of a store."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime
from functools import cached_property
from time import monotonic
from typing import TYPE_CHECKING, Literal, TypeVar

from contract_lifecycle.domain import symbols
from contract_lifecycle.domain.answers import (
    Adjustment,
    Change,
    Contract,
    Coverage,
    Enriched,
    Followed,
    Freshness,
    LoggedEvent,
    Period,
    Position,
    PositionTotal,
    Problem,
    Reconciliation,
    Settlement,
    Step,
    Succession,
    Tradability,
    Underlying,
)
from contract_lifecycle.domain.calendar import FIRST_DAY, LAST_DAY
from contract_lifecycle.domain.errors import InputError, NotFoundError
from contract_lifecycle.domain.filing import prefix_stream
from contract_lifecycle.projections import (
    absence,
    adjustments,
    changes,
    contracts,
    names,
    problems,
    series,
    succession,
    tradability,
    underlyings,
)
from contract_lifecycle.projections.coverage import periods
from contract_lifecycle.projections.journal import listing
from contract_lifecycle.projections.names import Name, name_of
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.readers import spellings
from contract_lifecycle.readers.extras import require
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Amount, Day, File
from contract_lifecycle.replay.lookup import Lookup
from contract_lifecycle.replay.store import horizon
from contract_lifecycle.replay.viewpoint import Viewpoint

if TYPE_CHECKING:
    from contract_lifecycle.books.enrich_frame import Enricher

Frame = TypeVar("Frame")


class LedgerView:
    """Queries over one state of knowledge. A `Ledger` is the view of everything recorded so far.

    `name` is an underlying's code, a prefix or a symbol; None is everything. A day of None is today in Taipei.
    """

    def __init__(self, viewpoint: Viewpoint) -> None:
        self._viewpoint = viewpoint
        self._lookup = Lookup(viewpoint)

    @cached_property
    def _enricher(self) -> Enricher:
        require("frames", "Enriching")
        from contract_lifecycle.books.enrich_frame import Enricher

        return Enricher(self._viewpoint)

    @property
    def position(self) -> int:
        """That of the last event that this view knows."""
        return self._viewpoint.ask(lambda tables: tables.position, [])

    @property
    def digest(self) -> str:
        """Of the log up to that event, as recorded. `verify` checks it."""
        return self._viewpoint.ask(lambda tables: tables.digest, [])

    def as_known(self, at: int | datetime | Day | None = None, announced_by: Day | None = None) -> LedgerView:
        """The same queries, from the events recorded up to a position or time, and announced by a day.

        Both bounds are included. The view's answers never change, whatever is recorded later.
        """
        heard = arguments.day_if_given(announced_by)
        return LedgerView(self._viewpoint.as_known(arguments.moment(at), heard))

    def contracts(self, name: str | None = None, on: Day | None = None) -> list[Contract]:
        """A row per series that is live on the day."""
        wanted, day = name_of(name), arguments.day(on)
        return self._viewpoint.ask(lambda t: contracts.live(t, wanted, day), [wanted.stream], day)

    def find(self, symbol: str, month: str, on: Day | None = None) -> Contract | None:
        """What the symbol and month stood for on the day. A vacant symbol gives None, never its last owner."""
        index = self._lookup.index
        try:
            if monotonic() < index.fresh_until and type(on) is date and on <= index.horizon:
                return index.owner(index.slots[symbol][month], on)
        except KeyError:
            pass
        return self._lookup.find(names.tidy(symbol), spellings.parse_month(str(month)), arguments.day(on))

    def adjustments(
        self, name: str | None = None, start: Day | None = None, end: Day | None = None
    ) -> list[Adjustment]:
        """A row per adjusted symbol, renamed or not. Both bounds are included, and either may be left out."""
        wanted, last = name_of(name), arguments.day(end, LAST_DAY)
        days = arguments.period(arguments.day(start, min(FIRST_DAY, last)), last)
        return self._viewpoint.ask(lambda t: adjustments.between(t, wanted, *days), [wanted.stream])

    def tradability(
        self, name: str | None = None, start: Day | None = None, end: Day | None = None
    ) -> list[Tradability]:
        """A row per calendar day and live series. With one bound, that day alone."""
        wanted, first = name_of(name), arguments.day(start or end)
        days = arguments.period(first, arguments.day(end, first))
        return self._viewpoint.ask(lambda t: tradability.between(t, wanted, *days), [wanted.stream], days[1])

    def timeline(self, name: str | None = None, start: Day | None = None, end: Day | None = None) -> list[Period]:
        """The periods of each series that had the name between the days, by date. `name` may be a series' id."""
        wanted, first, last = name_of(name), arguments.day(start, date.min), arguments.day_if_given(end)
        until = last or (date(int(wanted.text[-8:-4]), 1, 1) if wanted.is_series else first)
        days = arguments.period(first, last or date.max)
        return self._viewpoint.ask(lambda t: series.timeline(t, wanted, *days), [wanted.stream], until)

    def succession(self, name: str | None = None) -> Succession:
        """Which symbol became which, across mergers."""
        wanted = name_of(name)
        return self._viewpoint.ask(lambda t: succession.graph(t, wanted), [wanted.stream])

    def explain(self, symbol: str, month: str, on: Day | None = None) -> list[Step]:
        """Each step from the series' listing to the day. Raises NotFoundError, which says why."""
        (symbol, month), day = arguments.slot(symbol, month), arguments.day(on)
        return self._viewpoint.ask(
            lambda t: _explain(t, series.get(t, symbol, month, day).series_id, day), [prefix_stream(symbol)], day
        )

    def follow(self, symbol: str, month: str, start: Day, end: Day | None = None) -> Followed:
        """The series that had this symbol on `start`, as it stood on `end`, which may be earlier."""
        slot, days = arguments.slot(symbol, month), (arguments.day(start), arguments.day(end))
        return self._viewpoint.ask(lambda t: series.follow(t, *slot, *days), [prefix_stream(slot[0])], days[0])

    def settle(
        self,
        symbol: str,
        month: str,
        price: Amount | None = None,
        *,
        close: Amount | None = None,
        strike: Amount | None = None,
        right: Literal["call", "put"] | None = None,
    ) -> Settlement:
        """The final value of the series that has this symbol on its last trading day, and an option's payoff.

        Without a price, it takes that of TAIFEX's table of final settlements."""
        from contract_lifecycle.domain.rules.settlement import settle
        from contract_lifecycle.replay.knowledge import Knowledge

        symbol, month = arguments.slot(symbol, month)
        if (strike is None) != (right is None) or right not in (None, "call", "put"):
            raise InputError("a payoff needs both a strike and call or put")
        if right and symbols.kind_of(symbol) == "future":
            raise InputError(f"{symbol} is a future, so it has no strike")
        final = None if price is None else arguments.amount(price, "the price")
        given = None if close is None else arguments.amount(close, "the close")
        option = (arguments.amount(strike, "the strike"), right) if strike is not None and right else None

        def query(tables: Tables) -> Settlement:
            id = series.settling(tables, symbol, month)
            market, found, _ = Knowledge(tables).series(id)
            gap = series.gap_in_life(tables, id)
            return replace(settle(market, found, final, given, option, tables.say), complete=not gap, gap=gap)

        return self._viewpoint.ask(query, [prefix_stream(symbol)], date(int(month[:4]), 12, 31))

    def diff(self, name: str | None, start: Day, end: Day | None = None) -> list[Change]:
        """Each change that took effect after `start`, and through `end`."""
        days = arguments.period(arguments.day(start), arguments.day(end))
        return changes.between_days(self._lives(name_of(name), *days), name_of(name), *days, self._viewpoint.store.say)

    def diff_since(self, earlier: LedgerView, name: str | None = None, on: Day | None = None) -> list[Change]:
        """How this view's answers differ from another's: on one day, or else from the first day that each does."""
        wanted, day = name_of(name), arguments.day_if_given(on)
        old, new = (view._lives(wanted, day, day) for view in (earlier, self))
        return changes.between_beliefs(old, new, wanted, day, self._viewpoint.store.say)

    def _lives(self, name: Name, start: date | None, end: date | None) -> changes.Lives:
        def query(tables: Tables) -> changes.Lives:
            # Two views may have rolled to different days past the horizon, which is no difference of belief.
            return changes.lives(tables, changes.related(tables.log, name), start or date.min, end or horizon())

        return self._viewpoint.ask(query, [name.stream], end or date.min)

    def reconcile(self, files: Iterable[File] | File, *, on: Day | None = None) -> Reconciliation:
        """What the files have that the store lacks, the reverse, and terms that differ. Nothing is written."""
        from contract_lifecycle.exchanges.reconcile import reconcile

        return reconcile(self._viewpoint, arguments.paths(files), arguments.day_if_given(on))

    def positions(
        self, file: File, on: Day | None = None, *, limit: Amount | None = None, start: Day | None = None
    ) -> list[Position]:
        """Each row of a book, carried to the day from its own date or `start`. `limit` is in standard contracts."""
        return self._book(file, start, on, limit)[0]

    def position_totals(
        self, file: File, on: Day | None = None, *, limit: Amount | None = None, start: Day | None = None
    ) -> list[PositionTotal]:
        """The same, combined per account, underlying and kind."""
        return self._book(file, start, on, limit)[1]

    def _book(
        self, file: File, start: Day | None, on: Day | None, limit: Amount | None
    ) -> tuple[list[Position], list[PositionTotal]]:
        from contract_lifecycle.books.positions import carry

        most = None if limit is None else arguments.amount(limit, "the limit", zero=True)
        return carry(self._viewpoint, os.fspath(file), arguments.day_if_given(start), arguments.day(on), most)

    def enrich(self, trades: Frame) -> Frame:
        """A polars or pandas frame of date, symbol and month, with each row's terms added."""
        enriched: Frame = self._enricher.enrich(trades)
        return enriched

    def enrich_file(self, file: File, output: File) -> Enriched:
        """The same from file to file, streamed. `output` is CSV, or Parquet if it ends in .parquet."""
        enricher = self._enricher
        from contract_lifecycle.books.enrich_file import enrich_file

        return enrich_file(enricher, os.fspath(file), os.fspath(output))

    def events(self, name: str | None = None, *, sheets: bool = False) -> list[LoggedEvent]:
        """The log, in the order of recording. `name` may be an event's id, for all its versions.

        A day of a report or a list is recorded as one sheet. Its rows are listed, or with `sheets` the sheet itself.
        """
        return self._viewpoint.ask(lambda t: listing.logged(t, name_of(name), sheets), [])

    def check(self, name: str | None = None) -> list[Problem]:
        """Events that cannot apply, terms that are unknown, and sources that disagree."""
        wanted = name_of(name)
        return self._viewpoint.ask(lambda t: problems.open_for(t, wanted), [wanted.stream])

    def coverage(self, name: str | None = None, start: Day | None = None, end: Day | None = None) -> list[Coverage]:
        """A row per underlying and period, which says whether the sources hold every action of those days.

        The bounds default to the underlying's first known day, and to today or its last source, whichever is later.
        """
        wanted, first, last = name_of(name), arguments.day_if_given(start), arguments.day_if_given(end)
        arguments.period(first or date.min, last or date.max)
        today = arguments.today()
        return self._viewpoint.ask(lambda t: periods.between(t, _codes(t, wanted), first, last, today), [wanted.stream])

    def freshness(self, name: str | None = None) -> Freshness:
        """Where the sources begin and end, and how far they are complete."""
        wanted = name_of(name)
        return self._viewpoint.ask(lambda t: periods.freshness(t, _codes(t, wanted)), [wanted.stream])

    def underlyings(self, search: str = "") -> list[Underlying]:
        """Those that have or had a product, by code, part of a name, prefix or symbol."""
        stream = Name(names.tidy(search)).stream
        if stream and (exact := self._viewpoint.ask(lambda t: underlyings.exactly(t.db, search), [stream])):
            return exact
        return self._viewpoint.ask(lambda t: underlyings.search(t.db, search), [None])

    def why_empty(self, name: str | None = None, on: Day | None = None) -> str:
        """Why no contract of that name was live on the day. Raises NotFoundError if none ever was."""
        wanted, day = name_of(name), arguments.day(on)

        def query(tables: Tables) -> str:
            if wanted.text and not contracts.underlyings_of(tables.db, wanted):
                raise NotFoundError(tables.say(absence.why_unknown(tables, wanted)))
            return tables.say(absence.why_not_live(tables, wanted, day))

        return self._viewpoint.ask(query, [wanted.stream], day)


def _codes(tables: Tables, name: Name) -> list[str] | None:
    return absence.owners(tables, name) if name.text else None


def _explain(tables: Tables, series_id: str, on: date) -> list[Step]:
    from contract_lifecycle.domain.explanation import explain
    from contract_lifecycle.replay.knowledge import Knowledge

    market, found, log = Knowledge(tables).series(series_id)
    return explain(market, found, on, log, tables.say)
