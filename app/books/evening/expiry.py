"""The final settlement of each position of a book that ends on one day, and each account's total."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Literal, NamedTuple

from contract_lifecycle.books.carrying import Carried, carry_series, contract_held, equity_adjustment_of, unplaced
from contract_lifecycle.books.evening.answers import BookSettlement, SettledPosition, SettlementTotal
from contract_lifecycle.books.evening.final_values import ByHand, FinalFigures, FinalValues
from contract_lifecycle.books.holdings import Book, Life
from contract_lifecycle.books.lazy_rows import LazyRows, grouped
from contract_lifecycle.books.results import BookRemarks, Result, ended_earlier
from contract_lifecycle.domain.facts.term_types import MAX_PRICE, check_amount
from contract_lifecycle.domain.model.amounts import minus, times, total
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.identifiers.contract_months import ContractMonth
from contract_lifecycle.domain.model.statuses import Ending
from contract_lifecycle.domain.outcome.family_outcome import FinalTerms
from contract_lifecycle.domain.rules.months import last_trading_day
from contract_lifecycle.language.messages import Message, term
from contract_lifecycle.language.short_lists import first_lines
from contract_lifecycle.projections.answers.contracts import Followed, certainty_of
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.series import follow
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.formats.faults import of_cell
from contract_lifecycle.readers.users.book.rows import BookedContract, Holding


@dataclass(kw_only=True)
class Expiry(Result[SettledPosition[Message]]):
    totals: Sequence[SettlementTotal[Message]]

    def whole(self) -> BookSettlement[Message]:
        return BookSettlement(tuple(self.rows), tuple(self.totals), **certainty_of(self.certainties))


class _Ending(NamedTuple):
    """A contract of the book that ends on the day."""

    carried: Carried
    status: Ending | Literal["unknown"] = "unknown"
    multiplier_then: Decimal | None = None  # Its multiplier on the day on which the book held it.
    why_no_value: Message | None = None


def settle_book(t: Tables, book: Book, on: date, final_terms: Callable[[str], FinalTerms], by_hand: ByHand) -> Expiry:
    """Return the positions whose last trading day is `on`, in the book's order. `final_terms` takes a series' id."""
    endings, remarks = _endings(t, book, on)
    values = FinalValues(t, on, final_terms, by_hand, {ending.carried.underlying for ending in endings.values()})
    # The engine runs once for each company if its series are asked about together.
    figures = {
        held: values.of(endings[held].carried, held, endings[held].why_no_value)
        for held in sorted(endings, key=lambda held: endings[held].carried.underlying or "")
    }
    rows, price_in = [row for row in book.rows if row.quantity and row.contract in endings], cache(_price_in)
    unpriced = _check_prices(book, rows, endings, price_in)

    def settled(row: Holding) -> SettledPosition[Message]:
        held = row.contract
        (now, status, multiplier, _), final = endings[held], figures[held]
        book_price = price_in(_price_cell(row)) if now.kind == "future" else None
        each = final.payoff if now.kind == "option" else minus(final.value, times(book_price, multiplier))
        return SettledPosition(
            *(row.account, now.symbol or held.symbol, held.month, held.strike, held.right, row.quantity),
            *(final.price, final.value, final.in_the_money, final.payoff, times(each, Decimal(row.quantity))),
            equity_adjustment=equity_adjustment_of(now, row.quantity),
            book_price=book_price,
            strike_misleads=final.strike_misleads,
            series_id=now.series_id,
            underlying=now.underlying,
            status=status,
            basis=final.basis,
            missing=final.missing,
            source=book.source(row),
            extra=row.extra,
            **certainty_of([final]),
        )

    def account_total(group: Sequence[int]) -> SettlementTotal[Message]:
        return _total(book, [settled(rows[at]) for at in group])

    remarks.notes.insert(0, _summary(sum(row.contract not in book.not_live for row in rows), book, on))
    remarks.notes += _misleading_strikes(endings, figures)
    remarks.warnings += values.unknown_values()
    remarks.input_warnings += values.warnings_of_prices()
    if unpriced:
        remarks.notes.append(Message("futures with no amount, as the book gives no `price`: {count:,}", count=unpriced))
    by_account = grouped(range(len(rows)), [row.account for row in rows])
    certainties = [figures[row.contract] for row in rows]
    return Expiry(LazyRows(rows, settled), certainties, remarks, totals=LazyRows(by_account, account_total))


def _endings(t: Tables, book: Book, on: date) -> tuple[dict[BookedContract, _Ending], BookRemarks]:
    """Return the book's contracts that end on the day or may do so, and the remarks on the others."""

    def of_series(life: Life, held_on: date) -> _Ending | Followed[Message]:
        after = follow.followed(t, life, held_on, max(held_on, on + DAY))
        if after.ended == "gone" and after.last_trading_day == on:
            why = Message("the sources show that this month had gone by {day}; check the book", day=after.ended_on)
            return _Ending(carry_series(t, on, life, held_on), why_no_value=why)
        if not after.ended or after.ended == "gone" or after.ended_on != on:
            return after
        now, then = carry_series(t, on, life, held_on), contract_held(life, held_on)
        multiplier = then.multiplier if then else None
        return (
            _Ending(now, after.ended, multiplier) if now.symbol else _Ending(now, "unknown", multiplier, now.steps[0])
        )

    endings, other_products, ended = {}, 0, 0
    for held, found in book.place(t, of_series).items():
        if isinstance(found, _Ending):
            endings[held] = found
        elif isinstance(found, Followed):
            if found.ended_on and found.ended_on <= on:
                ended += book.contracts[held]
        elif found.kind == "other_product":
            other_products += book.contracts[held]
        elif found.kind == "not_live" or last_trading_day(t.calendar, ContractMonth(held.month)) == on:
            endings[held] = _Ending(unplaced(t, held.symbol, found), why_no_value=found.why)
    remarks = BookRemarks()
    if other_products:
        remarks.notes.append(Message("positions in other products, not looked at: {count:,}", count=other_products))
    if ended:
        remarks.input_warnings.append(ended_earlier(on, ended))
    if book.last_day > on:
        remarks.input_warnings.append(
            Message(
                "the book has positions of {day}, which is later than --on {on}, so it may lack those that ended",
                day=book.last_day,
                on=on,
            )
        )
    return endings, remarks


