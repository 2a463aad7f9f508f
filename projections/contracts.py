"""The contract table: a row for each span of days through which a series stayed the same.

The rows come from the lifecycle events alone. A query lays the rest over them: `seen_live` from the sightings,
`complete` and `gap` from the coverage, and `provisional` and closed days from the calendar.
"""

from __future__ import annotations

import json
import sqlite3
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, Literal, NamedTuple

from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.statuses import Basis, Ending, Status
from contract_lifecycle.domain.model.symbols import Kind, Symbol
from contract_lifecycle.domain.model.underlyings import UnderlyingDays
from contract_lifecycle.language.messages import SEMICOLON, Message, joined
from contract_lifecycle.projections.answers.contracts import Contract, Period
from contract_lifecycle.projections.coverage.gaps import INCOMPLETE_FROM, SO_FAR, Gaps
from contract_lifecycle.projections.last_seen import SEEN_UNTIL
from contract_lifecycle.projections.name_filter import Name
from contract_lifecycle.projections.projection import Projection, Table, Tables, one_of
from contract_lifecycle.projections.stored_values import (
    amount,
    amount_text,
    day_or_none,
    day_text,
    deliverable,
    deliverable_cells,
    message_cells,
    rights,
    stored_message,
)

if TYPE_CHECKING:
    from contract_lifecycle.domain.outcome.family_outcome import Outcome
    from contract_lifecycle.domain.outcome.spans import Span


class SpanRow(NamedTuple):
    series_id: str
    underlying: str
    symbol: str
    month: str
    kind: Kind
    valid_from: str
    valid_to: str
    shares: str | None
    cash: str | None
    rights: str | None
    also: str | None
    multiplier: str | None
    last_trading_day: str | None
    due: str  # the last trading day, or the usual one while a news halt holds it up
    status: Status
    new_listings: int
    basis: Basis
    reason: str | None
    message: str | None  # the reason's kind and figures
    equity_adjustment: str | None  # on the span's first day
    share_factor: str | None
    cumulative_cash: str | None
    ended: Ending | Literal[""] | None  # on a series' last span
    since: str  # it rests on its underlying's actions from this day on
    merged_from: str | None  # and after a merger on these legs too, as JSON


_SPANS = Table(
    "spans",
    SpanRow,
    indexes=("underlying valid_to", "symbol month"),
    null_if_empty=("reason", "message", "ended", "merged_from"),
)
CLOSED = Message("the market is closed")
# Futures before options, and the standard symbol before the adjusted ones.
ORDER = "underlying, substr(symbol, 1, 2), kind, substr(symbol, 3) NOT IN ('F', 'O'), symbol, month"
# For a span `s` on a day `d`.
STATUS = "CASE WHEN d.is_open THEN s.status ELSE 'market_closed' END"
SEEN_LIVE = f"coalesce(d.date <= {SEEN_UNTIL}, 0)"
_VIEWS = {
    "contracts": f"""
        SELECT d.date, s.series_id, s.underlying, s.symbol, s.month, s.kind, s.shares, s.cash, s.rights, s.multiplier,
               s.last_trading_day, {STATUS} AS status, s.basis, s.due > (SELECT known_until FROM state) AS provisional,
               coalesce(d.date < {INCOMPLETE_FROM}, 1) AS complete, {SO_FAR} AS gap, {SEEN_LIVE} AS seen_live, s.also
        FROM days d JOIN spans s ON d.date BETWEEN s.valid_from AND s.valid_to""",
    "current_contracts": "SELECT * FROM contracts WHERE date = date('now', '+8 hours')",
}


def _write(t: Tables, streams: Collection[str], outcome: Outcome) -> None:
    from contract_lifecycle.domain.outcome.spans import histories, spans  # a query starts sooner without them

    rows = (_row(span) for history in histories(outcome.envelopes).values() for span in spans(history))
    _SPANS.replace(t.db, "underlying", streams, rows)


