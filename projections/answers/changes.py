"""TODO."""

import datetime as dt
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Generic, Literal

from contract_lifecycle.domain.model.deliverable import Also
from contract_lifecycle.language.messages import Text
from contract_lifecycle.projections.answers.contracts import (
    Certainty,
    Contract,
)

ChangeKind = Literal[
    "listed", "renamed", "resized", "halted", "resumed", "ended", "equity_adjustment", "restated", "new_id"
]


@dataclass(frozen=True, slots=True)
class Change(Generic[Text]):
    change: ChangeKind
    date: dt.date  # the first day on which it shows
    series_id: str
    underlying: str
    symbol: str
    month: str
    detail: Text
    before: Contract[Text] | None
    after: Contract[Text] | None


UpcomingKind = Literal[
    "renamed",
    "equity_adjustment",
    "resized",
    "halted",
    "resumed",
    "suspended",
    "listings_resumed",
    "last_trading_day",
    "unknown",
]


@dataclass(frozen=True, slots=True)
class Upcoming(Certainty[Text]):
    """A coming change to some months of a symbol, with their terms afterwards."""

    date: dt.date | None  # None, as is the underlying, for a position whose prefix is not known
    underlying: str | None
    name: str | None
    change: UpcomingKind
    symbol: str
    to_symbol: str | None
    months: tuple[str, ...]
    shares: Decimal | None  # per contract, as is cash
    cash: Decimal | None
    equity_adjustment: Decimal | None  # per long contract; of a position, for its whole quantity
    what: Text
    also: Also = field(default=(), kw_only=True)
