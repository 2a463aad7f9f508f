"""The tables behind `stream`, which hold the lifecycle events themselves.

An *entry* is one series' part in an event, and has a row of its own. A *summary* is an event's description, with the
rules and facts that it cites. A *checksum* stands for a set of event ids, so that a publisher can tell which
underlyings have changed without reading their events.
"""

from __future__ import annotations

import sqlite3
from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import fields
from datetime import date
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from contract_lifecycle.domain.lifecycle import (
    EVENT_CLASSES,
    AdjustedEntry,
    EventType,
    LifecycleEvent,
    SeriesEntry,
    SeriesStatus,
)
from contract_lifecycle.domain.model.deliverable import Rights, SecondSecurity
from contract_lifecycle.domain.model.identifiers.symbols import Kind
from contract_lifecycle.language.catalogue import english
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections import adjustments, contracts, underlyings
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.common.projection import FamilyRows, Projection, Table, Tables, limited_to, one_of
from contract_lifecycle.projections.common.stored_values import (
    CODE,
    amount,
    amount_text,
    as_plain_tuple,
    day_or_none,
    day_text,
    deliverable,
    deliverable_cells,
    message_cells,
    message_json,
    stored_message,
    stored_messages,
)

if TYPE_CHECKING:
    from contract_lifecycle.domain.outcome.family_outcome import Outcome


class _EntryRow(NamedTuple):
    id: str
    underlying: str  # the underlying under which the event is shown; after a merger, the series' own may differ
    date: str
    rank: int  # the event's order within its day; the column is not called `order` because SQL reserves that word
    type: EventType
    summary: int  # the number of the row of `stream_summaries` that describes the event
    place: int  # the index of the series among the event's series
    series_id: str
    series_underlying: str
    symbol: str
    month: str
    kind: Kind
    shares: str | None
    cash: str | None
    rights: str | None
    also: str | None
    multiplier: str | None
    last_trading_day: str | None
    status: SeriesStatus
    new_listings: int
    from_symbol: str | None
    equity_adjustment: str | None


class _SummaryRow(NamedTuple):
    """A lifecycle event's description, with the rules and facts that it cites.

    Summaries have a table of their own because the monthly rolls of many years share the same summary.
    """

    underlying: str
    summary: int
    what: str
    what_message: str
    rules: str
    rules_message: str
    event_ids: str


class _ChecksumRow(NamedTuple):
    underlying: str
    checksum: str  # in hexadecimal, of the ids of all the underlying's events in the table


_ENTRIES = Table(
    "stream_entries",
    _EntryRow,
    indexes=("underlying date",),
    null_if_empty=("from_symbol", "equity_adjustment"),
)
_plain_entry_row = as_plain_tuple(_EntryRow)
_SUMMARIES = Table("stream_summaries", _SummaryRow, key="underlying summary")
_CHECKSUMS = Table("stream_checksums", _ChecksumRow, key="underlying")
# The columns of `FlatTerms` that each hold one term of every item of a JSON array.
_FLAT_TERMS = ", ".join(
    f"""(SELECT nullif(group_concat(coalesce(json_extract(value, '$.{term.name}'), 'unknown'), '; '), 'unknown')
         FROM json_each({array})) AS {array}_{term.name}"""
    for array, item in (("rights", Rights), ("also", SecondSecurity))
    for term in fields(item)
)
_VIEW = f"""
    SELECT id, underlying, date, rank AS "order", type, series_id, series_underlying, symbol, month, kind, shares, cash,
           rights, also, multiplier, last_trading_day, status, new_listings, from_symbol, equity_adjustment,
           what, rules, event_ids, {underlyings.name_in_sql("series_underlying")} AS name, {CODE} AS code,
           json_array_length(rights) AS rights_issues, {_FLAT_TERMS}
    FROM stream_entries JOIN stream_summaries USING (underlying, summary)"""


