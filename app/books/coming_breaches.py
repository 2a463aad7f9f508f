"""The totals of a book that are over a position limit, or will be in the coming days if the positions are kept."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import fields
from datetime import date
from functools import cache

from contract_lifecycle.books.answers import ComingBreach
from contract_lifecycle.books.carrying import Carried, carry_series, unplaced
from contract_lifecycle.books.holdings import Book, Life, Unplaced
from contract_lifecycle.books.lazy_rows import LazyRows
from contract_lifecycle.books.limits import Limits
from contract_lifecycle.books.results import BookRemarks
from contract_lifecycle.books.totals import Totals, not_known
from contract_lifecycle.language.messages import Message
from contract_lifecycle.language.short_lists import first_lines
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.readers.users.book.rows import BookedContract


def coming_breaches(
    t: Tables, book: Book, lives: Mapping[BookedContract, Life | Unplaced], days: tuple[date, date], limits: Limits
) -> tuple[LazyRows[ComingBreach[Message]], BookRemarks]:
    """Return each total of these contracts on the first of the days on which it is over its limit."""
    found: list[tuple[date, Totals, int]] = []
    in_breach: set[object] = set()
    undecided_count, why_undecided = 0, None
    for day, contracts in sorted(_contracts_by_day(t, lives, *days, limits).items()):
        carried = {held: _carried(t, held, lives[held], day) for held in contracts}
        rows = [row for row in book.rows if row.contract in carried]
        totals = Totals(t, rows, [carried[row.contract] for row in rows], day, limits)
        undecided_today = 0
        for at, group in enumerate(totals.groups):
            if (breach := totals.breach(group)) is None:
                undecided_today, why_undecided = undecided_today + 1, why_undecided or totals.why_undecided(group)
            elif breach:
                first = rows[group[0]]
                key = first.account, carried[first.contract].underlying, carried[first.contract].kind
                if key not in in_breach:
                    in_breach.add(key)
                    found.append((day, totals, at))
        undecided_count = max(undecided_count, undecided_today)
    lines = (
        Message("breach on {day}: {what}", day=day, what=totals.over_the_limit(totals.groups[at]))
        for day, totals, at in found
    )
    remarks = BookRemarks(warnings=first_lines(lines, len(found)), may_be_in_breach=bool(found or why_undecided))
    if why_undecided:
        remarks.warnings.append(not_known(undecided_count, why_undecided))
    return LazyRows(found, lambda item: _breach(*item)), remarks


def _contracts_by_day(
    t: Tables, lives: Mapping[BookedContract, Life | Unplaced], on: date, until: date, limits: Limits
) -> dict[date, list[BookedContract]]:
    """Return the contracts to total on each day: all on the first, and then those whose limit or size may change."""
    change_days = cache(lambda underlying, kind: limits.change_days(t, underlying, kind, on, until))
    by_day = defaultdict(list)
    for held, life in lives.items():
        if isinstance(life, Unplaced):
            now = unplaced(t, held.symbol, life)
            subjects = {(now.underlying, now.kind)} if now.underlying else set()
        else:
            subjects = {(period.contract.underlying, period.contract.kind) for period in life}
        for day in {on}.union(*(change_days(*subject) for subject in subjects)):
            by_day[day].append(held)
    return by_day


def _carried(t: Tables, held: BookedContract, life: Life | Unplaced, day: date) -> Carried:
    # A position of a later date may be in a series that did not exist on the day, so it keeps its own day's terms.
    day = max(day, held.date)
    return unplaced(t, held.symbol, life) if isinstance(life, Unplaced) else carry_series(t, day, life, held.date)


def _breach(day: date, totals: Totals, at: int) -> ComingBreach[Message]:
    total = totals.total(totals.groups[at])
    return ComingBreach(date=day, **{field.name: getattr(total, field.name) for field in fields(total)})
