"""An event with its place in the log, and which of a log's records are in force."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from contract_lifecycle.domain.facts.base import Fact


@dataclass(frozen=True, slots=True)
class Record:
    id: str
    position: int
    stream: str
    fact: Fact
    recorded_at: str
    recorded_by: str
    source: str
    source_sha256: str | None = None
    supersedes: str | None = None
    reason: str | None = None
    digest: str = ""

    # The names that eventsourcing expects. A version is the position in the whole log, so that one
    # uniqueness check keeps every stream on a single chain.
    @property
    def originator_id(self) -> str:
        return self.stream

    @property
    def originator_version(self) -> int:
        return self.position


Records = tuple[Record, ...]


def source_names(records: Records) -> str | None:
    return "; ".join(dict.fromkeys(record.source for record in records)) or None


ANY_POSITION = 2**62  # past the end of any log, and within the databases' integers


def spell_terms(terms: Mapping[str, Any]) -> str:
    """As `correct` takes them, so the same in any language."""
    return ", ".join(
        f"{term}={spell_term(value)}" for term, value in terms.items() if term not in ("date", "underlying")
    )


def spell_term(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"({spell_terms(value)})"
    return " ".join(map(spell_term, value)) if isinstance(value, list | tuple) else str(value)
