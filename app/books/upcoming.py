"""The coming changes to each position of a book, and the cash that they credit or debit to each account."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from contract_lifecycle.books.answers import AccountTotal, BookChanges, ComingBreach, UpcomingPosition
from contract_lifecycle.books.coming_breaches import coming_breaches
from contract_lifecycle.books.holdings import Book, Life, Unplaced
from contract_lifecycle.books.lazy_rows import LazyRows, grouped
from contract_lifecycle.books.limits import Limits
from contract_lifecycle.books.results import BookRemarks, Result, ended_earlier
from contract_lifecycle.domain.model.amounts import times, total
from contract_lifecycle.language.messages import SEMICOLON, Message, concatenated, joined
from contract_lifecycle.language.short_lists import first_lines
from contract_lifecycle.projections.answers.changes import Upcoming, UpcomingKind
from contract_lifecycle.projections.answers.contracts import Certainty, certainty_of
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.series import follow
from contract_lifecycle.projections.series.upcoming import UpcomingChanges, is_routine_expiry
from contract_lifecycle.readers.users.book.rows import BookedContract, Holding

_OTHER_PRODUCT = Unplaced("other_product")
_TOO_LATE = Certainty(gap=Message("the book is later than a change, so it cannot show who held the contract then"))
_CHANGES_NAMED = 3  # A warning names this many of the changes that a book's later date leaves out.


@dataclass(kw_only=True)
class Outlook(Result[UpcomingPosition[Message]]):
    """The coming changes to a book. The other fields are those of `BookChanges`."""

    totals: Sequence[AccountTotal[Message]]
    breaches: Sequence[ComingBreach[Message]]
    positions: int
    other_products: int
    changed_earlier: int

    def whole(self) -> BookChanges[Message]:
        counts = self.positions, self.other_products, self.changed_earlier
        certainty = certainty_of(self.certainties)
        return BookChanges(tuple(self.rows), tuple(self.totals), *counts, breaches=tuple(self.breaches), **certainty)


class Wanted(NamedTuple):
    """Which changes to list, and in what order."""

    name: Name
    on: date
    until: date
    kinds: Collection[UpcomingKind]
    is_filtered: bool  # Whether the user named the kinds.
    has_expiries_last: bool  # Otherwise the changes are by date alone. Changes that tie stay in the book's order.


class _SeriesOutlook(NamedTuple):
    """The coming changes to one series, which all the book's rows of that series and date share."""

    life: Life | Unplaced
    changes: Sequence[Upcoming[Message]] = ()
    certainty: Certainty[Message] = Certainty(complete=True)
    # Whether the series was renamed or had an equity adjustment after the row's date, but before the days asked about.
    has_changed_earlier: bool = False
    left_out: Sequence[Upcoming[Message]] = ()  # The changes in the days asked about that the row's date is past.
    is_asked_about: bool = True
    has_ended: bool = False  # Whether the series ended before the day of `on`.


def book_changes(t: Tables, book: Book, wanted: Wanted, limits: Limits) -> Outlook:
    """Return the changes to the book's positions after `on` and through `until`."""
    outlooks = _outlooks(t, book, wanted)
    kept = {
        held: [change for change in found.changes if change.change in wanted.kinds] for held, found in outlooks.items()
    }
    rows: list[Holding] = []
    changes: list[Upcoming[Message]] = []
    in_doubt, touched, changed_earlier = [], 0, 0
    for row in book.rows:
        if row.quantity:
            found, own = outlooks[row.contract], kept[row.contract]
            rows += [row] * len(own)
            changes += own
            touched += bool(own)
            changed_earlier += found.has_changed_earlier
            if found.certainty.gap or found.certainty.disputed:
                in_doubt.append(found.certainty)
    keys = {
        id(change): (wanted.has_expiries_last and is_routine_expiry(change), change.date or date.min)
        for own in kept.values()
        for change in own
    }
    ranks = {key: rank for rank, key in enumerate(sorted(set(keys.values())))}
    order = sorted(range(len(rows)), key=[ranks[keys[id(change)]] for change in changes].__getitem__)
    rows, changes = [rows[at] for at in order], [changes[at] for at in order]
    breaches: Sequence[ComingBreach[Message]] = ()
    remarks = BookRemarks()
    if limits.are_checked:
        breaches, remarks = coming_breaches(t, book, _counted_in_limits(outlooks), (wanted.on, wanted.until), limits)
    other_products = sum(book.contracts[held] for held, found in outlooks.items() if found.life == _OTHER_PRODUCT)
    remarks.notes.append(_summary(touched, len(book.rows), other_products, wanted.is_filtered))
    if changed_earlier:
        remarks.warnings.append(_changed_earlier(changed_earlier))
    if ended := sum(book.contracts[held] for held, found in outlooks.items() if found.has_ended):
        remarks.warnings.append(ended_earlier(wanted.on, ended))
    if book.last_day > wanted.on:
        remarks.input_warnings.append(_later_than_the_day(book, outlooks, wanted.on))
    by_account = grouped(range(len(rows)), [row.account for row in rows])
    return Outlook(
        LazyRows(range(len(rows)), lambda at: _for_position(changes[at], rows[at], book)),
        in_doubt,
        remarks,
        totals=LazyRows(by_account, lambda own: _total(book, [rows[at] for at in own], [changes[at] for at in own])),
        breaches=breaches,
        positions=len(book.rows),
        other_products=other_products,
        changed_earlier=changed_earlier,
    )


