"""Lifecycle events: what happened to contracts, each on the stream of one underlying.

A fact is what a source said. A lifecycle event is what the rules make of the facts, or what the monthly roll did. An
event has an entry for each series that it touches, which gives that series as it stands afterwards. So a program that
follows the stream needs no rules: it keeps the latest entry of each series, by `date` and then `order`.
"""

import datetime as dt
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from enum import IntEnum
from functools import lru_cache
from hashlib import sha256
from operator import attrgetter
from typing import Generic, Literal

from contract_lifecycle.domain.facts.stored.ids import canonical_json
from contract_lifecycle.domain.model.deliverable import Also, Deliverable, Rights, canonical_terms
from contract_lifecycle.domain.model.identifiers.symbols import Kind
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
    """The rank of each kind of lifecycle event within a day. Event ids hash these numbers, so they must not change."""

    RESTATED_BEFORE_AN_ADJUSTMENT = 100
    ADJUSTED = 200
    # In a chain of mergers on one day, each merger ranks one higher than the merger that passed contracts to it.
    MERGED = 300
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
    """One series as it stands after a lifecycle event."""

    series_id: str
    """The id of the series, which stays the same through every rename and merger."""

    underlying: str
    """The code of the series' underlying after the event. After a merger, that is the successor."""

    symbol: str
    """The symbol that the series has after the event."""

    month: str
    """The delivery month, such as 202312, or 202609W4 for a weekly option."""

    kind: Kind
    """Whether the series is a future or an option."""

    deliverable: Deliverable
    """What one contract delivers after the event. JSON has no field of this name: it has `shares`, `cash`, `rights` and
    `also` directly in the series."""

    multiplier: Decimal | None
    """The number by which a price or a strike is multiplied to give NT$: a future's shares, or an option's standard
    size. It is null if unknown."""

    last_trading_day: dt.date | None
    """The last trading day as now expected, which a later closure or delisting can move. It is null while a news halt
    postpones the expiry."""

    status: SeriesStatus
    """Whether the series is `trading` or `halted` on the event's day, or `unknown` if the sources do not tell. It is
    `gone` only in a `gone` event, for a month that ended on an unknown day."""

    new_listings: bool
    """Whether the series' product may get new months on the event's day. It is false only while listings are suspended,
    and stays true during a halt."""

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
    """One series as it stands after an `adjusted` event, with its old symbol and the cash that was paid."""

    from_symbol: str
    """The symbol that the series had before the adjustment. It equals `symbol` if the series was not renamed."""

    equity_adjustment: Decimal | None
    """The cash, in NT$, that the adjustment credits to one long contract and debits to one short contract. It is 0 if
    none is paid, and null if unknown."""


_BaseFields = tuple[str, str, str, str, Kind, Deliverable, Decimal | None, dt.date | None, SeriesStatus, bool]
# Returns the values of an entry's `SeriesEntry` fields, without the two that an `AdjustedEntry` adds.
base_fields: Callable[[SeriesEntry], _BaseFields] = attrgetter(*SeriesEntry.__slots__)


def adjusted_entry(entry: SeriesEntry, from_symbol: str, equity_adjustment: Decimal | None) -> AdjustedEntry:
    return AdjustedEntry(*base_fields(entry), from_symbol, equity_adjustment)


def have_same_terms_and_status(one: SeriesEntry, other: SeriesEntry) -> bool:
    """Return whether two entries give a series the same state, ignoring an adjustment's old symbol and cash paid."""
    return base_fields(one) == base_fields(other)


@dataclass(frozen=True, slots=True)
class LifecycleEvent(Generic[Text]):
    """One kind of change, such as a listing or an adjustment, to one underlying's series on one day."""

    id: str
    """A hash of the event's `underlying`, `date`, `order`, `type` and `series`, leaving out each series' last trading
    day. The sources are not part of the hash, so loading a second source that agrees does not change it."""

    underlying: str
    """The code of the underlying whose stream has the event. For a merger, that is the company that merges away."""

    date: dt.date
    """The day on which the event takes effect. For `expired` and `delisted` it is the last trading day, and for `gone`
    the first day on which the series is not live."""

    order: int
    """The event's place among the events of its day. An event with a lower number applies first."""

    type: EventType = field(init=False)
    """The type of the event, which says what happened to its series."""

    series: tuple[SeriesEntry, ...]
    """Every series that the event affects, with its terms after the event."""

    what: Text
    """The cause of the event in words, such as a dividend and the renames that followed from it."""

    rules: tuple[Text, ...]
    """The text of each rule of the exchange that was applied to give the event."""

    event_ids: tuple[str, ...]
    """The ids of the facts behind the event, as `events` lists them. A new month or an ordinary expiry needs no fact of
    its own, so it cites the fact that first showed the product."""


