"""What the fold works on: products, their series, and the steps that each series has taken."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Literal, NamedTuple

from contract_lifecycle.domain.amounts import ONE, ZERO
from contract_lifecycle.domain.answers import Also, Basis, Ending, ProblemKind, SecondSecurity, Status
from contract_lifecycle.domain.calendar import DAY, Calendar
from contract_lifecycle.domain.citations import Rule
from contract_lifecycle.domain.events import Cutoff, Notice
from contract_lifecycle.domain.lookahead import Lookahead
from contract_lifecycle.domain.messages import TERMS, Message
from contract_lifecycle.domain.records import Record
from contract_lifecycle.domain.registry import Registry
from contract_lifecycle.domain.symbols import Kind, kind_of, product_of

Records = tuple[Record, ...]


class Right(NamedTuple):
    """One rights issue's part of a deliverable."""

    underlying: str
    ex_date: date | None = None
    old_shares: Decimal | None = None
    quantity: Decimal | None = None
    subscription_price: Decimal | None = None
    payment_date: date | None = None
    cutoff: Cutoff | None = None
    priced_on: Literal["settlement", "payment"] | None = None  # as a notice printed it
    fixed_value: Decimal | None = None  # as TAIFEX's table printed it


class Deliverable(NamedTuple):
    shares: Decimal | None
    cash: Decimal | None = ZERO
    rights: tuple[Right, ...] | None = ()
    estimated: bool = False  # the shares rest on a ratio that was worked out from prices
    also: tuple[SecondSecurity, ...] = ()

    @property
    def known_also(self) -> Also:
        """Where even the rights are unknown, so is the past in which a merger may have paid one."""
        return None if self.rights is None else self.also

    def unknown_terms(self) -> tuple[Message, ...]:
        return tuple(TERMS[term] for term, value in self._asdict().items() if value is None)


UNKNOWN_TERMS = Deliverable(None, None, None)


class Finding(NamedTuple):
    """A problem, before it has words."""

    kind: ProblemKind
    day: date
    underlying: str | None
    message: Message
    event_ids: tuple[str, ...]
    source: str | None


@dataclass(slots=True, eq=False)
class Action:
    """All that one underlying did on one day, from however many sources."""

    underlying: str
    day: date
    records: Records = ()
    parts: list[Message] = field(default_factory=list)
    cash: Decimal | None = ZERO  # per old share
    is_cash_implied: bool = False  # by what a notice pays on one contract
    factors: list[Decimal | None] = field(default_factory=list)  # new shares per old share, from each part
    ratio: Decimal | None = ONE
    is_estimate: bool = False  # of the ratio
    issue: Right | None = None
    rights: Decimal | None = None  # per old share
    into: str | None = None
    also: SecondSecurity | None = None  # per old share
    notices: dict[str, Notice] = field(default_factory=dict)  # by product
    disagreements: list[Finding] = field(default_factory=list)

    def of(self, *names: str) -> Records:
        return tuple(record for record in self.records if record.event.event in names)

    def disagree(self, message: Message, records: Records) -> None:
        self.disagreements.append(finding("disagreement", self.day, self.underlying, message, records))


Days = tuple[str, date, date]  # an underlying's, from one day through another


class Missed(NamedTuple):
    """An action that a source shows to have happened and the log lacks or cannot date, with the days of doubt."""

    underlying: str
    start: date
    end: date
    what: Literal["adjustment", "merger", "ex_date"]
    message: Message
    cuts: bool = True  # whether what became of a series across these days is unknown, and not merely in doubt


class Cause(NamedTuple):
    what: Message
    records: Records = ()
    rules: tuple[Rule, ...] = ()
    action: Action | None = None


class Step(NamedTuple):
    """A series from one day on."""

    day: date
    product: Product
    symbol: str
    deliverable: Deliverable
    published: bool
    cause: Cause
    equity_adjustment: Decimal | None = ZERO

    @property
    def basis(self) -> Basis:
        return "estimated" if self.deliverable.estimated else "published" if self.published else "derived"


class Standing(NamedTuple):
    """Whether a product trades and gets new months, from one day on."""

    day: date
    status: Status
    new_listings: bool
    reason: Message | None
    cause: Cause


