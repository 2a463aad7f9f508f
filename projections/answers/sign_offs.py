"""The answers about signed days: who signed them, and how they have changed since."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal
from typing import Generic, Literal

from contract_lifecycle.language.messages import Text
from contract_lifecycle.projections.answers.changes import Change
from contract_lifecycle.projections.answers.coverage import Missing


@dataclass(frozen=True, slots=True)
class SignOffException:
    """A run of days that was signed although it was incomplete or disputed."""

    kind: Literal["incomplete", "disputed"]
    """Whether the days were `incomplete` or `disputed`."""

    start: dt.date
    """The first of the days."""

    end: dt.date
    """The last of the days, which is included."""

    missing: tuple[Missing, ...]
    """What incomplete days lacked, as `coverage` names it. The list is empty for a dispute."""

    problem: str | None
    """The id of the disagreement, as `check` listed it then. It is null for incomplete days."""

    def __str__(self) -> str:
        return f"{self.kind} {self.start} to {self.end}"


@dataclass(frozen=True, slots=True)
class SignOff:
    """The sign-off of one underlying's days."""

    id: str
    """The id of the event that holds the sign-off. Retracting that event withdraws the sign-off."""

    underlying: str
    """The code of the stock or ETF whose days were signed."""

    start: dt.date
    """The first signed day, which was the first on which any contract of the underlying was known."""

    through: dt.date
    """The last signed day, which is included."""

    position: int
    """The position in the log of the last event that the signer saw."""

    digest: str
    """The digest of the whole log at that position."""

    facts_digest: str
    """The digest of the underlying's own facts at that position, which an evidence pack is checked against."""

    exceptions: tuple[SignOffException, ...]
    """Each run of days that was signed although it was incomplete or disputed."""

    recorded_by: str
    """The name that the signer gave. It is a claim, and not a log-in."""

    recorded_at: dt.datetime
    """The time, in UTC, at which the sign-off was recorded."""

    reason: str
    """Why the days were signed, in the signer's words."""


@dataclass(frozen=True, slots=True)
class Restatement(Change[Text], Generic[Text]):
    """One way in which a series differs on signed days from what was signed."""

    amount: Decimal | None
    """The money, in NT$, that the change adds to one long contract, with a loss negative: the difference in its equity
    adjustment, or in the cash and the valued rights that it delivers. Shares are not valued. It is null if unknown, or
    if the series was live on only one side."""

    added_shares: Decimal | None
    """The shares that the change adds to one contract, with a loss negative. It is null if unknown, or if the series
    was live on only one side."""

    event_ids: tuple[str, ...]
    """The ids of the events since the sign-off that made the change, in the order of the log."""

    recorded_by: str
    """Who recorded the last of those events."""

    recorded_at: dt.datetime
    """The time, in UTC, at which the last of those events was recorded."""

    source: str
    """The file and line of the last of those events, or which event it corrects or retracts."""

    reason: str | None
    """The reason that was given for the last of those events. It is null unless that is a correction or retraction."""

    sign_off: str
    """The id of the sign-off whose days have changed."""
