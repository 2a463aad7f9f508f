"""Why a series changed: the corporate action or other cause, with its facts and the rules that were applied."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING

from contract_lifecycle.domain.model.amounts import ONE, ZERO
from contract_lifecycle.domain.model.deliverable import HeldRights, SecondSecurity
from contract_lifecycle.domain.model.rule_citations import Rule
from contract_lifecycle.domain.outcome.problems import Finding, finding
from contract_lifecycle.domain.records.record import Records
from contract_lifecycle.language.messages import SEMICOLON, Message, joined

if TYPE_CHECKING:
    from contract_lifecycle.domain.facts.notices import Notice

FIRST_SEEN = Message("first seen; its origin is unknown")
CONFIRMED = Message("confirmed")
LAST_TRADING_DAY = Message("last trading day")


@dataclass(slots=True, eq=False)
class Action:
    """All the corporate actions of one underlying on one day, combined from every source that describes them."""

    underlying: str
    day: date
    records: Records = ()
    # A description of each corporate action of that day, such as a cash dividend and a stock dividend.
    parts: list[Message] = field(default_factory=list)
    cash: Decimal | None = ZERO  # The cash paid per old share, or None if it is unknown.
    is_cash_implied: bool = False  # Whether the cash per share was worked out from what a notice pays on one contract.
    # The new shares per old share of each part of the action, such as a stock dividend or a split.
    factors: list[Decimal | None] = field(default_factory=list)
    ratio: Decimal | None = ONE  # The new shares per old share of the whole action, or None if unknown.
    is_estimate: bool = False  # Whether the share ratio is an estimate, because no source states it in full.
    issue: HeldRights | None = None
    rights: Decimal | None = None  # In a rights issue, the shares that may be subscribed per old share.
    # In a merger, the successor's stock code. If no source ties the new prefix to a company, it is that prefix.
    into: str | None = None
    place_in_chain: int = 0  # The length of the chain of mergers that leads up to this merger on the same day.
    also: SecondSecurity | None = None  # The second security that a merger pays, with its shares per old share.
    # The notice that governs each product, by the product's standard symbol.
    notices: dict[str, Notice] = field(default_factory=dict)
    disagreements: list[Finding] = field(default_factory=list)

    @property
    def may_halt(self) -> bool:
        """Whether this is, or may be, the kind of action for which trading halts: anything but a dividend or rights."""
        return any(record.fact.event not in ("dividend", "rights_issue") for record in self.records)

    def records_named(self, *names: str) -> Records:
        """Return the action's records whose facts are of the named kinds, such as `dividend`."""
        return tuple(record for record in self.records if record.fact.event in names)

    def disagree(self, message: Message, records: Records) -> None:
        """Note that the sources of these records disagree, to be reported if the action is applied to a contract."""
        self.disagreements.append(finding("disagreement", self.day, self.underlying, message, records))


@dataclass(frozen=True, slots=True, eq=False)
class Cause:
    """Why a series changed: a description, the records behind the change, and the rules that were applied.

    Causes are compared by identity, so that the many series that share a cause are quick to group.
    """

    what: Message
    records: Records = ()
    rules: tuple[Rule, ...] = ()
    action: Action | None = None


def combined_cause(first: Cause, second: Cause) -> Cause:
    """Return the combined cause of two changes that belong to one lifecycle event."""
    if first.what == second.what:
        return replace(first, records=first.records + second.records)
    what = joined(SEMICOLON, (first.what, second.what))
    return Cause(what, first.records + second.records, first.rules + second.rules)
