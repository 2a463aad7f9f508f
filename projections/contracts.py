"""The contract table: a row for each span of days through which a series stayed the same."""

from __future__ import annotations

import json
import sqlite3
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import fields, replace
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

from contract_lifecycle.domain.amounts import plain
from contract_lifecycle.domain.answers import Contract, Ending, Period, Rights
from contract_lifecycle.domain.calendar import DAY
from contract_lifecycle.domain.messages import Message, Wording
from contract_lifecycle.projections.coverage.gaps import INCOMPLETE_FROM, SO_FAR, Gaps, Leg
from contract_lifecycle.projections.names import Name
from contract_lifecycle.projections.projection import Projection, Row, Table, Tables, one_of
from contract_lifecycle.projections.stored_values import (
    also,
    also_text,
    amount,
    amount_text,
    day_text,
    reworded,
    worded,
)

if TYPE_CHECKING:
    from contract_lifecycle.domain.folding.routine import Sighted
    from contract_lifecycle.domain.market import Market, Series, Step
    from contract_lifecycle.domain.spans import State

CLOSED = Message("market_closed")
# Futures before options, and the standard symbol before the adjusted ones.
ORDER = "underlying, substr(symbol, 1, 2), kind, substr(symbol, 3) NOT IN ('F', 'O'), symbol, month"
_TERMS = ", ".join("message" if f.name == "reason" else f.name for f in fields(Contract) if not f.kw_only) + ", also"
# A span rests on its underlying's days from `since` on, and after a merger on the legs in `merged_from` too.
_SPANS = Table(
    "spans",
    "series_id underlying symbol month kind valid_from valid_to shares cash rights multiplier last_trading_day"
    " status new_listings reason message basis provisional equity_adjustment share_factor cumulative_cash ended"
    " since merged_from seen_until also",
    integers="new_listings provisional",
    indexes=("underlying valid_to", "symbol month"),
    null_if_empty="reason message ended merged_from seen_until",
)
_OWN = "series_id underlying symbol month provisional merged_from seen_until valid_from valid_to last_trading_day since"
_SHARED = (
    "kind shares cash multiplier basis rights status new_listings reason message equity_adjustment share_factor"
    " cumulative_cash ended also"
)
STATUS = "CASE WHEN d.is_open THEN s.status ELSE 'market_closed' END"
SEEN_LIVE = "coalesce(d.date <= s.seen_until, 0)"
_VIEWS = {
    "contracts": f"""
        SELECT d.date, s.series_id, s.underlying, s.symbol, s.month, s.kind, s.shares, s.cash, s.rights, s.multiplier,
               s.last_trading_day, {STATUS} AS status,
               s.basis, s.provisional, coalesce(d.date < {INCOMPLETE_FROM}, 1) AS complete, {SO_FAR} AS gap,
               {SEEN_LIVE} AS seen_live, s.also
        FROM days d JOIN spans s ON d.date BETWEEN s.valid_from AND s.valid_to""",
    "current_contracts": "SELECT * FROM contracts WHERE date = date('now', '+8 hours')",
}


def _write(t: Tables, streams: Collection[str], market: Market) -> None:
    where, since = one_of("underlying", streams), day_text(market.since)
    older = {series.id: series.steps[0].day for series in market.series if series.steps[0].day < market.since}
    where += f" AND valid_to >= ? AND (valid_to >= ? OR {one_of('series_id', older)})"
    first = day_text(min(older.values(), default=market.since))
    t.db.execute(f"DELETE FROM spans WHERE {where}", [*streams, first, since, *older])
    _SPANS.insert(t.db, _rows(market, t.say), columns=f"{_OWN} {_SHARED}")


def note_seen(db: sqlite3.Connection, seen: Iterable[tuple[Sighted, date]]) -> None:
    sql = """
        UPDATE spans SET seen_until = ?1
        WHERE symbol = ?2 AND month = ?3 AND series_id = ?4 AND coalesce(seen_until, '') < ?1"""
    db.executemany(sql, ((day_text(day), symbol, s.month, s.id) for s, day in seen for symbol in s.symbols))


def note_known(db: sqlite3.Connection, until: date) -> bool:
    """The calendar is known further. False if a postponed expiry hides a series' own last day, which takes a fold."""
    db.execute("UPDATE spans SET provisional = 0 WHERE provisional AND last_trading_day <= ?", [day_text(until)])
    return not db.execute("SELECT 1 FROM spans WHERE provisional AND last_trading_day IS NULL LIMIT 1").fetchone()


