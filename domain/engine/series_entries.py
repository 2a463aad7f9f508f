"""One series' entries in the lifecycle events, from all that the rules emitted for it and for its products.

The rules emit a change of terms for a series, and a change of status for a product. An entry has both, since it gives
the whole series as it stands afterwards.
"""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import lru_cache
from operator import attrgetter

from contract_lifecycle.domain.engine.causes import Causes
from contract_lifecycle.domain.lifecycle import (
    Adjusted,
    Delisted,
    EventClass,
    Expired,
    Gone,
    Halted,
    Listed,
    ListingsResumed,
    ListingsSuspended,
    Order,
    Restated,
    Resumed,
    SeriesEntry,
    adjusted_entry,
    have_same_terms_and_status,
)
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.deliverable import UNKNOWN_TERMS, Deliverable, DeliverableTerms, HeldRights, Rights
from contract_lifecycle.domain.model.underlyings import UnderlyingDays
from contract_lifecycle.domain.outcome.causes import Cause, both
from contract_lifecycle.domain.outcome.provenance import AdjustmentDetail, DaysReliedOn, Provenance
from contract_lifecycle.domain.records.record import source_names
from contract_lifecycle.domain.rules import adjusted_contracts, months, rights
from contract_lifecycle.domain.state.contracts import Series, StatusChange, TermsChange, TradingStatus
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import AND_OF_WORDS, Message, joined, together

_DAY_OF = attrgetter("day")
_ORDER_OF: dict[EventClass, int] = {
    Listed: Order.LISTED,
    Halted: Order.HALTED,
    Resumed: Order.RESUMED,
    ListingsSuspended: Order.LISTINGS_SUSPENDED,
    ListingsResumed: Order.LISTINGS_RESUMED,
    Restated: Order.OTHERWISE_RESTATED,
    Gone: Order.GONE,
    Delisted: Order.DELISTED,
    Expired: Order.EXPIRED,
}


@dataclass(slots=True, eq=False)
class Entry:
    """A series' part of one event."""

    event: EventClass
    day: date
    order: int
    stream: str  # the underlying whose stream has the event
    series: SeriesEntry
    cause: Cause
    provenance: tuple[Provenance, ...]


def entries_of(state: EngineState, causes: Causes, series: Series) -> list[Entry]:
    """By date and order."""
    return _Life(state, causes, series).entries()