def _outlooks(t: Tables, book: Book, wanted: Wanted) -> dict[BookedContract, _SeriesOutlook]:
    name, on, until = wanted.name, wanted.on, wanted.until
    upcoming = UpcomingChanges(t, on, until)

    def of_series(life: Life, held_on: date) -> _SeriesOutlook:
        first, last = min(held_on, until), max(held_on, until)
        if not any(name.fits(period.contract) for period in life if period.end >= first and period.start <= last):
            return _SeriesOutlook(life, is_asked_about=False)
        earlier_pairs = (pair for pair in pairwise(life) if held_on < pair[1].start <= on)
        has_changed_earlier = any(
            old.contract.symbol != new.contract.symbol or new.equity_adjustment != 0 for old, new in earlier_pairs
        )
        changes = upcoming.of_series(life, held_on)
        since_on = upcoming.of_series(life, max(on, life[0].start)) if held_on > on else ()
        shown = {(change.date, change.change) for change in changes}
        left_out = [change for change in since_on if (change.date, change.change) not in shown]
        followed = follow.followed(t, life, held_on, last)
        certainty = certainty_of([followed, *([_TOO_LATE] if left_out else [])])
        has_ended = bool(followed.ended_on and followed.ended_on < on)
        return _SeriesOutlook(life, changes, Certainty(**certainty), has_changed_earlier, left_out, has_ended=has_ended)

    def of_unplaced(held: BookedContract, found: Unplaced) -> _SeriesOutlook:
        if found.why is None:
            return _SeriesOutlook(found)
        # A position whose prefix is unknown may belong to any company, so no filter by company excludes it.
        if found.kind == "unknown_prefix" and name.is_symbolic and not held.symbol.startswith(name.text):
            return _SeriesOutlook(found, is_asked_about=False)
        terms = held.symbol, None, (held.month,), None, None, None
        change = Upcoming(None, None, None, "unknown", *terms, found.why, gap=found.why, also=None)
        return _SeriesOutlook(found, [change], Certainty(gap=found.why))

    return {
        held: of_unplaced(held, found) if isinstance(found, Unplaced) else found
        for held, found in book.place(t, of_series).items()
    }


def _counted_in_limits(outlooks: dict[BookedContract, _SeriesOutlook]) -> dict[BookedContract, Life | Unplaced]:
    """Return the contracts asked about, and the rest of their underlyings' contracts, which share their limits."""

    def underlyings(life: Life | Unplaced) -> set[str]:
        return set() if isinstance(life, Unplaced) else {period.contract.underlying for period in life}

    asked = {code for found in outlooks.values() if found.is_asked_about for code in underlyings(found.life)}
    return {
        held: found.life for held, found in outlooks.items() if found.is_asked_about or asked & underlyings(found.life)
    }


def _summary(touched: int, positions: int, other_products: int, is_filtered: bool) -> Message:
    return concatenated(
        Message(
            "{touched:,} of {positions:,} positions have a change that the filter keeps, and the totals leave out "
            "every other change"
            if is_filtered
            else "{touched:,} of {positions:,} positions change",
            touched=touched,
            positions=positions,
        ),
        Message("; {count:,} in index and other products were not looked at", count=other_products)
        if other_products
        else None,
    )


def _changed_earlier(count: int) -> Message:
    return Message(
        "{count:,} positions were adjusted after their own date and by --on, which is not shown; give an earlier --on",
        count=count,
    )


def _later_than_the_day(book: Book, outlooks: dict[BookedContract, _SeriesOutlook], on: date) -> Message:
    """Return the warning that a book is later than `on`, with the changes that are therefore left out."""
    left_out = sorted(
        {(change.date, change.symbol): change for found in outlooks.values() for change in found.left_out}.items()
    )
    lines = (Message("{symbol} on {day} ({what})", symbol=c.symbol, day=c.date, what=c.what) for _, c in left_out)
    named = first_lines(lines, len(left_out), _CHANGES_NAMED)
    return concatenated(
        Message("the book has positions of {day}, which is later than --on {on}", day=book.last_day, on=on),
        Message(
            ", so these changes are left out: {changes}. To see them, use the book of {on}",
            changes=joined(SEMICOLON, named),
            on=on,
        )
        if named
        else Message("; no change to them falls in between"),
    )


def _for_position(c: Upcoming[Message], row: Holding, book: Book) -> UpcomingPosition[Message]:
    """Return a series' change as it applies to one row of the book, with the equity adjustment of its quantity."""
    paid = times(c.equity_adjustment, Decimal(row.quantity))
    return UpcomingPosition(
        *(c.date, c.underlying, c.name, c.change, c.symbol, c.to_symbol, c.months, c.shares, c.cash, paid, c.what),
        *(row.account, row.quantity, row.contract.strike, row.contract.right, book.source(row), row.extra),
        complete=c.complete,
        gap=c.gap,
        disputed=c.disputed,
        also=c.also,
    )


def _total(book: Book, rows: Sequence[Holding], changes: Sequence[Upcoming[Message]]) -> AccountTotal[Message]:
    """Return one account's total, given each of its changes and the row that the change is to."""
    amounts = [times(c.equity_adjustment, Decimal(row.quantity)) for c, row in zip(changes, rows, strict=True)]
    credit = total(amount for amount in amounts if amount is None or amount > 0)
    debit = total(amount for amount in amounts if amount is None or amount < 0)
    account, touched = rows[0].account, len(set(map(id, rows)))
    return AccountTotal(
        account, touched, credit, debit, total(amounts), book.account_columns(account), **certainty_of(changes)
    )
