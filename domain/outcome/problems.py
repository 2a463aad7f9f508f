"""What the engine reports beside the lifecycle events: problems, and evidence of actions that the log lacks."""

from datetime import date
from typing import Literal, NamedTuple

from contract_lifecycle.domain.messages import Message
from contract_lifecycle.domain.records.record import Records, sources
from contract_lifecycle.projections.answers.contracts import ProblemKind


class Finding(NamedTuple):
    """A problem, before it has words."""

    kind: ProblemKind
    day: date
    underlying: str | None
    message: Message
    event_ids: tuple[str, ...]
    source: str | None


def finding(kind: ProblemKind, day: date, underlying: str | None, message: Message, records: Records) -> Finding:
    return Finding(kind, day, underlying, message, tuple(record.id for record in records), sources(records))


class Missed(NamedTuple):
    """An action that a source shows to have happened and the log lacks or cannot date, with the days of doubt."""

    underlying: str
    start: date
    end: date
    what: Literal["adjustment", "merger", "ex_date"]
    message: Message
    cuts: bool = True  # whether what became of a series across these days is unknown, and not merely in doubt
