"""What the engine reports beside the lifecycle events: problems, and evidence of actions that the log lacks."""

from datetime import date
from typing import Literal, NamedTuple

from contract_lifecycle.domain.records.record import Records, source_names
from contract_lifecycle.language.messages import Message

# `check` leaves out the last two: a row that nothing needs yet, and one from before its product's first known day.
ProblemKind = Literal["inert", "unknown", "disagreement", "waiting", "early"]


class Finding(NamedTuple):
    """A problem, before it has words."""

    kind: ProblemKind
    day: date
    underlying: str | None
    message: Message
    event_ids: tuple[str, ...]
    source: str | None


def finding(kind: ProblemKind, day: date, underlying: str | None, message: Message, records: Records) -> Finding:
    return Finding(kind, day, underlying, message, tuple(record.id for record in records), source_names(records))


class UnrecordedAction(NamedTuple):
    """An action that a source shows to have happened and the log lacks or cannot date, with the days of doubt."""

    underlying: str
    start: date
    end: date
    what: Literal["adjustment", "merger", "ex_date"]
    message: Message
    ends_series: bool = True  # whether what became of a series across these days is unknown, and not merely in doubt
