"""Each position of a book as it stands on one chosen day."""

from datetime import date

from contract_lifecycle.books.answers import Position
from contract_lifecycle.books.carrying import carry, equity_adjustment_of
from contract_lifecycle.books.holdings import Book
from contract_lifecycle.books.lazy_rows import LazyRows
from contract_lifecycle.books.limits import Limits
from contract_lifecycle.books.results import BookRemarks, Result
from contract_lifecycle.books.totals import Totals
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.common.projection import Tables


def positions(t: Tables, book: Book, on: date, limits: Limits) -> Result[Position[Message]]:
    """Return the book's positions on the day, in its order. If there are limits, mark those in breach."""
    by_contract, remarks = carry(t, book, on), BookRemarks()
    carried = [by_contract[row.contract] for row in book.rows]
    breaches: list[bool | None] = [None] * len(carried)
    if limits.are_checked:
        totals = Totals(t, book.rows, carried, on, limits)
        for group, breach in zip(totals.groups, totals.check(remarks), strict=True):
            for index in group:
                breaches[index] = breach

    def position(index: int) -> Position[Message]:
        row, now = book.rows[index], carried[index]
        held = row.contract
        return Position(
            account=row.account,
            date=held.date,
            from_symbol=held.symbol,
            symbol=now.symbol,
            month=held.month,
            quantity=row.quantity,
            strike=held.strike,
            right=held.right,
            series_id=now.series_id,
            underlying=now.underlying,
            kind=now.kind,
            shares=now.shares,
            cash=now.cash,
            equity_adjustment=equity_adjustment_of(now, row.quantity),
            status=now.status,
            ended=now.ended,
            ended_on=now.ended_on,
            breach=breaches[index],
            steps=now.steps,
            source=book.source(row),
            extra=row.extra,
            also=now.also,
            complete=now.complete,
            gap=now.gap,
            disputed=now.disputed,
        )

    return Result(LazyRows(range(len(carried)), position), carried, remarks)
