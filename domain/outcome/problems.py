"""What the engine reports beside the lifecycle events: problems, and evidence of actions that the log lacks."""

from datetime import date
from typing import Literal, NamedTuple

from contract_lifecycle.domain.records.record import Records, source_names
from contract_lifecycle.language.messages import Message

# `check` does not list problems of the kinds "waiting" (a row that nothing needs yet) and "early" (a fact from before
# its product's first known day).
ProblemKind = Literal["inert", "unknown", "disagreement", "waiting", "early"]


class Finding(NamedTuple):
    """A problem that the engine found, whose message has not yet been put into any language."""

    kind: ProblemKind
    day: date
    underlying: str | None
    message: Message
    event_ids: tuple[str, ...]
    source: str | None


def finding(kind: ProblemKind, day: date, underlying: str | None, message: Message, records: Records) -> Finding:
    return Finding(kind, day, underlying, message, tuple(record.id for record in records), source_names(records))


class UnrecordedAction(NamedTuple):
    """An action that a source shows to have happened, but that the log lacks or cannot date.

    `start` and `end` bound the days that the action puts in doubt.
    """

    underlying: str
    start: date
    end: date
    what: Literal["adjustment", "merger", "ex_date"]
    message: Message
    # True if a series cannot be followed across the action's days. False if it can, but the answer may be wrong.
    ends_series: bool = True
