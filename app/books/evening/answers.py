"""The answers about a book after the close: the carried book, its breaks against another, and its final settlements."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import ClassVar, Literal

from contract_lifecycle.domain.model.identifiers.symbols import OptionRight
from contract_lifecycle.domain.model.statuses import Basis, Ending
from contract_lifecycle.language.messages import Text
from contract_lifecycle.projections.answers.contracts import Certainty


@dataclass(frozen=True, slots=True)
class BookRow:
    """One position of a book that was carried to a later day, in a form that can be read as a book again. In a file,
    each item of `extra` is a column of its own.
    """

    has_flat_extra: ClassVar[bool] = True

    account: str
    """The account that holds the position, as the book gives it."""

    date: dt.date
    """The day that the book was carried to. A position whose symbol on that day is unknown keeps its own date."""

    symbol: str
    """The symbol that the position has on `date`. An index option that the book gave as a contract code keeps that
    code."""

    month: str
    """The delivery month, such as 202312, or 202609W4 for a weekly option."""

    quantity: int
    """The number of contracts in the position, which is negative for a short position."""

    strike: Decimal | None
    """The option's strike price in NT$, which no adjustment changes. It is null for a future."""

    right: OptionRight | None
    """Whether the option is a call or a put. It is null for a future."""

    extra: Mapping[str, str] = field(hash=False)
    """The position's cells in the book's other columns, by header. The book's price is emptied if the contract was
    renamed or resized, since it was the price of another deliverable."""


@dataclass(frozen=True, slots=True)
class Break(Certainty[Text]):
    """An account and contract whose net quantity differs between two books on one day."""

    account: str
    """The account, as the books give it."""

    series_id: str | None
    """The id of the series that has this symbol and month on the day. It is null if no such series is known."""

    symbol: str
    """The contract's symbol on the day. A position that could not be carried to the day has its book's symbol."""

    month: str
    """The delivery month, such as 202312, or 202609W4 for a weekly option."""

    strike: Decimal | None
    """The option's strike price. It is null for a future."""

    right: OptionRight | None
    """Whether the option is a call or a put. It is null for a future."""

    ours: int
    """The net number of contracts in our book, carried to the day. Short is negative, and 0 means none."""

    theirs: int
    """The net number of contracts in the other book. Short is negative, and 0 means none."""

    cause: Text
    """The likely cause in words. It begins with `unknown` if our position could not be carried to the day, and the
    row is then a break even if the quantities are equal."""

    underlying: str | None = field(kw_only=True)
    """The code of the underlying stock or ETF. It is null for a product that is not on a stock or ETF, and for an
    unknown prefix."""


@dataclass(frozen=True, slots=True)
class SettledPosition(Certainty[Text]):
    """A position of a book at its final settlement. It is not complete while its final price is not known."""

    account: str
    """The account that holds the position, as the book gives it."""

    symbol: str
    """The symbol that the position has on its last trading day or, if that is unknown, in the book."""

    month: str
    """The delivery month, such as 202312, or 202609W4 for a weekly option."""

    strike: Decimal | None
    """The option's strike price in NT$, which no adjustment changes. It is null for a future."""

    right: OptionRight | None
    """Whether the option is a call or a put. It is null for a future."""

    quantity: int
    """The number of contracts in the position, which is negative for a short position."""

    price: Decimal | None
    """The final settlement price in NT$ a share: the one given, or else TAIFEX's. It is null if there is neither."""

    value: Decimal | None
    """The final value of one contract in NT$, as in `Settlement`. It is null if the price or a term is unknown."""

    in_the_money: bool | None
    """Whether the option pays anything. It is null for a future, and if `payoff` is unknown."""

    payoff: Decimal | None
    """The amount, in NT$, that one long option receives. It is null for a future, and if the value is unknown."""

    amount: Decimal | None
    """The cash, in NT$, for the whole position; a debit is negative. For an option it is `payoff` × `quantity`. For a
    future it is (`value` − `book_price` × the multiplier on the book row's date) × `quantity`. It is null if a part is
    unknown."""

    equity_adjustment: Decimal | None
    """The cash, in NT$, credited to the whole position after the book row's date and through its last trading day. It
    is not part of `amount`, and is null if unknown."""

    book_price: Decimal | None
    """The future's own price in the book. It is null if the book gives none, and for an option."""

    strike_misleads: bool | None
    """Whether the strike is misleading. It is true if comparing `price` with `strike` suggests the opposite of
    `in_the_money`, which can happen once the deliverable has been adjusted. It is null if `in_the_money` is null."""

    series_id: str | None
    """The id of the series that the position is in. It is null for a row that is in no known series."""

    underlying: str | None
    """The code of the underlying stock or ETF, which after a merger is the successor. It is null if unknown."""

    status: Ending | Literal["unknown"]
    """Whether the series `expired` or was `delisted`, or `unknown` if the row could not be followed to the day."""

    basis: Basis
    """How `value` is known, as in `Settlement`."""

    missing: tuple[Text, ...]
    """Each missing term or price that leaves `value` or `payoff` unknown, in words."""

    source: str
    """The book's file name and the position's line in it, such as book.csv:2."""

    extra: Mapping[str, str] = field(hash=False)
    """The position's cells in the book's other columns, by header."""


@dataclass(frozen=True, slots=True)
class SettlementTotal(Certainty[Text]):
    """The cash that one day's final settlements credit and debit to one account."""

    account: str
    """The account that holds the positions, as the book gives it."""

    positions: int
    """The number of the account's positions that end on the day."""

    futures_amount: Decimal | None
    """The sum of `amount` over the account's futures, in NT$. It is null if any amount is unknown, as when the book
    gives no price."""

    options_amount: Decimal | None
    """The sum of `amount` over the account's options, in NT$. It is null if any amount is unknown."""

    amount: Decimal | None
    """The sum of `futures_amount` and `options_amount`; a debit is negative. It is null if either is null."""

    equity_adjustment: Decimal | None
    """The sum, in NT$, of the equity adjustments of the account's positions that end on the day. It is not part of
    `amount`, and is null if any of them is unknown."""

    extra: Mapping[str, str] = field(hash=False)
    """This account's values, by header, in those of the book's other columns that have one value for each account, such
    as the client's name."""


@dataclass(frozen=True, slots=True)
class BookSettlement(Certainty[Text]):
    """The final settlement of the positions of a book that end on one day, with each account's total."""

    positions: tuple[SettledPosition[Text], ...]
    """Each position that ends on the day, in the book's order."""

    totals: tuple[SettlementTotal[Text], ...]
    """The total of each account that has such a position."""