def _row(span: Span) -> SpanRow:
    series, known = span.series, span.provenance
    reason, message = message_cells(known.reason) if known.reason else ("", "")
    assert series.status != "gone"
    return SpanRow(
        series.series_id,
        series.underlying,
        series.symbol,
        series.month,
        series.kind,
        day_text(span.valid_from),
        day_text(span.valid_to),
        *deliverable_cells(series.deliverable),
        amount_text(series.multiplier),
        day_text(series.last_trading_day) if series.last_trading_day else None,
        day_text(span.due),
        series.status,
        int(series.new_listings),
        known.basis,
        reason,
        message,
        amount_text(span.equity_adjustment),
        amount_text(span.share_factor),
        amount_text(span.cumulative_cash),
        span.ended or "",
        day_text(known.rests_on.since),
        json.dumps(known.rests_on.earlier, default=str) if known.rests_on.earlier else "",
    )


PROJECTION = Projection((_SPANS,), _VIEWS, _write)


def confirm(db: sqlite3.Connection, span: SpanRow, day: date) -> None:
    """A source has shown a standard month. Its terms are `published` from that day, for as long as it is standard."""
    own = "symbol = ? AND month = ? AND series_id = ?"
    series, text = [span.symbol, span.month, span.series_id], day_text(day)
    if span.valid_from < text:
        sql = f"UPDATE spans SET valid_to = ?, ended = NULL WHERE {own} AND valid_from = ?"
        db.execute(sql, [day_text(day - DAY), *series, span.valid_from])
        _SPANS.insert(db, [span._replace(valid_from=text, equity_adjustment="0")])
    db.execute(f"UPDATE spans SET basis = 'published' WHERE {own} AND valid_from >= ?", [*series, text])


class StoredSpan(NamedTuple):
    """A row, with what a query needs to lay over it."""

    row: SpanRow
    start: date
    end: date
    seen_until: date

    def days_relied_on(self, day: date) -> list[UnderlyingDays]:
        row, parse = self.row, date.fromisoformat
        earlier = (
            [UnderlyingDays(code, parse(a), parse(b)) for code, a, b in json.loads(row.merged_from)]
            if row.merged_from
            else []
        )
        return [*earlier, UnderlyingDays(row.underlying, parse(row.since), day)]

    def on(self, t: Tables, day: date, gaps: Gaps) -> Contract[Message]:
        row, gap = self.row, gaps.so_far(self.days_relied_on(day))
        held = deliverable(row.shares, row.cash, row.rights, row.also)
        return Contract(
            series_id=row.series_id,
            underlying=row.underlying,
            symbol=row.symbol,
            month=row.month,
            kind=row.kind,
            shares=held.shares,
            cash=held.cash,
            rights=held.rights,
            also=held.also,
            multiplier=amount(row.multiplier),
            last_trading_day=day_or_none(row.last_trading_day),
            status=row.status,
            basis=row.basis,
            reason=stored_message(row.message) if row.message else None,
            provisional=date.fromisoformat(row.due) > t.calendar.known_until,
            seen_live=day <= self.seen_until,
            complete=not gap,
            gap=gap,
        )


def when_closed(contract: Contract[Message]) -> Contract[Message]:
    reason = joined(SEMICOLON, (CLOSED, contract.reason)) if contract.reason else CLOSED
    return replace(contract, status="market_closed", reason=reason)


def _spans(t: Tables, where: str, values: list[str], order: str = f"valid_from, {ORDER}") -> Iterator[StoredSpan]:
    for *cells, seen_until in t.db.execute(
        f"SELECT *, {SEEN_UNTIL} FROM spans s WHERE {where} ORDER BY {order}", values
    ):
        row = SpanRow._make(cells)
        start, end = date.fromisoformat(row.valid_from), date.fromisoformat(row.valid_to)
        yield StoredSpan(row, start, end, day_or_none(seen_until) or date.min)


def _periods(t: Tables, where: str, values: list[str]) -> list[Period[Message]]:
    gaps = Gaps(t)
    return [
        Period(
            s.start,
            s.end,
            s.on(t, s.end, gaps),
            amount(s.row.equity_adjustment),
            s.row.ended or None,
            bool(s.row.new_listings),
        )
        for s in _spans(t, where, values)
    ]


