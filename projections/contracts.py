"""The contracts table and its queries. A row is a *span*: a run of days through which a series stayed the same.

Spans come from the lifecycle events alone. A query adds `seen_live` from the days last seen, `complete` and `gap` from
the coverage, and `provisional` and closed days from the calendar. A *period* is a span as queries return it.
"""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import starmap
from operator import itemgetter
from typing import TYPE_CHECKING, Literal, NamedTuple

from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.identifiers import contract_codes
from contract_lifecycle.domain.model.identifiers.symbols import Kind, Symbol
from contract_lifecycle.domain.model.statuses import Basis, Ending, Status
from contract_lifecycle.domain.model.underlyings import UnderlyingDays
from contract_lifecycle.language.messages import SEMICOLON, Message, joined
from contract_lifecycle.projections import underlyings
from contract_lifecycle.projections.answers.contracts import Contract, Period
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.common.projection import FamilyRows, Projection, Table, Tables, one_of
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
    stored_message,
)
from contract_lifecycle.projections.coverage import disputes
from contract_lifecycle.projections.coverage.gaps import GAP_SO_FAR, INCOMPLETE_FROM, Gaps
from contract_lifecycle.projections.last_seen import SEEN_UNTIL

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
    due: str  # the last trading day, or the scheduled last trading day while a news halt postpones the expiry
    status: Status
    new_listings: int
    basis: Basis
    reason: str | None
    message: str | None  # the reason for an unusual status or for unknown terms, as a JSON message
    equity_adjustment: str | None  # the cash credited to a long contract on the span's first day
    share_factor: str | None  # the contract's shares, divided by the shares that it was listed with
    # The cash per contract since the series was listed: equity adjustments credited to a long, plus deliverable cash.
    cumulative_cash: str | None
    ended: Ending | Literal[""] | None  # how the series ended; set only on its last span
    since: str  # the first day on which an unrecorded action of the underlying would make this span wrong
    merged_from: str | None  # after a merger: the other underlyings' days that the span also relies on, as JSON
    inferred: int
    first_day: str | None  # the day on which the series was listed, if that is known


_SPANS = Table(
    "spans",
    SpanRow,
    indexes=("underlying valid_to", "symbol month"),
    null_if_empty=("reason", "message", "ended", "merged_from", "first_day"),
)
_span_row = as_plain_tuple(SpanRow)
_NOT_SHOWN = ("valid_from", "valid_to", "equity_adjustment", "share_factor", "cumulative_cash", "ended")
_SHOWN = itemgetter(*(place for place, column in enumerate(SpanRow._fields) if column not in _NOT_SHOWN))
CLOSED = Message("the market is closed")
_PREFIX = "substr(symbol, 1, 2)"  # SQL for a symbol's two-letter prefix
_IS_STANDARD = "substr(symbol, 3) IN ('F', 'O')"  # SQL that tests whether a symbol's suffix is a standard contract's
# Within a prefix, contracts sort futures before options, and the standard symbol before the adjusted symbols.
_ORDER = f"underlying, {_PREFIX}, kind, NOT ({_IS_STANDARD}), symbol, month"
# SQL for the `status` and `seen_live` columns of a view that joins a span `s` to a calendar day `d`.
STATUS = "CASE WHEN d.is_open THEN s.status ELSE 'market_closed' END"
SEEN_LIVE = f"coalesce(d.date <= {SEEN_UNTIL}, 0)"
_NAME = underlyings.name_in_sql("s.underlying")
_DISPUTED_FROM, _DISPUTE = disputes.first_of_span("first_day"), disputes.first_of_span("words")
_VIEWS = {
    "contracts": f"""
        SELECT d.date, s.series_id, s.underlying, s.symbol, s.month, s.kind, s.shares, s.cash, s.rights, s.multiplier,
               s.last_trading_day, {STATUS} AS status, s.basis, s.due > (SELECT known_until FROM state) AS provisional,
               coalesce(d.date < {INCOMPLETE_FROM}, 1) AS complete, {GAP_SO_FAR} AS gap,
               {SEEN_LIVE} AS seen_live, s.also,
               CASE WHEN d.date >= {_DISPUTED_FROM} THEN {_DISPUTE} END AS disputed,
               {_NAME} AS name, {CODE} AS code, s.first_day
        FROM days d JOIN spans s ON d.date BETWEEN s.valid_from AND s.valid_to""",
    "current_contracts": "SELECT * FROM contracts WHERE date = date('now', '+8 hours')",
}


