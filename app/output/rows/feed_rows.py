"""Feed entries as the rows of a table, in the same two shapes as stream_rows.py gives lifecycle events."""

import datetime as dt
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.rows.stream_rows import Names, StreamLine, StreamRow, grouped_by_terms, series_fields
from contract_lifecycle.replay.feed.entries import EntryType, FeedEntry

AsMessage = Callable[[str], Message]  # A function that gives the message for one of an entry's English sentences.


@dataclass(frozen=True, slots=True)
class FeedRow(StreamRow):
    """One series of one feed entry, as a row of CSV or a workbook."""

    type: EntryType  # type: ignore[assignment]
    """The type of the lifecycle event. It is `withdrawn` for an entry that takes back an earlier one, whose position is
    in `withdraws`."""

    position: int
    """The entry's place in the whole feed, which all of its rows share."""

    version: int
    """The entry's place in its underlying's stream."""

    log_position: int
    """The position of the log's last fact when the entry was published."""

    published_at: dt.datetime
    """The time, in UTC, at which the entry was published."""

    withdraws: int | None
    """The position of the entry that a `withdrawn` entry takes back, and null for an entry of any other type."""


@dataclass(frozen=True, slots=True)
class FeedLine(StreamLine):
    """A line of the table that people read: the months of one entry that share a symbol, terms and status."""

    type: EntryType  # type: ignore[assignment]
    position: int
    withdraws: int | None


def rows(entries: Iterable[FeedEntry], as_message: AsMessage, names: Names) -> list[FeedRow]:
    shared = ("id", "underlying", "date", "order", "type", "event_ids")
    own = ("position", "version", "log_position", "published_at", "withdraws")
    return [
        FeedRow(
            what=as_message(entry.what),
            rules=tuple(map(as_message, entry.rules)),
            **{name: getattr(entry, name) for name in (*shared, *own)},
            **series_fields(series, names),
        )
        for entry in entries
        for series in entry.series
    ]


def lines(entries: Iterable[FeedEntry], as_message: AsMessage) -> list[FeedLine]:
    return [
        FeedLine(
            entry.date,
            entry.underlying,
            entry.type,
            what=as_message(entry.what),
            position=entry.position,
            withdraws=entry.withdraws,
            **group,
        )
        for entry in entries
        for group in grouped_by_terms(entry.series)
    ]
