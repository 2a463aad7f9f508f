"""The query behind `upcoming`: what will happen to the series that are live on a day, and why.

A *period* is a run of days through which a series stayed the same, and a series' *life* is its periods in order.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple, get_args

from contract_lifecycle.domain.model.amounts import ZERO
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.underlyings import UnderlyingDays
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections import adjustments, underlyings
from contract_lifecycle.projections.answers.changes import Upcoming, UpcomingKind
from contract_lifecycle.projections.answers.contracts import Contract, Period, certainty_of
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.coverage.gaps import Gaps
from contract_lifecycle.projections.series import changes, follow, span_summaries

MONTH_EXPIRES = Message("the month expires")
_ORDER = get_args(UpcomingKind)


def is_routine_expiry(row: Upcoming[Message]) -> bool:
    """Return whether the row is a month's usual expiry. As a sort key, it moves those after every other change."""
    return row.what == MONTH_EXPIRES


class _SeriesChange(NamedTuple):
    day: date
    change: UpcomingKind
    before: Contract[Message]
    after: Contract[Message] | None  # the contract after the change; None if what becomes of it is unknown
    what: Message
    equity_adjustment: Decimal | None = ZERO


class UpcomingChanges:
    """A finder, for one query, of the changes to contracts that take effect after `on` and no later than `until`.

    A contract whose last trading day is `on` has yet to end, so its end is included too.
    """

    def __init__(self, t: Tables, on: date, until: date) -> None:
        self._t, self._on, self._until = t, on, until
        self._names = underlyings.names(t.db)
        self._cause = cache(partial(adjustments.cause, t))

    def of_name(self, name: Name) -> list[Upcoming[Message]]:
        """Return the coming changes to every series that matches the name. Months that change alike share a row."""
        t, gaps, alike = self._t, Gaps(self._t), defaultdict(list)
        for id, periods in changes.periods_by_series(
            t, changes.family_of(t.journal, name), self._on, self._until
        ).items():
            now = periods[0].contract
            is_known = now.status != "unknown" and not gaps.ending_series(
                [UnderlyingDays(now.underlying, self._on, self._until)]
            )
            is_unchanged = is_known and len(periods) == 1 and periods[0].end > self._until
            if not is_unchanged and any(name.fits(period.contract) for period in periods):
                for row in self.of_series(follow.periods_of(t, id), max(self._on, periods[0].start)):
                    alike[replace(row, months=(), complete=False, gap=None, disputed=None)].append(row)
        rows = []
        for same in alike.values():
            months = tuple(sorted(row.months[0] for row in same))
            rows.append(replace(same[0], months=months, **certainty_of(same)))
        return sorted(
            rows, key=lambda row: (row.date, row.underlying, _ORDER.index(row.change), row.symbol, row.months)
        )

    def of_series(self, life: list[Period[Message]], held_on: date) -> list[Upcoming[Message]]:
        """Return the coming changes to one series for someone who held it on `held_on`, and none before that day."""
        after, rows = max(held_on, self._on), []
        if after > self._until:
            return []
        found = [
            *self._changes(life, after),
            *self._first_unknown_day(life, held_on, after),
            *self._last_day(life, after),
        ]
        for day, change, old, new, what, paid in sorted(found, key=lambda item: item.day):
            followed = follow.followed(self._t, life, held_on, day)
            to_symbol, shares, cash = (new.symbol, new.shares, new.cash) if new else (None, None, None)
            name = self._names.get(old.underlying)
            terms = old.symbol, to_symbol, (old.month,), shares, cash, paid
            row = Upcoming(day, old.underlying, name, change, *terms, what, also=new.also if new else None)
            rows.append(replace(row, **certainty_of([followed])))
        return rows

    def _changes(self, life: list[Period[Message]], after: date) -> Iterator[_SeriesChange]:
        for old, new in pairwise(life):
            if after < new.start <= self._until:
                yield from self._adjustment(old.contract, new)
                yield from self._halts_and_suspensions(old, new)

    def _adjustment(self, old: Contract[Message], period: Period[Message]) -> Iterator[_SeriesChange]:
        """Yield at most one change for the adjustment that starts a period, so that its cash is counted only once."""
        new, paid = period.contract, period.equity_adjustment
        change: UpcomingKind
        if old.symbol != new.symbol:
            change = "renamed"
        elif paid != 0:
            change = "equity_adjustment"
        # A series whose status and size both become unknown is not resized; `_first_unknown_day` reports that change.
        elif _comparable_deliverable(old) != _comparable_deliverable(new) and (new.shares or new.status != "unknown"):
            change = "resized"
        else:
            return
        what = self._cause(old.underlying, period.start) or Message("terms restated")
        yield _SeriesChange(period.start, change, old, new, what, paid)

    def _halts_and_suspensions(self, old: Period[Message], new: Period[Message]) -> Iterator[_SeriesChange]:
        was, now, day = old.contract, new.contract, new.start
        found = partial(_SeriesChange, day, before=now, after=now)
        if now.status == "halted" and was.status != "halted":
            yield found("halted", what=self._why_halted(now, day))
        if was.status == "halted" and now.status == "trading":
            cause = self._cause(was.underlying, day)
            yield found(
                "resumed",
                what=Message("trading resumes after: {cause}", cause=cause) if cause else Message("trading resumes"),
            )
        if old.new_listings and not new.new_listings:
            yield found("suspended", what=now.reason or Message("new listings suspended"))
        if new.new_listings and not old.new_listings:
            yield found("listings_resumed", what=Message("new listings resumed"))

    def _why_halted(self, contract: Contract[Message], since: date) -> Message:
        """Return the reason for a halt. An action on the day after the halt ends is taken as that reason."""
        last = min(span_summaries.halted_until(self._t.db, contract.underlying, since), date.max - DAY)
        if cause := self._cause(contract.underlying, last + DAY):
            return Message("halted until {day} for: {cause}", cause=cause, day=last + DAY)
        return contract.reason or Message("halted from {since}", since=since)

    def _first_unknown_day(self, life: list[Period[Message]], held_on: date, after: date) -> Iterator[_SeriesChange]:
        """Yield at most one "unknown" change, on the first day when the sources cannot say how the series stands."""
        at_end, last = follow.followed(self._t, life, held_on, self._until), life[-1]
        if at_end.ended_on and at_end.ended_on < after:
            return
        unknown_periods = [
            p for p in life if p.contract.status == "unknown" and p.end > after and p.start <= self._until
        ]
        if unknown_periods:
            day, contract = max(unknown_periods[0].start, after + DAY), unknown_periods[0].contract
        elif at_end.symbol is None or (at_end.ended == "gone" and last.end >= after):
            day, contract = max(min(last.end, self._until), after) + DAY, last.contract
        else:
            return
        what = at_end.reason if at_end.symbol is None else contract.reason
        yield _SeriesChange(
            min(day, self._until), "unknown", contract, None, what or Message("gone by {day}", day=day), None
        )

    def _last_day(self, life: list[Period[Message]], after: date) -> Iterator[_SeriesChange]:
        last = life[-1]
        if last.ended in changes.DATED_ENDINGS and after <= last.end <= self._until:
            what = MONTH_EXPIRES if last.ended == "expired" else Message("delisted")
            yield _SeriesChange(last.end, "last_trading_day", last.contract, last.contract, what)


def _comparable_deliverable(contract: Contract[Message]) -> tuple[object, ...]:
    """Return a contract's deliverable without the value of its rights, since learning that value changes no terms."""
    rights = contract.rights and [(r.quantity, r.subscription_price, r.price_date) for r in contract.rights]
    return contract.shares, contract.cash, contract.also, rights
