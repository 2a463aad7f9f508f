"""The coming changes to each position of a book, and the cash that they credit or debit to each account."""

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
from contract_lifecycle.projections.answers.contracts import Certainty, Period, certainty_of
from contract_lifecycle.projections.name_filter import Name
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.projections.series import follow
from contract_lifecycle.projections.series.upcoming import UpcomingChanges
from contract_lifecycle.readers.users.book_rows import Holding


class _SeriesOutlook(NamedTuple):
    """The coming changes to one series, which all the book's rows of that series and date share."""

    changes: list[Upcoming[Message]]
    certainty: Certainty[Message] = Certainty(complete=True)
    # Whether the series was renamed or had an equity adjustment after the row's date, but before the days asked about.
    has_changed_earlier: bool = False


def book_changes(t: Tables, book: Book, name: Name, on: date, until: date) -> BookChanges[Message]:
    """Return the changes to the book's positions after `on` and through `until`, by day and then in book order."""
    upcoming = UpcomingChanges(t, on, until)

    def outlook_of(life: list[Period[Message]], held_on: date) -> _SeriesOutlook:
        if not any(name.fits(period.contract) for period in life if period.end >= held_on and period.start <= until):
            return _SeriesOutlook([])
        earlier_pairs = (pair for pair in pairwise(life) if held_on < pair[1].start <= on)
        has_changed_earlier = any(
            old.contract.symbol != new.contract.symbol or new.equity_adjustment != 0 for old, new in earlier_pairs
        )
        return _SeriesOutlook(
            upcoming.of_series(life, held_on),
            follow.followed(t, life, held_on, max(held_on, until)),
            has_changed_earlier,
        )

    changes: list[UpcomingPosition[Message]] = []
    other_products, changed_earlier = 0, 0
    in_doubt: list[Certainty[Message]] = []
    for row, found in book.each(t, outlook_of):
        if isinstance(found, UnmatchedRow):
            other_products += found.status == "other_product"
            # A position whose prefix is unknown may belong to any company, so no filter by company excludes it.
            may_fit = not name.is_symbolic or row.contract.symbol.startswith(name.text)
            found = (
                _SeriesOutlook([_unknown_prefix_change(row, found.why)], Certainty(gap=found.why))
                if found.why and may_fit
                else _SeriesOutlook([])
            )
        if row.quantity:
            changes += [_for_position(change, row, book.file) for change in found.changes]
            if found.certainty.gap or found.certainty.disputed:
                in_doubt.append(found.certainty)
            if found.has_changed_earlier:
                changed_earlier += 1
    changes.sort(key=lambda change: change.date or date.min)
    totals = tuple(_totals(changes, _account_columns(book.rows)))
    return BookChanges(
        tuple(changes), totals, len(book.rows), other_products, changed_earlier, **certainty_of(in_doubt)
    )


def _unknown_prefix_change(row: Holding, why: Message) -> Upcoming[Message]:
    """Return an undated change of kind `unknown`, which stands in for those of a row whose prefix is unknown."""
    return Upcoming(
        None,
        None,
        None,
        "unknown",
        row.contract.symbol,
        None,
        (row.contract.month,),
        None,
        None,
        None,
        why,
        gap=why,
        also=None,
    )


def _for_position(c: Upcoming[Message], row: Holding, file: str) -> UpcomingPosition[Message]:
    """Return a series' change as it applies to one row of the book, with the equity adjustment of its quantity."""
    paid = times(c.equity_adjustment, Decimal(row.quantity))
    return UpcomingPosition(
        *(c.date, c.underlying, c.name, c.change, c.symbol, c.to_symbol, c.months, c.shares, c.cash, paid, c.what),
        *(row.account, row.quantity, row.contract.strike, row.contract.right, file + row.where, row.extra),
        complete=c.complete,
        gap=c.gap,
        disputed=c.disputed,
        also=c.also,
    )


def _account_columns(rows: Sequence[Holding]) -> dict[str, dict[str, str]]:
    """Return, by account, the book's extra columns that never vary within an account, such as the client's name."""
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
        # One line of a book may hold a long and a short position, so the quantity is needed to tell them apart.
        touched = len({(change.source, change.quantity) for change in own})
        yield AccountTotal(account, touched, credit, debit, total(amounts), extra[account], **certainty_of(own))
