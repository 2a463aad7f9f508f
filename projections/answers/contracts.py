"""The frozen values that queries return. Their fields are the JSON fields. None means unknown."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from decimal import Decimal
from typing import Any, Literal

from contract_lifecycle.domain.messages import Message, worked
from contract_lifecycle.domain.model.amounts import grouped
from contract_lifecycle.domain.model.symbols import Kind, OptionRight
from contract_lifecycle.output.html_repr import Answer

Ending = Literal["expired", "delisted", "gone"]
Status = Literal["trading", "halted", "market_closed", "unknown"]
Basis = Literal["published", "derived", "estimated"]
# `check` leaves out the last two: a row that nothing needs yet, and one from before its product's first known day.
ProblemKind = Literal["inert", "unknown", "disagreement", "waiting", "early"]
# The kinds of action that the exchanges tabulate. The first is their table of ex-dividend and ex-rights days.
Tabulated = Literal["ex_rights", "capital_reductions", "par_value_changes", "etf_splits"]
# What a period lacks: a source of one of those, or an action that another source shows to have happened, or which of
# two ex-dates is right.
Missing = Literal[Tabulated, "adjustment", "merger", "ex_date"]


@dataclass(frozen=True, slots=True)
class Rights(Answer):
    quantity: Decimal | None
    subscription_price: Decimal | None
    price_date: dt.date | None
    value: Decimal | None

    def __str__(self) -> str:
        close = f"close of {self.price_date or 'an unknown day'}"
        formula = f"{grouped(self.quantity)} × ({close} − {grouped(self.subscription_price)})"
        return formula if self.value is None else f"{formula} = {grouped(self.value)}"


def rights_message(rights: Sequence[Rights] | None) -> Message | None:
    def one(held: Rights) -> Message:
        formula = Message("rights_formula", quantity=held.quantity, day=held.price_date, price=held.subscription_price)
        return formula if held.value is None else worked(formula, held.value, held.value)

    if rights is None:
        return None
    return Message("each_of", parts=tuple(map(one, rights))) if rights else Message("none_held")


@dataclass(frozen=True, slots=True)
class SecondSecurity(Answer):
    """What a merger put in a deliverable beside the successor's shares (rule 28)."""

    security: str
    shares: Decimal | None

    def __str__(self) -> str:
        return f"{grouped(self.shares)} shares of {self.security}"


Also = tuple[SecondSecurity, ...] | None


def also_message(also: Also) -> Message | None:
    if also is None:
        return None
    parts = tuple(Message("shares_of", shares=held.shares, security=held.security) for held in also)
    return Message("each_of", parts=parts) if parts else Message("none_held")


@dataclass(frozen=True, slots=True, kw_only=True)
class Certainty(Answer):
    """Whether sources cover every action over the days that an answer rests on."""

    complete: bool = False
    gap: str | None = None  # which days they do not, and what would cover them


@dataclass(frozen=True, slots=True)
class Contract(Certainty):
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
    reason: str | None  # for a status other than trading, and for unknown terms
    seen_live: bool = field(default=False, kw_only=True)  # a source showed it live on that day or a later one
    also: Also = field(default=(), kw_only=True)


@dataclass(frozen=True, slots=True)
class Followed(Contract):
    """A series on another day. One that has ended has the terms of its last day."""

    symbol: str | None  # type: ignore[assignment]  # unknown across an adjustment that the store lacks
    equity_adjustment: Decimal | None
    ended: Ending | None
    ended_on: dt.date | None  # its last trading day; if `gone`, the day by which it had gone


@dataclass(frozen=True, slots=True)
class Adjustment(Answer):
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
class Tradability(Answer):
    date: dt.date
    underlying: str
    symbol: str
    month: str
    status: Status
    new_listings: bool
    reason: str | None
    provisional: bool
    seen_live: bool = field(default=False, kw_only=True)


@dataclass(frozen=True, slots=True)
class Node(Answer):
    """One use of a symbol, from the day it was taken until it was renamed or ended."""

    id: str
    underlying: str
    symbol: str
    since: dt.date
    shares: Decimal | None
    cash: Decimal | None
    also: Also = field(default=(), kw_only=True)


