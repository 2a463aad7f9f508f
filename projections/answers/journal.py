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
    """A fact in the log: what a source said, with where it came from and who recorded it."""

    id: str
    """The fact's id, which `correct` and `retract` take. They also take its first six characters or more, if no other
    id begins with those."""

    position: int
    """The fact's number in the log, counted from 1. All the rows of one daily file have the same position."""

    underlying: str | None
    """The code of the stock or ETF that the fact names. It is null if the fact names none, as for a market closure."""

    event: str
    """The kind of fact, such as `dividend`, `halt` or `retraction`."""

    date: dt.date
    """The day that the fact is about, such as a dividend's ex-date."""

    recorded_at: dt.datetime
    """The time, in UTC, at which the fact was recorded."""

    recorded_by: str
    """The name of whoever recorded the fact, as they gave it."""

    source: str
    """The file or table that the fact came from, with the line, such as mega-2886.csv:7. For a correction or a
    retraction, it names the fact that was corrected or retracted."""

    source_sha256: str | None
    """The SHA-256 hash of the file or reply that the fact came from. It is null if there was none, as for a correction
    or a retraction."""

    supersedes: str | None
    """For a correction or a retraction, the id of the fact that it replaces or withdraws. It is null for any other
    fact."""

    reason: str | None
    """The reason that was given for a correction or a retraction. It is null for any other fact."""

    in_force: bool
    """Whether the fact still applies. It is false once a correction has replaced the fact or a retraction has withdrawn
    it."""

    terms: Mapping[str, Any]
    """The fact's own terms by name, such as a dividend's `cash` per share. JSON has no field of this name: each term is
    a field of the fact itself."""

    sheet: str | None = field(default=None, kw_only=True)
    """If the fact is a row of a daily file (one day of a report or a list), the id of that daily file. It is null for
    any other fact."""


@dataclass(frozen=True, slots=True)
class Correction(LoggedEvent, Generic[Text]):
    """A correction or a retraction in the log, with what it changed when it was recorded."""

    before: LoggedEvent | None
    """The version of the fact that was in force just before this correction or retraction. It is null if there was
    none, because the fact had been retracted."""

    after: LoggedEvent | None
    """The version of the fact that was in force just after this correction or retraction. It is null if there was none,
    because the fact was then retracted."""

    changes: tuple[Change[Text], ...]
    """Each change that the correction or retraction made to a contract when it was recorded."""
