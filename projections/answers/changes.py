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
    """The kind of difference. `resized` is a change of shares, cash or second security, `new_id` is a series whose id
    changed with what is known, and `restated` is a change of any other term."""

    date: dt.date
    """The first day on which the difference shows, or the one day that was compared. For `ended`, the series is no
    longer live on this day."""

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
    """The day on which the change takes effect, or the last trading day itself. It is null only for a position in a
    book whose prefix no source names."""

    underlying: str | None
    """The code of the underlying stock or ETF. It is null only for a position in a book whose prefix no source
    names."""

    name: str | None
    """The short name of the underlying, such as 台積電. It is null if no source gives one."""

    change: UpcomingKind
    """The kind of change, where `suspended` is a suspension of new listings and `unknown` means that the sources lose
    track of the series. A day's adjustment is one row, so a `renamed` row also has that day's equity adjustment."""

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
    """The cash, in NT$, that one contract delivers beside its shares after the change. It is null if unknown."""

    equity_adjustment: Decimal | None
    """The cash, in NT$, that the change credits to one long contract or, for a position in a book, to its whole
    quantity, with a debit negative. It is 0 if none is paid, and null if unknown."""

    what: Text
    """The cause of the change in words, such as a dividend and its amount per share."""

    also: Also = field(default=(), kw_only=True)
    """Any second security from a merger that one contract delivers after the change. The list is nearly always empty,
    and is null where the contract's past is unknown."""

    whole_market: bool | None = field(default=None, kw_only=True, compare=False)
    """Whether a whole list or report says which products there were on the day of the change, or today if that day is
    still to come. It is null if a name or a book was given."""
