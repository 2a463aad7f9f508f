"""Products and their series, with the lifecycle events that the rules have emitted for each so far.

A later source can overrule what the rules concluded: it may show that a month had never gone, or that an action was
missed. So an emitted event is held as a `Step` or a `Standing`, and is final only when the pass ends.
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
from contract_lifecycle.domain.model.amounts import ZERO
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.contract_months import ContractMonth
from contract_lifecycle.domain.model.deliverable import DeliverableTerms
from contract_lifecycle.domain.model.series_ids import SeriesId
from contract_lifecycle.domain.model.statuses import Basis
from contract_lifecycle.domain.model.symbols import Kind, Symbol
from contract_lifecycle.domain.model.underlyings import UnderlyingDays
from contract_lifecycle.domain.outcome.causes import Cause
from contract_lifecycle.domain.records.record import Record, Records
from contract_lifecycle.language.messages import Message

TradingStatus = Literal["trading", "halted", "unknown"]


class TermsChange(NamedTuple):
    """An event that gives one series its symbol and deliverable, from one day on."""

    event: type[Listed[Message] | Adjusted[Message] | Restated[Message]]
    day: date
    product: Product
    symbol: Symbol
    deliverable: DeliverableTerms
    published: bool
    cause: Cause
    equity_adjustment: Decimal | None = ZERO

    @property
    def basis(self) -> Basis:
        return "estimated" if self.deliverable.estimated else "published" if self.published else "derived"


class StatusChange(NamedTuple):
    """Whether a product trades and gets new months from one day on, with the events that this is for its series."""

    events: tuple[EventClass, ...]
    day: date
    status: TradingStatus
    new_listings: bool
    reason: Message | None
    cause: Cause


@dataclass(slots=True, eq=False)
class Series:
    id: str
    month: ContractMonth
    size: Decimal | None  # of the standard contract that it began as
    changes: list[TermsChange]
    last_trading_day: date
    surely_live_until: date  # the last day on which it was surely live
    product_opened_by: Records  # what the roll that listed it rests on
    postponed: Cause | None = None  # while it is past its last day, in a news halt
    ending: type[Expired[Message] | Delisted[Message] | Gone[Message]] = Expired
    end_cause: Cause | None = None
    gone_by: date | None = None
    absences: int = 0  # whole reports that have left it out
    last_seen: date | None = None  # the last day on which a source showed it live
    unknown_from: TermsChange | None = None  # from this step on, a missed action may have changed it
    is_untraced: bool = False  # it did not end on `gone_by`: what that action made of it is unknown
    merger_arrivals: tuple[
        tuple[date, UnderlyingDays], ...
    ] = ()  # by merger, the days that decided which symbol was free
    final_settlements: Records = ()  # TAIFEX's final settlement of it

    @property
    def current(self) -> TermsChange:
        return self.changes[-1]

    @property
    def last_live_day(self) -> date:
        return self.gone_by - DAY if self.gone_by else date.max if self.postponed else self.last_trading_day

    @property
    def was_ever_live(self) -> bool:
        """Not so for a month that the rules listed, on a day when a source shows that TAIFEX did not."""
        return self.changes[0].day <= self.last_live_day

    @property
    def last_live_terms(self) -> TermsChange:
        return self.terms_on(self.last_live_day)

    def terms_on(self, day: date) -> TermsChange:
        for step in reversed(self.changes):
            if step.day <= day:
                return step
        raise ValueError(f"{self.id} was not listed by {day}")

    def restate(self, day: date, deliverable: DeliverableTerms, published: bool, cause: Cause) -> None:
        self.changes.append(
            TermsChange(Restated, day, self.current.product, self.current.symbol, deliverable, published, cause)
        )

    def drop(self, day: date, cause: Cause) -> None:
        """End a series that had already gone by that day."""
        del self.current.product.live[self.current.symbol, self.month]
        self.ending, self.end_cause, self.gone_by = Gone, cause, day


@dataclass(slots=True, eq=False)
class Product:
    symbol: Symbol
    underlying: str
    size: Decimal | None
    kind: Kind
    known_from: date
    is_first_day_known: bool = False  # whether that was its first trading day
    opened_by: Records = ()  # empty while no standard months are being listed
    closed_on: date | None = None
    weekly: bool = False
    had_postponed_expiry: bool = False  # whether an expiry of its was ever postponed
    has_settled: bool = False  # whether a table of final settlements has shown it
    suspension: Record | None = None
    unknown_because: Cause | None = None  # why it is unknown whether it still trades
    unknown_from: date | None = None  # the first day on which it may have stopped
    last_seen: date | None = None
    adjusted_months_known_on: date | None = None  # the last day on which a source gave all its adjusted months
    live: dict[tuple[Symbol, ContractMonth], Series] = field(default_factory=dict)
    left_out: dict[tuple[Symbol, ContractMonth], Series] = field(
        default_factory=dict
    )  # gone, unless a source shows them again
    possibly_live: set[tuple[int, ContractMonth]] = field(
        default_factory=set
    )  # ranks and months that may be live, with no series
    merged_in: list[UnderlyingDays] = field(
        default_factory=list
    )  # the days that decided how many symbols others brought
    delisted_months: set[ContractMonth] = field(default_factory=set)  # delisted months, which the roll leaves alone
    status_changes: list[StatusChange] = field(default_factory=list)

    def slots_of(self, series: Series) -> dict[tuple[Symbol, ContractMonth], Series]:
        return self.left_out if series.gone_by else self.live

    def close(self, day: date) -> None:
        self.opened_by, self.closed_on, self.weekly = (), day, False
        self.left_out.clear()


@dataclass(slots=True, eq=False)
class Contracts:
    """One family's products and series."""

    products: dict[Symbol, Product] = field(default_factory=dict)  # by standard symbol
    every_product: list[Product] = field(default_factory=list)  # with those whose prefix has passed to another
    series: list[Series] = field(default_factory=list)

    def products_of(self, underlying: str) -> list[Product]:
        """Those in use, standard sizes before minis."""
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
        id = str(SeriesId(symbol, month, day))
        series = product.live[symbol, month] = Series(
            id, month, product.size, [listed], last_day, day, product.opened_by
        )
        self.series.append(series)
        return series


def move(moves: list[tuple[Series, TermsChange]]) -> None:
    """Adjust several series at once. Every old slot is vacated first, so CLF takes CL1 as CL1 takes CL2."""
    for series, step in moves:
        now = series.current
        del now.product.slots_of(series)[now.symbol, series.month]
        if now.symbol == now.product.symbol and not series.gone_by:
            series.surely_live_until = step.day
    for series, step in moves:
        series.changes.append(step)
        step.product.slots_of(series)[step.symbol, series.month] = series