def _family_rows(streams: Collection[str], outcome: Outcome, horizon: date) -> Iterator[FamilyRows]:
    summaries: dict[Hashable, _SummaryRow] = {}  # keyed by underlying and content, so equal summaries share a row
    sums: dict[str, int] = {}

    def rows() -> Iterator[_EntryRow]:
        for event, _ in outcome.envelopes:
            # The monthly roll is worked out only up to the horizon. Any later events are left out, since they would
            # lack the months that the roll lists after that day.
            if event.date > horizon:
                return
            sums[event.underlying] = with_id(sums.get(event.underlying, 0), event.id)
            key = event.underlying, event.what, event.rules, event.event_ids
            summary = summaries.get(key) or summaries.setdefault(key, _summary_row(event, len(summaries)))
            for place, series in enumerate(event.series):
                yield _entry_row(event, summary.summary, place, series)

    yield _ENTRIES.family_rows("underlying", rows())
    yield _SUMMARIES.family_rows("underlying", summaries.values())
    yield _CHECKSUMS.family_rows("underlying", (_ChecksumRow(code, f"{sums[code]:x}") for code in sums))


def with_id(checksum: int, event_id: str) -> int:
    """Return the checksum with an id added to its set, or taken out if it is already in. An empty set has 0.

    Feeds store these checksums, so the arithmetic must not change.
    """
    return checksum ^ int(event_id, 16)


def _summary_row(event: LifecycleEvent[Message], number: int) -> _SummaryRow:
    cells = *message_cells(event.what), *_rules_cells(event.rules), " ".join(event.event_ids)
    return _SummaryRow(event.underlying, number, *cells)


@lru_cache(maxsize=256)
def _rules_cells(rules: tuple[Message, ...]) -> tuple[str, str]:
    return " ".join(map(english, rules)), f"[{','.join(map(message_json, rules))}]"


def _entry_row(event: LifecycleEvent[Message], summary: int, place: int, series: SeriesEntry) -> _EntryRow:
    from_symbol = equity_adjustment = ""
    if isinstance(series, AdjustedEntry):
        from_symbol, equity_adjustment = series.from_symbol, amount_text(series.equity_adjustment) or ""
    shares, cash, rights, also = deliverable_cells(series.deliverable)
    return _plain_entry_row(
        event.id,
        event.underlying,
        day_text(event.date),
        event.order,
        event.type,
        summary,
        place,
        series.series_id,
        series.underlying,
        series.symbol,
        series.month,
        series.kind,
        shares,
        cash,
        rights,
        also,
        amount_text(series.multiplier),
        day_text(series.last_trading_day) if series.last_trading_day else None,
        series.status,
        1 if series.new_listings else 0,
        from_symbol,
        equity_adjustment,
    )


PROJECTION = Projection((_ENTRIES, _SUMMARIES, _CHECKSUMS), {"stream": _VIEW}, _family_rows)


class Key(NamedTuple):
    """The fields that identify one lifecycle event. Keys sort in the order in which `stream` lists the events."""

    date: str
    order: int
    underlying: str


def select(
    t: Tables, name: Name, start: date, end: date, types: Collection[str] | None, page: slice = slice(None)
) -> list[Key]:
    """Return, in order, the keys of the lifecycle events that affect a series that had the name before or after them.

    A merger is therefore found under both companies.
    """
    sql, parameters = _keys(t, name, start, end, types)
    return list(map(Key._make, t.db.execute(f"{sql} ORDER BY 1, 2, 3 {limited_to(page)}", parameters)))


def count(t: Tables, name: Name, start: date, end: date, types: Collection[str] | None) -> int:
    """Return how many keys `select` gives in all."""
    sql, parameters = _keys(t, name, start, end, types)
    return int(t.db.execute(f"SELECT count(*) FROM ({sql})", parameters).fetchone()[0])


