"""Lifecycle events: what happened to contracts, each on the stream of one underlying.

A fact is what a source said. A lifecycle event is what the rules make of the facts, or what the monthly roll did. It
lists each series that it touches as that series stands afterwards. So a follower needs no rules: it keeps the latest
entry of each series, by `date` and then `order`.
"""

import datetime as dt
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from enum import IntEnum
from functools import lru_cache
from hashlib import sha256
from operator import attrgetter
from typing import Any, Generic, Literal

from contract_lifecycle.domain.facts.streams import canonical_json
from contract_lifecycle.domain.model.deliverable import Also, Deliverable, Rights, canonical_terms
from contract_lifecycle.domain.model.symbols import Kind
from contract_lifecycle.language.messages import Message, Text
from contract_lifecycle.language.numerals import plain

EventType = Literal[
    "listed",
    "adjusted",
    "halted",
    "resumed",
    "listings_suspended",
    "listings_resumed",
    "expired",
    "delisted",
    "gone",
    "restated",
]
SeriesStatus = Literal["trading", "halted", "unknown", "gone"]


class Order(IntEnum):
    """The rank of each kind of step within a day. Ids cover these numbers, so they never change."""

    RESTATED_BEFORE_AN_ADJUSTMENT = 100
    ADJUSTED = 200
    MERGED = 300  # plus one for each merger that passes its contracts to this company on the same day
    LISTED = 400
    TERMS_RESTATED = 500
    HALTED = 600
    RESUMED = 610
    LISTINGS_SUSPENDED = 700
    LISTINGS_RESUMED = 710
    OTHERWISE_RESTATED = 800
    GONE = 900
    DELISTED = 910
    EXPIRED = 920


@dataclass(frozen=True, slots=True)
class SeriesEntry:
    """A series as an event leaves it. `status` and `new_listings` are those of the event's day."""

    series_id: str
    underlying: str
    symbol: str
    month: str
    kind: Kind
    deliverable: Deliverable  # in JSON, its terms stand beside the other fields
    multiplier: Decimal | None
    last_trading_day: dt.date | None
    status: SeriesStatus
    new_listings: bool

    @property
    def shares(self) -> Decimal | None:
        return self.deliverable.shares

    @property
    def cash(self) -> Decimal | None:
        return self.deliverable.cash

    @property
    def rights(self) -> tuple[Rights, ...] | None:
        return self.deliverable.rights

    @property
    def also(self) -> Also:
        return self.deliverable.also


@dataclass(frozen=True, slots=True)
class AdjustedEntry(SeriesEntry):
    """A series as an adjustment leaves it."""

    from_symbol: str
    equity_adjustment: Decimal | None  # per long contract


_standing: Callable[[SeriesEntry], Any] = attrgetter(*SeriesEntry.__slots__)


def adjusted_entry(entry: SeriesEntry, from_symbol: str, equity_adjustment: Decimal | None) -> AdjustedEntry:
    fields: tuple[Any, ...] = (*_standing(entry), from_symbol, equity_adjustment)
    return AdjustedEntry(*fields)


def have_same_terms_and_status(one: SeriesEntry, other: SeriesEntry) -> bool:
    """Whether two entries leave a series the same, however it came there."""
    return bool(_standing(one) == _standing(other))


@dataclass(frozen=True, slots=True)
class LifecycleEvent(Generic[Text]):
    """All that one kind of step did to one underlying's series on one day."""

    id: str
    underlying: str
    date: dt.date
    order: int
    type: EventType = field(init=False)
    series: tuple[SeriesEntry, ...]
    what: Text
    rules: tuple[Text, ...]
    event_ids: tuple[str, ...]  # of the facts behind it, as `events` lists them


# Each class inherits its comparison and its repr, since generating them anew would slow the start of every command.
@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Listed(LifecycleEvent[Text]):
    """The series' first day: a new product, the monthly roll, a relisting, or a series that a source first shows."""

    type: Literal["listed"] = field(default="listed", init=False)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Adjusted(LifecycleEvent[Text]):
    """A corporate action took effect. A merger is on the stream of the company that merges away."""

    type: Literal["adjusted"] = field(default="adjusted", init=False)
    series: tuple[AdjustedEntry, ...]


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Halted(LifecycleEvent[Text]):
    """The first day on which the series do not trade."""

    type: Literal["halted"] = field(default="halted", init=False)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Resumed(LifecycleEvent[Text]):
    """The first day after a halt."""

    type: Literal["resumed"] = field(default="resumed", init=False)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class ListingsSuspended(LifecycleEvent[Text]):
    """From this day the series' products get no new months."""

    type: Literal["listings_suspended"] = field(default="listings_suspended", init=False)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class ListingsResumed(LifecycleEvent[Text]):
    """From this day the series' products get new months again."""

    type: Literal["listings_resumed"] = field(default="listings_resumed", init=False)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Expired(LifecycleEvent[Text]):
    """The series' last trading day, through which they are live."""

    type: Literal["expired"] = field(default="expired", init=False)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Delisted(LifecycleEvent[Text]):
    """An early last trading day, through which the series are live."""

    type: Literal["delisted"] = field(default="delisted", init=False)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Gone(LifecycleEvent[Text]):
    """The first day on which the series are no longer live.

    One whose status is `unknown` may still trade as another series, after an action that the log lacks.
    """

    type: Literal["gone"] = field(default="gone", init=False)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Restated(LifecycleEvent[Text]):
    """Any other change: rights amended or valued, and terms or a status that a source overrules or makes unknown."""

    type: Literal["restated"] = field(default="restated", init=False)


EventClass = type[LifecycleEvent[Message]]  # the class of an event that the engine makes
EVENT_CLASSES: dict[EventType, EventClass] = {
    "listed": Listed,
    "adjusted": Adjusted,
    "halted": Halted,
    "resumed": Resumed,
    "listings_suspended": ListingsSuspended,
    "listings_resumed": ListingsResumed,
    "expired": Expired,
    "delisted": Delisted,
    "gone": Gone,
    "restated": Restated,
}
TYPE_OF = {kind: name for name, kind in EVENT_CLASSES.items()}


def event_id(underlying: str, day: dt.date, order: int, type: EventType, series: Iterable[SeriesEntry]) -> str:
    """A hash of what happened. Other systems keep ids, so the text that is hashed never changes.

    It leaves out the sources and the wording, so that a second source which agrees changes no id. It leaves out the
    last trading day too, which a later closure or delisting may move.
    """
    lines = [f"{underlying} {day.isoformat()} {order} {type}"]
    for s in series:
        terms = _terms_text(s.deliverable, s.multiplier, s.status, s.new_listings)
        lines.append(f"{s.series_id} {s.underlying} {s.symbol} {s.month} {s.kind} {terms}")
        if isinstance(s, AdjustedEntry):
            lines[-1] += f" {s.from_symbol} {plain(s.equity_adjustment) or 'null'}"
    return sha256("\n".join(lines).encode()).hexdigest()[:16]


@lru_cache(maxsize=1024)
def _terms_text(deliverable: Deliverable, multiplier: Decimal | None, status: SeriesStatus, new_listings: bool) -> str:
    return canonical_json([canonical_terms(deliverable), plain(multiplier), status, new_listings])
