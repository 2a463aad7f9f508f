"""The engine's state during one pass over a family's facts, and the methods that report problems.

A *stop* is a day that the engine processes. The engine skips the days on which nothing can happen.
"""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from contract_lifecycle.domain.lifecycle import Adjusted, Restated
from contract_lifecycle.domain.model.calendar import Calendar
from contract_lifecycle.domain.model.identifiers.symbols import Symbol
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
    """What is known of the underlying stocks and ETFs themselves: their corporate actions and closing prices."""

    # Every corporate action of the family, past or still to come, by effective day and then by underlying.
    actions_by_day: dict[date, dict[str, Action]] = field(default_factory=dict)
    # Each underlying's corporate actions up to the current day, including those that adjusted no contract.
    past_actions: dict[str, list[Action]] = field(default_factory=dict)
    # The ex-date of each underlying's latest rights issue.
    latest_issue: dict[str, date] = field(default_factory=dict)
    # Each underlying and pair of ex-dates that one exchange table listed together. Such a pair is two separate actions,
    # and not one action whose ex-date moved.
    shown_together: set[tuple[str, date, date]] = field(default_factory=set)
    # Each closing price with its record, by underlying and day.
    closes: dict[tuple[str, date], tuple[Decimal, Record]] = field(default_factory=dict)
    # The disagreements on closing prices. They are reported once it is known which series' rights they value.
    disputed_closes: list[Finding] = field(default_factory=list)
    # The first day on TWSE of each stock that TPEx delisted while its contracts went on trading.
    moved_to_twse: dict[str, date] = field(default_factory=dict)


@dataclass(slots=True, eq=False)
class Schedule:
    """Work that the rules have put off until later in the day, or until a later day."""

    # The products whose missing months are to be listed today, each with the reason.
    listings_due: dict[Product, Cause] = field(default_factory=dict)
    # The products whose monthly roll comes late because their expiry was postponed, by the day of that roll.
    late_rolls: dict[date, list[Product]] = field(default_factory=dict)
    # Later days that the engine must process even if they have no facts.
    extra_stops: list[date] = field(default_factory=list)
    # The products whose absence, halt or suspension a sighting has ended today, each with that sighting.
    shown_again: dict[Product, Cause] = field(default_factory=dict)


@dataclass(slots=True, eq=False)
class Diagnostics:
    """The problems, and the evidence of unrecorded actions, that the engine has found so far."""

    problems: list[Finding] = field(default_factory=list)
    unrecorded_actions: list[UnrecordedAction] = field(default_factory=list)
    # Standard months that a source omitted, with that source's records and the day. An omission is reported as a
    # problem only if no later source shows the month again.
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

    def products_for(self, record: Record, underlying: str, symbol: Symbol | None) -> list[Product]:
        """Return the product of the symbol, or all the underlying's products if no symbol is given.

        If there is no such product, the record is reported as inert.
        """
        products = self.contracts.products_of(underlying)
        named = [product for product in products if symbol is None or product.symbol == symbol.product]
        if not products:
            self.report_no_product(record, underlying)
        elif not named:
            self.report_inert(
                record, Message("{symbol} is not a live product of {underlying}", symbol=symbol, underlying=underlying)
            )
        return named

    def report(self, kind: ProblemKind, underlying: str | None, message: Message, records: Records) -> None:
        self.diagnostics.problems.append(finding(kind, self.day, underlying, message, records))

    def report_disputed_terms(self, series: Series, is_of_cash: bool, message: Message, records: Records) -> None:
        """Report that a source disagrees on a series' terms, which puts every month of its symbol in dispute.

        The dispute begins with the listing or adjustment that gave the terms. If an option's cash is in doubt, then so
        is the equity adjustment that the underlying's futures got for the same dividends.
        """
        product = series.current.product
        given = next((change for change in reversed(series.changes) if change.event is not Restated), series.changes[0])

        def is_disputed(other: Series) -> bool:
            if product.live.get((series.current.symbol, other.month)) is other:
                return True
            if not (given.event is Adjusted and other.changes[0].day < given.day <= other.last_live_day):
                return False
            then = other.terms_on(given.day)
            has_the_same_cash = is_of_cash and (product.kind, then.product.kind) == ("option", "future")
            return then.symbol == given.symbol or (has_the_same_cash and then.product.underlying == product.underlying)

        disputed = tuple(sorted((other.id, given.day) for other in self.contracts.series if is_disputed(other)))
        found = finding("disagreement", self.day, product.underlying, message, records)
        self.diagnostics.problems.append(found._replace(series=disputed))

    def report_inert(self, record: Record, why: Message, kind: ProblemKind = "inert", day: date | None = None) -> None:
        """Report that a record has nothing to apply to.

        A row of a stock exchange's table, a daily report or a tick file is only marked as waiting. Those sources cover
        the whole market, so it is normal that many of their rows do not apply.
        """
        fact = record.fact
        if not (fact.is_from_a_user or fact.publisher == "TAIFEX") or fact.event in ("reported", "traded"):
            kind = "waiting"
        message = Message.of_kind(
            "cannot_apply", "{event} of {day} cannot apply: {why}", event=term(fact.event), day=fact.date, why=why
        )
        underlying = getattr(fact, "underlying", None)
        self.diagnostics.problems.append(finding(kind, day or self.day, underlying, message, (record,)))

    def report_no_product(self, record: Record, underlying: str) -> None:
        """Report that a record cannot apply because its underlying has no live product.

        The record is marked as early, which `check` does not list, if the underlying's first product is still to come.
        """
        is_early = not self.contracts.has_had_a_product(underlying) and self.lookahead.is_named_after(
            underlying, self.day
        )
        self.report_inert(
            record,
            Message(
                "no contract on {underlying} is known to be live; import a `list` row or an earlier list",
                underlying=underlying,
            ),
            "early" if is_early else "inert",
        )
