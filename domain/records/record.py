"""An event with its place in the log, and which of a log's records are in force."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from contract_lifecycle.domain.facts.base import Event


@dataclass(frozen=True, slots=True)
class Record:
    id: str
    position: int
    stream: str
    event: Event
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


def sources(records: Records) -> str | None:
    return "; ".join(dict.fromkeys(record.source for record in records)) or None


ANY_POSITION = 2**62  # past the end of any log, and within the databases' integers
Lineage = list[tuple[str, str | None, bool]]


def standing(log: Lineage) -> set[str]:
    """The ids in force, from (id, supersedes, is a retraction) in log order.

    Of an event and its corrections, the latest that has not been retracted stands.
    """
    retracted: set[str] = set()
    for id, target, retraction in reversed(log):
        if retraction and target and id not in retracted:
            retracted.add(target)
    original: dict[str, str] = {}
    latest: dict[str, str] = {}
    for id, target, retraction in log:
        original[id] = original.get(target, target) if target and not retraction else id
        if id not in retracted:
            latest[original[id]] = id
    return set(latest.values())


def withdrawn(amended: Lineage) -> set[str]:
    """The ids that these amendments leave out of force, their own among them."""
    originals = {target for _, target, _ in amended if target} - {id for id, _, _ in amended}
    log: Lineage = [*((id, None, False) for id in originals), *amended]
    return {id for id, _, _ in log} - standing(log)


def in_force(records: Iterable[Record], announced_by: date | None = None) -> list[Record]:
    """The facts to fold: corrections applied, retractions gone, and nothing that the market had not yet heard."""
    log = sorted(records, key=lambda record: record.position)
    stands = standing([(record.id, record.supersedes, record.event.event == "retraction") for record in log])
    return [
        record
        for record in log
        if record.id in stands
        and record.event.event != "retraction"
        and (announced_by is None or (record.event.announced or record.event.date) <= announced_by)
    ]


def spell_terms(terms: Mapping[str, Any]) -> str:
    """As `correct` takes them, so the same in any language."""
    return ", ".join(
        f"{term}={spell_term(value)}" for term, value in terms.items() if term not in ("date", "underlying")
    )


def spell_term(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"({spell_terms(value)})"
    return " ".join(map(spell_term, value)) if isinstance(value, list | tuple) else str(value)
