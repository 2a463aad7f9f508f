"""Builds one series' entries in the lifecycle events, once the engine's pass has ended.

The rules record changes of terms on a series, and changes of status on its product. An *entry* combines the two, since
it gives the whole series as it stands after an event. An entry's *provenance* says how its terms are known. A *note* is
a further provenance on the latest entry, for a source or a day that changed neither terms nor status.
"""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import lru_cache
from operator import attrgetter

from contract_lifecycle.domain.engine.causes import Causes
from contract_lifecycle.domain.engine.quick_constructors import quick_constructor
from contract_lifecycle.domain.lifecycle import (
    Adjusted,
    AdjustedEntry,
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
    base_fields,
    have_same_terms_and_status,
)
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.deliverable import UNKNOWN_TERMS, Deliverable, DeliverableTerms, HeldRights, Rights
from contract_lifecycle.domain.model.underlyings import UnderlyingDays
from contract_lifecycle.domain.outcome.causes import Cause, combined_cause
from contract_lifecycle.domain.outcome.provenance import AdjustmentDetail, DaysReliedOn, Provenance
from contract_lifecycle.domain.records.record import source_names
from contract_lifecycle.domain.rules import adjusted_contracts, months, rights
from contract_lifecycle.domain.state.contracts import Product, Series, StatusChange, TermsChange, TradingStatus
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.domain.state.restrictions import Restrictions
from contract_lifecycle.language.messages import AND_OF_WORDS, Message, joined, together

_DAY_OF = attrgetter("day")
_series_entry, _adjusted_entry = quick_constructor(SeriesEntry), quick_constructor(AdjustedEntry)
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
    """One series' part in a lifecycle event."""

    event: EventClass
    day: date
    order: int  # The event's place among the events of its day, as `Order` numbers them.
    stream: str  # The underlying whose stream holds the event. For a merger, the company that merges away.
    series: SeriesEntry
    cause: Cause
    provenance: tuple[Provenance, ...]


def entries_of(state: EngineState, causes: Causes, series: Series) -> list[Entry]:
    """Return a series' entries in the lifecycle events, by date and then by order within the day."""
    return _EntryBuilder(state, causes, series).entries()