@dataclass(slots=True, eq=False)
class Series:
    id: str
    month: str
    size: Decimal | None  # of the standard contract that it began as
    steps: list[Step]
    last_day: date
    seen: date  # the last day on which it was surely live
    product_opened_by: Records  # what the roll that listed it rests on
    postponed: bool = False  # past its last day, in a news halt
    ending: Ending = "expired"
    end_cause: Cause | None = None
    gone_by: date | None = None
    absences: int = 0  # whole reports that have left it out
    shown: date | None = None  # the last day on which a source showed it live
    unknown_from: Step | None = None  # from this step on, a missed action may have changed it
    lost: bool = False  # it did not end on `gone_by`: what that action made of it is unknown
    arrivals: tuple[tuple[date, Days], ...] = ()  # by merger, the days that decided which symbol was free
    finals: Records = ()  # TAIFEX's final settlement of it

    @property
    def now(self) -> Step:
        return self.steps[-1]

    @property
    def last_live_day(self) -> date:
        return self.gone_by - DAY if self.gone_by else date.max if self.postponed else self.last_day

    @property
    def last_live_step(self) -> Step:
        return self.step_on(self.last_live_day)

    def step_on(self, day: date) -> Step:
        return next(step for step in reversed(self.steps) if step.day <= day)


@dataclass(slots=True, eq=False)
class Product:
    symbol: str
    underlying: str
    size: Decimal | None
    kind: Kind
    known_from: date
    listed: bool = False  # whether that was its first trading day
    opened_by: Records = ()  # empty while no standard months are being listed
    closed_on: date | None = None
    weekly: bool = False
    has_been_late: bool = False  # whether an expiry of its was ever postponed
    has_settled: bool = False  # whether a table of final settlements has shown it
    suspension: Record | None = None
    doubt: Cause | None = None  # why it is unknown whether it still trades
    doubted_from: date | None = None  # the first day on which it may have stopped
    seen: date | None = None
    whole_on: date | None = None  # the last day on which a source gave all its adjusted months
    live: dict[tuple[str, str], Series] = field(default_factory=dict)
    left_out: dict[tuple[str, str], Series] = field(default_factory=dict)  # gone, unless a source shows them again
    possible: set[tuple[int, str]] = field(default_factory=set)  # ranks and months that may be live, with no series
    merged_in: list[Days] = field(default_factory=list)  # the days that decided how many symbols others brought
    struck: set[str] = field(default_factory=set)  # delisted months, which the roll leaves alone
    standings: list[Standing] = field(default_factory=list)

    def slots_of(self, series: Series) -> dict[tuple[str, str], Series]:
        return self.left_out if series.gone_by else self.live