def _first_rested_on(market: Market, series: Series, step: Step) -> date:
    """For one that was first seen adjusted. Until a source gives its terms, they rest on days before that."""
    from contract_lifecycle.domain.rules.months import first_listed

    seen, held = series.steps[0].day, step.deliverable
    is_known = None not in (held.shares, held.cash)
    return seen if is_known else min(seen, first_listed(market.calendar, step.product.kind, series.month))


def _rows(market: Market, say: Wording) -> Iterator[Row]:
    # Slow to load, and a query needs neither.
    from contract_lifecycle.domain.rules.adjusted_contracts import multiplier
    from contract_lifecycle.domain.spans import spans

    known_until = market.calendar.known_until
    shared: dict[Hashable, Row] = {}  # most spans differ only in their series and their days
    for series in market.series:
        legs: list[tuple[str, date, date]] = []
        since, product, symbol = series.steps[0][:3]
        underlying, is_adjusted, merged_from = product.underlying, symbol != product.symbol, ""
        id, month, size, is_provisional = series.id, series.month, series.size, int(series.last_day > known_until)
        seen_until = day_text(series.shown) if series.shown else ""
        for start, end, step, last_day, state in spans(market, series):
            _, product, symbol, held, is_published, _, _ = step
            if is_adjusted and not legs:
                since = _first_rested_on(market, series, step)
            if product.underlying != underlying:
                *others, successors = (days for day, days in series.arrivals if day == start)
                legs += [(underlying, since, start), *others]
                (underlying, since), merged_from = successors[:2], json.dumps(legs, default=str)
            if (cells := shared.get(key := (product.kind, held, is_published, size, state))) is None:
                cells = shared[key] = _shared_cells(step, multiplier(series, step), state, say)
            days = day_text(start), day_text(end), last_day and day_text(last_day), day_text(since)
            own = id, underlying, symbol, month, is_provisional, merged_from, seen_until
            yield own + days + cells


def _shared_cells(step: Step, multiplier: Decimal | None, state: State, say: Wording) -> Row:
    held, (words, message) = step.deliverable, worded(say, state.reason)
    return (
        step.product.kind,
        amount_text(held.shares),
        amount_text(held.cash),
        amount_text(multiplier),
        step.basis,
        _rights_text(state.rights),
        state.status,
        int(state.new_listings),
        words or "",
        message or "",
        amount_text(state.equity_adjustment),
        amount_text(state.share_factor),
        amount_text(state.cumulative_cash),
        state.ended or "",
        also_text(held.known_also),
    )


@lru_cache(maxsize=256)
def _rights_text(rights: tuple[Rights, ...] | None) -> str | None:
    if rights is None:
        return None
    return json.dumps(
        [
            {
                "quantity": plain(right.quantity),
                "subscription_price": plain(right.subscription_price),
                "price_date": right.price_date and day_text(right.price_date),
                "value": plain(right.value),
            }
            for right in rights
        ]
    )


PROJECTION = Projection((_SPANS,), _VIEWS, _write)


def _day(text: str | None) -> date | None:
    return None if text is None else date.fromisoformat(text)


@lru_cache(maxsize=1024)
def _rights(text: str | None) -> tuple[Rights, ...] | None:
    if text is None:
        return None
    return tuple(
        Rights(amount(r["quantity"]), amount(r["subscription_price"]), _day(r["price_date"]), amount(r["value"]))
        for r in json.loads(text)
    )


class _Span(NamedTuple):
    start: date
    end: date
    terms: Sequence[Any]  # as stored
    earlier: Sequence[Leg]
    since: date
    seen_until: date
    equity_adjustment: Decimal | None
    ended: Ending | None
    new_listings: bool

    def on(self, day: date, gaps: Gaps, say: Wording) -> Contract:
        *named, shares, cash, rights, multiplier, last, status, basis, provisional, why, second = self.terms
        held = (amount(shares), amount(cash), _rights(rights), amount(multiplier))
        terms: list[Any] = [*named, *held, _day(last), status, basis, bool(provisional), why and reworded(say, why)]
        gap = gaps.so_far([*self.earlier, Leg(self.underlying, self.since, day)])
        return Contract(*terms, complete=not gap, gap=gap, seen_live=day <= self.seen_until, also=also(second))

    @property
    def underlying(self) -> str:
        return str(self.terms[1])


def when_closed(contract: Contract, say: Wording) -> Contract:
    reason = Message("together", parts=(CLOSED, contract.reason)) if contract.reason else CLOSED
    return replace(contract, status="market_closed", reason=say(reason))