@dataclass(frozen=True, slots=True)
class Edge(Answer):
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
class Succession(Answer):
    nodes: tuple[Node, ...]
    edges: tuple[Edge, ...]


@dataclass(frozen=True, slots=True)
class Step(Answer):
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
class LoggedEvent(Answer):
    id: str
    position: int
    underlying: str | None
    event: str
    date: dt.date
    recorded_at: dt.datetime
    recorded_by: str
    source: str
    source_sha256: str | None
    supersedes: str | None
    reason: str | None
    in_force: bool
    terms: Mapping[str, Any]  # in JSON, these stand beside the other fields
    sheet: str | None = field(default=None, kw_only=True)  # the id of the day's report or list that it is a row of


@dataclass(frozen=True, slots=True)
class Problem(Answer):
    kind: ProblemKind
    date: dt.date
    underlying: str | None
    message: str
    event_ids: tuple[str, ...]
    source: str | None
    topic: str = field(default="", kw_only=True)  # the same for problems that are mended in the same way


@dataclass(frozen=True, slots=True)
class Coverage(Answer):
    """A run of days, both included, through which an underlying's sources lack the same."""

    underlying: str
    start: dt.date
    end: dt.date
    complete: bool
    missing: tuple[Missing, ...]
    sources: tuple[str, ...]
    gap: str | None


@dataclass(frozen=True, slots=True)
class Freshness(Answer):
    """How far the sources reach. Each day is None where there is none."""

    start: dt.date | None  # the first on which a contract is known
    end: dt.date | None  # the last that a source speaks of
    complete_until: dt.date | None  # the last that is complete for any of the underlyings
    underlyings: int  # that are still listed
    behind: int  # of those, the ones whose last complete day is earlier than that
    recorded_at: dt.datetime | None = field(default=None, kw_only=True)  # of the log's last event


@dataclass(frozen=True, slots=True)
class Underlying(Answer):
    code: str
    name: str | None
    products: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Imported(Answer):
    """What one file added."""

    file: str
    kind: str
    new: int
    known: int
    skipped: int  # rows that state nothing to record, such as spreads and index products
    waiting: int  # new, and kept for a company or prefix that has no product yet
    warnings: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Rebuilt(Answer):
    events: int
    digest: str
    tables: str | None  # the file to query with SQL; None if it could not be written


ChangeKind = Literal[
    "listed", "renamed", "resized", "halted", "resumed", "ended", "equity_adjustment", "restated", "new_id"
]


@dataclass(frozen=True, slots=True)
class Change(Answer):
    change: ChangeKind
    date: dt.date  # the first day on which it shows
    series_id: str
    underlying: str
    symbol: str
    month: str
    detail: str
    before: Contract | None
    after: Contract | None


@dataclass(frozen=True, slots=True)
class Correction(LoggedEvent):
    """A correction or a retraction, with what it did when it was recorded."""

    before: LoggedEvent | None  # the version that stood; None where it had been withdrawn
    after: LoggedEvent | None
    changes: tuple[Change, ...]


@dataclass(frozen=True, slots=True)
class Amendment(Answer):
    """A correction or retraction, and what it did."""

    id: str
    supersedes: str
    changes: tuple[Change, ...]
    warnings: tuple[str, ...]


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


@dataclass(frozen=True, slots=True)
class Verification(Answer):
    ok: bool
    digest: str | None  # None where the chain is broken
    events: int  # up to the break
    first_bad_position: int | None
    first_bad_id: str | None
    faults: tuple[str, ...]
    warnings: tuple[str, ...]


DifferenceKind = Literal["only_in_file", "only_in_store", "differs"]


@dataclass(frozen=True, slots=True)
class Difference(Answer):
    kind: DifferenceKind
    date: dt.date
    underlying: str | None
    symbol: str | None
    months: tuple[str, ...]
    detail: str
    cause: str  # the likely one
    source: str | None


@dataclass(frozen=True, slots=True)
class Reconciliation(Answer):
    differences: tuple[Difference, ...]
    matched: int  # contracts on which the files and the store agree
    unknown: tuple[str, ...]  # prefixes and companies with no known product
    unmentioned: tuple[str, ...]  # live products that the files do not speak of
    warnings: tuple[str, ...] = field(default=(), kw_only=True)


