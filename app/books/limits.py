"""Which position limit applies to an account: one that the user gave, or TAIFEX's for the account's kind of trader."""

from datetime import date
from decimal import Decimal
from functools import cache

from contract_lifecycle.books.holdings import Book
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.identifiers.symbols import Kind, Symbol
from contract_lifecycle.domain.rules import limits
from contract_lifecycle.domain.rules.limits import Limit, NewSize
from contract_lifecycle.language.messages import Message, placed
from contract_lifecycle.projections import adjustments, contracts
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.journal import position_limits
from contract_lifecycle.projections.series import why_not_live
from contract_lifecycle.readers.formats import cells, size_limits
from contract_lifecycle.readers.formats.faults import of_cell, quoted
from contract_lifecycle.readers.users.book.rows import Holding
from contract_lifecycle.readers.users.book.traders import Trader, trader_named


class Limits:
    """The limits that a query was asked to check a book against.

    `contracts` is one limit for everyone. Without it, TAIFEX's table applies by the book's `trader` column, or else by
    `trader`. Many books have a column of that name for a person, so one that holds anything but kinds of trader is
    a fault only if limits were asked for.
    """

    def __init__(self, book: Book, contracts: Decimal | None, trader: Trader | None, are_required: bool) -> None:
        self._contracts, self._trader = contracts, trader
        self._traders = {} if contracts is not None else _traders(book, are_required or trader is not None)
        self.are_checked = are_required or contracts is not None or bool(trader or self._traders)

    def trader_of(self, account: str) -> Trader | None:
        return self._traders.get(account, self._trader)

    def of(self, t: Tables, underlying: str, kind: Kind, trader: Trader | None, day: date) -> Limit | Message:
        """Return the limit on an underlying's futures or options on a day, or why it is not known."""
        count = self._contracts
        if count is None:
            if trader is None:
                return Message("the kind of trader is not given; give --trader, or a `trader` column")
            if not (row := position_limits.in_force(t, underlying, kind, day)):
                return Message(
                    "no loaded table gives the limit on {day}; run `sync`, or import TAIFEX's table with --on",
                    day=day,
                )
            count = getattr(row, trader)
        size = contracts.largest_size(t.db, underlying, day)
        if size is None:
            return Message("the size of its standard contract is not known")
        return limits.limit_on(t.calendar, day, count, size, _new_sizes(t, underlying, kind, day, day))

    def change_days(self, t: Tables, underlying: str, kind: Kind, after: date, through: date) -> set[date]:
        """Return the days after `after` and through `through` on which the limit or the contracts' sizes may change."""
        days = [new.day for new in _new_sizes(t, underlying, kind, after, through)]
        days += [t.calendar.after(limits.raised_until(t.calendar, day)) for day in days]
        if self._contracts is None:
            days += position_limits.change_days(t, underlying, after, through)
        return {day for day in days if after < day <= through}


def _new_sizes(t: Tables, underlying: str, kind: Kind, first: date, last: date) -> list[NewSize]:
    """Return each adjustment of a standard contract, into the underlying, that may bear on its limit in those days."""
    return [
        NewSize(row.date, row.shares, is_by_merger=code != underlying)
        for code in adjustments.merged_with(t.db, [underlying])
        for row in adjustments.between(t, Name(code), first - limits.LONGEST_RAISE * DAY, last)
        if (old := Symbol(row.from_symbol)).kind == kind
        and not old.is_adjusted
        and underlying in why_not_live.owners(t, Name(row.to_symbol))
    ]


def _traders(book: Book, is_strict: bool) -> dict[str, Trader]:
    """Return the kind of trader of each account that the book gives one for, or of none if any is in doubt."""
    named, found, doubts = cache(trader_named), dict[str, Trader](), list[Holding]()
    for row in book.rows:
        if (at := row.table.trader_at) is not None and not cells.is_blank(text := row.cells[at]):
            trader = named(text)
            if not trader or found.setdefault(row.account, trader) != trader:
                doubts.append(row)
    if is_strict:
        for row in doubts[: size_limits.FAULTS + 1]:
            book.faults.add(row.where, _fault(row))
    elif doubts and found:
        why = placed(book.source(doubts[0]), _fault(doubts[0]))
        book.warnings.append(Message("no position limit is checked: {why}", why=why))
    return {} if doubts else found


def _fault(row: Holding) -> Message:
    assert row.table.trader_at is not None
    text = row.cells[row.table.trader_at]
    fault = (
        Message("differs from an earlier row of the account {account}; mend one", account=quoted(row.account))
        if trader_named(text)
        else Message("is not individual, institution or market_maker; mend it, or give --column trader=")
    )
    return of_cell("trader", text, fault)