def _price_cell(row: Holding) -> str:
    return "" if row.table.price_at is None else row.cells[row.table.price_at]


def _price_in(text: str) -> Decimal | None:
    """Return the price in a book's cell, or None if it has none. Systems write 0 for a price that they do not have."""
    return None if cells.is_blank(text) else check_amount(cells.parse_number(text), MAX_PRICE, zero=True) or None


def _check_prices(
    book: Book,
    rows: Sequence[Holding],
    endings: Mapping[BookedContract, _Ending],
    price_in: Callable[[str], Decimal | None],
) -> int:
    """Raise InputError with every price of an ending future that cannot be read. Return how many have no price."""
    unpriced = 0
    for row in rows:
        if endings[row.contract].carried.kind == "future":
            try:
                unpriced += price_in(_price_cell(row)) is None
            except ValueError as error:
                book.faults.add(row.where, of_cell("price", _price_cell(row), error))
    book.raise_faults()
    return unpriced


def _summary(count: int, book: Book, on: date) -> Message:
    return Message("{count:,} of {positions:,} positions end on {day}", count=count, positions=len(book.rows), day=on)


def _misleading_strikes(
    endings: Mapping[BookedContract, _Ending], figures: Mapping[BookedContract, FinalFigures]
) -> list[Message]:
    lines = dict.fromkeys(
        _misleading_strike(held, endings[held].carried, final)
        for held, final in figures.items()
        if final.strike_misleads
    )
    return first_lines(lines, len(lines))


def _misleading_strike(held: BookedContract, now: Carried, final: FinalFigures) -> Message:
    return Message(
        "the strike misleads: at {price}, the {symbol} {month} {strike} {right} {result}, since it delivers {what}",
        price=final.price,
        symbol=now.symbol,
        month=held.month,
        strike=held.strike,
        right=term(held.right or ""),
        result=Message("pays {payoff}", payoff=final.payoff) if final.in_the_money else Message("pays nothing"),
        what=final.delivers,
    )


def _total(book: Book, own: Sequence[SettledPosition[Message]]) -> SettlementTotal[Message]:
    futures, options = (total(row.amount for row in own if bool(row.right) is wanted) for wanted in (False, True))
    return SettlementTotal(
        *(own[0].account, len(own), futures, options, total((futures, options))),
        total(row.equity_adjustment for row in own),
        book.account_columns(own[0].account),
        **certainty_of(own),
    )
