"""The sightings: each distinct row of the daily files, filed by its stream, with a bitmap of the files that show it.

A stream's sightings are worked out from the groups in `daily_row_index` when they are first needed, since a report
needs only one family's. Tables that are kept up to date call `add_all` with each write, so that their readers need
never write.
"""

import sqlite3
from collections.abc import Collection, Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from contract_lifecycle.domain.facts.stored import daily_rows
from contract_lifecycle.domain.facts.stored.streams import MARKET, is_of_a_prefix, is_of_an_underlying, prefix_of_stream
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.projections.common.projection import Table, one_of
from contract_lifecycle.projections.journal.daily_files.daily_row_index import (
    GROUPS,
    GroupRow,
    bits_of,
    file_count,
    stored_bitmap,
)


class _SightingRow(NamedTuple):
    subject: str  # the symbol that the row is about, or the kind of contract for a `whole_list` row
    said: str  # what the row says of its subject, such as "reported|202312 202401"
    stream: str
    last_day: str
    first_sheet: int  # the number of the first daily file that shows the row
    sheets: bytes  # a bitmap of the daily files that show the row, in which bit 0 is the file `first_sheet`


class _ProgressRow(NamedTuple):
    """How many of the daily files a stream's sightings have been worked out from."""

    stream: str
    sheets: int


SIGHTINGS = Table("sightings", _SightingRow, key="subject said", indexes=("stream last_day",))
PROGRESS = Table("sighted_streams", _ProgressRow, key="stream")
_EVERY_STREAM = "*"


def add_all(db: sqlite3.Connection) -> None:
    """Bring every stream's sightings up to the last daily file."""
    _bring_up_to_date(db, _EVERY_STREAM)


def of_streams(db: sqlite3.Connection, streams: Collection[str]) -> str:
    """Return an SQL condition for the streams' sightings, with a `?` for each stream, once the table has them all."""
    if _files_done(db, _EVERY_STREAM) < file_count(db):
        for stream in streams:
            _bring_up_to_date(db, stream)
    return one_of("stream", streams)


def _files_done(db: sqlite3.Connection, stream: str) -> int:
    return next((row.sheets for row in PROGRESS.select(db, "stream = ?", [stream])), 0)


def _bring_up_to_date(db: sqlite3.Connection, stream: str) -> None:
    done, count = _files_done(db, stream), file_count(db)
    if done == count:
        return
    where, values = _may_have_rows_in(stream)
    groups = GROUPS.select(db, f"first_sheet + 8 * length(sheets) > ? AND {where} ORDER BY said", [done, *values])
    for content, alike in groupby(groups, lambda group: group.said):
        SIGHTINGS.insert(db, list(_sightings(db, content, alike, stream, bool(done))), "REPLACE")
    PROGRESS.insert(db, [_ProgressRow(stream, count)], "REPLACE")


def _may_have_rows_in(stream: str) -> tuple[str, list[str]]:
    """Return an SQL condition that every group with a row in the stream meets, and its parameters."""
    if is_of_a_prefix(stream):
        return "instr(' ' || subjects, ?)", [f" {prefix_of_stream(stream)}"]
    if is_of_an_underlying(stream):
        return "said GLOB ?", [f"in_list|{stream}|*"]
    return {_EVERY_STREAM: "1", MARKET: "said = 'whole_list'"}.get(stream, "0"), []


def _sightings(
    db: sqlite3.Connection, content: str, groups: Iterable[GroupRow], stream: str, adds_to_stored: bool
) -> Iterator[_SightingRow]:
    """Yield the sightings of the stream's rows in some groups, which all say the same of their subjects."""
    start = prefix_of_stream(stream) if is_of_a_prefix(stream) else ""
    found: dict[str, tuple[int, str]] = {}
    for group in sorted(groups, key=lambda group: group.last_day):
        bits = bits_of(group.first_sheet, group.sheets)
        for subject in [subject for subject in group.subjects.split(" ") if subject.startswith(start)]:
            found[subject] = (found[subject][0] | bits if subject in found else bits), group.last_day
    sql = "SELECT last_day, first_sheet, sheets FROM sightings WHERE subject = ? AND said = ?"
    for subject, (bits, last_day) in found.items():
        own = daily_rows.streams_of_row(content, subject)[0]
        if stream in (own, _EVERY_STREAM):
            until, *stored = (adds_to_stored and db.execute(sql, [subject, content]).fetchone()) or ("", 0, b"")
            yield _SightingRow(subject, content, own, max(until, last_day), *stored_bitmap(bits | bits_of(*stored)))


def files_showing(db: sqlite3.Connection, streams: Collection[str]) -> dict[str, int]:
    """Return the log position of each daily file that has a row in one of the streams, keyed by the file's id."""
    bits = 0
    for stored in db.execute(f"SELECT first_sheet, sheets FROM sightings WHERE {of_streams(db, streams)}", [*streams]):
        bits |= bits_of(*stored)
    numbers = set(day_sets.members(bits))
    rows = db.execute("SELECT number, id, position FROM sheets") if numbers else ()
    return {id: position for number, id, position in rows if number in numbers}
