"""TODO."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal

from contract_lifecycle.domain.model.deliverable import Also
from contract_lifecycle.domain.model.statuses import Ending, Status
from contract_lifecycle.domain.model.symbols import Kind, OptionRight
from contract_lifecycle.language.messages import Text
from contract_lifecycle.projections.answers.changes import Upcoming
from contract_lifecycle.projections.answers.contracts import (
    Certainty,
)


@dataclass(frozen=True, slots=True)
class Position(Certainty[Text]):
    """A row of a book, carried to another day. One of another product or an unknown prefix has no terms."""

    account: str
    date: dt.date
    from_symbol: str
    symbol: str | None
    month: str
    quantity: int
    strike: Decimal | None
    right: OptionRight | None
    series_id: str | None
    underlying: str | None
    kind: Kind | None
    shares: Decimal | None  # per contract, as is cash
    cash: Decimal | None
    equity_adjustment: Decimal | None  # for the whole quantity; a debit is negative
    status: Status | Ending | Literal["other_product"]
    ended: Ending | None
    ended_on: dt.date | None
    breach: bool | None  # of its account's total; None without a limit
    steps: tuple[Text, ...]
    source: str
    extra: Mapping[str, str] = field(default_factory=dict, kw_only=True, hash=False)  # the book's other columns
    also: Also = field(default=(), kw_only=True)


@dataclass(frozen=True, slots=True)
class PositionTotal(Certainty[Text]):
    """An account's live futures, or options, on one underlying (rule 22)."""

    account: str
    underlying: str | None  # None for those whose prefix is not known
    kind: Kind
    long_shares: Decimal | None  # with long calls and short puts
    short_shares: Decimal | None
    shares: Decimal | None  # long less short
    standard_contracts: Decimal | None  # the larger side, which is what a limit counts
    equity_adjustment: Decimal | None  # of ended positions too
    breach: bool | None


@dataclass(frozen=True, slots=True)
class UpcomingPosition(Upcoming[Text]):
    """A coming change to one row of a book."""

    account: str
    quantity: int
    strike: Decimal | None
    right: OptionRight | None
    source: str
    extra: Mapping[str, str] = field(hash=False)


@dataclass(frozen=True, slots=True)
class AccountTotal(Certainty[Text]):
    """What the coming changes bring to one account."""

    account: str
    positions: int  # that they touch
    credit: Decimal | None
    debit: Decimal | None  # negative
    equity_adjustment: Decimal | None
    extra: Mapping[str, str] = field(hash=False)  # the book's columns that differ only between accounts


@dataclass(frozen=True, slots=True)
class BookChanges(Certainty[Text]):
    """The coming changes to a book. It is complete if no position, touched or not, can have had another."""

    changes: tuple[UpcomingPosition[Text], ...]
    totals: tuple[AccountTotal[Text], ...]
    positions: int
    other_products: int  # of those, the ones that were passed over
    changed_earlier: int  # and the ones that were adjusted after their own date, but before these days