def spans_within(t: Tables, name: Name, start: date, end: date) -> Iterator[StoredSpan]:
    """Those of that name that touch the days, in the order in which contracts are listed."""
    where, values = name.where()
    if name.month:
        where, values = f"{where} AND month = ?", [*values, name.month]
    return _spans(t, f"{where} AND valid_to >= ? AND valid_from <= ?", [*values, str(start), str(end)], ORDER)


def spans_from(t: Tables, codes: Collection[str], day: date) -> list[StoredSpan]:
    """The underlyings' spans that hold on the day or later."""
    return list(_spans(t, f"{one_of('underlying', codes)} AND valid_to >= ?", [*codes, str(day)]))


def live(t: Tables, name: Name, on: date, month: str | None = None) -> list[Contract[Message]]:
    gaps = Gaps(t)
    found = [span.on(t, on, gaps) for span in spans_within(t, name._replace(month=month or name.month), on, on)]
    return found if t.calendar.is_open(on) else [when_closed(contract) for contract in found]


def of_underlyings(t: Tables, codes: Collection[str] | None, start: date, end: date) -> list[Period[Message]]:
    """The periods that touch the days. None is every underlying."""
    among = one_of("underlying", codes)
    return _periods(t, f"{among} AND valid_to >= ? AND valid_from <= ?", [*(codes or ()), str(start), str(end)])


def of_symbol(t: Tables, symbol: str) -> Iterator[tuple[date, date, Contract[Message]]]:
    """Runs of days through which `live` gives the same, but for closed days."""
    gaps = Gaps(t)
    for span in _spans(t, "symbol = ?", [symbol]):
        turns = [gap.start for gap in gaps.within(UnderlyingDays(span.row.underlying, span.start, span.end))] + [
            span.seen_until + DAY
        ]
        start = span.start
        for turn in sorted({day for day in turns if start < day <= span.end}):
            yield start, turn - DAY, span.on(t, start, gaps)
            start = turn
        yield start, span.end, span.on(t, start, gaps)


def days_relied_on(t: Tables, period: Period[Message]) -> list[UnderlyingDays]:
    """What a series rests on up to the first day of one of its periods. Its own underlying's leg is last."""
    slot = [period.contract.symbol, period.contract.month, str(period.start)]
    (span,) = _spans(t, "symbol = ? AND month = ? AND valid_from = ?", slot)
    return span.days_relied_on(period.start)


def of_slot(t: Tables, symbol: str, month: str) -> list[Period[Message]]:
    return _periods(t, "symbol = ? AND month = ?", [symbol, month])


def of_series(t: Tables, prefix: str, month: str, series_id: str) -> list[Period[Message]]:
    """Those under one prefix, so that an index serves."""
    where, values = Name(prefix).where()
    return _periods(t, f"{where} AND month = ? AND series_id = ?", [*values, month, series_id])


def underlyings_of(db: sqlite3.Connection, name: Name) -> list[str]:
    """Those that the name is or has been a contract of."""
    where, values = name.where()
    return [code for (code,) in db.execute(f"SELECT DISTINCT underlying FROM spans WHERE {where} ORDER BY 1", values)]


def has_had(db: sqlite3.Connection, prefix_or_symbol: str) -> bool:
    where, values = Name(prefix_or_symbol).where()
    return bool(db.execute(f"SELECT 1 FROM spans WHERE {where} LIMIT 1", values).fetchone())


def live_around(db: sqlite3.Connection, name: Name, month: str | None, on: date) -> tuple[date | None, date | None]:
    """The last day of a span that ends before the day, and the first of one that starts after it."""
    where, values = name.where()
    if month:
        where, values = f"{where} AND month = ?", [*values, month]
    sql = "SELECT max(valid_to) FILTER (WHERE valid_to < ?), min(valid_from) FILTER (WHERE valid_from > ?) FROM spans"
    earlier, later = db.execute(f"{sql} WHERE {where}", [str(on), str(on), *values]).fetchone()
    return day_or_none(earlier), day_or_none(later)


