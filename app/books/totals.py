"""A book's positions combined by account, underlying and kind, and checked against position limits (rule 22)."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from contract_lifecycle.books.answers import PositionTotal
from contract_lifecycle.books.carrying import Carried, carry, equity_adjustment_of
from contract_lifecycle.books.holdings import Book
from contract_lifecycle.books.lazy_rows import LazyRows, grouped
from contract_lifecycle.books.limits import Limits
from contract_lifecycle.books.results import BookRemarks, Result
from contract_lifecycle.domain.model.amounts import minus, total
from contract_lifecycle.domain.model.identifiers.symbols import Kind
from contract_lifecycle.domain.rules.limits import Exposure, Limit, OpenPosition, exposure
from contract_lifecycle.language.messages import Message, concatenated, term
from contract_lifecycle.language.short_lists import first_lines
from contract_lifecycle.projections import contracts
from contract_lifecycle.projections.answers.contracts import certainty_of
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.readers.users.book.rows import Holding
from contract_lifecycle.readers.users.book.traders import Trader

_Group = Sequence[int]  # The indexes of one total's rows.


def totals(t: Tables, book: Book, on: date, limits: Limits) -> Result[PositionTotal[Message]]:
    by_contract, remarks = carry(t, book, on), BookRemarks()
    found = Totals(t, book.rows, [by_contract[row.contract] for row in book.rows], on, limits)
    if limits.are_checked:
        found.check(remarks)
    return Result(LazyRows(found.groups, found.total), list(map(found.certainty, found.groups)), remarks)


class Totals:
    """The totals of some rows of a book on one day. `carried` has what each row's contract is on that day."""

    def __init__(
        self, t: Tables, rows: Sequence[Holding], carried: Sequence[Carried], on: date, limits: Limits
    ) -> None:
        self._rows, self._carried, self._limits = rows, carried, limits
        self.groups = grouped(
            (index for index, now in enumerate(carried) if now.kind),
            [row.account for row in rows],
            [now.underlying or "" for now in carried],
            [now.kind for now in carried],
        )
        codes = {now.underlying for now in carried}
        self._sizes = {code: contracts.largest_size(t.db, code, on) if code else None for code in codes}
        subjects = {self._subject(group) for group in self.groups} if limits.are_checked else ()
        self._limit_by_subject = {
            (code, kind, trader): limits.of(t, code, kind, trader, on) if code else Message("no limit can be found")
            for code, kind, trader in subjects
        }

    def _subject(self, group: _Group) -> tuple[str | None, Kind, Trader | None]:
        """Return what a total's limit depends on."""
        now = self._carried[group[0]]
        assert now.kind
        return now.underlying, now.kind, self._limits.trader_of(self._rows[group[0]].account)

    def _limit(self, group: _Group) -> Limit | None:
        found = self._limit_by_subject[self._subject(group)] if self._limits.are_checked else None
        return found if isinstance(found, Limit) else None

    def _exposure(self, group: _Group) -> Exposure:
        live = []
        for index in group:
            row, now = self._rows[index], self._carried[index]
            if not now.ended:
                held = row.contract
                series = now.series_id or held.symbol + held.month
                live.append(OpenPosition(series, held.strike, held.right, now.shares, row.quantity))
        return exposure(live, self._sizes[self._carried[group[0]].underlying], self._limit(group))

    def breach(self, group: _Group) -> bool | None:
        return self._exposure(group).is_over_the_limit

    def certainty(self, group: _Group) -> Carried:
        """Return a total's first contract, with the first gap and the first dispute of any of its contracts."""
        first, found = self._carried[group[0]], certainty_of(self._carried[index] for index in group)
        return first if (first.gap, first.disputed) == (found["gap"], found["disputed"]) else replace(first, **found)

    def total(self, group: _Group) -> PositionTotal[Message]:
        (underlying, kind, trader), held, limit = self._subject(group), self._exposure(group), self._limit(group)
        raised, certainty = limit and limit.raised, self.certainty(group)
        return PositionTotal(
            account=self._rows[group[0]].account,
            underlying=underlying,
            kind=kind,
            long_shares=held.long_shares,
            short_shares=held.short_shares,
            shares=minus(held.long_shares, held.short_shares),
            standard_contracts=held.standard_contracts,
            equity_adjustment=total(equity_adjustment_of(self._carried[i], self._rows[i].quantity) for i in group),
            breach=held.is_over_the_limit,
            trader=trader,
            limit_shares=limit.shares if limit else None,
            limit_used=held.share_of_the_limit,
            raised_until=raised.until if raised else None,
            falls_back_on=raised.falls_back_on if raised else None,
            later_limit_shares=raised.later_shares if raised else None,
            complete=certainty.complete,
            gap=certainty.gap,
            disputed=certainty.disputed,
        )

    def check(self, remarks: BookRemarks) -> list[bool | None]:
        """Return whether each total is in breach. Name in `remarks` those that are, and count those that may be."""
        breaches = list(map(self.breach, self.groups))
        over, undecided = ([at for at, breach in enumerate(breaches) if breach is wanted] for wanted in (True, None))
        lines = (Message("breach: {what}", what=self.over_the_limit(self.groups[at])) for at in over)
        remarks.notes += first_lines(lines, len(over))
        if undecided:
            remarks.warnings.append(not_known(len(undecided), self.why_undecided(self.groups[undecided[0]])))
        remarks.has_checked_limits, remarks.may_be_in_breach = True, bool(over or undecided)
        return breaches

    def over_the_limit(self, group: _Group) -> Message:
        limit = self._limit(group)
        assert limit
        return concatenated(
            Message("{total} are over the limit of {limit}", total=self._named(group), limit=limit.contracts),
            Message(" contracts, raised to {shares} shares", shares=limit.shares) if limit.raised else None,
        )

    def why_undecided(self, group: _Group) -> Message:
        """Return why it is not known whether a total is within its limit."""
        why = self._limit_by_subject[self._subject(group)]
        if isinstance(why, Limit):
            why = (
                Message("the shares of a position are unknown")
                if why.shares is not None
                else Message("an adjustment with unknown terms may have raised the limit")
            )
        return Message("for {total}, {why}", total=self._named(group), why=why)

    def _named(self, group: _Group) -> Message:
        underlying, kind, _ = self._subject(group)
        account = self._rows[group[0]].account
        return Message(
            "the {kind}s of {account} on {code}",
            kind=term(kind),
            account=account,
            code=underlying or Message("an unknown underlying"),
        )


def not_known(count: int, first_reason: Message) -> Message:
    return Message("totals that are not known to be within a limit: {count:,}; {why}", count=count, why=first_reason)
