"""TODO."""

import datetime as dt
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Generic

from contract_lifecycle.domain.model.deliverable import Also
from contract_lifecycle.domain.model.statuses import Basis
from contract_lifecycle.language.messages import Text


@dataclass(frozen=True, slots=True)
class Adjustment(Generic[Text]):
    date: dt.date
    underlying: str
    from_symbol: str
    to_symbol: str
    months: tuple[str, ...]
    shares: Decimal | None
    cash: Decimal | None
    equity_adjustment: Decimal | None
    basis: Basis
    what: Text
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
class Edge(Generic[Text]):
    date: dt.date
    from_symbol: str
    to_symbol: str
    from_node: str
    to_node: str
    months: tuple[str, ...]
    shares: Decimal | None
    cash: Decimal | None
    what: Text
    also: Also = field(default=(), kw_only=True)


@dataclass(frozen=True, slots=True)
class Succession(Generic[Text]):
    nodes: tuple[Node, ...]
    edges: tuple[Edge[Text], ...]
