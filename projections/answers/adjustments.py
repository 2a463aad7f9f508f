"""The answers about adjustments, and the succession graph of which symbol became which."""

import datetime as dt
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Generic

from contract_lifecycle.domain.model.deliverable import Also, Rights
from contract_lifecycle.domain.model.statuses import Basis
from contract_lifecycle.language.messages import Text
from contract_lifecycle.projections.answers.contracts import ADDED_LATER


@dataclass(frozen=True, slots=True)
class Adjustment(Generic[Text]):
    """What one day's corporate action did to the months of one symbol, whether or not it renamed them."""

    date: dt.date
    """The day on which the adjustment takes effect, such as a dividend's ex-date."""

    underlying: str
    """The code of the stock or ETF that took the action. For a merger, that is the company that merges away."""

    from_symbol: str
    """The symbol that the contracts had before the adjustment."""

    to_symbol: str
    """The symbol that the contracts have after the adjustment. It equals `from_symbol` if they were not renamed."""

    months: tuple[str, ...]
    """The symbol's delivery months that were adjusted to these terms."""

    shares: Decimal | None
    """The number of shares or ETF units that one contract delivers after the adjustment. It is null if unknown."""

    cash: Decimal | None
    """The cash, in NT$, that one contract delivers in addition to its shares after the adjustment. It is null if
    unknown."""

    equity_adjustment: Decimal | None
    """The cash, in NT$, that the adjustment credits to one long contract and debits to one short contract. It is 0 if
    none is paid, and null if unknown."""

    basis: Basis
    """How the new terms are known: `published` if a notice states them, `derived` if the rules gave them, or
    `estimated` if they rest on a ratio that was worked out from prices."""

    what: Text
    """The corporate action in words, with its figures per share."""

    event_ids: tuple[str, ...]
    """The ids of the facts behind the adjustment, as `events` lists them."""

    also: Also = field(default=(), kw_only=True)
    """Any second security, such as preferred shares from a merger, that one contract delivers after the adjustment. The
    list is nearly always empty, and is null if the contract's earlier adjustments are unknown."""

    whole_market: bool | None = field(default=None, kw_only=True, compare=False)
    """Whether a full list of underlyings or daily report shows which products existed on the day of the adjustment. It
    is null if a name was given."""

    rights: tuple[Rights, ...] | None = field(default=(), kw_only=True, metadata=ADDED_LATER)
    """The subscription rights that one contract delivers after the adjustment, with an item for each rights issue. A
    term that differs between the months, as the price date often does, is null here, and `contracts` gives it for each
    month. The list is null if the contract's earlier adjustments are unknown."""


@dataclass(frozen=True, slots=True)
class Node:
    """One use of a symbol in the succession graph, from the day on which contracts took the symbol until they were
    renamed or ended.
    """

    id: str
    """The id of this use of the symbol, which is the symbol and its first day, such as CL1@2023-08-10."""

    underlying: str
    """The code of the underlying stock or ETF, such as 2886."""

    symbol: str
    """The symbol that the contracts had during this use, such as CL1."""

    since: dt.date
    """The first known day of this use of the symbol."""

    shares: Decimal | None
    """The number of shares or ETF units that one contract delivers when this use of the symbol begins. It is null if
    unknown."""

    cash: Decimal | None
    """The cash, in NT$, that one contract delivers in addition to its shares when this use of the symbol begins. It is
    null if unknown."""

    also: Also = field(default=(), kw_only=True)
    """Any second security, such as preferred shares from a merger, that one contract delivers when this use of the
    symbol begins. The list is nearly always empty, and is null if the contract's earlier adjustments are unknown."""

    rights: tuple[Rights, ...] | None = field(default=(), kw_only=True, metadata=ADDED_LATER)
    """The subscription rights that one contract delivers when this use begins, with an item for each rights issue. A
    term that differs between the months, as the price date often does, is null here, and `contracts` gives it for each
    month. The list is null if the contract's earlier adjustments are unknown."""


@dataclass(frozen=True, slots=True)
class Edge(Generic[Text]):
    """A rename in the succession graph, which leads from one use of a symbol to another."""

    date: dt.date
    """The day on which the rename takes effect."""

    from_symbol: str
    """The symbol that the contracts had before the rename."""

    to_symbol: str
    """The symbol that the contracts have after the rename."""

    from_node: str
    """The `id` of the node that the contracts leave."""

    to_node: str
    """The `id` of the node that the contracts move to."""

    months: tuple[str, ...]
    """The delivery months that were renamed."""

    shares: Decimal | None
    """The number of shares or ETF units that one contract delivers after the rename. It is null if unknown."""

    cash: Decimal | None
    """The cash, in NT$, that one contract delivers in addition to its shares after the rename. It is null if
    unknown."""

    what: Text
    """The corporate action that caused the rename, in words."""

    also: Also = field(default=(), kw_only=True)
    """Any second security, such as preferred shares from a merger, that one contract delivers after the rename. The
    list is nearly always empty, and is null if the contract's earlier adjustments are unknown."""

    rights: tuple[Rights, ...] | None = field(default=(), kw_only=True, metadata=ADDED_LATER)
    """The subscription rights that one contract delivers after the rename, with an item for each rights issue. A term
    that differs between the months, as the price date often does, is null here, and `contracts` gives it for each
    month. The list is null if the contract's earlier adjustments are unknown."""


@dataclass(frozen=True, slots=True)
class Succession(Generic[Text]):
    """The graph of which symbol became which, across renames and mergers."""

    nodes: tuple[Node, ...]
    """Each use of a symbol, the earliest first."""

    edges: tuple[Edge[Text], ...]
    """Each rename from one use of a symbol to another, the earliest first."""