def _family_rows(streams: Collection[str], outcome: Outcome, horizon: date) -> Iterator[FamilyRows]:
    from contract_lifecycle.projections.first_days import dated_spans  # Imported here to keep start-up fast.

    yield _SPANS.family_rows("underlying", starmap(_row, dated_spans(outcome)))


def _row(span: Span, first_day: date | None) -> SpanRow:
    valid_from, valid_to, series, provenance, due, equity_adjustment, share_factor, cumulative_cash, ended = span
    reason, message = message_cells(provenance.reason) if provenance.reason else ("", "")
    shares, cash, rights, also = deliverable_cells(series.deliverable)
    since, earlier = provenance.rests_on
    assert series.status != "gone"
    return _span_row(
        series.series_id,
        series.underlying,
        series.symbol,
        series.month,
        series.kind,
        day_text(valid_from),
        day_text(valid_to),
        shares,
        cash,
        rights,
        also,
        amount_text(series.multiplier),
        day_text(series.last_trading_day) if series.last_trading_day else None,
        day_text(due),
        series.status,
        1 if series.new_listings else 0,
        provenance.basis,
        reason,
        message,
        amount_text(equity_adjustment),
        amount_text(share_factor),
        amount_text(cumulative_cash),
        ended or "",
        day_text(since),
        json.dumps(earlier, default=str) if earlier else "",
        1 if provenance.is_inferred else 0,
        day_text(first_day) if first_day else "",
    )


PROJECTION = Projection((_SPANS,), _VIEWS, _family_rows)


def mark_published(db: sqlite3.Connection, span: SpanRow, day: date) -> None:
    """Mark a standard month's terms as `published`, from the day on which a daily file showed the month.

    The mark holds for as long as the series keeps its standard symbol. A span that began earlier is split at the day.
    """
    same_series = "symbol = ? AND month = ? AND series_id = ?"
    series, text = [span.symbol, span.month, span.series_id], day_text(day)
    if span.valid_from < text:
        sql = f"UPDATE spans SET valid_to = ?, ended = NULL WHERE {same_series} AND valid_from = ?"
        db.execute(sql, [day_text(day - DAY), *series, span.valid_from])
        _SPANS.insert(db, [span._replace(valid_from=text, equity_adjustment="0")])
    db.execute(f"UPDATE spans SET basis = 'published' WHERE {same_series} AND valid_from >= ?", [*series, text])


class StoredSpan(NamedTuple):
    """A row of the spans table with its days parsed, and the last day on which a source showed its series live."""

    row: SpanRow
    start: date
    end: date
    seen_until: date
    name: str | None  # the underlying's short name

    def days_relied_on(self, day: date) -> list[UnderlyingDays]:
        """Return the days, by underlying, on which an unrecorded action would make this span wrong on `day`."""
        row, parse = self.row, date.fromisoformat
        earlier = (
            [UnderlyingDays(code, parse(a), parse(b)) for code, a, b in json.loads(row.merged_from)]
            if row.merged_from
            else []
        )
        return [*earlier, UnderlyingDays(row.underlying, parse(row.since), day)]

    def on(self, t: Tables, day: date, gaps: Gaps) -> Contract[Message]:
        """Return the contract as it stood on one day of this span, as if the market were open that day."""
        row, legs = self.row, self.days_relied_on(day)
        gap = gaps.so_far(legs)
        terms = deliverable(row.shares, row.cash, row.rights, row.also)
        return Contract(
            series_id=row.series_id,
            underlying=row.underlying,
            symbol=row.symbol,
            month=row.month,
            kind=row.kind,
            shares=terms.shares,
            cash=terms.cash,
            rights=terms.rights,
            also=terms.also,
            multiplier=amount(row.multiplier),
            last_trading_day=day_or_none(row.last_trading_day),
            status=row.status,
            basis=row.basis,
            reason=stored_message(row.message) if row.message else None,
            provisional=date.fromisoformat(row.due) > t.calendar.known_until,
            seen_live=day <= self.seen_until,
            complete=not gap,
            gap=gap,
            disputed=gaps.disputes.first(row.series_id, legs, day),
            name=self.name,
            code=contract_codes.encode(row.symbol, row.month),
            first_day=day_or_none(row.first_day),
        )

    def runs(self, t: Tables, start: date, end: date, gaps: Gaps) -> Iterator[tuple[date, date, Contract[Message]]]:
        """Split some of this span's days into runs through which `on` gives the same contract, and yield each."""
        change_days = {self.seen_until + DAY, *gaps.first_days(self.row.underlying)}
        if self.row.merged_from:
            change_days.update(*(gaps.disputes.first_days(leg.underlying) for leg in self.days_relied_on(end)))
        for change_day in sorted(day for day in change_days if start < day <= end):
            yield start, change_day - DAY, self.on(t, start, gaps)
            start = change_day
        yield start, end, self.on(t, start, gaps)


