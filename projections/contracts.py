"""The contract tables: what each series was on a day, and the adjustments between."""

import json
import sqlite3
from dataclasses import fields, replace
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any

from contract_lifecycle.domain.amounts import total
from contract_lifecycle.domain.answers import Adjustment, Contract, Followed, Period, Rights
from contract_lifecycle.domain.calendar import DAY, FIRST_DAY, Calendar
from contract_lifecycle.domain.errors import NotFoundError
from contract_lifecycle.projections.names import Name, merged_with, one_of, search, underlyings

CLOSED = "the market is closed"
_CONTRACT = ", ".join(field.name for field in fields(Contract))
# Futures before options, and the standard symbol before the adjusted ones.
ORDER = "underlying, substr(symbol, 1, 2), kind, substr(symbol, 3) NOT IN ('F', 'O'), symbol, month"


@lru_cache(maxsize=4096)
def amount(text: str | None) -> Decimal | None:
    return None if text is None else Decimal(text)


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


def _contract(row: Any) -> Contract:
    id, underlying, symbol, month, kind, shares, cash, rights, multiplier, last, status, basis, provisional, why = row
    held = (amount(shares), amount(cash), _rights(rights), amount(multiplier))
    return Contract(id, underlying, symbol, month, kind, *held, _day(last), status, basis, bool(provisional), why)


def when_closed(contract: Contract) -> Contract:
    return replace(contract, status="market_closed", reason="; ".join(filter(None, (CLOSED, contract.reason))))


def periods(db: sqlite3.Connection, where: str, values: list[str], order: str = "valid_from") -> list[Period]:
    columns = f"valid_from, valid_to, equity_adjustment, ended, new_listings, {_CONTRACT}"
    sql = f"SELECT {columns} FROM spans WHERE {where} ORDER BY {order}"
    return [
        Period(
            date.fromisoformat(start),
            date.fromisoformat(end),
            _contract(contract),
            amount(equity),
            ended,
            bool(listings),
        )
        for start, end, equity, ended, listings, *contract in db.execute(sql, values)
    ]


def between(db: sqlite3.Connection, name: Name, start: date, end: date) -> list[Period]:
    where, values = name.where()
    bounds = [start.isoformat(), end.isoformat()]
    return periods(db, f"{where} AND valid_to >= ? AND valid_from <= ?", values + bounds, f"{ORDER}, valid_from")


def live(db: sqlite3.Connection, calendar: Calendar, name: Name, on: date) -> list[Contract]:
    found = [period.contract for period in between(db, name, on, on)]
    return found if calendar.is_open(on) else [when_closed(contract) for contract in found]


def timeline(db: sqlite3.Connection, name: Name, start: date, end: date) -> list[Period]:
    """The whole life, so far as it is within the days, of each series that had the name in them."""
    if name.is_series:
        return [period for period in life(db, name.text) if period.end >= start and period.start <= end]
    codes = merged_with(db, underlyings(db, name))
    among = one_of("underlying", codes)
    found = periods(db, f"{among} AND valid_to >= ? AND valid_from <= ?", [*codes, str(start), str(end)])
    named = {period.contract.series_id for period in found if name.fits(period.contract)}
    return [period for period in found if period.contract.series_id in named]


def of_slot(db: sqlite3.Connection, symbol: str, month: str) -> list[Period]:
    return periods(db, "symbol = ? AND month = ?", [symbol, month])


def get(db: sqlite3.Connection, symbol: str, month: str, on: date) -> Contract:
    for period in of_slot(db, symbol, month):
        if period.start <= on <= period.end:
            return period.contract
    raise NotFoundError(why_not_live(db, Name(symbol), on, month))


def settling(db: sqlite3.Connection, symbol: str, month: str) -> str:
    """The id of the series that has this symbol on its last trading day."""
    held = of_slot(db, symbol, month)
    if not held:
        raise NotFoundError(why_unknown(db, Name(symbol), month))
    for period in reversed(held):
        if period.ended in ("expired", "delisted") or period.end == date.max:
            return period.contract.series_id
    last = life(db, held[-1].contract.series_id)[-1]
    how = f"it was gone by {last.end + DAY}" if last.ended == "gone" else f"it became {last.contract.symbol}"
    raise NotFoundError(f"{symbol} {month} did not reach settlement under that symbol: {how}")


def life(db: sqlite3.Connection, series_id: str) -> list[Period]:
    """A series from start to end. Its id gives its first symbol, and mergers give any later prefix."""
    symbol, month, *_ = [*series_id.split("-"), ""]
    prefixes, found = [symbol[:2]], []
    for prefix in prefixes:
        where, values = Name(prefix).where()
        if part := periods(db, f"{where} AND month = ? AND series_id = ?", [*values, month, series_id]):
            found += part
            sql = "SELECT DISTINCT substr(to_symbol, 1, 2) FROM adjustments WHERE underlying = ?"
            for code in {period.contract.underlying for period in part}:
                prefixes += [other for (other,) in db.execute(sql, [code]).fetchall() if other not in prefixes]
    return sorted(found, key=lambda period: period.start)