class _EntryBuilder:
    """Builds a series' entries by going through each day on which anything about the series changes.

    `_advance_to` sets the current day, and `_snapshot`, which is the series as it stands at that point.
    """

    __slots__ = (
        "_causes",
        "_change",
        "_day",
        "_entries",
        "_reason",
        "_restrictions",
        "_rests_on",
        "_series",
        "_snapshot",
        "_state",
        "_valued_rights",
    )

    def __init__(self, state: EngineState, causes: Causes, series: Series) -> None:
        self._state, self._causes, self._series = state, causes, series
        self._entries: list[Entry] = []
        self._change = series.changes[0]  # The latest change of terms that the builder has reached.
        self._rests_on = DaysReliedOn(self._change.day)
        self._valued_rights: tuple[Rights, ...] = ()

    def entries(self) -> list[Entry]:
        series, first, end = self._series, self._change.day, self._series.last_live_day
        terms_changes = self._terms_changes_by_day()
        status_changes = _status_changes_by_day(series)
        unknown_from = _days_status_becomes_unknown(series)
        has_other_days = status_changes or unknown_from
        for day in sorted({*terms_changes, *status_changes, *unknown_from}) if has_other_days else terms_changes:
            if first <= day <= end:
                self._apply_terms_changes(day, terms_changes.get(day))
                if day in status_changes:
                    self._apply_status_change(status_changes[day])
                if self._change.deliverable.rights:
                    self._value_rights()
                if day in unknown_from:
                    self._restate(Order.OTHERWISE_RESTATED, unknown_from[day], shown_cause=None)
                if series.postponed and day == series.last_trading_day:
                    shown_cause = self._causes.of_postponement(series)
                    self._restate(Order.OTHERWISE_RESTATED, shown_cause or series.postponed, shown_cause)
                if self._entries[-1].provenance[-1].day < day:
                    # A day that changed nothing is still noted, so that a new span (a run of days with the same
                    # answers) starts on it. One example is the day on which rights are priced, if its close is unknown.
                    self._add_note(None)
        if series.gone_by:
            self._end_as_gone(series.gone_by, terms_changes.get(series.gone_by, []))
        elif not series.postponed:
            self._day = series.last_trading_day
            self._emit(series.ending, self._causes.of_last_day(series))
        return self._entries

    def _terms_changes_by_day(self) -> dict[date, list[TermsChange]]:
        """Return the series' changes of terms, grouped by day, in date order.

        Two kinds of day are included even if they have no change: the day whose closing price values the series'
        rights, and the usual last trading day if a news halt holds up the expiry.
        """
        series = self._series
        found: dict[date, list[TermsChange]] = {}
        for change in series.changes:
            found.setdefault(change.day, []).append(change)
            for right in change.deliverable.rights or ():
                found.setdefault(
                    rights.price_date(right, series.last_trading_day, self._state.calendar) or change.day, []
                )
        if series.postponed:
            found.setdefault(series.last_trading_day, [])
        return dict(sorted(found.items())) if len(found) > 1 else found

    def _apply_terms_changes(self, day: date, changes: list[TermsChange] | None) -> None:
        if not changes:
            self._advance_to(day, self._change)
            return
        self._rests_on = self._rests_on_after(changes[-1])
        for index, change in enumerate(changes):
            before = self._change
            self._advance_to(day, change)
            if change.event is Listed:
                self._emit(Listed, self._causes.of_listing(self._series))
            elif change.event is Adjusted:
                self._adjust(before)
            elif _deliverable_and_multiplier(self._snapshot) == _deliverable_and_multiplier(self._entries[-1].series):
                self._add_note(change.cause)
            elif any(later.event is Adjusted for later in changes[index:]):
                self._restate(Order.RESTATED_BEFORE_AN_ADJUSTMENT, change.cause, change.cause)
            else:
                self._restate(Order.TERMS_RESTATED, change.cause, change.cause)

    def _advance_to(self, day: date, change: TermsChange) -> None:
        """Work out the series' terms and status on a day, given its latest change of terms, and store them."""
        series, terms = self._series, change.deliverable
        settlement_day = None if series.postponed and day >= series.last_trading_day else series.last_trading_day
        status_change = _status_change_by(change.product, day) if change.product.status_changes else None
        status, new_listings, reason = _tradability(series, change, status_change, day)
        self._restrictions: Restrictions | None = status_change.restrictions if status_change else None
        self._day, self._change, self._reason = day, change, reason
        self._snapshot = _series_entry(
            series.id,
            change.product.underlying,
            change.symbol.text,
            series.month.text,
            change.product.kind,
            _cached_deliverable(
                terms, rights.valued(self._state, terms.rights, settlement_day, day) if terms.rights else ()
            ),
            adjusted_contracts.multiplier(series, change),
            settlement_day,
            status,
            new_listings,
        )

    def _apply_status_change(self, status_change: StatusChange) -> None:
        shown_cause: Cause | None = status_change.cause
        for event in status_change.events:
            if event is Restated:
                self._restate(Order.OTHERWISE_RESTATED, status_change.cause, shown_cause)
            else:
                self._add(event, _ORDER_OF[event], status_change.cause, self._provenance(shown_cause))
            # A halt and a suspension on the same day are two events, but `explain` shows them as one line.
            shown_cause = None

    def _adjust(self, before: TermsChange) -> None:
        change, action = self._change, self._change.cause.action
        assert action
        cause, detail = self._causes.of_adjustment(before, change)
        adjusted = _adjusted_entry(*base_fields(self._snapshot), before.symbol.text, change.equity_adjustment)
        order = Order.MERGED + action.place_in_chain if action.into else Order.ADJUSTED
        provenance = (self._provenance(cause, detail),)
        self._entries.append(Entry(Adjusted, self._day, order, action.underlying, adjusted, cause, provenance))

    def _value_rights(self) -> None:
        """Restate the series on the first day that a closing price gives one of its rights issues a value."""
        for right, valued in zip(self._change.deliverable.rights or (), self._snapshot.rights or (), strict=True):
            is_new = valued.value is not None and right.fixed_value is None and valued not in self._valued_rights
            if is_new and valued.price_date:
                self._valued_rights += (valued,)
                close, record = self._state.stocks.closes[right.underlying, valued.price_date]
                cause = Cause(
                    Message("rights valued at the close of {day}", day=valued.price_date),
                    (record,),
                    (rights.RIGHTS_VALUE,),
                )
                self._restate(Order.OTHERWISE_RESTATED, cause, cause, (right, close))

    def _end_as_gone(self, day: date, changes: list[TermsChange]) -> None:
        """Add the `Gone` entry of a series that ended with no expiry or delisting.

        If we lost track of the series at an unrecorded action, it was still live that morning, so the day's recorded
        adjustments come first. A series that had really gone gets no adjustment.
        """
        series = self._series
        assert series.end_cause
        if series.is_untraced:
            for change in changes:
                before = self._change
                self._advance_to(day, change)
                if change.event is Adjusted:
                    self._adjust(before)
            self._advance_to(day, self._change._replace(deliverable=UNKNOWN_TERMS, published=False))
        self._day, self._snapshot = day, replace(self._snapshot, status="unknown" if series.is_untraced else "gone")
        self._emit(Gone, series.end_cause)

    def _restate(
        self,
        order: int,
        cause: Cause,
        shown_cause: Cause | None,
        valued_rights: tuple[HeldRights, Decimal] | None = None,
    ) -> None:
        """Add a `Restated` entry for a change of the series' terms or status that is not an adjustment.

        If nothing changed, as when a source only confirms the terms, the cause is noted on the series' last entry.
        `order` is the rank within the day, and changes of the same day and rank share one entry. `shown_cause` is the
        cause that `explain` shows, or None if `explain` has no line for this change.
        """
        last, provenance = self._entries[-1], self._provenance(shown_cause, valued_rights=valued_rights)
        if (last.day, last.order) == (self._day, order):
            last.series, last.cause = self._snapshot, combined_cause(last.cause, cause)
            last.provenance += (provenance,)
        elif have_same_terms_and_status(self._snapshot, last.series):
            last.provenance += (provenance,)
        else:
            self._add(Restated, order, cause, provenance)

    def _emit(self, event: EventClass, cause: Cause) -> None:
        self._add(event, _ORDER_OF[event], cause, self._provenance(cause))

    def _add(self, event: EventClass, order: int, cause: Cause, provenance: Provenance) -> None:
        self._entries.append(
            Entry(event, self._day, order, self._snapshot.underlying, self._snapshot, cause, (provenance,))
        )

    def _add_note(self, cause: Cause | None) -> None:
        """Add a note to the series' latest entry: a provenance that says how its terms are known from this day on."""
        self._entries[-1].provenance += (self._provenance(cause),)

    def _provenance(
        self,
        cause: Cause | None,
        adjustment: AdjustmentDetail | None = None,
        valued_rights: tuple[HeldRights, Decimal] | None = None,
    ) -> Provenance:
        change, restrictions = self._change, self._restrictions
        # Where the underlying is only assumed, so are the terms.
        is_assumed = restrictions and restrictions.assumed_owner and change.basis == "published"
        return Provenance(
            self._day,
            "derived" if is_assumed else change.basis,
            self._reason,
            self._rests_on,
            change.deliverable,
            cause,
            adjustment,
            valued_rights,
            bool(restrictions and restrictions.is_inferred),
        )

    def _rests_on_after(self, change: TermsChange) -> DaysReliedOn:
        """Return the days on which an unrecorded action would make the series' terms wrong.

        `change` is the last change of terms on its day, and the result holds from that change on.
        """
        series, first, rests_on = self._series, self._series.changes[0], self._rests_on
        if first.symbol != first.product.symbol and not rests_on.earlier:
            # The series was already adjusted when it was first seen. Until a source gives its shares and cash, they
            # depend on every day since the rules would have listed its month.
            listed = months.first_listed(self._state.calendar, change.product.kind, series.month)
            is_known = None not in (change.deliverable.shares, change.deliverable.cash)
            rests_on = DaysReliedOn(first.day if is_known else min(first.day, listed))
        underlying = self._change.product.underlying
        if change.product.underlying != underlying:
            *other_days, successor_days = (days for day, days in series.merger_arrivals if day == change.day)
            return DaysReliedOn(
                successor_days.start,
                (*rests_on.earlier, UnderlyingDays(underlying, rests_on.since, change.day), *other_days),
            )
        return rests_on


