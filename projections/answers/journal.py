"""The answers that show the log: each recorded fact, and what each correction did.

Users see a recorded fact called an event, so the sentences here use that word.
"""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Generic

from contract_lifecycle.language.messages import Text
from contract_lifecycle.projections.answers.changes import Change


@dataclass(frozen=True, slots=True)
class LoggedEvent:
    """An event in the log: what a source said, with where it came from and who recorded it."""

    id: str
    """The event's id, which `correct` and `retract` take. Its first six characters or more will do while they are
    unique."""

    position: int
    """The event's number in the log, counted from 1. The rows of one day's report or list share a position."""

    underlying: str | None
    """The code of the stock or ETF that the event names. It is null if the event names none, as for a market
    closure."""

    event: str
    """The kind of event, such as `dividend`, `halt` or `retraction`."""

    date: dt.date
    """The day that the event is about, such as a dividend's ex-date."""

    recorded_at: dt.datetime
    """The time, in UTC, at which the event was recorded."""

    recorded_by: str
    """The name of whoever recorded the event, as they gave it."""

    source: str
    """The file or table and the line that the event came from, such as mega-2886.csv:7. For an event made with
    `correct` or `retract`, it names the event that was amended."""

    source_sha256: str | None
    """The SHA-256 hash of the file or reply that the event came from. It is null if there was none, as for an event
    made with `correct` or `retract`."""

    supersedes: str | None
    """The id of the event that this one corrects or retracts. It is null for any other event."""

    reason: str | None
    """The reason that was given for a correction or a retraction. It is null for any other event."""

    in_force: bool
    """Whether the event still counts. It is false once a correction has replaced the event or a retraction has
    withdrawn it."""

    terms: Mapping[str, Any]
    """The event's own terms by name, such as a dividend's `cash` per share. In JSON, they stand beside the other fields
    in place of this one."""

    sheet: str | None = field(default=None, kw_only=True)
    """The id of the day's report or list that the event is a row of. It is null for an event that was recorded by
    itself."""


@dataclass(frozen=True, slots=True)
class Correction(LoggedEvent, Generic[Text]):
    """A correction or a retraction in the log, with what it changed when it was recorded."""

    before: LoggedEvent | None
    """The version of the amended event that was in force just before this correction or retraction. It is null if the
    event had been withdrawn."""

    after: LoggedEvent | None
    """The version of the amended event that was in force just after this correction or retraction. It is null if the
    event was then withdrawn."""

    changes: tuple[Change[Text], ...]
    """Each change that the correction or retraction made to a contract when it was recorded."""
