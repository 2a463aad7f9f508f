"""The queries behind `diff`: what changed between two days, or between what was known at two times.

A *period* is a run of days through which a series stayed the same, and a series' *life* is its periods in order.
"""

import sqlite3
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from contract_lifecycle.domain.model.amounts import ZERO
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.deliverable import TERM_NAMES, also_message, rights_message
from contract_lifecycle.language.messages import COMMA_OF_CLAUSES, Figure, Message, joined, term
from contract_lifecycle.projections.answers.changes import Change, ChangeKind
from contract_lifecycle.projections.answers.contracts import Contract, Period
from contract_lifecycle.projections.contracts import of_underlyings
from contract_lifecycle.projections.journal.families import families
from contract_lifecycle.projections.name_filter import Name
from contract_lifecycle.projections.projection import Tables

PeriodsBySeries = dict[str, list[Period[Message]]]  # each series' periods, oldest first, keyed by series id
# The words for the ways of ending that have a known day. A series that is "gone" ended on an unknown day.
DATED_ENDINGS = {"expired": Message("expired"), "delisted": Message("delisted")}


class _PeriodChange(NamedTuple):
    """One difference between two periods of a series. A period is None where the series was not live."""

    kind: ChangeKind
    day: date
    old: Period[Message] | None
    new: Period[Message] | None
    detail: Message


def periods_by_series(
    t: Tables, streams: Collection[str] | None, start: date = date.min, end: date = date.max
) -> PeriodsBySeries:
    found: PeriodsBySeries = defaultdict(list)
    for period in of_underlyings(t, streams, start, end):
        found[period.contract.series_id].append(period)
    return dict(found)


def family_of(journal: sqlite3.Connection, name: Name) -> frozenset[str] | None:
    """Return the streams of the family that the name belongs to, or None, meaning all streams, for an empty name."""
    return next(families(journal, [name.stream]), frozenset()) if name.stream else None


def diff_between_days(found: PeriodsBySeries, name: Name, start: date, end: date) -> list[Change[Message]]:
    """Return each change to the named series that took effect after `start`, and no later than `end`."""
    changes: list[_PeriodChange] = []
    for life in found.values():
        steps = [(old, new, new.start) for old, new in pairwise([None, *life]) if new and new.start > start]
        for old, new, day in steps:
            changes += _changes_between(old, new, day)
            if new.equity_adjustment != 0:
                paid = Message("{amount} a contract", amount=new.equity_adjustment)
                changes.append(_PeriodChange("equity_adjustment", day, old, new, paid))
        if life[-1].end < end:
            changes += _changes_between(life[-1], None, life[-1].end + DAY)
    return _sorted_changes(changes, name)


def diff_as_known(old: PeriodsBySeries, new: PeriodsBySeries, name: Name, on: date | None) -> list[Change[Message]]:
    """Return how the named series differ between two states of knowledge.

    Each difference is reported on the first day on which it shows. If `on` is given, only that day is compared. A
    series whose id changed is recognised by having the same symbol and month on the same day.
    """
    changes: list[_PeriodChange] = []
    unmatched = {id: life for id, life in old.items() if id not in new}
    by_symbol_and_month = defaultdict(list)
    for life in unmatched.values():
        for period in life:
            by_symbol_and_month[period.contract.symbol, period.contract.month].append(period)
    for id, life in new.items():
        old_life = old.get(id, [])
        for new_period in () if old_life else life:
            for old_period in by_symbol_and_month[new_period.contract.symbol, new_period.contract.month]:
                day, old_id = on or max(old_period.start, new_period.start), old_period.contract.series_id
                if not old_life and day <= min(old_period.end, new_period.end) and old_id in unmatched:
                    old_life = unmatched.pop(old_id)
                    changes.append(
                        _PeriodChange(
                            "new_id", day, old_period, new_period, Message("{old} → {new}", old=old_id, new=id)
                        )
                    )
        if old_life != life:
            changes += _differences(old_life, life, on)
    for life in unmatched.values():
        changes += _differences(life, [], on)
    return _sorted_changes(changes, name)