def _status_changes_by_day(series: Series) -> dict[date, StatusChange]:
    """Return the status changes, such as halts, that each product had while the series belonged to it, by day."""
    found, until = {}, series.last_live_day
    for change in reversed(series.changes):
        status_changes = change.product.status_changes
        if status_changes and status_changes[0].day <= until and change.day <= status_changes[-1].day:
            first = bisect_left(status_changes, change.day, key=_DAY_OF)
            end = bisect_right(status_changes, until, key=_DAY_OF)
            for status_change in status_changes[first:end]:
                found[status_change.day] = status_change
        until = change.day - DAY
    return found


def _days_status_becomes_unknown(series: Series) -> dict[date, Cause]:
    """Return the days from which a later source makes the series' own status unknown, each with its cause."""
    found = {}
    if series.gone_by and series.end_cause and not series.is_untraced:
        found[series.surely_live_until + DAY] = series.end_cause
    if series.unknown_terms_change:
        found[series.unknown_terms_change.day] = series.unknown_terms_change.cause
    return found


def _status_change_by(product: Product, day: date) -> StatusChange | None:
    changes = product.status_changes
    return changes[index - 1] if (index := bisect_right(changes, day, key=_DAY_OF)) else None


def _tradability(
    series: Series, change: TermsChange, status_change: StatusChange | None, day: date
) -> tuple[TradingStatus, bool, Message | None]:
    """Return a series' trading status on a day, whether its product gets new months, and the reason to show.

    The reason covers a halt, a suspension, an unknown status and unknown terms.
    """
    status: TradingStatus = "trading"
    new_listings, reason = True, None
    if status_change:
        status, new_listings, reason = status_change.status, status_change.new_listings, status_change.reason
    if series.unknown_terms_change and day >= series.unknown_terms_change.day:
        return "unknown", new_listings, together(dict.fromkeys((reason, series.unknown_terms_change.cause.what)))
    reasons = [reason]
    if series.gone_by and not series.is_untraced and day > series.surely_live_until:
        status = "unknown" if status == "trading" else status
        reasons.append(Message("gone by {by}, on an unknown day", by=series.gone_by))
    terms = change.deliverable
    if terms.shares is None or terms.cash is None or terms.rights is None:
        reasons.append(
            Message(
                "{terms} unknown: not given by {source}",
                terms=joined(AND_OF_WORDS, terms.unknown_terms()),
                source=source_names(change.cause.records) or Message("any source"),
            )
        )
    return status, new_listings, together(reasons) if len(reasons) > 1 else reason


# Building a deliverable is cached, because most series have the same deliverable as many others.
_cached_deliverable = lru_cache(maxsize=1024)(DeliverableTerms.with_valued)


def _deliverable_and_multiplier(entry: SeriesEntry) -> tuple[Deliverable, Decimal | None]:
    return entry.deliverable, entry.multiplier
