"""TODO."""

import datetime as dt
from dataclasses import dataclass, field
from decimal import Decimal

from contract_lifecycle.domain.model.deliverable import Also
from contract_lifecycle.domain.model.statuses import Basis
from contract_lifecycle.projections.answers.contracts import Certainty


@dataclass(frozen=True, slots=True)
class Step:
    """One line of an explanation, with the terms after it."""

    date: dt.date
    series_id: str
    symbol: str
    shares: Decimal | None
    cash: Decimal | None
    equity_adjustment: Decimal | None
    what: str
    arithmetic: tuple[str, ...]
    rule: str | None
    basis: Basis
    event_ids: tuple[str, ...]
    source: str | None
    superseded: tuple[str, ...]
    source_sha256: tuple[str, ...] = field(default=(), kw_only=True)  # of each file in `source`
    also: Also = field(default=(), kw_only=True)


@dataclass(frozen=True, slots=True)
class Settlement(Certainty):
    series_id: str
    symbol: str
    month: str
    final_settlement_day: dt.date | None
    shares: Decimal | None
    cash: Decimal | None
    rights_value: Decimal | None
    value: Decimal | None
    payoff: Decimal | None
    missing: tuple[str, ...]  # what keeps a figure unknown
    arithmetic: tuple[str, ...]
    rules: tuple[str, ...]
    price: Decimal | None = field(default=None, kw_only=True)
    basis: Basis = field(default="derived", kw_only=True)  # of the value
    also: Also = field(default=(), kw_only=True)