def _spans(t: Tables, where: str, values: list[str], order: str = f"valid_from, {ORDER}") -> Iterator[_Span]:
    columns = f"valid_from, valid_to, merged_from, since, seen_until, equity_adjustment, ended, new_listings, {_TERMS}"
    day = date.fromisoformat
    for row in t.db.execute(f"SELECT {columns} FROM spans WHERE {where} ORDER BY {order}", values):
        start, end, merged_from, since, seen_until, equity, ended, listings, *terms = row
        earlier = [Leg(code, day(a), day(b)) for code, a, b in json.loads(merged_from)] if merged_from else ()
        seen = _day(seen_until) or date.min
        yield _Span(day(start), day(end), terms, earlier, day(since), seen, amount(equity), ended, bool(listings))


def _periods(t: Tables, where: str, values: list[str]) -> list[Period]:
    gaps = Gaps(t)
    return [
        Period(s.start, s.end, s.on(s.end, gaps, t.say), s.equity_adjustment, s.ended, s.new_listings)
        for s in _spans(t, where, values)
    ]


def live(t: Tables, name: Name, on: date, month: str | None = None) -> list[Contract]:
    where, values = name.where()
    if month := month or name.month:
        where, values = f"{where} AND month = ?", [*values, month]
    spans = _spans(t, f"{where} AND valid_to >= ? AND valid_from <= ?", [*values, str(on), str(on)], ORDER)
    gaps = Gaps(t)
    found = [span.on(on, gaps, t.say) for span in spans]
    return found if t.calendar.is_open(on) else [when_closed(contract, t.say) for contract in found]


def of_underlyings(t: Tables, codes: Collection[str] | None, start: date, end: date) -> list[Period]:
    """The periods that touch the days. None is every underlying."""
    among = one_of("underlying", codes)
    return _periods(t, f"{among} AND valid_to >= ? AND valid_from <= ?", [*(codes or ()), str(start), str(end)])


def of_symbol(t: Tables, symbol: str) -> Iterator[tuple[date, date, Contract]]:
    """Runs of days through which `live` gives the same, but for closed days."""
    gaps = Gaps(t)
    for span in _spans(t, "symbol = ?", [symbol]):
        turns = [gap.start for gap in gaps.within(Leg(span.underlying, span.start, span.end))] + [span.seen_until + DAY]
        start = span.start
        for turn in sorted({day for day in turns if start < day <= span.end}):
            yield start, turn - DAY, span.on(start, gaps, t.say)
            start = turn
        yield start, span.end, span.on(start, gaps, t.say)


def legs_until(t: Tables, period: Period) -> list[Leg]:
    """What a series rests on up to the first day of one of its periods. Its own underlying's leg is last."""
    slot = [period.contract.symbol, period.contract.month, str(period.start)]
    (span,) = _spans(t, "symbol = ? AND month = ? AND valid_from = ?", slot)
    return [*span.earlier, Leg(span.underlying, span.since, period.start)]


def of_slot(t: Tables, symbol: str, month: str) -> list[Period]:
    return _periods(t, "symbol = ? AND month = ?", [symbol, month])


def of_series(t: Tables, prefix: str, month: str, series_id: str) -> list[Period]:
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
    return _day(earlier), _day(later)


def halted_until(db: sqlite3.Connection, underlying: str, since: date) -> date:
    """The last day of the halt that began then, as its longest-lived month shows it."""
    sql = "SELECT max(valid_to) FROM spans WHERE underlying = ? AND valid_from = ? AND status = 'halted'"
    return _day(db.execute(sql, [underlying, str(since)]).fetchone()[0]) or since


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
    sql = "SELECT max(seen_until) FROM spans WHERE underlying = ? AND kind = 'future'"
    return _day(db.execute(sql, [underlying]).fetchone()[0])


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
    return {symbol[:2] for (symbol,) in db.execute(sql, [since.isoformat()])}


def unvalued_rights(db: sqlite3.Connection) -> list[tuple[str, date]]:
    """The underlyings and days whose close is all that some rights lack."""
    sql = "SELECT DISTINCT underlying, rights, valid_from, valid_to FROM spans WHERE rights != '[]'"
    return sorted(
        {
            (code, right.price_date)
            for code, text, start, end in db.execute(sql)
            for right in _rights(text) or ()
            if right.value is None and right.quantity and right.subscription_price and right.price_date
            if start <= str(right.price_date) <= end
        }
    )


def every_span(db: sqlite3.Connection, columns: Sequence[str]) -> sqlite3.Cursor:
    """As stored, for a caller that makes columns of them. The last is the day from which each is incomplete."""
    return db.execute(f"SELECT {', '.join(columns)}, {INCOMPLETE_FROM} FROM spans s")
