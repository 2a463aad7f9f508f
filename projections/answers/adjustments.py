"""TODO."""

import datetime as dt
from dataclasses import dataclass, field
from decimal import Decimal

from contract_lifecycle.domain.model.deliverable import Also
from contract_lifecycle.domain.model.statuses import Basis


@dataclass(frozen=True, slots=True)
class Adjustment:
    date: dt.date
    underlying: str
    from_symbol: str
    to_symbol: str
    months: tuple[str, ...]
    shares: Decimal | None
    cash: Decimal | None
    equity_adjustment: Decimal | None
    basis: Basis
    what: str
    event_ids: tuple[str, ...]
    also: Also = field(default=(), kw_only=True)


@dataclass(frozen=True, slots=True)
class Node:
    """One use of a symbol, from the day it was taken until it was renamed or ended."""

    id: str
    underlying: str
    symbol: str
    since: dt.date
    shares: Decimal | None
    cash: Decimal | None
    also: Also = field(default=(), kw_only=True)


@dataclass(frozen=True, slots=True)
class Edge:
    date: dt.date
    from_symbol: str
    to_symbol: str
    from_node: str
    to_node: str
    months: tuple[str, ...]
    shares: Decimal | None
    cash: Decimal | None
    what: str
    also: Also = field(default=(), kw_only=True)


@dataclass(frozen=True, slots=True)
class Succession:
    nodes: tuple[Node, ...]
    edges: tuple[Edge, ...]
