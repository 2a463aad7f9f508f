"""The record, which is a fact with its id, its position in the log and its provenance."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Any, NamedTuple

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

    # The eventsourcing library expects the names `originator_id` and `originator_version`. The version is the position
    # in the whole log, so that one uniqueness check keeps every stream on a single hash chain.
    @property
    def originator_id(self) -> str:
        return self.stream

    @property
    def originator_version(self) -> int:
        return self.position

    @property
    def announced_on(self) -> date:
        """The day on which the fact was announced. If no source says, the fact's own date counts."""
        return self.fact.announced or self.fact.date

    def stored(self) -> StoredRecord:
        provenance = self.recorded_at, self.recorded_by, self.source, self.source_sha256, self.supersedes, self.reason
        return StoredRecord(
            self.id, self.position, self.stream, self.fact.event, self.fact.terms(), *provenance, self.digest
        )


class StoredRecord(NamedTuple):
    """A record as the log holds it: with the kind and the JSON terms from which its fact is made."""

    id: str
    position: int
    stream: str
    event: str
    terms: dict[str, Any]
    recorded_at: str
    recorded_by: str
    source: str
    source_sha256: str | None
    supersedes: str | None
    reason: str | None
    digest: str


Records = tuple[Record, ...]


def source_names(records: Records) -> str | None:
    return "; ".join(dict.fromkeys(record.source for record in records)) or None


END_OF_LOG = 2**62  # A position past the end of any log, which still fits the databases' integers.
