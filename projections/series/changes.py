"""What changed between two days, or between two states of knowledge."""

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

PeriodsBySeries = dict[str, list[Period[Message]]]  # by series id
DATED_ENDINGS = {"expired": Message("expired"), "delisted": Message("delisted")}  # a series that is "gone" has no day


class _Found(NamedTuple):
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


def related(log: sqlite3.Connection, name: Name) -> frozenset[str] | None:
    return next(families(log, [name.stream]), frozenset()) if name.stream else None


def diff_between_days(found: PeriodsBySeries, name: Name, start: date, end: date) -> list[Change[Message]]:
    """Each change that took effect after `start`, and through `end`."""
    changes: list[_Found] = []
    for life in found.values():
        steps = [(old, new, new.start) for old, new in pairwise([None, *life]) if new and new.start > start]
        for old, new, day in steps:
            changes += _compared(old, new, day)
            if new.equity_adjustment != 0:
                paid = Message("{amount} a contract", amount=new.equity_adjustment)
                changes.append(_Found("equity_adjustment", day, old, new, paid))
        if life[-1].end < end:
            changes += _compared(life[-1], None, life[-1].end + DAY)
    return _in_order(changes, name)


def diff_as_known(old: PeriodsBySeries, new: PeriodsBySeries, name: Name, on: date | None) -> list[Change[Message]]:
    """Each way in which a series differs, on the first day that it does, or on one day."""
    changes: list[_Found] = []
    unmatched = {id: life for id, life in old.items() if id not in new}
    by_slot = defaultdict(list)
    for life in unmatched.values():
        for period in life:
            by_slot[period.contract.symbol, period.contract.month].append(period)
    for id, life in new.items():
        was = old.get(id, [])
        for now in () if was else life:
            for then in by_slot[now.contract.symbol, now.contract.month]:
                day, old_id = on or max(then.start, now.start), then.contract.series_id
                if not was and day <= min(then.end, now.end) and old_id in unmatched:
                    was = unmatched.pop(old_id)
                    changes.append(_Found("new_id", day, then, now, Message("{old} → {new}", old=old_id, new=id)))
        if was != life:
            changes += _differences(was, life, on)
    for life in unmatched.values():
        changes += _differences(life, [], on)
    return _in_order(changes, name)


def _differences(old: list[Period[Message]], new: list[Period[Message]], on: date | None) -> Iterable[_Found]:
    edges = {day for i in (*old, *new) for day in (i.start, min(i.end, date.max - DAY) + DAY)}
    found: dict[tuple[str, Message | date | None], _Found] = {}
    for day in [on] if on else sorted(edges):
        then, now = (next((i for i in life if i.start <= day <= i.end), None) for life in (old, new))
        for change in _compared(then, now, day, Message("no longer live that day")):
            found.setdefault((change.kind, change.detail if then and now else None), change)
        was, it_is = (i.equity_adjustment if i and i.start == day else ZERO for i in (then, now))
        if was != it_is:
            found["equity", day] = _Found(
                "equity_adjustment", day, then, now, Message("{old} → {new}", old=was, new=it_is)
            )
    return found.values()


def _compared(
    old: Period[Message] | None, new: Period[Message] | None, day: date, ending: Message | None = None
) -> Iterator[_Found]:
    if old and new:
        yield from (_Found(kind, day, old, new, detail) for kind, detail in _altered(old, new))
    elif new:
        yield _Found("listed", day, None, new, Message("{shares} shares", shares=new.contract.shares))
    elif old:
        how = DATED_ENDINGS.get(old.ended or "gone")
        ended = Message("{how} on {day}", how=how, day=old.end) if how else Message("gone by {day}", day=day)
        if old.ended is None:
            ended = Message("unknown after an adjustment that is not recorded")
        yield _Found("ended", day, old, None, ending or ended)


def resized(old: Contract[Message], new: Contract[Message]) -> list[Message]:
    sizes: list[tuple[str, Figure, Figure]] = [("shares", old.shares, new.shares), ("cash", old.cash, new.cash)]
    if old.also or new.also:
        sizes.append(("also", also_message(old.also), also_message(new.also)))
    return [
        Message("{term} {old} → {new}", term=TERM_NAMES[name], old=was, new=now)
        for name, was, now in sizes
        if was != now
    ]


def _altered(old: Period[Message], new: Period[Message]) -> Iterator[tuple[ChangeKind, Message]]:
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


def _in_order(found: list[_Found], name: Name) -> list[Change[Message]]:
    changes = []
    for kind, day, old, new, detail in found:
        before, after = (period.contract if period else None for period in (old, new))
        if (it := after or before) and (name.fits(before) or name.fits(after)):
            changes.append(Change(kind, day, it.series_id, it.underlying, it.symbol, it.month, detail, before, after))
    return sorted(changes, key=lambda change: (change.date, change.underlying, change.symbol, change.month))
