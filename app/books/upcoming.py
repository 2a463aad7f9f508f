"""The coming changes to each position of a book, and what they bring to each account."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from contract_lifecycle.books.answers import AccountTotal, BookChanges, UpcomingPosition
from contract_lifecycle.books.holdings import Book, UnmatchedRow
from contract_lifecycle.domain.model.amounts import times, total
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.answers.changes import Upcoming
from contract_lifecycle.projections.answers.contracts import Period
from contract_lifecycle.projections.name_filter import Name
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.projections.series import follow
from contract_lifecycle.projections.series.upcoming import UpcomingChanges
from contract_lifecycle.readers.users.book import Holding


class _Ahead(NamedTuple):
    changes: list[Upcoming[Message]]
    gap: Message | None = None
    has_changed: bool = False


def coming(t: Tables, book: Book, name: Name, on: date, until: date) -> BookChanges[Message]:
    """In the book's order within each day."""
    outlook = UpcomingChanges(t, on, until)

    def ahead(life: list[Period[Message]], held: date) -> _Ahead:
        if not any(name.fits(period.contract) for period in life if period.end >= held and period.start <= until):
            return _Ahead([])
        earlier = (pair for pair in pairwise(life) if held < pair[1].start <= on)
        has_changed = any(
            old.contract.symbol != new.contract.symbol or new.equity_adjustment != 0 for old, new in earlier
        )
        return _Ahead(outlook.of_series(life, held), follow.followed(t, life, held, max(held, until)).gap, has_changed)

    changes: list[UpcomingPosition[Message]] = []
    others, earlier, gap = 0, 0, None
    for row, found in book.each(t, ahead):
        if isinstance(found, UnmatchedRow):
            others += found.status == "other_product"
            # One whose prefix is not known may be any company's.
            may_fit = not name.is_symbolic or row.symbol.startswith(name.text)
            found = _Ahead([_unknown(row, found.why)], found.why) if found.why and may_fit else _Ahead([])
        if row.quantity:
            changes += [_for_position(change, row, book.file) for change in found.changes]
            gap, earlier = gap or found.gap, earlier + found.has_changed
    changes.sort(key=lambda change: change.date or date.min)
    totals = tuple(_totals(changes, _of_accounts(book.rows)))
    return BookChanges(tuple(changes), totals, len(book.rows), others, earlier, complete=not gap, gap=gap)


def _unknown(row: Holding, why: Message) -> Upcoming[Message]:
    return Upcoming(
        None, None, None, "unknown", row.symbol, None, (row.month,), None, None, None, why, gap=why, also=None
    )


def _for_position(c: Upcoming[Message], row: Holding, file: str) -> UpcomingPosition[Message]:
    paid = times(c.equity_adjustment, Decimal(row.quantity))
    return UpcomingPosition(
        *(c.date, c.underlying, c.name, c.change, c.symbol, c.to_symbol, c.months, c.shares, c.cash, paid, c.what),
        *(row.account, row.quantity, row.strike, row.right, file + row.where, row.extra),
        complete=c.complete,
        gap=c.gap,
        also=c.also,
    )


def _of_accounts(rows: Sequence[Holding]) -> dict[str, dict[str, str]]:
    """The book's other columns in which each account has one value, such as the client's name."""
    first: dict[str, Mapping[str, str]] = {}
    varying: set[str] = set()
    for row in rows:
        known = first.setdefault(row.account, row.extra)
        if known is not row.extra:
            varying.update([column for column, text in row.extra.items() if known.get(column) != text])
    return {account: {c: text for c, text in extra.items() if c not in varying} for account, extra in first.items()}


def _totals(
    changes: Iterable[UpcomingPosition[Message]], extra: Mapping[str, Mapping[str, str]]
) -> Iterator[AccountTotal[Message]]:
    by_account = defaultdict(list)
    for change in changes:
        by_account[change.account].append(change)
    for account, own in sorted(by_account.items()):
        amounts = [change.equity_adjustment for change in own]
        credit = total(amount for amount in amounts if amount is None or amount > 0)
        debit = total(amount for amount in amounts if amount is None or amount < 0)
        touched = len({(change.source, change.quantity) for change in own})  # a line may be both long and short
        gap = next((change.gap for change in own if change.gap), None)
        yield AccountTotal(account, touched, credit, debit, total(amounts), extra[account], complete=not gap, gap=gap)
