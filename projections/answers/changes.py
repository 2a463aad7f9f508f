"""The answers about changes to series: those that a comparison finds, and those of the coming days."""

import datetime as dt
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Generic, Literal

from contract_lifecycle.domain.model.deliverable import Also
from contract_lifecycle.language.messages import Text
from contract_lifecycle.projections.answers.contracts import Certainty, Contract

ChangeKind = Literal[
    "listed", "renamed", "resized", "halted", "resumed", "ended", "equity_adjustment", "restated", "new_id"
]


@dataclass(frozen=True, slots=True)
class Change(Generic[Text]):
    """One way in which a series differs between two days, or between what was known at two points in the log."""

    change: ChangeKind
    """The kind of difference. `resized` means that the shares, the cash or the second security changed. `new_id` means
    that a newly loaded fact gave the series another id. `restated` means that some other term changed."""

    date: dt.date
    """The first day on which the difference shows. If only one day was compared, it is that day. For `ended`, it is a
    day on which the series is no longer live."""

    series_id: str
    """The id of the series that changed. For `new_id`, it is the new id."""

    underlying: str
    """The code of the series' underlying after the change, or before it if the series has ended."""

    symbol: str
    """The series' symbol after the change, or before it if the series has ended."""

    month: str
    """The delivery month, such as 202312, or 202609W4 for a weekly option."""

    detail: Text
    """The difference in words, usually as the old value and the new one."""

    before: Contract[Text] | None
    """The series before the change, or as it was known earlier. It is null if the series was not live then."""

    after: Contract[Text] | None
    """The series after the change, or as it is known now. It is null if the series is not live then."""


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
    """A coming change to some months of one symbol, with their terms afterwards."""

    date: dt.date | None
    """The day on which the change takes effect. For the end of a contract, it is the last trading day. It is null only
    for a position in a book whose prefix no source ties to a company."""

    underlying: str | None
    """The code of the underlying stock or ETF. It is null only for a position in a book whose prefix no source ties to
    a company."""

    name: str | None
    """The short name of the underlying, such as 台積電. It is null if no source gives one."""

    change: UpcomingKind
    """The kind of change. `suspended` means that new listings are suspended, and `unknown` means that the sources do
    not tell what becomes of the series. An adjustment is always one row, so a `renamed` row also has that day's equity
    adjustment."""

    symbol: str
    """The symbol that the contracts have just before the change."""

    to_symbol: str | None
    """The symbol that the contracts have after the change, which equals `symbol` unless they are renamed. It is null if
    the change is `unknown`."""

    months: tuple[str, ...]
    """The delivery months that change in this same way. A position in a book has just one."""

    shares: Decimal | None
    """The number of shares or ETF units that one contract delivers after the change. It is null if unknown."""

    cash: Decimal | None
    """The cash, in NT$, that one contract delivers in addition to its shares after the change. It is null if
    unknown."""

    equity_adjustment: Decimal | None
    """The cash, in NT$, that the change credits to one long contract. For a position in a book, it is the cash for the
    whole position, and a debit is negative. It is 0 if none is paid, and null if unknown."""

    what: Text
    """The cause of the change in words, such as a dividend and its amount per share."""

    also: Also = field(default=(), kw_only=True)
    """Any second security, such as preferred shares from a merger, that one contract delivers after the change. The
    list is nearly always empty, and is null if the contract's earlier adjustments are unknown."""

    whole_market: bool | None = field(default=None, kw_only=True, compare=False)
    """Whether a full list of underlyings or daily report shows which products existed on the day of the change, or
    today if that day is still to come. It is null if a name or a book was given."""
