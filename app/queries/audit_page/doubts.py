"""Which open problems bear on which contracts, so that a page can show each problem beside the figures in doubt.

A disagreement bears on the series that it disputes. An `unknown` problem bears on the series that its facts changed on
its day. Both stay with a series through later renames and mergers, since its later figures build on the earlier ones.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date
from functools import cache, partial
from typing import NamedTuple

from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections import adjustments, contracts, stream
from contract_lifecycle.projections.answers.coverage import Problem
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.coverage.disputes import Disputes
from contract_lifecycle.projections.series import follow
from contract_lifecycle.replay.store_view import StoreView


class _Doubt(NamedTuple):
    """A problem, and a run of days on which it bears on one series under one symbol."""

    problem: Problem[Message]
    series_id: str
    underlying: str
    symbol: str
    month: str
    start: date
    end: date


class Doubts:
    """The open problems that bear on figures. Each method returns the disagreements first, and each kind by date."""

    def __init__(self, found: Iterable[_Doubt] = ()) -> None:
        self._all = sorted(found, key=lambda doubt: (doubt.problem.kind != "disagreement", doubt.problem.date))
        self._by_symbol: dict[str, list[_Doubt]] = defaultdict(list)
        for doubt in self._all:
            self._by_symbol[doubt.symbol].append(doubt)

    def of_contracts(self, symbol: str, months: Sequence[str], day: date) -> tuple[Problem[Message], ...]:
        """Return the problems that bear on any of the months that have the symbol on the day."""
        return _problems(d for d in self._by_symbol.get(symbol, ()) if d.month in months and d.start <= day <= d.end)

    def of_series(self, series_id: str, day: date) -> tuple[Problem[Message], ...]:
        """Return the problems that bear on a series on the day, or on its last terms if it has ended by then."""
        return _problems(doubt for doubt in self._all if doubt.series_id == series_id and doubt.start <= day)

    def of_underlying(self, code: str) -> tuple[Problem[Message], ...]:
        """Return the problems that ever bear on its contracts, which may be those of a company that merged into it."""
        return _problems(doubt for doubt in self._all if doubt.underlying == code)

    def during(self, start: date, end: date, code: str | None) -> tuple[Problem[Message], ...]:
        """Return the problems that bear on an underlying's contracts on any of the days. No code means all."""
        return _problems(d for d in self._all if code in (None, d.underlying) and d.start <= end and d.end >= start)


def _problems(doubts: Iterable[_Doubt]) -> tuple[Problem[Message], ...]:
    return tuple({doubt.problem.id: doubt.problem for doubt in doubts}.values())


def find_doubts(
    view: StoreView, problems: Iterable[Problem[Message]], bearing_on: Collection[str] | None = None
) -> Doubts:
    """Return the series that the problems bear on. A problem with no underlying, or an inert fact's, bears on none.

    With `bearing_on`, only the problems of those underlyings, and of any that mergers join to them, are followed.
    """
    of_figures = [p for p in problems if p.underlying and p.kind in ("disagreement", "unknown")]
    if not of_figures:
        return Doubts()

    def query(t: Tables) -> Iterator[_Doubt]:
        disputes, periods_of = Disputes(t), cache(partial(follow.periods_of, t))
        codes = None if bearing_on is None else adjustments.merged_with(t.db, list(bearing_on))
        for problem in (p for p in of_figures if codes is None or p.underlying in codes):
            reached = _disputed(t, disputes, problem) if problem.kind == "disagreement" else _changed(t, problem)
            for id, since in reached:
                for period in periods_of(id):
                    if period.end >= since:
                        held, start = period.contract, max(period.start, since)
                        yield _Doubt(problem, id, held.underlying, held.symbol, held.month, start, period.end)

    return view.ask(lambda t: Doubts(query(t)), {problem.underlying for problem in of_figures})


def _disputed(t: Tables, disputes: Disputes, problem: Problem[Message]) -> Iterator[tuple[str, date]]:
    code = problem.underlying or ""
    for id, since in disputes.subjects(code, problem.id):
        if id:
            yield id, since
        else:
            # A series that left by a merger on that day, or was listed again after it, relies on the day too.
            yield from contracts.relying_on(t, adjustments.merged_with(t.db, [code]), code, since).items()
            yield from ((live.contract.series_id, since) for live in contracts.of_underlyings(t, [code], since, since))


def _changed(t: Tables, problem: Problem[Message]) -> Iterator[tuple[str, date]]:
    keys = stream.select(t, Name(problem.underlying or ""), problem.date, problem.date, None)
    events = [event for event in stream.read(t, keys) if not set(event.event_ids).isdisjoint(problem.event_ids)]
    # The standard months that are listed again after an adjustment cite its facts too, but owe no figure to them.
    for event in [event for event in events if event.type == "adjusted"] or events:
        yield from ((series.series_id, event.date) for series in event.series)
