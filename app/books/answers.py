"""The answers about a book of positions: what each position became, what is about to change, and the totals."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal

from contract_lifecycle.domain.model.deliverable import Also
from contract_lifecycle.domain.model.identifiers.symbols import Kind, OptionRight
from contract_lifecycle.domain.model.statuses import Ending, Status
from contract_lifecycle.language.messages import Text
from contract_lifecycle.projections.answers.changes import Upcoming
from contract_lifecycle.projections.answers.contracts import Certainty
from contract_lifecycle.readers.users.book.traders import Trader


@dataclass(frozen=True, slots=True)
class Position(Certainty[Text]):
    """A position in a book, carried from its own date to another day. A position that has ended keeps the terms of its
    last day. The terms are null for a product that is not on a stock or ETF, such as an index future. They are also
    null if no source names the prefix's company, and for a row that `--keep-going` marked as unknown.
    """

    account: str
    """The account that holds the position, as the book gives it."""

    date: dt.date
    """The day on which the position was held under `from_symbol`, from the book or from `--from`."""

    from_symbol: str
    """The symbol that the book gives for the position."""

    symbol: str | None
    """The symbol that the position has on the day that it was carried to. It is null if an adjustment on the way is
    missing from the store, or if no source names the prefix's company."""

    month: str
    """The delivery month, such as 202312, or 202609W4 for a weekly option."""

    quantity: int
    """The number of contracts in the position, which is negative for a short position."""

    strike: Decimal | None
    """The option's strike price in NT$, which no adjustment changes. It is null for a future. It is also null for an
    index option or the like whose strike the book gives only within a contract code."""

    right: OptionRight | None
    """Whether the option is a call or a put. It is null for a future."""

    series_id: str | None
    """The id of the series that the position is in. It is null for a product that is not on a stock or ETF, and for a
    prefix whose company no source names."""

    underlying: str | None
    """The code of the underlying stock or ETF, which after a merger is the successor. It is null for a product that is
    not on a stock or ETF, and for a prefix whose company no source names."""

    kind: Kind | None
    """Whether the position is in a future or an option. It is null for a product that is not on a stock or ETF."""

    shares: Decimal | None
    """The number of shares or ETF units that one contract delivers on the day that the position was carried to. It is
    null if unknown."""

    cash: Decimal | None
    """The cash, in NT$, that one contract delivers in addition to its shares on the day that the position was carried
    to. It is null if unknown."""

    equity_adjustment: Decimal | None
    """The cash, in NT$, credited to the whole position after the earlier of its two days, up to and including the
    later; a debit is negative. It is null if any part is unknown, and for a product that is not on a stock or ETF."""

    status: Status | Ending | Literal["other_product"]
    """Whether the position's series trades on the day that it was carried to, or how it ended. It is `other_product`
    for an index, currency or commodity product, and `unknown` if the sources do not tell."""

    ended: Ending | None
    """How the position's series ended. `gone` means that it ended on an unknown day. It is null unless the series is
    known to have ended before the day that the position was carried to."""

    ended_on: dt.date | None
    """The last trading day of a series that has ended. For a series that is `gone`, it is the first day on which the
    series is known not to be live. It is null if `ended` is null."""

    breach: bool | None
    """Whether the account's total for this underlying and kind is over its position limit. It is null if no limit was
    asked for, if the limit is unknown, or if the answer depends on shares that are unknown. It is also null for a
    product that is not on a stock or ETF."""

    steps: tuple[Text, ...]
    """What happened to the position between the two days, in words, with a line for each day on which something did. If
    the position's symbol is unknown, there is one line, which says why."""

    source: str
    """The book's file name and the position's line in it, such as book.csv:2."""

    extra: Mapping[str, str] = field(default_factory=dict, kw_only=True, hash=False)
    """The position's cells in the book's other columns, by header."""

    also: Also = field(default=(), kw_only=True)
    """Any second security, such as preferred shares from a merger, that one contract delivers. The list is nearly
    always empty, and is null if the contract's earlier adjustments are unknown."""


