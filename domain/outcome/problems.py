"""What the engine reports beside the lifecycle events: problems, and evidence of actions that the log lacks."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from hashlib import sha256
from typing import Literal, NamedTuple

from contract_lifecycle.domain.records.record import Records, source_names
from contract_lifecycle.language.messages import Figure, Message, Parts
from contract_lifecycle.language.numerals import plain

# `check` does not list problems of the kinds "waiting" (a row that nothing needs yet), "early" (a fact from before its
# product's first known day) and "called_off" (an announced action that did not take place).
ProblemKind = Literal["inert", "unknown", "disagreement", "waiting", "early", "called_off", "restated"]


class Finding(NamedTuple):
    """A problem that the engine found, whose message has not yet been put into any language."""

    kind: ProblemKind
    day: date
    underlying: str | None
    message: Message
    event_ids: tuple[str, ...]
    source: str | None
    # For a disagreement about certain series: their ids, each with the first day on which its figures are in dispute.
    # Any other disagreement bears on every answer that rests on the underlying's day.
    series: tuple[tuple[str, date], ...] | None = None

    @property
    def id(self) -> str:
        """A hash of the problem's facts and figures. It leaves out the wording, which a later release may change."""
        about = [self.message.kind, self.day, self.underlying, *sorted(self.event_ids), *_figures(self.message)]
        return sha256("\n".join(map(str, about)).encode(errors="replace")).hexdigest()[:16]


def _figures(figure: Figure) -> Iterator[Figure]:
    if isinstance(figure, Message):
        for name in sorted(figure.figures):
            yield from _figures(figure.figures[name])
    elif isinstance(figure, Parts):
        for item in figure.items:
            yield from _figures(item)
    else:
        yield plain(figure) if isinstance(figure, Decimal) else figure


def finding(kind: ProblemKind, day: date, underlying: str | None, message: Message, records: Records) -> Finding:
    return Finding(kind, day, underlying, message, tuple(record.id for record in records), source_names(records))


def prefix_not_in_a_list(prefix: str) -> Message:
    """Return why a row of a daily file, or an announcement, cannot apply while its prefix has no known underlying."""
    return Message("no list has named the prefix {prefix}", prefix=prefix)


def prefix_owner_unknown(prefix: str) -> Message:
    """Return why a notice cannot be followed while a prefix in it has no known underlying."""
    return Message(
        "no source says whose prefix {prefix} is; import a list, a final settlement or an `in_list` row that names it",
        prefix=prefix,
    )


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
