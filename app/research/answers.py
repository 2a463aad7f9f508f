"""The answers of `enrich`, which adds terms to rows of trades, and of `continuous`, which holds and rolls futures."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from decimal import Decimal

from contract_lifecycle.domain.model.deliverable import Also
from contract_lifecycle.language.messages import Text
from contract_lifecycle.projections.answers.contracts import ADDED_LATER, Certainty


@dataclass(frozen=True, slots=True)
class Enriched:
    """The counts of what `enrich` wrote to a file."""

    rows: int
    """The number of rows that were written, which is every row of the input."""

    matched: int
    """The number of rows that were matched to a live series."""

    unmatched: Mapping[str, int]
    """The number of rows that were not matched, counted separately for each reason, such as `spread` or `not live`."""

    unknown_terms: int = field(default=0, kw_only=True)
    """The number of matched rows whose shares or cash are unknown."""

    incomplete: int = field(default=0, kw_only=True)
    """The number of matched rows whose terms depend on days that the sources do not cover."""

    disputed: int = field(default=0, kw_only=True)
    """The number of matched rows whose terms the sources disagree on."""

    unreadable_strikes: int = field(default=0, kw_only=True)
    """The number of matched option rows that have no effective strike, because their strike cannot be read as a price
    or because they give two different strikes."""


@dataclass(frozen=True, slots=True)
class ContinuousPrice(Certainty[Text]):
    """One day of a continuous series, which holds one long future through its renames and rolls it into the next month
    before it ends. `complete` and `gap` are about the days since the previous row.
    """

    date: dt.date
    """The day of the price."""

    series_id: str
    """The id of the series that is held on the day."""

    symbol: str | None
    """The symbol that the held series has on the day. It is null if an adjustment of the series is missing from the
    store."""

    month: str
    """The delivery month of the held series, such as 202312."""

    price: Decimal | None
    """The held series' price on the day, in NT$ a share. From a daily report, this is the settlement price. It is null
    if the input has no price, or if the symbol is unknown."""

    shares: Decimal | None
    """The number of shares or ETF units that one contract delivers on the day. It is null if unknown."""

    pnl: Decimal | None
    """The profit on one long contract of this series since the row before, in NT$, with its equity adjustment and
    before fees and tax. It is null on the first row, and where a price or a term is unknown."""

    adjusted_price: Decimal | None
    """A price for returns, in NT$ a share, to 4 decimals. It is `price` multiplied by a ratio for each later adjustment
    and roll, so that those cause no jump. Its changes are not money: for that, use `money_price`. It is null if there
    is no price, or if one of those ratios is unknown."""

    rolled: bool
    """Whether the position was rolled into this series at the close of the row before."""

    _: KW_ONLY

    underlying: str
    """The code of the held series' underlying, which after a merger is the successor."""

    cash: Decimal | None
    """The cash, in NT$, that one contract delivers in addition to its shares on the day. It is null if unknown."""

    equity_adjustment: Decimal | None
    """The cash, in NT$, credited to one long contract since the row before, which `pnl` already includes. It is 0 if
    none is paid, and null if unknown."""

    reason: Text | None
    """Why a figure of the row is null, and any note on its price, its rights or a second security. It is null if there
    is nothing to explain."""

    also: Also = ()
    """Any second security, such as preferred shares from a merger, that one contract delivers on the day. The list is
    nearly always empty, and is null if the contract's earlier adjustments are unknown."""

    product: str = field(default="", metadata=ADDED_LATER)
    """The standard symbol of the product that the continuous series starts in, such as CDF. It is the same on every row
    of the series, even after a merger."""

    open: Decimal | None = field(default=None, metadata=ADDED_LATER)
    """The held contract's opening price in the day session, not adjusted. It is null if the prices have none."""

    high: Decimal | None = field(default=None, metadata=ADDED_LATER)
    """The held contract's highest price in the day session, not adjusted. It is null if the prices have none."""

    low: Decimal | None = field(default=None, metadata=ADDED_LATER)
    """The held contract's lowest price in the day session, not adjusted. It is null if the prices have none."""

    close: Decimal | None = field(default=None, metadata=ADDED_LATER)
    """The held contract's closing price in the day session, not adjusted. It is null if the prices have none."""

    volume: int | None = field(default=None, metadata=ADDED_LATER)
    """The held contract's volume in the day session, in contracts. It is null if the prices do not give it."""

    open_interest: int | None = field(default=None, metadata=ADDED_LATER)
    """The held contract's open interest at the close, in contracts. It is null if the prices do not give it."""

    money_price: Decimal | None = field(default=None, metadata=ADDED_LATER)
    """A price for backtests, in NT$ a share. Its change from the previous row, times `standard_size`, is exactly `pnl`.
    It starts at the first price, and may fall below zero. It is null on a day with no price, unless the next month is
    bought on that day. If the profit between two prices cannot be known, or `standard_size` changes, it starts again
    there, and is null on all earlier rows."""

    standard_size: Decimal | None = field(default=None, metadata=ADDED_LATER)
    """The number of shares or ETF units in a standard contract of `product`, which is the multiplier of `money_price`.
    It is null if unknown."""