@dataclass(frozen=True, slots=True)
class Synced(Answer):
    table: str
    ok: bool
    new: int
    known: int
    waiting: int
    warnings: tuple[str, ...]
    error: str | None
    evidence: str | None  # the raw reply's file


@dataclass(frozen=True, slots=True)
class Backfilled(Answer):
    """One table for one period, or one page of details."""

    table: str
    start: dt.date
    end: dt.date
    underlying: str | None  # None for a whole market's table
    status: Literal["planned", "recorded", "missing", "failed"]  # only a page that one can do without is `missing`
    new: int = 0
    known: int = 0
    waiting: int = 0
    warnings: tuple[str, ...] = ()
    error: str | None = None
    evidence: str | None = None  # the raw reply's file


@dataclass(frozen=True, slots=True)
class Position(Certainty):
    """A row of a book, carried to another day. One of another product or an unknown prefix has no terms."""

    account: str
    date: dt.date
    from_symbol: str
    symbol: str | None
    month: str
    quantity: int
    strike: Decimal | None
    right: OptionRight | None
    series_id: str | None
    underlying: str | None
    kind: Kind | None
    shares: Decimal | None  # per contract, as is cash
    cash: Decimal | None
    equity_adjustment: Decimal | None  # for the whole quantity; a debit is negative
    status: Status | Ending | Literal["other_product"]
    ended: Ending | None
    ended_on: dt.date | None
    breach: bool | None  # of its account's total; None without a limit
    steps: tuple[str, ...]
    source: str
    extra: Mapping[str, str] = field(default_factory=dict, kw_only=True, hash=False)  # the book's other columns
    also: Also = field(default=(), kw_only=True)


@dataclass(frozen=True, slots=True)
class PositionTotal(Certainty):
    """An account's live futures, or options, on one underlying (rule 22)."""

    account: str
    underlying: str | None  # None for those whose prefix is not known
    kind: Kind
    long_shares: Decimal | None  # with long calls and short puts
    short_shares: Decimal | None
    shares: Decimal | None  # long less short
    standard_contracts: Decimal | None  # the larger side, which is what a limit counts
    equity_adjustment: Decimal | None  # of ended positions too
    breach: bool | None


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
class Upcoming(Certainty):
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
    what: str
    also: Also = field(default=(), kw_only=True)


@dataclass(frozen=True, slots=True)
class UpcomingPosition(Upcoming):
    """A coming change to one row of a book."""

    account: str
    quantity: int
    strike: Decimal | None
    right: OptionRight | None
    source: str
    extra: Mapping[str, str] = field(hash=False)


@dataclass(frozen=True, slots=True)
class AccountTotal(Certainty):
    """What the coming changes bring to one account."""

    account: str
    positions: int  # that they touch
    credit: Decimal | None
    debit: Decimal | None  # negative
    equity_adjustment: Decimal | None
    extra: Mapping[str, str] = field(hash=False)  # the book's columns that differ only between accounts


@dataclass(frozen=True, slots=True)
class BookChanges(Certainty):
    """The coming changes to a book. It is complete if no position, touched or not, can have had another."""

    changes: tuple[UpcomingPosition, ...]
    totals: tuple[AccountTotal, ...]
    positions: int
    other_products: int  # of those, the ones that were passed over
    changed_earlier: int  # and the ones that were adjusted after their own date, but before these days


@dataclass(frozen=True, slots=True)
class Enriched(Answer):
    rows: int
    matched: int
    unmatched: Mapping[str, int]  # by reason
    # Of the matched rows: those whose shares or cash are unknown, and those that are not complete.
    unknown_terms: int = field(default=0, kw_only=True)
    incomplete: int = field(default=0, kw_only=True)


@dataclass(frozen=True, slots=True)
class ContinuousPrice(Certainty):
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
    reason: str | None  # for each unknown figure, and for any rights
    also: Also = ()


@dataclass(frozen=True, slots=True)
class Period(Answer):
    """A stretch of a series' life, both days included, through which its terms and status were the same."""

    start: dt.date
    end: dt.date  # date.max while a news halt holds up its expiry
    contract: Contract  # as on a trading day
    equity_adjustment: Decimal | None  # on its first day
    ended: Ending | None  # on the series' last period
    new_listings: bool