class _Life:
    """Goes through the days on which anything about one series changes."""

    __slots__ = ("_causes", "_day", "_entries", "_now", "_reason", "_rests_on", "_series", "_state", "_step", "_valued")

    def __init__(self, state: EngineState, causes: Causes, series: Series) -> None:
        self._state, self._causes, self._series = state, causes, series
        self._entries: list[Entry] = []
        self._step = series.changes[0]  # the latest so far. `_move_to` sets the day, and how the series then stands
        self._rests_on = DaysReliedOn(self._step.day)
        self._valued: tuple[Rights, ...] = ()

    def entries(self) -> list[Entry]:
        series, first, end = self._series, self._step.day, self._series.last_live_day
        steps, standings, doubts = self._steps_by_day(), _standings(series), _doubts(series)
        for day in sorted({*steps, *standings, *doubts}) if standings or doubts else steps:
            if first <= day <= end:
                self._take_steps(day, steps.get(day))
                if day in standings:
                    self._take_standing(standings[day])
                if self._step.deliverable.rights:
                    self._value_rights()
                if day in doubts:
                    self._restate(Order.OTHERWISE_RESTATED, doubts[day], told=None)
                if series.postponed and day == series.last_trading_day:
                    told = self._causes.of_postponement(series)
                    self._restate(Order.OTHERWISE_RESTATED, told or series.postponed, told)
                if self._entries[-1].provenance[-1].day < day:
                    self._note(None)  # a price date with no close changes nothing, but a period begins on it
        if series.gone_by:
            self._end_unsettled(series.gone_by, steps.get(series.gone_by, []))
        elif not series.postponed:
            self._day = series.last_trading_day
            self._emit(series.ending, self._causes.of_last_day(series))
        return self._entries

    def _steps_by_day(self) -> dict[date, list[TermsChange]]:
        """In order. The price date of its rights, and an expiry that a news halt holds up, are days with no step."""
        series = self._series
        found: dict[date, list[TermsChange]] = {}
        for step in series.changes:
            found.setdefault(step.day, []).append(step)
            for right in step.deliverable.rights or ():
                found.setdefault(
                    rights.price_date(right, series.last_trading_day, self._state.calendar) or step.day, []
                )
        if series.postponed:
            found.setdefault(series.last_trading_day, [])
        return dict(sorted(found.items())) if len(found) > 1 else found

    def _take_steps(self, day: date, steps: list[TermsChange] | None) -> None:
        if not steps:
            self._move_to(day, self._step)
            return
        self._rests_on = self._rests_on_after(steps[-1])
        for index, step in enumerate(steps):
            before = self._step
            self._move_to(day, step)
            if step.event is Listed:
                self._emit(Listed, self._causes.of_listing(self._series))
            elif step.event is Adjusted:
                self._adjust(before)
            elif _terms(self._now) == _terms(self._entries[-1].series):
                self._note(step.cause)
            elif any(later.event is Adjusted for later in steps[index:]):
                self._restate(Order.RESTATED_BEFORE_AN_ADJUSTMENT, step.cause, step.cause)
            else:
                self._restate(Order.TERMS_RESTATED, step.cause, step.cause)

    def _move_to(self, day: date, step: TermsChange) -> None:
        """Work out how the series stands on a day, after a step."""
        series, held = self._series, step.deliverable
        settles = None if series.postponed and day >= series.last_trading_day else series.last_trading_day
        status, new_listings, reason = _tradability(series, step, day)
        self._day, self._step, self._reason = day, step, reason
        self._now = SeriesEntry(
            series.id,
            step.product.underlying,
            str(step.symbol),
            str(series.month),
            step.product.kind,
            _deliverable(held, rights.valued(self._state, held.rights, settles, day) if held.rights else ()),
            adjusted_contracts.multiplier(series, step),
            settles,
            status,
            new_listings,
        )

    def _take_standing(self, standing: StatusChange) -> None:
        told: Cause | None = standing.cause
        for event in standing.events:
            if event is Restated:
                self._restate(Order.OTHERWISE_RESTATED, standing.cause, told)
            else:
                self._add(event, _ORDER_OF[event], standing.cause, self._provenance(told))
            told = None  # a halt and a suspension on one day are one line of an explanation

    def _adjust(self, before: TermsChange) -> None:
        step, action = self._step, self._step.cause.action
        assert action
        cause, detail = self._causes.of_adjustment(self._series, before, step)
        adjusted = adjusted_entry(self._now, str(before.symbol), step.equity_adjustment)
        order = Order.MERGED + action.place_in_chain if action.into else Order.ADJUSTED
        provenance = (self._provenance(cause, detail),)
        self._entries.append(Entry(Adjusted, self._day, order, action.underlying, adjusted, cause, provenance))

    def _value_rights(self) -> None:
        """Each issue once, on the first day that its close gives it a value."""
        for right, valued in zip(self._step.deliverable.rights or (), self._now.rights or (), strict=True):
            is_new = valued.value is not None and right.fixed_value is None and valued not in self._valued
            if is_new and valued.price_date:
                self._valued += (valued,)
                close, record = self._state.stocks.closes[right.underlying, valued.price_date]
                cause = Cause(
                    Message("rights valued at the close of {day}", day=valued.price_date),
                    (record,),
                    (rights.RIGHTS_VALUE,),
                )
                self._restate(Order.OTHERWISE_RESTATED, cause, cause, (right, close))

    def _end_unsettled(self, day: date, steps: list[TermsChange]) -> None:
        """A series that is lost across a missed action was still adjusted that morning. One that had gone was not."""
        series = self._series
        assert series.end_cause
        if series.is_untraced:
            for step in steps:
                before = self._step
                self._move_to(day, step)
                if step.event is Adjusted:
                    self._adjust(before)
            self._move_to(day, self._step._replace(deliverable=UNKNOWN_TERMS, published=False))
        self._day, self._now = day, replace(self._now, status="unknown" if series.is_untraced else "gone")
        self._emit(Gone, series.end_cause)

    def _restate(
        self, order: int, cause: Cause, told: Cause | None, valued: tuple[HeldRights, Decimal] | None = None
    ) -> None:
        """An event if the series has changed, and otherwise a note. A day's changes of one rank are one event.

        `told` is the cause that `explain` gives, if it has a line for this.
        """
        last, provenance = self._entries[-1], self._provenance(told, valued=valued)
        if (last.day, last.order) == (self._day, order):
            last.series, last.cause = self._now, both(last.cause, cause)
            last.provenance += (provenance,)
        elif have_same_terms_and_status(self._now, last.series):
            last.provenance += (provenance,)
        else:
            self._add(Restated, order, cause, provenance)

    def _emit(self, event: EventClass, cause: Cause) -> None:
        self._add(event, _ORDER_OF[event], cause, self._provenance(cause))

    def _add(self, event: EventClass, order: int, cause: Cause, provenance: Provenance) -> None:
        self._entries.append(Entry(event, self._day, order, self._now.underlying, self._now, cause, (provenance,)))

    def _note(self, cause: Cause | None) -> None:
        self._entries[-1].provenance += (self._provenance(cause),)

    def _provenance(
        self,
        cause: Cause | None,
        adjustment: AdjustmentDetail | None = None,
        valued: tuple[HeldRights, Decimal] | None = None,
    ) -> Provenance:
        step = self._step
        return Provenance(
            self._day, step.basis, self._reason, self._rests_on, step.deliverable, cause, adjustment, valued
        )

    def _rests_on_after(self, step: TermsChange) -> DaysReliedOn:
        """`step` is the day's last."""
        series, first, rests_on = self._series, self._series.changes[0], self._rests_on
        if first.symbol != first.product.symbol and not rests_on.earlier:
            # It was first seen adjusted. Until a source gives its terms, they rest on days before that.
            listed = months.first_listed(self._state.calendar, step.product.kind, series.month)
            is_known = None not in (step.deliverable.shares, step.deliverable.cash)
            rests_on = DaysReliedOn(first.day if is_known else min(first.day, listed))
        underlying = self._step.product.underlying
        if step.product.underlying != underlying:
            *others, successors = (leg for day, leg in series.merger_arrivals if day == step.day)
            return DaysReliedOn(
                successors.start, (*rests_on.earlier, UnderlyingDays(underlying, rests_on.since, step.day), *others)
            )
        return rests_on


