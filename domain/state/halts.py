"""The halts that are in force. A halt 停止交易 and a news halt 暫停交易 are separate states, which may overlap."""

from dataclasses import dataclass, field
from datetime import date

from contract_lifecycle.domain.facts.announcements import AnnouncedHalt
from contract_lifecycle.domain.outcome.causes import Cause
from contract_lifecycle.domain.records.record import Record, Records


@dataclass(slots=True, eq=False)
class Halts:
    # Each underlying's current halts, in the order in which they began.
    in_force: dict[str, Records] = field(default_factory=dict)
    resumed_on: dict[str, date] = field(default_factory=dict)  # The date of each underlying's latest `resume` fact.
    # For each underlying with an announced halt whose start or end is unknown: why it may be halted.
    possible: dict[str, Cause] = field(default_factory=dict)

    def of(self, underlying: str) -> Records:
        return self.in_force.get(underlying, ())

    def latest(self, underlying: str) -> Record | None:
        return self.in_force[underlying][-1] if underlying in self.in_force else None

    def awaits_trading(self, underlying: str) -> bool:
        """Return whether the underlying has an announced halt that a sighting of its trading would end."""
        return underlying in self.possible or any(isinstance(halt.fact, AnnouncedHalt) for halt in self.of(underlying))

    def begin(self, underlying: str, halt: Record) -> None:
        """Put a halt in force. It replaces an earlier halt of the same kind, and any halt flag from a daily report."""
        kept = (other for other in self.of(underlying) if other.fact.event not in (halt.fact.event, "halt_flag"))
        self.in_force[underlying] = (*kept, halt)

    def end(self, underlying: str, halt: Record) -> None:
        self.in_force[underlying] = tuple(other for other in self.of(underlying) if other is not halt)
        if not self.in_force[underlying]:
            del self.in_force[underlying]

    def end_all(self, underlying: str) -> None:
        self.in_force.pop(underlying, None)
        self.possible.pop(underlying, None)
