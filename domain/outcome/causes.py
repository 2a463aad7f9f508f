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
LAST_TRADING_DAY = Message("last trading day")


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
    issue: HeldRights | None = None
    rights: Decimal | None = None  # per old share
    into: str | None = None
    place_in_chain: int = 0  # how many mergers lead up to this one on the same day
    also: SecondSecurity | None = None  # per old share
    notices: dict[str, Notice] = field(default_factory=dict)  # by product
    disagreements: list[Finding] = field(default_factory=list)

    def records_named(self, *names: str) -> Records:
        return tuple(record for record in self.records if record.fact.event in names)

    def disagree(self, message: Message, records: Records) -> None:
        self.disagreements.append(finding("disagreement", self.day, self.underlying, message, records))


@dataclass(frozen=True, slots=True, eq=False)
class Cause:
    """Compared by identity, so that the many series which share one are quick to group."""

    what: Message
    records: Records = ()
    rules: tuple[Rule, ...] = ()
    action: Action | None = None


def both(first: Cause, second: Cause) -> Cause:
    """For two changes that one event holds."""
    if first.what == second.what:
        return replace(first, records=first.records + second.records)
    what = joined(SEMICOLON, (first.what, second.what))
    return Cause(what, first.records + second.records, first.rules + second.rules)
