"""TODO."""

import datetime as dt
from dataclasses import dataclass, field
from typing import Generic, Literal

from contract_lifecycle.domain.model.action_tables import ActionTable
from contract_lifecycle.domain.outcome.problems import ProblemKind
from contract_lifecycle.language.messages import Text

# What a period lacks: a source of one of those, or an action that another source shows to have happened, or which of
# two ex-dates is right.
Missing = Literal[ActionTable, "adjustment", "merger", "ex_date"]


@dataclass(frozen=True, slots=True)
class Problem(Generic[Text]):
    kind: ProblemKind
    date: dt.date
    underlying: str | None
    message: Text
    event_ids: tuple[str, ...]
    source: str | None
    topic: str = field(default="", kw_only=True)  # the same for problems that are mended in the same way


@dataclass(frozen=True, slots=True)
class Coverage(Generic[Text]):
    """A run of days, both included, through which an underlying's sources lack the same."""

    underlying: str
    start: dt.date
    end: dt.date
    complete: bool
    missing: tuple[Missing, ...]
    sources: tuple[str, ...]
    gap: Text | None


@dataclass(frozen=True, slots=True)
class Freshness:
    """How far the sources reach. Each day is None where there is none."""

    start: dt.date | None  # the first on which a contract is known
    end: dt.date | None  # the last that a source speaks of
    complete_until: dt.date | None  # the last that is complete for any of the underlyings
    underlyings: int  # that are still listed
    behind: int  # of those, the ones whose last complete day is earlier than that
    recorded_at: dt.datetime | None = field(default=None, kw_only=True)  # of the log's last event
