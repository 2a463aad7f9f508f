"""TODO."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from decimal import Decimal

from contract_lifecycle.domain.model.deliverable import Also
from contract_lifecycle.language.messages import Text
from contract_lifecycle.projections.answers.contracts import (
    Certainty,
)


@dataclass(frozen=True, slots=True)
class Enriched:
    rows: int
    matched: int
    unmatched: Mapping[str, int]  # by reason
    # Of the matched rows: those whose shares or cash are unknown, and those that are not complete.
    unknown_terms: int = field(default=0, kw_only=True)
    incomplete: int = field(default=0, kw_only=True)


@dataclass(frozen=True, slots=True)
class ContinuousPrice(Certainty[Text]):
    """One day of a long future that is held through its renames, and rolled."""

    date: dt.date
    series_id: str
    symbol: str | None  # unknown across an adjustment that the store lacks
    month: str
    price: Decimal | None
    shares: Decimal | None
    pnl: Decimal | None  # of this series since the row before, with its equity adjustment
    adjusted_price: Decimal | None
    rolled: bool  # into this series, at the close of the row before
    _: KW_ONLY
    underlying: str
    cash: Decimal | None
    equity_adjustment: Decimal | None  # since the row before
    reason: Text | None  # for each unknown figure, and for any rights
    also: Also = ()