def _standings(series: Series) -> dict[date, StatusChange]:
    """The halts and suspensions that began or ended while the series belonged to their product."""
    found, until = {}, series.last_live_day
    for step in reversed(series.changes):
        if changes := step.product.status_changes:
            first, end = bisect_left(changes, step.day, key=_DAY_OF), bisect_right(changes, until, key=_DAY_OF)
            for standing in changes[first:end]:
                found[standing.day] = standing
        until = step.day - DAY
    return found


def _doubts(series: Series) -> dict[date, Cause]:
    """The days from which a later source makes the series' own status unknown."""
    found = {}
    if series.gone_by and series.end_cause and not series.is_untraced:
        found[series.surely_live_until + DAY] = series.end_cause
    if series.unknown_from:
        found[series.unknown_from.day] = series.unknown_from.cause
    return found


def _tradability(series: Series, step: TermsChange, day: date) -> tuple[TradingStatus, bool, Message | None]:
    """Its status, whether its product gets new months, and the reason."""
    status: TradingStatus = "trading"
    new_listings, reason = True, None
    changes = step.product.status_changes
    if changes and (index := bisect_right(changes, day, key=_DAY_OF)):
        standing = changes[index - 1]
        status, new_listings, reason = standing.status, standing.new_listings, standing.reason
    if series.unknown_from and day >= series.unknown_from.day:
        return "unknown", new_listings, together(dict.fromkeys((reason, series.unknown_from.cause.what)))
    reasons = [reason]
    if series.gone_by and not series.is_untraced and day > series.surely_live_until:
        status = "unknown" if status == "trading" else status
        reasons.append(Message("gone by {by}, on an unknown day", by=series.gone_by))
    held = step.deliverable
    if held.shares is None or held.cash is None or held.rights is None:
        reasons.append(
            Message(
                "{terms} unknown: not given by {source}",
                terms=joined(AND_OF_WORDS, held.unknown_terms()),
                source=source_names(step.cause.records) or Message("any source"),
            )
        )
    return status, new_listings, together(reasons) if len(reasons) > 1 else reason


_deliverable = lru_cache(maxsize=1024)(DeliverableTerms.with_valued)  # most series share theirs with many others


def _terms(entry: SeriesEntry) -> tuple[Deliverable, Decimal | None]:
    return entry.deliverable, entry.multiplier
