"""The frozen values that queries return. Their fields are the JSON fields. None means unknown."""

import datetime as dt
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Generic

from contract_lifecycle.domain.model.deliverable import Also, Rights
from contract_lifecycle.domain.model.statuses import Basis, Ending, Status
from contract_lifecycle.domain.model.symbols import Kind
from contract_lifecycle.language.messages import Text


@dataclass(frozen=True, slots=True, kw_only=True)
class Certainty(Generic[Text]):
    """Whether sources cover every action over the days that an answer rests on."""

    complete: bool = False
    gap: Text | None = None  # which days they do not, and what would cover them


@dataclass(frozen=True, slots=True)
class Contract(Certainty[Text]):
    """A series as it stood on one day."""

    series_id: str
    underlying: str
    symbol: str
    month: str
    kind: Kind
    shares: Decimal | None
    cash: Decimal | None
    rights: tuple[Rights, ...] | None
    multiplier: Decimal | None
    last_trading_day: dt.date | None
    status: Status | Ending  # an ending only where `follow` has gone past the series' last day
    basis: Basis
    provisional: bool
    reason: Text | None  # for a status other than trading, and for unknown terms
    seen_live: bool = field(default=False, kw_only=True)  # a source showed it live on that day or a later one
    also: Also = field(default=(), kw_only=True)


@dataclass(frozen=True, slots=True)
class Followed(Contract[Text]):
    """A series on another day. One that has ended has the terms of its last day."""

    symbol: str | None  # type: ignore[assignment]  # unknown across an adjustment that the store lacks
    equity_adjustment: Decimal | None
    ended: Ending | None
    ended_on: dt.date | None  # its last trading day; if `gone`, the day by which it had gone


@dataclass(frozen=True, slots=True)
class Tradability(Generic[Text]):
    date: dt.date
    underlying: str
    symbol: str
    month: str
    status: Status
    new_listings: bool
    reason: Text | None
    provisional: bool
    seen_live: bool = field(default=False, kw_only=True)


@dataclass(frozen=True, slots=True)
class Period(Generic[Text]):
    """A stretch of a series' life, both days included, through which its terms and status were the same."""

    start: dt.date
    end: dt.date  # date.max while a news halt holds up its expiry
    contract: Contract[Text]  # as on a trading day
    equity_adjustment: Decimal | None  # on its first day
    ended: Ending | None  # on the series' last period
    new_listings: bool
