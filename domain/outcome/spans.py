"""A series' lifecycle events as spans: runs of days through which every answer about it is the same."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from contract_lifecycle.domain.lifecycle import AdjustedEntry, Delisted, Expired, Gone, LifecycleEvent, SeriesEntry
from contract_lifecycle.domain.model.amounts import EXACT, ZERO, minus, over, plus
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.statuses import Ending
from contract_lifecycle.domain.outcome.provenance import Envelope, Provenance
from contract_lifecycle.language.messages import Message

_TEN_PLACES = Decimal("1e-10")
_ON_THE_LAST_DAY = (Expired, Delisted)  # these leave the series as it was
# One series' entries by date and order, each with its event and its provenance.
History = list[tuple[LifecycleEvent[Message], SeriesEntry, Sequence[Provenance]]]


class Span(NamedTuple):
    valid_from: date
    valid_to: date  # date.max while a news halt holds up the expiry
    series: SeriesEntry
    provenance: Provenance
    due: date  # the last trading day, or the usual one while a news halt holds it up
    equity_adjustment: Decimal | None  # on the span's first day
    share_factor: Decimal | None  # its shares, over those that it was listed with
    cumulative_cash: Decimal | None  # paid out or added to the deliverable, since it was listed
    ended: Ending | None  # on a series' last span, unless what became of it is unknown


def histories(envelopes: Iterable[Envelope]) -> dict[str, History]:
    """By series id."""
    found: dict[str, History] = {}
    for event, provenance in envelopes:
        for entry, own in zip(event.series, provenance, strict=True):
            found.setdefault(entry.series_id, []).append((event, entry, own))
    return found


def spans(history: History) -> list[Span]:
    """A span begins on each day that has an entry or a note, and has the series as it stood at the end of that day."""
    last_day, ended = _end(history)
    days: dict[date, tuple[SeriesEntry, Provenance]] = {}
    paid: dict[date, Decimal | None] = {}
    for event, entry, provenance in history:
        if event.date <= last_day and not isinstance(event, _ON_THE_LAST_DAY):
            for note in provenance:
                days[note.day] = entry, note
            if isinstance(entry, AdjustedEntry):
                paid[event.date] = plus(paid.get(event.date, ZERO), entry.equity_adjustment)
    _, listed, (at_first, *_) = history[0]
    found, due, starts = [], None, [*days, None]
    paid_so_far: Decimal | None = ZERO
    for (start, (entry, note)), following in zip(days.items(), starts[1:], strict=True):
        due = entry.last_trading_day or due or start
        if start in paid:
            paid_so_far = plus(paid_so_far, paid[start])
        # While it has the very terms that it was listed with, no cash was added, even if its cash is unknown.
        cash = paid_so_far if note.terms is at_first.terms else plus(paid_so_far, minus(entry.cash, listed.cash))
        found.append(
            Span(
                valid_from=start,
                valid_to=following - DAY if following else last_day,
                series=entry,
                provenance=note,
                due=due,
                equity_adjustment=paid.get(start, ZERO),
                share_factor=_share_factor(entry.shares, listed.shares),
                cumulative_cash=cash,
                ended=None if following else ended,
            )
        )
    return found


def _end(history: History) -> tuple[date, Ending | None]:
    """The series' last live day, and how it ended."""
    event, entry, _ = history[-1]
    if isinstance(event, _ON_THE_LAST_DAY):
        return event.date, event.type
    if isinstance(event, Gone):
        return event.date - DAY, "gone" if entry.status == "gone" else None
    return date.max, None


@lru_cache(maxsize=1024)
def _share_factor(shares: Decimal | None, at_first: Decimal | None) -> Decimal | None:
    factor = over(shares, at_first)
    return factor and factor.quantize(_TEN_PLACES, context=EXACT)