@dataclass(slots=True, eq=False)
class Market:
    calendar: Calendar
    registry: Registry
    lookahead: Lookahead = None  # type: ignore[assignment]  # each fold sets its own
    day: date = date.min
    since: date = date.min  # where the fold resumed. Series that had ended and problems before it are left out
    products: dict[str, Product] = field(default_factory=dict)
    every_product: list[Product] = field(default_factory=list)  # with those whose prefix has passed to another
    series: list[Series] = field(default_factory=list)
    actions: dict[str, list[Action]] = field(default_factory=dict)  # so far, whether or not they reached a contract
    missed: list[Missed] = field(default_factory=list)
    standard_left_out: list[tuple[list[Series], Records, date]] = field(default_factory=list)
    halts: dict[str, Record] = field(default_factory=dict)
    shown_together: set[Days] = field(default_factory=set)  # the days of two actions that one table had
    latest_issue: dict[str, date] = field(default_factory=dict)
    closes: dict[tuple[str, date], tuple[Decimal, Record]] = field(default_factory=dict)
    due: dict[Product, Cause] = field(default_factory=dict)  # products whose missing months are listed today
    late_rolls: dict[date, list[Product]] = field(default_factory=dict)  # after an expiry that was postponed
    wake: list[date] = field(default_factory=list)  # later days that the fold must stop at
    woken: set[date] = field(default_factory=set)  # those that it has queued
    problems: list[Finding] = field(default_factory=list)
    first_named: dict[str, date] = field(default_factory=dict)  # by product
    # The prefixes of no known underlying, with their first rows' days.
    unowned: dict[str, date] = field(default_factory=dict)
    waiting: set[str] = field(default_factory=set)  # underlyings that had an event before any product
    ended: dict[Product, date] = field(default_factory=dict)  # of a closed one, the last day of series since dropped
    moved_to_twse: dict[str, date] = field(default_factory=dict)  # underlyings whose contracts outlived a delisting
    awaits_a_report: bool = False  # to settle a symbol, so none can be passed over as routine
    reaches: list[tuple[date, date]] = field(default_factory=list)

    def reach_back(self, to: date, day: date | None = None) -> None:
        """Today's events bear on the days from then on, so the fold cannot resume between the two."""
        self.reaches.append((to, day or self.day))

    def products_of(self, underlying: str) -> list[Product]:
        """Those in use, standard sizes before minis."""
        found = [p for p in self.products.values() if p.underlying == underlying and (p.live or p.opened_by)]
        return sorted(found, key=lambda p: (-(p.size or 0), p.symbol))

    def products_named(self, record: Record, underlying: str, symbol: str | None) -> list[Product]:
        """The symbol's, or without one all the underlying's. If there is none, the record is reported as inert."""
        products = self.products_of(underlying)
        named = [product for product in products if symbol is None or product.symbol == product_of(symbol)]
        if not products:
            self.no_product(record, underlying)
        elif not named:
            self.inert(record, Message("not_its_product", symbol=symbol, underlying=underlying))
        return named

    def add_product(self, symbol: str, underlying: str) -> Product:
        size = self.registry.size(symbol, underlying, self.day)
        product = self.products[symbol] = Product(symbol, underlying, size, kind_of(symbol), self.day)
        self.every_product.append(product)
        return product

    def close(self, product: Product) -> None:
        product.opened_by, product.closed_on, product.weekly = (), self.day, False
        product.left_out.clear()

    def add_series(self, month: str, first: Step, last_day: date) -> Series:
        day, product, symbol = first[:3]
        series = Series(
            f"{symbol}-{month}-{_stamp(day)}", month, product.size, [first], last_day, day, product.opened_by
        )
        product.live[symbol, month] = series
        self.series.append(series)
        return series

    def move(self, moves: list[tuple[Series, Step]]) -> None:
        """Vacate every old slot before taking a new one: CLF takes CL1 as CL1 takes CL2."""
        for series, _ in moves:
            now = series.now
            del now.product.slots_of(series)[now.symbol, series.month]
            if now.symbol == now.product.symbol and not series.gone_by:
                series.seen = self.day
        for series, step in moves:
            series.steps.append(step)
            step.product.slots_of(series)[step.symbol, series.month] = series

    def drop(self, series: Series, cause: Cause) -> None:
        """End a series that was already gone today, on an unknown day."""
        del series.now.product.live[series.now.symbol, series.month]
        series.ending, series.end_cause, series.gone_by = "gone", cause, self.day

    def report(self, kind: ProblemKind, underlying: str | None, message: Message, records: Records) -> None:
        self.problems.append(finding(kind, self.day, underlying, message, records))

    def inert(self, record: Record, why: Message, kind: ProblemKind = "inert", day: date | None = None) -> None:
        """The stock exchanges list every company and reports every product, so their idle rows are no problem."""
        event = record.event
        quiet = not (event.is_users or event.publisher == "TAIFEX") or event.event in ("reported", "traded")
        message = Message("cannot_apply", event=event.event, day=event.date, why=why)
        underlying = getattr(event, "underlying", None)
        self.problems.append(finding("waiting" if quiet else kind, day or self.day, underlying, message, (record,)))

    def no_product(self, record: Record, underlying: str) -> None:
        is_early = not any(product.underlying == underlying for product in self.every_product)
        if is_early:
            self.waiting.add(underlying)
            is_early = self.registry.is_named_after(underlying, self.day)
        self.inert(record, Message("no_product", underlying=underlying), "early" if is_early else "inert")


def finding(kind: ProblemKind, day: date, underlying: str | None, message: Message, records: Records) -> Finding:
    return Finding(kind, day, underlying, message, tuple(r.id for r in records), sources(records))


def sources(records: Records) -> str | None:
    return "; ".join(dict.fromkeys(record.source for record in records)) or None


@lru_cache(maxsize=8192)
def _stamp(day: date) -> str:
    return f"{day:%Y%m%d}"