def when_closed(contract: Contract[Message]) -> Contract[Message]:
    """Return the contract as it is shown for a day on which the market is closed."""
    reason = joined(SEMICOLON, (CLOSED, contract.reason)) if contract.reason else CLOSED
    return replace(contract, status="market_closed", reason=reason)


def _spans(t: Tables, where: str, values: list[str], order: str = f"valid_from, {_ORDER}") -> Iterator[StoredSpan]:
    for *cells, seen_until, name in t.db.execute(
        f"SELECT *, {SEEN_UNTIL}, {_NAME} FROM spans s WHERE {where} ORDER BY {order}", values
    ):
        row = SpanRow._make(cells)
        start, end = date.fromisoformat(row.valid_from), date.fromisoformat(row.valid_to)
        yield StoredSpan(row, start, end, day_or_none(seen_until) or date.min, name)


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
    """Return the named contracts' spans that overlap the days, sorted by underlying, product, symbol and month."""
    where, values = name.where_with_month()
    return _spans(t, f"{where} AND valid_to >= ? AND valid_from <= ?", [*values, str(start), str(end)], _ORDER)


def joined_where_alike(spans: Iterable[StoredSpan]) -> Iterator[StoredSpan]:
    """Join each span to the next if they differ in nothing that a `Contract` shows, as across a future's cash dividend.

    Only the joined span's `start` and `end` are extended, and not the days of its row.
    """
    held = None
    for span in spans:
        if held and _SHOWN(span.row) == _SHOWN(held.row) and span.start - held.end == DAY:
            held = StoredSpan(held.row, held.start, span.end, held.seen_until, held.name)
            continue
        if held:
            yield held
        held = span
    if held:
        yield held


def spans_from(t: Tables, codes: Collection[str], day: date) -> list[StoredSpan]:
    """Return the underlyings' spans that end on the day or later."""
    return list(_spans(t, f"{one_of('underlying', codes)} AND valid_to >= ?", [*codes, str(day)]))


def live(t: Tables, name: Name, on: date, month: str | None = None) -> list[Contract[Message]]:
    """Return the named contracts that are live on the day. On a closed day, their status is `market_closed`."""
    gaps = Gaps(t)
    found = [span.on(t, on, gaps) for span in spans_within(t, name._replace(month=month or name.month), on, on)]
    return found if t.calendar.is_open(on) else [when_closed(contract) for contract in found]


def of_underlyings(t: Tables, codes: Collection[str] | None, start: date, end: date) -> list[Period[Message]]:
    """Return the underlyings' periods that overlap the days. If `codes` is None, return those of every underlying."""
    among = one_of("underlying", codes)
    return _periods(t, f"{among} AND valid_to >= ? AND valid_from <= ?", [*(codes or ()), str(start), str(end)])


def of_symbol(t: Tables, symbol: str) -> Iterator[tuple[date, date, Contract[Message]]]:
    """Yield each contract that has had the symbol, with the first and last day through which it stays the same.

    On any trading day of such a run, `live` returns that same contract.
    """
    gaps = Gaps(t)
    for span in _spans(t, "symbol = ?", [symbol]):
        yield from span.runs(t, span.start, span.end, gaps)


