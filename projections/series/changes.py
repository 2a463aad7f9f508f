"""The queries behind `diff`: what changed between two days, or between what was known at two times.

A *period* is a run of days through which a series stayed the same, and a series' *life* is its periods in order.
"""

import sqlite3
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from contract_lifecycle.domain.model.amounts import ZERO
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.deliverable import TERM_NAMES, Rights, also_message, rights_message
from contract_lifecycle.language.messages import COMMA_OF_CLAUSES, Figure, Message, joined, term
from contract_lifecycle.projections.answers.changes import Change, ChangeKind
from contract_lifecycle.projections.answers.contracts import Contract, Period
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.contracts import of_underlyings
from contract_lifecycle.projections.coverage.gaps import UNTRACED
from contract_lifecycle.projections.journal import families

Life = list[Period[Message]]
PeriodsBySeries = dict[str, Life]  # each series' life, keyed by series id
# The words for the ways of ending that have a known day. A series that is "gone" ended on an unknown day.
DATED_ENDINGS = {"expired": Message("expired"), "delisted": Message("delisted")}


class PeriodChange(NamedTuple):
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
    return families.family_of(journal, name.stream) if name.stream else None


def diff_between_days(found: PeriodsBySeries, name: Name, start: date, end: date) -> list[Change[Message]]:
    """Return each change to the named series that took effect after `start`, and no later than `end`."""
    changes: list[PeriodChange] = []
    for life in found.values():
        steps = [(old, new, new.start) for old, new in pairwise([None, *life]) if new and new.start > start]
        for old, new, day in steps:
            changes += _changes_between(old, new, day)
            if new.equity_adjustment != 0:
                paid = Message("{amount} a contract", amount=new.equity_adjustment)
                changes.append(PeriodChange("equity_adjustment", day, old, new, paid))
        if life[-1].end < end:
            changes += _changes_between(life[-1], None, life[-1].end + DAY)
    return sorted_changes(changes, name)


def diff_as_known(
    old: PeriodsBySeries, new: PeriodsBySeries, name: Name, start: date = date.min, end: date = date.max
) -> list[Change[Message]]:
    """Return how the named series differ between two states of knowledge, on the days from `start` through `end`.

    Each difference is reported on the first of those days on which it shows.
    """
    changes: list[PeriodChange] = []
    for old_life, life in paired(old, new):
        if old_life and life and (old_id := old_life[0].contract.series_id) != (id := life[0].contract.series_id):
            old_period, period = next(_same_contract(old_life, life))
            day, detail = max(start, old_period.start, period.start), Message("{old} → {new}", old=old_id, new=id)
            changes.append(PeriodChange("new_id", day, old_period, period, detail))
        if old_life != life:
            changes += differences(old_life, life, start, end)
    return sorted_changes(changes, name)


def paired(old: PeriodsBySeries, new: PeriodsBySeries) -> Iterator[tuple[Life, Life]]:
    """Yield each series' life in two states of knowledge. One life is empty if that state lacks the series.

    A series whose id changed is recognised by having the same symbol and month on the same day.
    """
    unmatched: dict[str, list[Life]] = defaultdict(list)
    for id, life in old.items():
        if id not in new:
            unmatched[life[0].contract.month].append(life)
    for id, life in new.items():
        old_life = old.get(id, [])
        if not old_life:
            of_its_month = unmatched[life[0].contract.month]
            matches = [(pair[1].start, other) for other in of_its_month for pair in _same_contract(other, life)]
            if matches:
                of_its_month.remove(old_life := min(matches, key=lambda match: match[0])[1])
        yield old_life, life
    yield from ((life, []) for lives in unmatched.values() for life in lives)


def _same_contract(old: Life, new: Life) -> Iterator[tuple[Period[Message], Period[Message]]]:
    """Yield each two periods, one from each life of a month, that have the same symbol on the same day."""
    for b in new:
        for a in old:
            if a.contract.symbol == b.contract.symbol and max(a.start, b.start) <= min(a.end, b.end):
                yield a, b


def differences(old: Life, new: Life, start: date, end: date, through: date = date.max) -> Iterable[PeriodChange]:
    """Return the differences between two versions of one series' life, each on the first of the days that it shows.

    Dates among a series' terms are compared only if one of them is no later than `through`.
    """
    boundaries = {day for period in (*old, *new) for day in (period.start, min(period.end, date.max - DAY) + DAY)}
    found: dict[tuple[str, Message | date | None], PeriodChange] = {}
    for day in sorted(day for day in {start, *boundaries} if start <= day <= end):
        before, after = (
            next((period for period in life if period.start <= day <= period.end), None) for life in (old, new)
        )
        for change in _changes_between(before, after, day, Message("no longer live that day"), through):
            found.setdefault((change.kind, change.detail if before and after else None), change)
        old_paid, new_paid = (
            period.equity_adjustment if period and period.start == day else ZERO for period in (before, after)
        )
        if old_paid != new_paid:
            found["equity", day] = PeriodChange(
                "equity_adjustment", day, before, after, Message("{old} → {new}", old=old_paid, new=new_paid)
            )
    return found.values()


def _changes_between(
    old: Period[Message] | None,
    new: Period[Message] | None,
    day: date,
    ending: Message | None = None,
    through: date = date.max,
) -> Iterator[PeriodChange]:
    """Yield a series' listing if it has no old period, its end if it has no new period, or else what changed."""
    if old and new:
        yield from (PeriodChange(kind, day, old, new, detail) for kind, detail in _changed_terms(old, new, through))
    elif new:
        yield PeriodChange("listed", day, None, new, Message("{shares} shares", shares=new.contract.shares))
    elif old:
        how = DATED_ENDINGS.get(old.ended or "gone")
        ended = Message("{how} on {day}", how=how, day=old.end) if how else Message("gone by {day}", day=day)
        if old.ended is None:
            ended = UNTRACED
        yield PeriodChange("ended", day, old, None, ending or ended)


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


def dated_terms(contract: Contract[Message], through: date) -> tuple[tuple[Rights, ...] | None, date | None]:
    """Return a contract's rights and its last trading day, with None for each date that is later than `through`."""

    def unless_later(day: date | None) -> date | None:
        return day if day and day <= through else None

    rights = contract.rights and tuple(replace(r, price_date=unless_later(r.price_date)) for r in contract.rights)
    return rights, unless_later(contract.last_trading_day)


def _changed_terms(old: Period[Message], new: Period[Message], through: date) -> Iterator[tuple[ChangeKind, Message]]:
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
    (old_rights, old_last_day), (new_rights, new_last_day) = dated_terms(a, through), dated_terms(b, through)
    if old_rights != new_rights:
        was, now = rights_message(a.rights), rights_message(b.rights)
        yield "restated", Message("{term} {old} → {new}", term=TERM_NAMES["rights"], old=was, new=now)
    if old_last_day != new_last_day:
        what = Message("last trading day")
        yield "restated", Message("{term} {old} → {new}", term=what, old=a.last_trading_day, new=b.last_trading_day)


def sorted_changes(found: list[PeriodChange], name: Name) -> list[Change[Message]]:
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
