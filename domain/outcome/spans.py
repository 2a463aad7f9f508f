"""A series' lifecycle events as spans: runs of days through which every answer about the series is the same.

An entry is one series' part of a lifecycle event. A note is a later change in an entry's provenance alone.
"""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from contract_lifecycle.domain.lifecycle import AdjustedEntry, Delisted, Expired, Gone, LifecycleEvent, SeriesEntry
from contract_lifecycle.domain.model.amounts import EXACT, ZERO, minus, over, plus
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.statuses import Ending
from contract_lifecycle.domain.outcome.provenance import Envelope, Provenance
from contract_lifecycle.language.messages import Message

_TEN_PLACES = Decimal("1e-10")
_LAST_DAY_EVENTS = (Expired, Delisted)  # An expiry or delisting falls on the last live day, and changes no terms.
# A series' lifecycle events in order, each with the series' state after the event and how that state is known.
History = list[tuple[LifecycleEvent[Message], SeriesEntry, Sequence[Provenance]]]


class Span(NamedTuple):
    """A run of days through which every answer about one series is the same."""

    valid_from: date
    valid_to: date  # The span's last day, or date.max while a news halt postpones the expiry.
    series: SeriesEntry
    provenance: Provenance
    due: date  # The series' last trading day, or the scheduled day while a news halt postpones the expiry.
    equity_adjustment: Decimal | None  # The cash credited to a long contract on the span's first day.
    share_factor: Decimal | None  # The deliverable's shares, divided by those that the series was listed with.
    cumulative_cash: Decimal | None  # The cash paid out or added to the deliverable since the series was listed.
    ended: Ending | None  # How the series ended. Set only on its last span, and only if its end is known.


def histories(envelopes: Iterable[Envelope]) -> dict[str, History]:
    """Return each series' lifecycle events, by series id."""
    found: dict[str, History] = {}
    for event, provenance in envelopes:
        for place, entry in enumerate(event.series):
            found.setdefault(entry.series_id, []).append((event, entry, provenance[place]))
    return found


def spans(history: History) -> list[Span]:
    """Return a series' spans, oldest first.

    A span begins on each day that has a lifecycle event or a change of provenance, and describes the series at the end
    of that day.
    """
    last_day, ended = _end(history)
    days: dict[date, tuple[SeriesEntry, Provenance]] = {}
    equity_adjustments: dict[date, Decimal | None] = {}
    for event, entry, provenance in history:
        if event.date <= last_day and not isinstance(event, _LAST_DAY_EVENTS):
            for note in provenance:
                days[note.day] = entry, note
            if isinstance(entry, AdjustedEntry):
                equity_adjustments[event.date] = plus(equity_adjustments.get(event.date, ZERO), entry.equity_adjustment)
    listed, listed_terms = history[0][1].deliverable, history[0][2][0].terms
    found, due, later_starts = [], None, islice(days, 1, None)
    paid_so_far: Decimal | None = ZERO
    for start, (entry, note) in days.items():
        next_start, terms = next(later_starts, None), entry.deliverable
        end, ending = (next_start - DAY, None) if next_start else (last_day, ended)
        due, paid = entry.last_trading_day or due or start, equity_adjustments.get(start, ZERO)
        if start in equity_adjustments:
            paid_so_far = plus(paid_so_far, paid)
        # A series that still has the terms that it was listed with has had no cash added, even if its cash is unknown.
        cash = paid_so_far if note.terms is listed_terms else plus(paid_so_far, minus(terms.cash, listed.cash))
        found.append(Span(start, end, entry, note, due, paid, _share_factor(terms.shares, listed.shares), cash, ending))
    return found


def _end(history: History) -> tuple[date, Ending | None]:
    """Return the series' last live day, and how it ended."""
    event, entry, _ = history[-1]
    if isinstance(event, _LAST_DAY_EVENTS):
        return event.date, event.type
    if isinstance(event, Gone):
        return event.date - DAY, "gone" if entry.status == "gone" else None
    return date.max, None


@lru_cache(maxsize=1024)
def _share_factor(shares: Decimal | None, listed_shares: Decimal | None) -> Decimal | None:
    factor = over(shares, listed_shares)
    return factor and factor.quantize(_TEN_PLACES, context=EXACT)
