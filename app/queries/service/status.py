"""The query that a monitor asks: how fresh and complete the sources are, what is open, and where the feed stands."""

import datetime as dt
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Generic

from contract_lifecycle.language.messages import Message, Text
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.projections import problems
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.coverage import periods
from contract_lifecycle.queries.common.declaration import Parameter, Query
from contract_lifecycle.queries.service.heads import get_heads
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.replay.feed.checkpoint import Checkpoint
from contract_lifecycle.replay.store_view import StoreView

_OPEN_KINDS = ("inert", "unknown", "disagreement", "restated")


@dataclass(frozen=True, slots=True)
class Status(Generic[Text]):
    """The state of a store, for a person or a monitor to watch."""

    ok: bool
    """Whether the sources are recent enough. It is false if `--max-age` was given, and `complete_until` is null or more
    days ago than that. Without `--max-age`, it is always true."""

    log_position: int
    """The position of the log's last fact."""

    digest: str
    """The SHA-256 digest that stands for the whole log."""

    recorded_at: dt.datetime | None
    """The time, in UTC, at which the log's last fact was recorded. It is null for an empty log."""

    sources_end: dt.date | None
    """The latest day that any source gives information about. It is null if no contract is known."""

    complete_until: dt.date | None
    """The last covered day, which is the latest day that is complete for at least one listed underlying. It is null if
    there is no such day."""

    age_days: int | None
    """The calendar days from `complete_until` to today in Taipei, or 0 if that day is still to come. It is null if no
    day is complete."""

    underlyings: int
    """The number of underlyings that are still listed, or whose contracts have no known end."""

    underlyings_behind: int
    """The number of those underlyings whose coverage ends before `complete_until`."""

    problems: Mapping[str, int]
    """How many open problems `check` lists of each kind: `inert`, `unknown`, `disagreement` and `restated`."""

    feed_position: int | None
    """The position of the feed's last entry. It is null if the store has no feed."""

    feed_behind: int | None
    """The number of facts that were recorded after the feed was last published. It is null if the store has no feed, or
    if the log has been restored from a backup since then."""

    feed_through: dt.date | None
    """The last day whose lifecycle events are in the feed. It is null if nothing has been published."""

    feed_published_at: dt.datetime | None
    """The time, in UTC, at which the feed was last published for new facts or a new day. It is null if nothing has been
    published."""

    warnings: tuple[Text, ...]
    """Each thing in words that needs someone's attention: sources that are too old, or a feed that is out of date."""


def get_status(view: StoreView, max_age: int | None = None) -> Status[Message]:
    """Return the status. The fields about the feed are those of the present, even in a view of the past."""
    most_days, today = arguments.greatest_age(max_age), arguments.today()
    # One reading of the tables gives all of these, so that a write cannot come between them.
    position, digest, freshness, open_problems = view.ask(
        lambda t: (t.position, t.digest, periods.freshness(t, None), problems.listed_by_check(t, Name(""))), [None]
    )
    heads = get_heads(view)
    age = None if freshness.complete_until is None else max((today - freshness.complete_until).days, 0)
    too_old = [] if most_days is None else _too_old(freshness.complete_until, age, most_days)
    kinds, feed = Counter[str](problem.kind for problem in open_problems), heads.feed or Checkpoint()
    return Status(
        ok=not too_old,
        log_position=position,
        digest=digest,
        recorded_at=freshness.recorded_at,
        sources_end=freshness.end,
        complete_until=freshness.complete_until,
        age_days=age,
        underlyings=freshness.underlyings,
        underlyings_behind=freshness.behind,
        problems={kind: kinds[kind] for kind in _OPEN_KINDS},
        feed_position=feed.position if heads.feed else None,
        feed_behind=heads.feed_behind,
        feed_through=feed.through,
        feed_published_at=feed.published_at,
        warnings=(*too_old, *heads.warnings, *_days_unpublished(feed.through, today)),
    )


def _too_old(complete_until: dt.date | None, age: int | None, most_days: int) -> list[Message]:
    if age is None:
        return [Message("no day is known to be complete")]
    older = Message(
        "the last complete day is {day}, which is over the limit of {most:,} days ago; run `lifecycle sync`",
        day=complete_until,
        most=most_days,
    )
    return [older] if age > most_days else []


def _days_unpublished(through: dt.date | None, today: dt.date) -> list[Message]:
    if through and through < today:
        return [Message("the feed has the lifecycle events only through {day}; run `lifecycle publish`", day=through)]
    return []


STATUS = Query(
    name="status",
    help="""Show whether the sources and the feed are up to date.

    The answer is meant for a monitor. It gives the last day that the sources cover, the number of open problems, and
    how far the feed is behind the log. With --max-age, the exit status is 1 if the last covered day is too old, or if
    no day is covered.
    Example: lifecycle status --max-age 4 --json
    """,
    ask=get_status,
    parameters=(
        Parameter(
            "max_age",
            "The answer is not `ok` if the last day that the sources cover is more than this many calendar days ago.",
            "max-age",
            "number",
            metavar="DAYS",
            api_name="max_age",
        ),
    ),
    columns=Columns(Status),
    returns_a_list=False,
)