def days_relied_on(t: Tables, period: Period[Message]) -> list[UnderlyingDays]:
    """Return the days, by underlying, on which an unrecorded action would make a period's first day wrong.

    The days of the period's own underlying come last, after those of any companies in earlier mergers.
    """
    key = [period.contract.symbol, period.contract.month, str(period.start)]
    (span,) = _spans(t, "symbol = ? AND month = ? AND valid_from = ?", key)
    return span.days_relied_on(period.start)


def relying_on(t: Tables, family: Collection[str], underlying: str, day: date) -> dict[str, date]:
    """Return each of a family's series that relies on one day of an underlying, with the first day on which it does."""
    where = f"""{one_of("underlying", family)} AND valid_to >= ? AND (since <= ? OR merged_from NOT NULL)"""
    found: dict[str, date] = {}
    for span in _spans(t, where, [*family, str(day), str(day)]):
        if any(code == underlying and start <= day <= end for code, start, end in span.days_relied_on(span.end)):
            id = span.row.series_id
            found[id] = min(found.get(id, date.max), max(span.start, day))
    return found


def periods_of_symbol_and_month(t: Tables, symbol: str, month: str) -> list[Period[Message]]:
    """Return the periods of every series that has had this symbol and month, oldest first."""
    return _periods(t, "symbol = ? AND month = ?", [symbol, month])


def of_series(t: Tables, prefix: str, month: str, series_id: str) -> list[Period[Message]]:
    """Return the periods that a series spent under one prefix. The prefix and month let SQLite use an index."""
    where, values = Name(prefix).where()
    return _periods(t, f"{where} AND month = ? AND series_id = ?", [*values, month, series_id])


def underlyings_of(db: sqlite3.Connection, name: Name) -> list[str]:
    """Return the codes of the underlyings that have ever had a contract that matches the name."""
    where, values = name.where()
    return [code for (code,) in db.execute(f"SELECT DISTINCT underlying FROM spans WHERE {where} ORDER BY 1", values)]


def has_had(db: sqlite3.Connection, prefix_or_symbol: str) -> bool:
    """Return whether any contract has ever had this prefix or symbol."""
    where, values = Name(prefix_or_symbol).where()
    return bool(db.execute(f"SELECT 1 FROM spans WHERE {where} LIMIT 1", values).fetchone())


def live_days_near(db: sqlite3.Connection, name: Name, month: str | None, on: date) -> tuple[date | None, date | None]:
    """For a name that is not live on `on`, return its last live day before then and its first live day afterwards."""
    where, values = Name(name.text, month).where_with_month()
    sql = "SELECT max(valid_to) FILTER (WHERE valid_to < ?), min(valid_from) FILTER (WHERE valid_from > ?) FROM spans"
    earlier, later = db.execute(f"{sql} WHERE {where}", [str(on), str(on), *values]).fetchone()
    return day_or_none(earlier), day_or_none(later)


def largest_size(db: sqlite3.Connection, underlying: str, on: date) -> Decimal | None:
    """Return the most shares in any standard contract of the underlying, each at its latest size as of the day."""
    sql = f"""
        SELECT shares, max(valid_from) FROM spans
        WHERE underlying = ? AND {_IS_STANDARD} AND valid_from <= ? GROUP BY symbol"""
    return max((Decimal(size) for size, _ in db.execute(sql, [underlying, on.isoformat()]) if size), default=None)


def sized_prefixes(db: sqlite3.Connection, since: date) -> set[str]:
    """Return the prefixes that have a standard contract of known size on the day `since` or later."""
    sql = f"SELECT DISTINCT symbol FROM spans WHERE {_IS_STANDARD} AND valid_to >= ? AND shares NOT NULL"
    return {Symbol(symbol).prefix for (symbol,) in db.execute(sql, [since.isoformat()])}


def every_span(db: sqlite3.Connection, columns: Sequence[str]) -> sqlite3.Cursor:
    """Return a cursor over the given columns of every span, as stored.

    Three more follow them: the day from which the span is incomplete, the day from which it is disputed, and the
    dispute in English.
    """
    return db.execute(f"SELECT {', '.join(columns)}, {INCOMPLETE_FROM}, {_DISPUTED_FROM}, {_DISPUTE} FROM spans s")