def follow(db: sqlite3.Connection, calendar: Calendar, symbol: str, month: str, start: date, end: date) -> Followed:
    return followed(life(db, get(db, symbol, month, start).series_id), calendar, start, end)


def followed(whole: list[Period], calendar: Calendar, start: date, end: date) -> Followed:
    first, last = whole[0], whole[-1]
    if end < first.start:
        was = f"{first.contract.symbol} {first.contract.month}"
        raise NotFoundError(f"that series was not live on {end}; it is first known on {first.start}, as {was}")
    equity = total(i.equity_adjustment for i in whole if min(start, end) < i.start <= max(start, end))
    ended = last.ended if end > last.end else None
    if ended:
        contract = replace(last.contract, status=ended, reason=None)
    else:
        contract = next(period.contract for period in whole if period.end >= end)
        contract = contract if calendar.is_open(end) else when_closed(contract)
    ended_on = None if not ended else last.end + DAY if ended == "gone" else last.end
    terms = {field.name: getattr(contract, field.name) for field in fields(Contract)}
    return Followed(**terms, equity_adjustment=equity, ended=ended, ended_on=ended_on)


def largest_size(db: sqlite3.Connection, underlying: str, on: date) -> Decimal | None:
    """Of the underlying's standard contracts, each as it last stood by that day."""
    sql = """
        SELECT shares, max(valid_from) FROM spans
        WHERE underlying = ? AND substr(symbol, 3) IN ('F', 'O') AND valid_from <= ? GROUP BY symbol"""
    return max((Decimal(size) for size, _ in db.execute(sql, [underlying, on.isoformat()]) if size), default=None)


def why_not_live(db: sqlite3.Connection, name: Name, on: date, month: str | None = None) -> str:
    where, values = name.where()
    if month:
        where, values = f"{where} AND month = ?", [*values, month]
    label = f"{name.text} {month}" if month else name.text
    sql = "SELECT min(valid_from) FILTER (WHERE valid_from > ?), max(valid_to) FILTER (WHERE valid_to < ?) FROM spans"
    later, earlier = db.execute(f"{sql} WHERE {where}", [on.isoformat(), on.isoformat(), *values]).fetchone()
    if not later and not earlier:
        return why_unknown(db, name, month)
    when = [f"until {earlier}" if earlier else "", f"from {later}" if later else ""]
    scope = f" (stock futures began on {FIRST_DAY})" if on < FIRST_DAY else ""
    was = " and ".join(filter(None, when))
    if not label:
        return f"nothing was live on {on}{scope}; contracts were {was}"
    return f"{label} was not live on {on}{scope}; it was {was}"


def why_unknown(db: sqlite3.Connection, name: Name, month: str | None = None) -> str:
    where, values = Name(name.text[:2] if name.is_symbolic else name.text).where()
    if db.execute(f"SELECT 1 FROM spans WHERE {where} LIMIT 1", values).fetchone():
        return f"{name.text}{f' {month}' if month else ''} was never live, as far as the loaded events show"
    if db.execute("SELECT 1 FROM problems WHERE ?1 IN (underlying, '') LIMIT 1", [name.text]).fetchone():
        return f"nothing is loaded for {name.text or 'any underlying'} that lists a contract; import a list or notice"
    if name.text and not name.is_symbolic and (close := search(db, name.text)):
        hint = " or ".join(found.code for found in close[:5])
        return f"nothing is loaded for {name.text}; give a full code, a prefix or a symbol, such as {hint}"
    return f"nothing is loaded for {name.text}" if name.text else "nothing is loaded"


def adjustments(db: sqlite3.Connection, name: Name, start: date, end: date) -> list[Adjustment]:
    where, values = name.where("from_symbol", "to_symbol")
    columns = ", ".join(field.name for field in fields(Adjustment))
    order = "date, underlying, substr(from_symbol, 3) BETWEEN 'A' AND 'Z' AND from_symbol NOT LIKE '__F', to_symbol, 5"
    sql = f"SELECT {columns} FROM adjustments WHERE {where} AND date BETWEEN ? AND ? ORDER BY {order}"
    return [
        Adjustment(
            date.fromisoformat(day),
            *(code, old, new, tuple(months.split())),
            *(amount(shares), amount(cash), amount(equity)),
            *(basis, what, tuple(ids.split())),
        )
        for day, code, old, new, months, shares, cash, equity, basis, what, ids in db.execute(
            sql, [*values, start.isoformat(), end.isoformat()]
        )
    ]
