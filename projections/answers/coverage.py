"""The answers that say how far a store can be trusted: its open problems, its coverage and its freshness."""

import datetime as dt
from dataclasses import dataclass, field
from typing import Generic, Literal

from contract_lifecycle.domain.model.action_tables import ActionTable
from contract_lifecycle.domain.outcome.problems import ProblemKind
from contract_lifecycle.language.messages import Text

# What a period of coverage can lack: an exchange's table of one kind of action, an adjustment or a merger that another
# source shows to have happened, or the knowledge of whether an action took place on its ex-date.
Missing = Literal[ActionTable, "adjustment", "merger", "ex_date"]


@dataclass(frozen=True, slots=True)
class Problem(Generic[Text]):
    """An open problem that `check` lists, for someone to mend."""

    kind: ProblemKind
    """The kind of problem. `inert` is a fact that cannot apply yet, `unknown` is something that no source gives,
    `disagreement` is a conflict between sources, and `restated` is a change to signed days. The kinds `waiting`,
    `early` and `called_off` need no action, so `check` never lists them."""

    date: dt.date
    """The day that the problem is about, such as the ex-date of an action whose terms are missing."""

    underlying: str | None
    """The code of the stock or ETF that the problem is about. It is null if no underlying is known for it."""

    message: Text
    """The problem in words, usually with what would mend it."""

    event_ids: tuple[str, ...]
    """The ids of the facts that the problem is about, as `events` lists them."""

    source: str | None
    """The file and line of each fact that the problem is about, with semicolons between them. It is null if the problem
    cites no fact."""

    topic: str = field(default="", kw_only=True)
    """The group under which `check` lists the problem, such as `unknown_rights`. Problems with the same topic are
    mended in the same way."""

    id: str = field(default="", kw_only=True)
    """The id by which `accept` closes the problem. It changes if the problem's facts or figures do."""


@dataclass(frozen=True, slots=True)
class Coverage(Generic[Text]):
    """A period of one underlying in which every day is complete, or in which every day lacks the same sources."""

    underlying: str
    """The code of the underlying stock or ETF, such as 2886."""

    start: dt.date
    """The first day of the period."""

    end: dt.date
    """The last day of the period, which is included."""

    complete: bool
    """Whether the sources hold every corporate action of the underlying on these days."""

    missing: tuple[Missing, ...]
    """What the period lacks. An item such as `ex_rights` names a kind of corporate action that no table covers.
    `adjustment` or `merger` means that a source shows one which is not recorded. `ex_date` means that an action's date
    is in doubt. The list is empty for a complete period."""

    sources: tuple[str, ...]
    """The files or tables that cover any of these days, for one kind of corporate action or for all kinds."""

    gap: Text | None
    """The days that the sources do not cover and what would cover them, in words. It is null for a complete period."""

    disputed: Text | None = field(default=None, kw_only=True)
    """The earliest open disagreement between sources about any of these days. It is null if there is none."""


@dataclass(frozen=True, slots=True)
class Freshness:
    """Where the sources begin and end, and up to which day they are complete."""

    start: dt.date | None
    """The first day on which any contract is known. It is null if no contract is known."""

    end: dt.date | None
    """The latest day that any source gives information about. It is null if no contract is known."""

    complete_until: dt.date | None
    """The latest day that is complete for at least one underlying that is still listed. It is null if there is no such
    day."""

    underlyings: int
    """The number of underlyings that are still listed, or whose contracts have no known end."""

    behind: int
    """The number of underlyings that are still listed, and whose coverage ends before `complete_until`."""

    recorded_at: dt.datetime | None = field(default=None, kw_only=True)
    """The time, in UTC, at which the log's last fact was recorded. It is null for an empty log."""