@dataclass(frozen=True, slots=True)
class PositionTotal(Certainty[Text]):
    """One account's total in the futures, or in the options, of one underlying, as a position limit counts it (rule
    22). A long and a short position offset each other only if they are in the same contract.
    """

    account: str
    """The account that holds the positions, as the book gives it."""

    underlying: str | None
    """The code of the underlying stock or ETF. It is null for the total of positions whose prefix no source ties to a
    company."""

    kind: Kind
    """Whether the total is of futures or of options, which have separate limits."""

    long_shares: Decimal | None
    """The number of shares in the live long futures, or in the live long calls and short puts. It is null if the shares
    of any of those positions are unknown."""

    short_shares: Decimal | None
    """The number of shares in the live short futures, or in the live short calls and long puts, as a positive number.
    It is null if the shares of any of those positions are unknown."""

    shares: Decimal | None
    """The net number of shares, which is `long_shares` less `short_shares`. It is null if either is unknown."""

    standard_contracts: Decimal | None
    """The larger of `long_shares` and `short_shares`, in standard contracts, to 4 decimals. This is the figure that a
    position limit applies to. It is null if either side or the standard size is unknown."""

    equity_adjustment: Decimal | None
    """The sum of the positions' equity adjustments in NT$, including those of positions that have ended; a debit is
    negative. It is null if any of them is unknown."""

    breach: bool | None
    """Whether the larger of the long and short sides is over the position limit. It is null if no limit was asked for,
    if the limit is unknown, or if the answer depends on shares that are unknown."""

    trader: Trader | None = field(default=None, kw_only=True)
    """The kind of trader, which decides the limit that is taken from TAIFEX's table. It is null if `--limit` was given,
    or if no kind of trader was."""

    limit_shares: Decimal | None = field(default=None, kw_only=True)
    """The position limit in shares. It is higher than usual for some weeks after an adjustment that raised the
    contracts' shares (rule 29). It is null if no limit was asked for, or if the limit is unknown."""

    limit_used: Decimal | None = field(default=None, kw_only=True)
    """The part of the limit that is used: the larger side ÷ `limit_shares`. It is rounded up to 4 decimals, so any
    breach shows as over 1. It is null if either figure is unknown, or if the limit is 0."""

    raised_until: dt.date | None = field(default=None, kw_only=True)
    """The last day on which a raised limit holds. It is null unless the limit is known to be raised."""

    falls_back_on: dt.date | None = field(default=None, kw_only=True)
    """The first trading day on which the raised limit no longer holds. It is null if `raised_until` is null."""

    later_limit_shares: Decimal | None = field(default=None, kw_only=True)
    """The limit in shares from `falls_back_on` on. It is null if `raised_until` is null."""


@dataclass(frozen=True, slots=True)
class ComingBreach(PositionTotal[Text]):
    """An account's total that is over its position limit, or will be if the positions are kept. The figures are those
    of the first day of the breach.
    """

    date: dt.date
    """The first day in the period that was asked about on which the total is over the limit."""


@dataclass(frozen=True, slots=True)
class UpcomingPosition(Upcoming[Text]):
    """A coming change to one position in a book.

    Its `shares` and `cash` are per contract, and its `equity_adjustment` is for the whole quantity.
    """

    account: str
    """The account that holds the position, as the book gives it."""

    quantity: int
    """The number of contracts in the position, which is negative for a short position."""

    strike: Decimal | None
    """The option's strike price in NT$, which no adjustment changes. It is null for a future."""

    right: OptionRight | None
    """Whether the option is a call or a put. It is null for a future."""

    source: str
    """The book's file name and the position's line in it, such as book.csv:2."""

    extra: Mapping[str, str] = field(hash=False)
    """The position's cells in the book's other columns, by header."""


@dataclass(frozen=True, slots=True)
class AccountTotal(Certainty[Text]):
    """The cash that the coming changes credit and debit to one account."""

    account: str
    """The account that holds the positions, as the book gives it."""

    positions: int
    """The number of the account's positions that have at least one coming change."""

    credit: Decimal | None
    """The sum, in NT$, of the coming equity adjustments that are credited to the account. It is null if any of the
    account's equity adjustments is unknown."""

    debit: Decimal | None
    """The sum, in NT$, of the coming equity adjustments that are debited to the account, as a negative number or 0. It
    is null if any of the account's equity adjustments is unknown."""

    equity_adjustment: Decimal | None
    """The net cash to the account in NT$, which is `credit` plus the negative `debit`. It is null if any of the
    account's equity adjustments is unknown."""

    extra: Mapping[str, str] = field(hash=False)
    """This account's values, by header, in those of the book's other columns that have one value for each account, such
    as the client's name."""


@dataclass(frozen=True, slots=True)
class BookChanges(Certainty[Text]):
    """The coming changes to a whole book, with each account's total.

    The answer is complete only if sources cover every position, whether or not that position has a change.
    """

    changes: tuple[UpcomingPosition[Text], ...]
    """Each coming change to each position, by date and then in the book's order."""

    totals: tuple[AccountTotal[Text], ...]
    """The total of each account that has at least one coming change."""

    positions: int
    """The number of positions in the book, whether or not they change."""

    other_products: int
    """The number of the book's positions that are in index, currency or commodity products, and so were not looked
    at."""

    changed_earlier: int
    """The number of positions that had already been renamed, or had an equity adjustment, between their date in the
    book and the day `on`. Those adjustments are not in `changes` or `totals`."""

    breaches: tuple[ComingBreach[Text], ...] = field(default=(), kw_only=True)
    """Each total that is over its position limit on the day `on`, or will be in the days ahead. It is empty if no limit
    was asked for."""
