"""The engine's state during one pass, in parts that each have one job."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from contract_lifecycle.domain.model.calendar import Calendar
from contract_lifecycle.domain.model.symbols import Symbol
from contract_lifecycle.domain.outcome.causes import Action, Cause
from contract_lifecycle.domain.outcome.problems import Finding, ProblemKind, UnrecordedAction, finding
from contract_lifecycle.domain.records.record import Record, Records
from contract_lifecycle.domain.state.contracts import Contracts, Product, Series
from contract_lifecycle.domain.state.halts import Halts
from contract_lifecycle.domain.state.lookahead import Lookahead
from contract_lifecycle.domain.state.registry import Registry
from contract_lifecycle.language.messages import Message, term


@dataclass(slots=True, eq=False)
class Stocks:
    """What the underlyings themselves have done."""

    actions_by_day: dict[date, dict[str, Action]] = field(default_factory=dict)  # all of them, by underlying
    past_actions: dict[str, list[Action]] = field(default_factory=dict)  # so far, even those that reached no contract
    latest_issue: dict[str, date] = field(default_factory=dict)  # the ex-date of each one's last rights issue
    shown_together: set[tuple[str, date, date]] = field(default_factory=set)  # two ex-dates that one table had
    closes: dict[tuple[str, date], tuple[Decimal, Record]] = field(default_factory=dict)
    moved_to_twse: dict[str, date] = field(default_factory=dict)  # those whose contracts outlived a delisting


@dataclass(slots=True, eq=False)
class Schedule:
    """Work that the rules have left for later."""

    listings_due: dict[Product, Cause] = field(default_factory=dict)  # products whose missing months are listed today
    late_rolls: dict[date, list[Product]] = field(default_factory=dict)  # after an expiry that was postponed
    extra_stops: list[date] = field(default_factory=list)  # later days that the engine must stop at


@dataclass(slots=True, eq=False)
class Diagnostics:
    problems: list[Finding] = field(default_factory=list)
    unrecorded_actions: list[UnrecordedAction] = field(default_factory=list)
    # Standard months that a source left out. Each is a problem only if no later source shows it again.
    standard_left_out: list[tuple[list[Series], Records, date]] = field(default_factory=list)


@dataclass(slots=True, eq=False)
class EngineState:
    calendar: Calendar
    registry: Registry
    lookahead: Lookahead
    day: date = date.min
    contracts: Contracts = field(default_factory=Contracts)
    stocks: Stocks = field(default_factory=Stocks)
    halts: Halts = field(default_factory=Halts)
    schedule: Schedule = field(default_factory=Schedule)
    diagnostics: Diagnostics = field(default_factory=Diagnostics)

    def add_product(self, symbol: Symbol, underlying: str) -> Product:
        size = self.registry.size(symbol, underlying, self.day)
        return self.contracts.add_product(symbol, underlying, size, self.day)

    def products_named(self, record: Record, underlying: str, symbol: Symbol | None) -> list[Product]:
        """The symbol's, or without one all the underlying's. If there is none, the record is reported as inert."""
        products = self.contracts.products_of(underlying)
        named = [product for product in products if symbol is None or product.symbol == symbol.product]
        if not products:
            self.no_product(record, underlying)
        elif not named:
            self.inert(
                record, Message("{symbol} is not a live product of {underlying}", symbol=symbol, underlying=underlying)
            )
        return named

    def report(self, kind: ProblemKind, underlying: str | None, message: Message, records: Records) -> None:
        self.diagnostics.problems.append(finding(kind, self.day, underlying, message, records))

    def inert(self, record: Record, why: Message, kind: ProblemKind = "inert", day: date | None = None) -> None:
        """The stock exchanges list every company and reports every product, so their idle rows are no problem."""
        event = record.fact
        if not (event.is_from_a_user or event.publisher == "TAIFEX") or event.event in ("reported", "traded"):
            kind = "waiting"
        message = Message.of_kind(
            "cannot_apply", "{event} of {day} cannot apply: {why}", event=term(event.event), day=event.date, why=why
        )
        underlying = getattr(event, "underlying", None)
        self.diagnostics.problems.append(finding(kind, day or self.day, underlying, message, (record,)))

    def no_product(self, record: Record, underlying: str) -> None:
        is_early = not self.contracts.has_had_a_product(underlying) and self.lookahead.is_named_after(
            underlying, self.day
        )
        self.inert(
            record,
            Message(
                "no contract on {underlying} is known to be live; import a `list` row or an earlier list",
                underlying=underlying,
            ),
            "early" if is_early else "inert",
        )
