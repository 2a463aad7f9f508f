"""The workings of an underlying's contracts: each change once, for all the series that it touched.

`explain` follows one series, so a paper made of explanations repeats an adjustment for every month. A *working* is one
cause on one day, with its rules, its facts, and the arithmetic for each symbol.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from contract_lifecycle.domain.explanation import ExplainedChange, explain
from contract_lifecycle.domain.lifecycle import AdjustedEntry, LifecycleEvent
from contract_lifecycle.domain.model.calendar import Calendar
from contract_lifecycle.domain.model.deliverable import Deliverable, common_rights
from contract_lifecycle.domain.model.identifiers.symbols import Symbol
from contract_lifecycle.domain.model.rule_citations import Rule
from contract_lifecycle.domain.model.statuses import Basis
from contract_lifecycle.domain.outcome.spans import History
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.series import span_summaries
from contract_lifecycle.replay.store_view import StoreView

_CONFIRMED = "confirmed"  # the type of a working in which a later source changed only how the terms are known


class Line(NamedTuple):
    arithmetic: Message
    months: tuple[str, ...]  # the months that the line is for, or empty if it is for all of its result's


class Result(NamedTuple):
    """What a change made of those months of one symbol that it left with the same terms."""

    from_symbol: str
    symbol: str
    months: tuple[str, ...]
    lines: tuple[Line, ...]
    deliverable: Deliverable
    equity_adjustment: Decimal | None
    basis: Basis


class Working(NamedTuple):
    date: date
    underlying: str  # the underlying whose stream has the change, which for a merger is the one that merges away
    type: str  # that of the lifecycle event, or "confirmed"
    what: Message
    event_ids: tuple[str, ...]
    rules: tuple[Rule, ...]
    results: tuple[Result, ...]


def list_workings(view: StoreView, code: str, until: date) -> list[Working]:
    """Return the underlying's workings in order, with those of series that came by merger from their own beginnings.

    The monthly listings and expiries are left out, since they change no terms.
    """

    def query(t: Tables) -> list[Working]:
        series_id = span_summaries.any_series(t.db, code)
        histories = view.fact_loader(t).family_of(series_id).histories.values() if series_id else ()
        changes = [
            found for history in histories for found in _changes(_up_to_leaving(history, code), history, t.calendar)
        ]
        return _grouped(sorted(changes, key=lambda found: (found[1].provenance.day, found[0].order)))

    return view.ask(query, [code], until)


def _up_to_leaving(history: History, code: str) -> History:
    """Return a series' history through its last event that concerns the underlying."""
    own = [place for place, (event, entry, _) in enumerate(history, 1) if code in (event.underlying, entry.underlying)]
    return history[: max(own, default=0)]


def _changes(
    wanted: History, whole: History, calendar: Calendar
) -> Iterator[tuple[LifecycleEvent[Message], ExplainedChange, str]]:
    """Yield each change of one series with its event and its working's type."""
    events = {id(provenance): (event, place) for event, _, own in wanted for place, provenance in enumerate(own)}
    # `explain` may give a copy of a provenance, so each change is matched with its original by their common order.
    caused = (provenance for _, _, own in whole for provenance in own if provenance.cause)
    basis = None
    for provenance, change in zip(caused, explain(whole, date.max, calendar, {}) if wanted else (), strict=False):
        if id(provenance) not in events:
            return
        event, place = events[id(provenance)]
        if not place and event.type != "expired":
            yield event, change, event.type
        elif place and change.provenance.basis != basis and Symbol(change.entry.symbol).is_adjusted:
            yield event, change, _CONFIRMED
        basis = change.provenance.basis


def _grouped(changes: Sequence[tuple[LifecycleEvent[Message], ExplainedChange, str]]) -> list[Working]:
    alike: dict[tuple[date, str, str, Message], list[ExplainedChange]] = defaultdict(list)
    first_listed: dict[tuple[str, str, Deliverable], date] = {}
    for event, change, kind in changes:
        day, entry, cause = change.provenance.day, change.entry, change.provenance.cause
        assert cause
        # Only the first listing of a symbol with its terms is kept, as it shows where those terms came from.
        if kind != "listed" or first_listed.setdefault((entry.underlying, entry.symbol, entry.deliverable), day) == day:
            alike[day, event.underlying, kind, cause.what].append(change)
    return [
        Working(
            *key,
            tuple(dict.fromkeys(record.id for change in found for record in change.cause.records)),
            tuple(dict.fromkeys(rule for change in found for rule in change.cause.rules)),
            tuple(_results(found)),
        )
        for key, found in alike.items()
    ]


def _results(changes: Sequence[ExplainedChange]) -> Iterator[Result]:
    alike: dict[tuple[object, ...], list[ExplainedChange]] = defaultdict(list)
    for change in sorted(changes, key=lambda c: (c.entry.kind, c.entry.symbol, c.entry.month)):
        entry = change.entry
        held = None if entry.rights is None else tuple((r.quantity, r.subscription_price) for r in entry.rights)
        terms = entry.shares, entry.cash, entry.also, held, change.equity_adjustment, change.provenance.basis
        alike[_from_symbol(change), entry.symbol, *terms].append(change)
    for found in alike.values():
        first, months = found[0], tuple(change.entry.month for change in found)
        months_of: dict[Message, list[str]] = defaultdict(list)
        for change in found:
            for line in dict.fromkeys(change.arithmetic):
                months_of[line].append(change.entry.month)
        entry, rights = first.entry, common_rights(change.entry.rights for change in found)
        yield Result(
            _from_symbol(first),
            entry.symbol,
            months,
            tuple(Line(line, () if len(some) == len(months) else tuple(some)) for line, some in months_of.items()),
            Deliverable(entry.shares, entry.cash, rights, entry.also),
            first.equity_adjustment,
            first.provenance.basis,
        )


def _from_symbol(change: ExplainedChange) -> str:
    entry = change.entry
    return entry.from_symbol if isinstance(entry, AdjustedEntry) and change.provenance.adjustment else entry.symbol
