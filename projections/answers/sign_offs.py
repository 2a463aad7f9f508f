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
    """What the incomplete days lacked, in the words of `missing` in `coverage`. The list is empty for disputed days."""

    problem: str | None
    """The id of the disagreement, as `check` listed it then. It is null for incomplete days."""

    def __str__(self) -> str:
        return f"{self.kind} {self.start} to {self.end}"


@dataclass(frozen=True, slots=True)
class SignOff:
    """The sign-off of one underlying's days."""

    id: str
    """The id of the fact that records the sign-off. Retracting that fact withdraws the sign-off."""

    underlying: str
    """The code of the stock or ETF whose days were signed."""

    start: dt.date
    """The first signed day, which was the first on which any contract of the underlying was known."""

    through: dt.date
    """The last signed day, which is included."""

    position: int
    """The position of the log's last fact when the days were signed."""

    digest: str
    """The digest of the whole log up to `position`."""

    facts_digest: str
    """The digest of the underlying's own facts up to `position`. An evidence pack is checked against this digest."""

    exceptions: tuple[SignOffException, ...]
    """Each run of days that was signed although it was incomplete or disputed."""

    recorded_by: str
    """The name that the signer gave. No log-in checks it."""

    recorded_at: dt.datetime
    """The time, in UTC, at which the sign-off was recorded."""

    reason: str
    """Why the days were signed, in the signer's words."""


@dataclass(frozen=True, slots=True)
class Restatement(Change[Text], Generic[Text]):
    """One change to a series on signed days, made after those days were signed."""

    amount: Decimal | None
    """The money, in NT$, that the change adds to one long contract; a loss is negative. It is the difference in the
    equity adjustment, or in the cash and the value of the rights that the contract delivers. A difference in shares is
    not valued. It is null if unknown, or if the series was live only before or only after the change."""

    added_shares: Decimal | None
    """The shares that the change adds to one contract; a loss is negative. It is null if unknown, or if the series was
    live only before or only after the change."""

    event_ids: tuple[str, ...]
    """The ids of the facts that caused the change, which were recorded after the sign-off, in the order of the log."""

    recorded_by: str
    """The name of whoever recorded the last fact in `event_ids`."""

    recorded_at: dt.datetime
    """The time, in UTC, at which the last fact in `event_ids` was recorded."""

    source: str
    """The file and line of the last fact in `event_ids`. For a correction or a retraction, it names the fact that was
    corrected or retracted."""

    reason: str | None
    """The reason that was given for the last fact in `event_ids`. It is null unless that fact is a correction or a
    retraction."""

    sign_off: str
    """The id of the sign-off whose days have changed."""