def halted_until(db: sqlite3.Connection, underlying: str, since: date) -> date:
    """The last day of the halt that began then, as its longest-lived month shows it."""
    sql = "SELECT max(valid_to) FROM spans WHERE underlying = ? AND valid_from = ? AND status = 'halted'"
    return day_or_none(db.execute(sql, [underlying, str(since)]).fetchone()[0]) or since


def expiries_and_unusual(db: sqlite3.Connection, start: date, end: date) -> tuple[dict[date, Counter[str]], set[str]]:
    """In one pass: how many series of each month expire on each day, and whose are halted, suspended or delisted."""
    sql = """
        SELECT underlying, month, valid_to, valid_to <= ?2 AND ended IS 'expired',
               status = 'halted' OR NOT new_listings OR (valid_to <= ?2 AND ended IS 'delisted') AS is_unusual
        FROM spans WHERE valid_to >= ?1 AND valid_from <= ?2 AND (is_unusual OR valid_to <= ?2 AND ended = 'expired')"""
    expiring: dict[date, Counter[str]] = defaultdict(Counter)
    unusual = set()
    for code, month, day, expires, is_unusual in db.execute(sql, [str(start), str(end)]):
        if expires:
            expiring[date.fromisoformat(day)][month] += 1
        if is_unusual:
            unusual.add(code)
    return expiring, unusual


def last_seen(db: sqlite3.Connection, underlying: str) -> date | None:
    """The last day on which a source showed one of its futures live."""
    sql = f"SELECT max({SEEN_UNTIL}) FROM spans s WHERE underlying = ? AND kind = 'future'"
    return day_or_none(db.execute(sql, [underlying]).fetchone()[0])


def one_near(db: sqlite3.Connection, on: date) -> str | None:
    """An underlying that has a contract on the day, or else any."""
    sql = "SELECT underlying FROM spans WHERE {} LIMIT 1"
    found = db.execute(sql.format("?1 BETWEEN valid_from AND valid_to"), [str(on)]).fetchone()
    return next(iter(found or db.execute(sql.format("1")).fetchone() or ()), None)


def largest_size(db: sqlite3.Connection, underlying: str, on: date) -> Decimal | None:
    """Of the underlying's standard contracts, each as it last stood by that day."""
    sql = """
        SELECT shares, max(valid_from) FROM spans
        WHERE underlying = ? AND substr(symbol, 3) IN ('F', 'O') AND valid_from <= ? GROUP BY symbol"""
    return max((Decimal(size) for size, _ in db.execute(sql, [underlying, on.isoformat()]) if size), default=None)


def sized_prefixes(db: sqlite3.Connection, since: date) -> set[str]:
    sql = (
        "SELECT DISTINCT symbol FROM spans WHERE substr(symbol, 3) IN ('F', 'O') AND valid_to >= ? AND shares NOT NULL"
    )
    return {Symbol(symbol).prefix for (symbol,) in db.execute(sql, [since.isoformat()])}


def unvalued_rights(db: sqlite3.Connection) -> list[tuple[str, date]]:
    """The underlyings and days whose close is all that some rights lack."""
    sql = "SELECT DISTINCT underlying, rights, valid_from, valid_to FROM spans WHERE rights != '[]'"
    return sorted(
        {
            (code, right.price_date)
            for code, text, start, end in db.execute(sql)
            for right in rights(text) or ()
            if right.value is None and right.quantity and right.subscription_price and right.price_date
            if start <= str(right.price_date) <= end
        }
    )


def every_span(db: sqlite3.Connection, columns: Sequence[str]) -> sqlite3.Cursor:
    """As stored, for a caller that makes columns of them. The last is the day from which each is incomplete."""
    return db.execute(f"SELECT {', '.join(columns)}, {INCOMPLETE_FROM} FROM spans s")