def _differences(old: list[Period[Message]], new: list[Period[Message]], on: date | None) -> Iterable[_PeriodChange]:
    """Return the differences between two versions of one series' life, each on the first day that it shows."""
    boundaries = {day for period in (*old, *new) for day in (period.start, min(period.end, date.max - DAY) + DAY)}
    found: dict[tuple[str, Message | date | None], _PeriodChange] = {}
    for day in [on] if on else sorted(boundaries):
        before, after = (
            next((period for period in life if period.start <= day <= period.end), None) for life in (old, new)
        )
        for change in _changes_between(before, after, day, Message("no longer live that day")):
            found.setdefault((change.kind, change.detail if before and after else None), change)
        old_paid, new_paid = (
            period.equity_adjustment if period and period.start == day else ZERO for period in (before, after)
        )
        if old_paid != new_paid:
            found["equity", day] = _PeriodChange(
                "equity_adjustment", day, before, after, Message("{old} → {new}", old=old_paid, new=new_paid)
            )
    return found.values()


def _changes_between(
    old: Period[Message] | None, new: Period[Message] | None, day: date, ending: Message | None = None
) -> Iterator[_PeriodChange]:
    """Yield a series' listing if it has no old period, its end if it has no new period, or else what changed."""
    if old and new:
        yield from (_PeriodChange(kind, day, old, new, detail) for kind, detail in _changed_terms(old, new))
    elif new:
        yield _PeriodChange("listed", day, None, new, Message("{shares} shares", shares=new.contract.shares))
    elif old:
        how = DATED_ENDINGS.get(old.ended or "gone")
        ended = Message("{how} on {day}", how=how, day=old.end) if how else Message("gone by {day}", day=day)
        if old.ended is None:
            ended = Message("unknown after an adjustment that is not recorded")
        yield _PeriodChange("ended", day, old, None, ending or ended)


def resized(old: Contract[Message], new: Contract[Message]) -> list[Message]:
    """Return a message for each change in a contract's shares, cash or second securities."""
    sizes: list[tuple[str, Figure, Figure]] = [("shares", old.shares, new.shares), ("cash", old.cash, new.cash)]
    if old.also or new.also:
        sizes.append(("also", also_message(old.also), also_message(new.also)))
    return [
        Message("{term} {old} → {new}", term=TERM_NAMES[name], old=was, new=now)
        for name, was, now in sizes
        if was != now
    ]


def _changed_terms(old: Period[Message], new: Period[Message]) -> Iterator[tuple[ChangeKind, Message]]:
    a, b = old.contract, new.contract
    if a.symbol != b.symbol:
        yield "renamed", Message("{old} → {new}", old=a.symbol, new=b.symbol)
    if sizes := resized(a, b):
        yield "resized", joined(COMMA_OF_CLAUSES, sizes)
    if a.status != b.status:
        kind: ChangeKind = "halted" if b.status == "halted" else "resumed" if a.status == "halted" else "restated"
        yield kind, Message("{old} → {new}", old=term(a.status), new=term(b.status))
    if old.new_listings != new.new_listings:
        yield "restated", Message("new listings resumed" if new.new_listings else "new listings suspended")
    if a.rights != b.rights:
        was, now = rights_message(a.rights), rights_message(b.rights)
        yield "restated", Message("{term} {old} → {new}", term=TERM_NAMES["rights"], old=was, new=now)
    if a.last_trading_day != b.last_trading_day:
        what = Message("last trading day")
        yield "restated", Message("{term} {old} → {new}", term=what, old=a.last_trading_day, new=b.last_trading_day)


def _sorted_changes(found: list[_PeriodChange], name: Name) -> list[Change[Message]]:
    """Return the changes that concern the name as public `Change` answers, by day, underlying, symbol and month."""
    changes = []
    for kind, day, old, new, detail in found:
        before, after = (period.contract if period else None for period in (old, new))
        if (contract := after or before) and (name.fits(before) or name.fits(after)):
            changes.append(
                Change(
                    kind,
                    day,
                    contract.series_id,
                    contract.underlying,
                    contract.symbol,
                    contract.month,
                    detail,
                    before,
                    after,
                )
            )
    return sorted(changes, key=lambda change: (change.date, change.underlying, change.symbol, change.month))