def _keys(t: Tables, name: Name, start: date, end: date, types: Collection[str] | None) -> tuple[str, list[str]]:
    entries = f"date, rank, underlying FROM stream_entries WHERE date BETWEEN ? AND ? AND {one_of('type', types)}"
    parameters = [str(start), str(end), *(types or ())]
    if not name.text:
        # The table's index is on (underlying, date), so the query names every underlying, to let SQLite use it to find
        # the dates. Taking each event's first entry is much quicker than DISTINCT.
        every_underlying = "underlying IN (SELECT underlying FROM stream_summaries)"
        return f"SELECT {entries} AND {every_underlying} AND place = 0", parameters
    codes = adjustments.merged_with(t.db, _underlyings(t.db, name))
    condition, values = _entry_condition(name)
    sql = f"SELECT DISTINCT {entries} AND {one_of('underlying', codes)} AND {condition}"
    return sql, [*parameters, *codes, *values]


def checksums(t: Tables) -> dict[str, int]:
    """Return, for each underlying, the checksum of all its events up to the tables' horizon."""
    return {row.underlying: int(row.checksum, 16) for row in _CHECKSUMS.select(t.db)}


def ids_after(t: Tables, underlying: str, day: date | None) -> dict[Key, str]:
    """Return the id of each event on the underlying's stream after the day, by key. A day of None gives them all."""
    sql = "SELECT date, rank, id FROM stream_entries WHERE underlying = ? AND date > ? AND place = 0"
    return {Key(on, rank, underlying): id for on, rank, id in t.db.execute(sql, [underlying, str(day or "")])}


def messages_by_english(t: Tables, underlyings: Collection[str]) -> dict[str, Message]:
    """Return each description and rule of the underlyings' events, by its English text."""
    found = {}
    for underlying in underlyings:
        for summary in _SUMMARIES.select(t.db, "underlying = ?", [underlying]):
            found[summary.what] = stored_message(summary.what_message)
            found |= {english(rule): rule for rule in stored_messages(summary.rules_message)}
    return found


def _underlyings(db: sqlite3.Connection, name: Name) -> list[str]:
    """Return the underlyings whose lifecycle events may mention the name.

    A symbol is looked up by its whole prefix, because a merger may pass a series through a symbol that it does not
    keep.
    """
    return contracts.underlyings_of(db, Name(name.prefix)) if name.is_symbolic or name.is_series else [name.text]


def _entry_condition(name: Name) -> tuple[str, list[str]]:
    """Return an SQL condition that matches the name's rows of `stream_entries`, and its parameters."""
    if name.is_series:
        return "series_id = ?", [name.text]
    if not name.is_symbolic:
        return "? IN (underlying, series_underlying)", [name.text]
    return name.where_with_month("symbol", "from_symbol")


def read(t: Tables, keys: Sequence[Key]) -> list[LifecycleEvent[Message]]:
    """Return the lifecycle events that have these keys. Each event has all its series, not only those searched for."""
    return [_event(t, key) for key in keys]


def _event(t: Tables, key: Key) -> LifecycleEvent[Message]:
    rows = list(_ENTRIES.select(t.db, "date = ? AND rank = ? AND underlying = ? ORDER BY place", key))
    first = rows[0]
    (summary,) = _SUMMARIES.select(t.db, "underlying = ? AND summary = ?", [first.underlying, first.summary])
    return EVENT_CLASSES[first.type](
        id=first.id,
        underlying=first.underlying,
        date=date.fromisoformat(first.date),
        order=first.rank,
        series=tuple(map(_entry, rows)),
        what=stored_message(summary.what_message),
        rules=stored_messages(summary.rules_message),
        event_ids=tuple(summary.event_ids.split()),
    )


def _entry(row: _EntryRow) -> SeriesEntry:
    terms = (
        row.series_id,
        row.series_underlying,
        row.symbol,
        row.month,
        row.kind,
        deliverable(row.shares, row.cash, row.rights, row.also),
        amount(row.multiplier),
        day_or_none(row.last_trading_day),
        row.status,
        bool(row.new_listings),
    )
    return (
        AdjustedEntry(*terms, row.from_symbol, amount(row.equity_adjustment))
        if row.from_symbol
        else SeriesEntry(*terms)
    )
