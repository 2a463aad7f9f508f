"""The layout of an underlying's timeline, which has a bar for each series, and of the overview of its whole history.

Horizontal positions are percentages of the drawing's width, so that it fits any screen without a script.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from itertools import groupby, pairwise
from typing import NamedTuple

from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.identifiers.contract_months import ContractMonth
from contract_lifecycle.domain.model.identifiers.symbols import Symbol
from contract_lifecycle.language.messages import Message, concatenated, term
from contract_lifecycle.projections.answers.adjustments import Adjustment, Edge
from contract_lifecycle.projections.answers.contracts import Period

_MONTHS_SHOWN = 7


class Window(NamedTuple):
    """The range of days that a drawing shows."""

    start: date
    end: date  # The first day after the window, which is not shown.

    def at(self, day: date) -> float:
        """Return the day's horizontal position, as a percentage from 0 to 100."""
        return 100 * min(max((day - self.start) / (self.end - self.start), 0), 1)

    def across(self, first: date, last: date) -> tuple[float, float]:
        """Return the left edge and the width, as percentages, of the days from `first` through `last`."""
        left = self.at(first)
        return left, self.at(min(last, self.end) + DAY) - left

    def holds(self, day: date) -> bool:
        return self.start <= day < self.end


class Stretch(NamedTuple):
    """A labelled run of days in a drawing, with its left edge and width as percentages."""

    left: float
    width: float
    label: str


class Mark(NamedTuple):
    """A point on a drawing, such as a rename or the start of a month."""

    at: float
    kind: str
    label: Message | str = ""
    day: date | None = None


class Bar(NamedTuple):
    """One series' row in a timeline."""

    series_id: str
    month: str
    title: Message
    symbols: list[Stretch]
    states: list[Stretch]  # The runs of days on which the series was halted, suspended or of unknown status.
    marks: list[Mark]


class Timeline(NamedTuple):
    window: Window
    ticks: list[Mark]
    chosen: float | None  # The horizontal position of the day that the user chose. None if it is outside the window.
    products: list[tuple[str, list[Bar]]]


class Overview(NamedTuple):
    years: list[tuple[Stretch, date]]
    marks: list[Mark]
    halts: list[Stretch]
    shown: Stretch


def first_of_month(day: date, months_later: int = 0) -> date:
    """Return the first day of the month that is `months_later` months after the day's own."""
    return ContractMonth.of(day).plus(months_later).first_day


def around(on: date) -> Window:
    """Return the window of whole months that has the day's month in its middle."""
    return Window(first_of_month(on, -(_MONTHS_SHOWN // 2)), first_of_month(on, _MONTHS_SHOWN // 2 + 1))


def timeline(periods: Sequence[Period[Message]], window: Window, on: date) -> Timeline:
    """Lay out the timeline of a window. `periods` must cover each series from its first day to the window's end."""
    histories: dict[str, list[Period[Message]]] = defaultdict(list)
    for period in periods:
        histories[period.contract.series_id].append(period)
    renamed = {(new.start, old.contract.symbol) for history in histories.values() for old, new in _renames(history)}
    products: dict[str, list[Bar]] = defaultdict(list)
    for history in sorted(histories.values(), key=lambda history: (history[0].contract.month, history[0].start)):
        if history[0].start < window.end and history[-1].end >= window.start:
            products[Symbol(history[0].contract.symbol).product].append(_bar(history, window, renamed))
    months = [first_of_month(window.start, count) for count in range(_MONTHS_SHOWN)]
    ticks = [Mark(window.at(first), "month", f"{first:%Y-%m}") for first in months]
    chosen = window.at(on) + 50 / (window.end - window.start).days if window.holds(on) else None
    return Timeline(window, ticks, chosen, sorted(products.items()))


def _renames(history: list[Period[Message]]) -> Iterator[tuple[Period[Message], Period[Message]]]:
    return ((old, new) for old, new in pairwise(history) if old.contract.symbol != new.contract.symbol)


def _runs(periods: Iterable[Period[Message]], window: Window, label: Callable[[Period[Message]], str]) -> list[Stretch]:
    """Return a stretch for each run of consecutive periods with the same label, if it is labelled and in the window."""
    runs = ((text, list(run)) for text, run in groupby(periods, label))
    stretches = (Stretch(*window.across(run[0].start, run[-1].end), text) for text, run in runs if text)
    return [stretch for stretch in stretches if stretch.width > 0]


def _bar(history: list[Period[Message]], window: Window, renamed: set[tuple[date, str]]) -> Bar:
    first, last = history[0], history[-1]
    marks = [(new.start, "rename") for _, new in _renames(history)]
    marks += [
        (period.start, "cash")
        for period in history
        if period.equity_adjustment != 0 and (period.start, "rename") not in marks
    ]
    if not Symbol(first.contract.symbol).rank and (first.start, first.contract.symbol) in renamed:
        marks.append((first.start, "relisting"))
    names = " → ".join(symbol for symbol, _ in groupby(period.contract.symbol for period in history))
    return Bar(
        first.contract.series_id,
        first.contract.month,
        concatenated(
            Message("{names} {month}, from {start}", names=names, month=first.contract.month, start=first.start),
            Message(" to {end} ({ended})", end=last.end, ended=term(last.ended)) if last.ended else None,
        ),
        _runs(history, window, lambda period: period.contract.symbol),
        _runs(history, window, lambda period: "" if period.contract.status == "trading" else period.contract.status)
        + _runs(history, window, lambda period: "" if period.new_listings else "suspended"),
        [Mark(window.at(day), kind) for day, kind in marks if window.holds(day)],
    )


def overview(
    periods: Sequence[Period[Message]],
    adjustments: Sequence[Adjustment[Message] | Edge[Message]],
    shown: Window,
    until: date,
) -> Overview:
    """Lay out an underlying's whole history on one strip, on which the user clicks to move the timeline's window."""
    began = min((period.start for period in periods), default=shown.start)
    years = range(min(began, shown.start).year, max(until, shown.end - DAY).year + 1)
    whole = Window(date(years.start, 1, 1), date(years.stop, 1, 1))
    renames = {a.date for a in adjustments if a.from_symbol != a.to_symbol}
    days = {a.date: a.what for a in adjustments if whole.holds(a.date)}
    halts = {(period.start, period.end) for period in periods if period.contract.status == "halted"}
    return Overview(
        [(Stretch(*whole.across(date(y, 1, 1), date(y, 12, 31)), str(y)), date(y, 7, 1)) for y in years],
        [Mark(whole.at(day), "rename" if day in renames else "cash", what, day) for day, what in days.items()],
        [Stretch(*whole.across(start, end), "halted") for start, end in sorted(halts)],
        Stretch(*whole.across(shown.start, shown.end - DAY), ""),
    )