# Each subclass of `LifecycleEvent` inherits `__eq__` and `__repr__`, since generating them again would slow start-up.
@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Listed(LifecycleEvent[Text]):
    """Some series begin. They may belong to a new product, be the new month after an expiry, be the new standard
    contracts after a rename, or be older series that a source shows for the first time.
    """

    type: Literal["listed"] = field(default="listed", init=False)
    """The event's type, which is always `listed`."""


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Adjusted(LifecycleEvent[Text]):
    """A corporate action adjusts some series. A merger is on the stream of the company that merges away."""

    type: Literal["adjusted"] = field(default="adjusted", init=False)
    """The event's type, which is always `adjusted`."""

    series: tuple[AdjustedEntry, ...]
    """Every series that the action adjusts, with its terms after the event, its old symbol and its equity
    adjustment."""


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Halted(LifecycleEvent[Text]):
    """A halt begins. The event's date is the first day on which its series do not trade."""

    type: Literal["halted"] = field(default="halted", init=False)
    """The event's type, which is always `halted`."""


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Resumed(LifecycleEvent[Text]):
    """A halt ends. The event's date is the first day after the halt."""

    type: Literal["resumed"] = field(default="resumed", init=False)
    """The event's type, which is always `resumed`."""


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class ListingsSuspended(LifecycleEvent[Text]):
    """A suspension begins: from the event's date, the products of its series get no new months."""

    type: Literal["listings_suspended"] = field(default="listings_suspended", init=False)
    """The event's type, which is always `listings_suspended`."""


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class ListingsResumed(LifecycleEvent[Text]):
    """A suspension ends: from the event's date, the products of its series get new months again."""

    type: Literal["listings_resumed"] = field(default="listings_resumed", init=False)
    """The event's type, which is always `listings_resumed`."""


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Expired(LifecycleEvent[Text]):
    """Some series expire. The event's date is their last trading day, on which they are still live."""

    type: Literal["expired"] = field(default="expired", init=False)
    """The event's type, which is always `expired`."""


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Delisted(LifecycleEvent[Text]):
    """Some series are delisted before their usual expiry. The event's date is their last trading day, on which they are
    still live.
    """

    type: Literal["delisted"] = field(default="delisted", init=False)
    """The event's type, which is always `delisted`."""


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Gone(LifecycleEvent[Text]):
    """Some series are no longer live, and their last trading day is unknown. The event's date is the first day on which
    they are known not to be live. If a series' status is `unknown`, an adjustment is missing from the log, and the
    contract may still trade under another series id.
    """

    type: Literal["gone"] = field(default="gone", init=False)
    """The event's type, which is always `gone`."""


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Restated(LifecycleEvent[Text]):
    """Some series change in a way that no other type of event covers. For example, their rights are amended or get a
    value, a source gives other terms or another status than the rules did, or their terms become unknown. This type has
    nothing to do with the restatement of signed days.
    """

    type: Literal["restated"] = field(default="restated", init=False)
    """The event's type, which is always `restated`."""


# A class of lifecycle event as the engine makes it, with its sentences still messages and not yet in any language.
EventClass = type[LifecycleEvent[Message]]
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
TYPE_OF = {event_class: name for name, event_class in EVENT_CLASSES.items()}


def event_id(underlying: str, day: dt.date, order: int, type: EventType, series: Iterable[SeriesEntry]) -> str:
    """Return a lifecycle event's id, which is a hash of what happened.

    Other systems keep these ids, so the form of the hashed text must never change. That text leaves out the sources and
    the wording, so that a second source which agrees changes no id. It also leaves out the last trading day, which a
    later closure or delisting may move.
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
    """Return a series' terms and status as the canonical JSON that goes into an event's id."""
    return canonical_json([canonical_terms(deliverable), plain(multiplier), status, new_listings])
