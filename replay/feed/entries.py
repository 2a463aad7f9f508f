"""A feed entry, and its stored form. Existing feeds rely on that form never changing.

An entry is stored as one line of JSON, with the same fields as `feed --json` gives. So it can be sent to a follower as
it is, and eventsourcing's default mapper can read it.
"""

import datetime as dt
import json
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, NamedTuple

from contract_lifecycle.domain.lifecycle import AdjustedEntry, EventType, SeriesEntry, adjusted_entry
from contract_lifecycle.domain.model.deliverable import Deliverable, canonical_terms
from contract_lifecycle.language.numerals import plain
from contract_lifecycle.projections.common.stored_values import (
    amount,
    day_or_none,
    rights_from_json,
    second_security_from_json,
)
from contract_lifecycle.replay.log.hash_chain import timestamp

# A stored topic is this prefix plus the entry's type, so that no topic depends on the module in which a class lives.
TOPIC = "contract-lifecycle-feed:"
EntryType = Literal[EventType, "withdrawn"]
Fields = dict[str, Any]  # an entry or a series as JSON holds it: with text for days, times and amounts
# The text is kept to ASCII, so that no character in it can be taken for the end of a line.
_ENCODER = json.JSONEncoder(ensure_ascii=True, separators=(",", ":"), check_circular=False)


class _DomainEvent:
    """What eventsourcing needs of a feed entry, beyond its fields."""

    # The library's default mapper reads the type of a stream's id from this annotation.
    originator_id: str
    # A `Follower` reads a feed with that mapper, which cannot decode days. It does pass a stored state through the
    # upcasters up to this version, so the one below gives the follower the same typed fields as our own mapper does.
    class_version: ClassVar[int] = 2

    @staticmethod
    def upcast_v1_v2(state: Fields) -> None:
        state.update(_typed(state))


@dataclass(frozen=True)
class FeedEntry(_DomainEvent):
    """One entry of the feed: a lifecycle event as it was published, or the withdrawal of one. It never changes."""

    position: int
    """The entry's place in the whole feed: 1, 2, 3 and so on, with no gaps. A follower resumes after it."""

    version: int
    """The entry's place in its underlying's stream: 1, 2, 3 and so on, with no gaps."""

    id: str
    """The id of the lifecycle event. An event that is withdrawn and later holds again has the same id each time."""

    underlying: str
    """The code of the underlying whose stream has the entry. For a merger, that is the company that merges away."""

    date: dt.date
    """The day on which the event takes effect, as in `stream`."""

    order: int
    """The event's place among the events of its day. An event with a lower number applies first."""

    type: EntryType
    """The type of the lifecycle event. It is `withdrawn` for an entry that takes back an earlier one, whose position is
    in `withdraws`."""

    series: tuple[SeriesEntry, ...]
    """Every series that the event affects, with its terms after the event. A `withdrawn` entry repeats the series of
    the entry that it takes back, so that a follower can reverse what it booked."""

    what: str
    """The cause of the event in English, as it was worded when it was published."""

    rules: tuple[str, ...]
    """The text of each rule of the exchange that was applied to give the event."""

    event_ids: tuple[str, ...]
    """The ids of the facts that were behind the event when it was published."""

    log_position: int
    """The position of the log's last fact when the entry was published. Give it to `--known-at` to get the answers of
    that time."""

    published_at: dt.datetime
    """The time, in UTC, at which the entry was published."""

    withdraws: int | None
    """For a `withdrawn` entry, the position of the entry that a follower must forget. It is null for any other."""

    @property
    def originator_id(self) -> str:  # type: ignore[override]
        return self.underlying

    @property
    def originator_version(self) -> int:
        return self.version


class StoredEntry(NamedTuple):
    """An entry as the database holds it, which is cheaper to pass on than a `FeedEntry` is to make."""

    position: int
    text: str  # one line of JSON
    fields: Fields


class Page(NamedTuple):
    entries: list[StoredEntry]
    # The position to resume after. With a name to filter by, it may be past that of the page's last entry.
    resume_after: int
    last: int  # the position of the feed's last entry when the page was read


def encode(entry: FeedEntry) -> bytes:
    fields = {
        "position": entry.position,
        "version": entry.version,
        "id": entry.id,
        "underlying": entry.underlying,
        "date": entry.date.isoformat(),
        "order": entry.order,
        "type": entry.type,
        "series": list(map(_series_fields, entry.series)),
        "what": entry.what,
        "rules": entry.rules,
        "event_ids": entry.event_ids,
        "log_position": entry.log_position,
        "published_at": timestamp(entry.published_at),
        "withdraws": entry.withdraws,
    }
    return _ENCODER.encode(fields).encode()


def _series_fields(series: SeriesEntry) -> Fields:
    fields = {
        "series_id": series.series_id,
        "underlying": series.underlying,
        "symbol": series.symbol,
        "month": series.month,
        "kind": series.kind,
        "shares": plain(series.shares),
        "cash": plain(series.cash),
        "rights": canonical_terms(series.rights),
        "also": canonical_terms(series.also),
        "multiplier": plain(series.multiplier),
        "last_trading_day": series.last_trading_day and series.last_trading_day.isoformat(),
        "status": series.status,
        "new_listings": series.new_listings,
    }
    if isinstance(series, AdjustedEntry):
        return fields | {"from_symbol": series.from_symbol, "equity_adjustment": plain(series.equity_adjustment)}
    return fields


def from_fields(fields: Fields) -> FeedEntry:
    return FeedEntry(**fields | _typed(fields))


def _typed(fields: Fields) -> Fields:
    """Return the typed values of those fields of an entry that JSON holds as text or as lists."""
    return {
        "date": dt.date.fromisoformat(fields["date"]),
        "series": tuple(map(_series, fields["series"])),
        "rules": tuple(fields["rules"]),
        "event_ids": tuple(fields["event_ids"]),
        "published_at": dt.datetime.fromisoformat(fields["published_at"]),
    }


def _series(fields: Fields) -> SeriesEntry:
    rights, also = fields["rights"], fields["also"]
    deliverable = Deliverable(
        amount(fields["shares"]),
        amount(fields["cash"]),
        None if rights is None else tuple(map(rights_from_json, rights)),
        None if also is None else tuple(map(second_security_from_json, also)),
    )
    series = SeriesEntry(
        fields["series_id"],
        fields["underlying"],
        fields["symbol"],
        fields["month"],
        fields["kind"],
        deliverable,
        amount(fields["multiplier"]),
        day_or_none(fields["last_trading_day"]),
        fields["status"],
        fields["new_listings"],
    )
    if "from_symbol" in fields:
        return adjusted_entry(series, fields["from_symbol"], amount(fields["equity_adjustment"]))
    return series
