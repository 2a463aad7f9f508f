"""What changed between two days, or between two states of knowledge."""

import sqlite3
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import date
from itertools import pairwise

from contract_lifecycle.domain.amounts import ZERO, grouped
from contract_lifecycle.domain.answers import Change, ChangeKind, Period
from contract_lifecycle.domain.calendar import DAY
from contract_lifecycle.domain.messages import spell_rights
from contract_lifecycle.projections.contracts import of_underlyings
from contract_lifecycle.projections.journal import families
from contract_lifecycle.projections.names import Name
from contract_lifecycle.projections.table import Tables

Lives = dict[str, list[Period]]  # by series id


def lives(t: Tables, streams: Collection[str] | None, start: date = date.min, end: date = date.max) -> Lives:
    found: Lives = defaultdict(list)
    for period in of_underlyings(t, streams, start, end):
        found[period.contract.series_id].append(period)
    return dict(found)


def related(log: sqlite3.Connection, name: Name) -> frozenset[str] | None:
    return next(families(log, [name.stream]), frozenset()) if name.stream else None


def between_days(found: Lives, name: Name, start: date, end: date) -> list[Change]:
    """Each change that took effect after `start`, and through `end`."""
    changes: list[Change] = []
    for life in found.values():
        steps = [(old, new, new.start) for old, new in pairwise([None, *life]) if new and new.start > start]
        for old, new, day in steps:
            changes += _compared(old, new, day)
            if new.equity_adjustment != 0:
                changes.append(
                    _change("equity_adjustment", day, old, new, f"{grouped(new.equity_adjustment)} a contract")
                )
        if life[-1].end < end:
            changes += _compared(life[-1], None, life[-1].end + DAY)
    return _in_order(changes, name)


def between_beliefs(old: Lives, new: Lives, name: Name, on: date | None = None) -> list[Change]:
    """Each way in which a series differs, on the first day that it does, or on one day."""
    changes: list[Change] = []
    unmatched = {id: life for id, life in old.items() if id not in new}
    by_slot = defaultdict(list)
    for life in unmatched.values():
        for period in life:
            by_slot[period.contract.symbol, period.contract.month].append(period)
    for id, life in new.items():
        was = old.get(id, [])
        for now in () if was else life:
            for then in by_slot[now.contract.symbol, now.contract.month]:
                day = on or max(then.start, now.start)
                if not was and day <= min(then.end, now.end) and then.contract.series_id in unmatched:
                    was = unmatched.pop(then.contract.series_id)
                    changes.append(_change("new_id", day, then, now, f"{then.contract.series_id} → {id}"))
        if was != life:
            changes += _differences(was, life, on)
    for life in unmatched.values():
        changes += _differences(life, [], on)
    return _in_order(changes, name)


def _differences(old: list[Period], new: list[Period], on: date | None) -> Iterable[Change]:
    edges = {day for i in (*old, *new) for day in (i.start, min(i.end, date.max - DAY) + DAY)}
    found: dict[tuple[str, str], Change] = {}
    for day in [on] if on else sorted(edges):
        then, now = (next((i for i in life if i.start <= day <= i.end), None) for life in (old, new))
        for change in _compared(then, now, day, "no longer live that day"):
            found.setdefault((change.change, change.detail if then and now else ""), change)
        was, it_is = (i.equity_adjustment if i and i.start == day else ZERO for i in (then, now))
        if was != it_is:
            detail = f"{grouped(was)} → {grouped(it_is)}"
            found["equity", str(day)] = _change("equity_adjustment", day, then, now, detail)
    return found.values()


def _compared(old: Period | None, new: Period | None, day: date, ending: str = "") -> Iterator[Change]:
    if old and new:
        yield from (_change(kind, day, old, new, detail) for kind, detail in _altered(old, new))
    elif new:
        yield _change("listed", day, None, new, f"{grouped(new.contract.shares)} shares")
    elif old:
        how = f"gone by {day}" if old.ended == "gone" else f"{old.ended} on {old.end}"
        yield _change("ended", day, old, None, ending or how)


def _altered(old: Period, new: Period) -> Iterator[tuple[ChangeKind, str]]:
    a, b = old.contract, new.contract
    if a.symbol != b.symbol:
        yield "renamed", f"{a.symbol} → {b.symbol}"
    sizes = [("shares", a.shares, b.shares), ("cash", a.cash, b.cash)]
    if resized := [f"{term} {grouped(was)} → {grouped(now)}" for term, was, now in sizes if was != now]:
        yield "resized", ", ".join(resized)
    if a.status != b.status:
        kind: ChangeKind = "halted" if b.status == "halted" else "resumed" if a.status == "halted" else "restated"
        yield kind, f"{a.status} → {b.status}"
    if old.new_listings != new.new_listings:
        yield "restated", "new listings resumed" if new.new_listings else "new listings suspended"
    if a.rights != b.rights:
        yield "restated", f"rights {spell_rights(a.rights)} → {spell_rights(b.rights)}"
    if a.last_trading_day != b.last_trading_day:
        yield "restated", f"last trading day {a.last_trading_day or 'unknown'} → {b.last_trading_day or 'unknown'}"


def _change(kind: ChangeKind, day: date, old: Period | None, new: Period | None, detail: str) -> Change:
    before, after = (period.contract if period else None for period in (old, new))
    it = after or before
    assert it
    return Change(kind, day, it.series_id, it.underlying, it.symbol, it.month, detail, before, after)


def _in_order(changes: list[Change], name: Name) -> list[Change]:
    wanted = [change for change in changes if name.fits(change.before) or name.fits(change.after)]
    return sorted(wanted, key=lambda change: (change.date, change.underlying, change.symbol, change.month))
