"""A family's products and series, with the changes that the rules have made to each so far in the engine's pass.

A later source can overrule what the rules concluded: it may show that a month had never gone, or that an action was
missed. So each change is held as a `TermsChange` or a `StatusChange`, and becomes a lifecycle event only when the pass
ends.

A product is *open* while the engine lists standard months for it, and *closed* after a delisting or a merger. A *slot*
is a symbol and a month, such as CL1 202312, and holds at most one live series. A *left-out* series was ended because a
source omitted it or said that it had gone; it comes back if a later source shows it.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from contract_lifecycle.domain.lifecycle import (
    Adjusted,
    Delisted,
    EventClass,
    Expired,
    Gone,
    Listed,
    Restated,
)
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.amounts import ZERO
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.domain.model.deliverable import DeliverableTerms
from contract_lifecycle.domain.model.identifiers import series_ids
from contract_lifecycle.domain.model.identifiers.contract_months import ContractMonth
from contract_lifecycle.domain.model.identifiers.symbols import Kind, Symbol
from contract_lifecycle.domain.model.statuses import Basis
from contract_lifecycle.domain.model.underlyings import UnderlyingDays
from contract_lifecycle.domain.outcome.causes import Cause
from contract_lifecycle.domain.records.record import Records
from contract_lifecycle.domain.state.restrictions import Absence, Restrictions, Suspension
from contract_lifecycle.language.messages import Message

TradingStatus = Literal["trading", "halted", "unknown"]


class TermsChange(NamedTuple):
    """The symbol and deliverable that a listing, an adjustment or a restatement gives a series from one day on."""

    event: type[Listed[Message] | Adjusted[Message] | Restated[Message]]
    day: date
    product: Product
    symbol: Symbol
    deliverable: DeliverableTerms
    published: bool  # Whether a source stated these terms. If not, the rules derived them.
    cause: Cause
    equity_adjustment: Decimal | None = ZERO

    @property
    def basis(self) -> Basis:
        return "estimated" if self.deliverable.estimated else "published" if self.published else "derived"


class StatusChange(NamedTuple):
    """Whether a product trades, and whether it gets new months, from one day on."""

    events: tuple[EventClass, ...]  # The lifecycle events that this change gives each of the product's series.
    day: date
    status: TradingStatus
    new_listings: bool
    reason: Message | None
    cause: Cause
    restrictions: Restrictions
    resumptions: Records = ()  # The day's recorded resumptions.
    shown_again: Cause | None = None  # The day's sighting that ended a restriction, where no fact records its end.


@dataclass(slots=True, eq=False)
class Series:
    id: str
    month: ContractMonth
    # The shares in the standard contract that the series began as.
    size: Decimal | None
    # The series' symbol and deliverable over time, oldest first. The first change is its listing.
    changes: list[TermsChange]
    last_trading_day: date
    # The last day on which the series is known for certain to have been live.
    surely_live_until: date
    # The records that showed the series' product to be live when the series was listed. The monthly roll has no source
    # of its own, so its listings cite these.
    product_opened_by: Records
    postponed: Cause | None = None  # The news halt that is holding up the series' expiry, for as long as it does so.
    ending: type[Expired[Message] | Delisted[Message] | Gone[Message]] = Expired
    # Why the series ended, or why its last trading day moved. None for an ordinary expiry.
    end_cause: Cause | None = None
    # For a series that ended on an unknown day: the first day on which it was surely no longer live.
    gone_by: date | None = None
    # How many more whole reports or tables have omitted the series since it was ended as gone.
    absences: int = 0
    # The last day on which a source showed the series live.
    last_seen: date | None = None
    seen_days: DaySet = 0  # Every day on which a source showed the series live.
    # The change from which the series' terms are unknown, because an unrecorded action may have altered them.
    unknown_terms_change: TermsChange | None = None
    # Whether we lost track of the series at an unrecorded action. If so, it may have traded on after `gone_by`.
    is_untraced: bool = False
    # The day of each merger that moved the series, paired with each range of days on which an action could have changed
    # which of the successor's symbols was free.
    merger_arrivals: tuple[tuple[date, UnderlyingDays], ...] = ()
    final_settlements: Records = ()  # The records of TAIFEX's published final settlement of the series.

    @property
    def current(self) -> TermsChange:
        return self.changes[-1]

    @property
    def last_live_day(self) -> date:
        return self.gone_by - DAY if self.gone_by else date.max if self.postponed else self.last_trading_day

    @property
    def was_ever_live(self) -> bool:
        """Whether the series was live on any day.

        This is false where the rules listed a month, but a source shows that TAIFEX did not list it that day.
        """
        return self.changes[0].day <= self.last_live_day

    @property
    def last_live_terms(self) -> TermsChange:
        return self.terms_on(self.last_live_day)

    def terms_on(self, day: date) -> TermsChange:
        for change in reversed(self.changes):
            if change.day <= day:
                return change
        raise ValueError(f"{self.id} was not listed by {day}")

    def note_seen(self, day: date) -> None:
        """Note that a source shows the series live on the day that the engine is processing."""
        self.last_seen = day
        self.seen_days |= day_sets.only(day)

    def restate(self, day: date, deliverable: DeliverableTerms, published: bool, cause: Cause) -> None:
        self.changes.append(
            TermsChange(Restated, day, self.current.product, self.current.symbol, deliverable, published, cause)
        )

    def drop(self, day: date, cause: Cause) -> None:
        """End the series as gone: it stopped being live on an unknown day, no later than `day`."""
        del self.current.product.live[self.current.symbol, self.month]
        self.ending, self.end_cause, self.gone_by = Gone, cause, day


@dataclass(slots=True, eq=False)
class Product:
    symbol: Symbol
    underlying: str
    size: Decimal | None
    kind: Kind
    # The first day on which the product is known to have existed.
    known_from: date
    # Whether the first day on which we know of the product is its first trading day.
    is_first_day_known: bool = False
    # The records that show the product to be listing standard months. Empty while it lists none.
    opened_by: Records = ()
    closed_on: date | None = None
    weekly: bool = False  # Whether the product lists weekly options.
    had_postponed_expiry: bool = False  # Whether a news halt has ever postponed one of the product's expiries.
    has_settled: bool = False  # Whether TAIFEX's table of final settlements has shown a series of the product.
    suspension: Suspension | None = None
    absence: Absence | None = None  # Set from a whole report that lacks the product until a source shows it again.
    unknown_because: Cause | None = None  # Why it is unknown whether the product still trades. None if that is known.
    unknown_from: date | None = None  # The first day on which a product of unknown status may have stopped trading.
    last_seen: date | None = None
    # The last day on which a source listed every adjusted month of the product.
    adjusted_months_known_on: date | None = None
    live: dict[tuple[Symbol, ContractMonth], Series] = field(default_factory=dict)
    # The series that are taken as gone, by symbol and month. Each comes back if a later source shows it.
    left_out: dict[tuple[Symbol, ContractMonth], Series] = field(default_factory=dict)
    # Contracts that may be live although we have no series for them. Each is a symbol's rank (1 for CL1) and a month.
    possibly_live: set[tuple[int, ContractMonth]] = field(default_factory=set)
    # For the products that merged into this product: the ranges of days on which a corporate action could have changed
    # how many symbols they took here.
    merged_in: list[UnderlyingDays] = field(default_factory=list)
    # Standard months that ended early, which the monthly roll must not list again.
    delisted_months: set[ContractMonth] = field(default_factory=set)
    status_changes: list[StatusChange] = field(default_factory=list)

    @property
    def has_run_out(self) -> bool:
        """Whether the product has no live month left, in a suspension that can end without a recorded resumption."""
        return bool(self.suspension and not self.suspension.needs_a_resumption and not self.live)

    def slots_of(self, series: Series) -> dict[tuple[Symbol, ContractMonth], Series]:
        """Return the dictionary that holds a series: `left_out` if the series has gone, and otherwise `live`."""
        return self.left_out if series.gone_by else self.live

    def close(self, day: date) -> None:
        """Stop listing months for the product, as after a delisting or a merger."""
        self.opened_by, self.closed_on, self.weekly = (), day, False
        self.left_out.clear()


@dataclass(slots=True, eq=False)
class Contracts:
    """One family's products and series."""

    # The product that holds each standard symbol at present.
    products: dict[Symbol, Product] = field(default_factory=dict)
    # Every product so far, including those whose prefix has since passed to another underlying.
    every_product: list[Product] = field(default_factory=list)
    series: list[Series] = field(default_factory=list)

    def products_of(self, underlying: str) -> list[Product]:
        """Return the underlying's products that list months or have a live series, standard sizes before minis."""
        found = [p for p in self.products.values() if p.underlying == underlying and (p.live or p.opened_by)]
        return sorted(found, key=lambda p: (-(p.size or 0), p.symbol))

    def has_had_a_product(self, underlying: str) -> bool:
        return any(product.underlying == underlying for product in self.every_product)

    def add_product(self, symbol: Symbol, underlying: str, size: Decimal | None, day: date) -> Product:
        product = self.products[symbol] = Product(symbol, underlying, size, symbol.kind, day)
        self.every_product.append(product)
        return product

    def add_series(self, month: ContractMonth, listed: TermsChange, last_day: date) -> Series:
        day, product, symbol = listed.day, listed.product, listed.symbol
        id = series_ids.id_text(symbol, month, day)
        series = product.live[symbol, month] = Series(
            id, month, product.size, [listed], last_day, day, product.opened_by
        )
        self.series.append(series)
        return series


def move(moves: list[tuple[Series, TermsChange]]) -> None:
    """Give several series their new symbols and terms at once.

    Every old symbol is vacated first, so that CLF can become CL1 while CL1 becomes CL2.
    """
    for series, change in moves:
        old = series.current
        del old.product.slots_of(series)[old.symbol, series.month]
        if old.symbol == old.product.symbol and not series.gone_by:
            series.surely_live_until = change.day
    for series, change in moves:
        series.changes.append(change)
        change.product.slots_of(series)[change.symbol, series.month] = series
