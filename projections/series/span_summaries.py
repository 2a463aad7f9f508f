"""Questions about many spans of the contracts table that SQL answers by itself, with no contract made of any row."""

import sqlite3
from collections import Counter, defaultdict
from datetime import date
from typing import NamedTuple

from contract_lifecycle.projections.common.stored_values import day_or_none, rights
from contract_lifecycle.projections.last_seen import SEEN_UNTIL


def halted_until(db: sqlite3.Connection, underlying: str, since: date) -> date:
    """Return the last day of the underlying's halt that began on `since`: the last day that any month was halted."""
    sql = "SELECT max(valid_to) FROM spans WHERE underlying = ? AND valid_from = ? AND status = 'halted'"
    return day_or_none(db.execute(sql, [underlying, str(since)]).fetchone()[0]) or since


class Scan(NamedTuple):
    expiring: dict[date, Counter[str]]  # how many series of each month expire on each day
    unusual: set[str]  # the underlyings with a halt, a suspension or a delisting
    unknown: set[str]  # the underlyings with a series whose status is unknown, or that goes on an unknown day


def scan(db: sqlite3.Connection, start: date, end: date) -> Scan:
    """Return the expiries of the days, and the underlyings that need a closer look, from one scan of the table."""
    sql = """
        SELECT underlying, month, valid_to, valid_to <= :end AND ended IS 'expired',
               status = 'halted' OR NOT new_listings OR (valid_to <= :end AND ended IS 'delisted') AS is_unusual,
               status = 'unknown' OR (valid_to <= :end AND ended IS 'gone') AS is_unknown
        FROM spans WHERE valid_to >= :start AND valid_from <= :end
        AND (is_unusual OR is_unknown OR valid_to <= :end AND ended = 'expired')"""
    found = Scan(defaultdict(Counter), set(), set())
    days = {"start": str(start), "end": str(end)}
    for code, month, day, expires, is_unusual, is_unknown in db.execute(sql, days):
        if expires:
            found.expiring[date.fromisoformat(day)][month] += 1
        if is_unusual:
            found.unusual.add(code)
        if is_unknown:
            found.unknown.add(code)
    return found


def terms_change_on(db: sqlite3.Connection, underlying: str, day: str) -> bool:
    """Return whether any of the underlying's series has another deliverable on the day, under the same symbol."""
    sql = """
        SELECT 1 FROM spans old JOIN spans new USING (series_id, symbol, month)
        WHERE old.underlying = :code AND old.valid_to = date(:day, '-1 day') AND new.valid_from = :day
        AND (old.shares, old.cash, old.rights, old.also) IS NOT (new.shares, new.cash, new.rights, new.also) LIMIT 1"""
    return db.execute(sql, {"code": underlying, "day": day}).fetchone() is not None


def any_series(db: sqlite3.Connection, underlying: str) -> str | None:
    """Return the id of one series that was ever on the underlying, or None if there was none."""
    return next(
        (id for (id,) in db.execute("SELECT series_id FROM spans WHERE underlying = ? LIMIT 1", [underlying])), None
    )


def last_seen(db: sqlite3.Connection, underlying: str) -> date | None:
    """Return the last day on which a source showed any future of the underlying live."""
    sql = f"SELECT max({SEEN_UNTIL}) FROM spans s WHERE underlying = ? AND kind = 'future'"
    return day_or_none(db.execute(sql, [underlying]).fetchone()[0])


def example_underlying(db: sqlite3.Connection, on: date) -> str | None:
    """Return an underlying that has a contract on the day. Failing that, return any underlying that ever had one."""
    sql = "SELECT underlying FROM spans WHERE {} LIMIT 1"
    found = db.execute(sql.format("? BETWEEN valid_from AND valid_to"), [str(on)]).fetchone()
    return next(iter(found or db.execute(sql.format("1")).fetchone() or ()), None)


def unvalued_rights(db: sqlite3.Connection) -> list[tuple[str, date]]:
    """Return each underlying and day whose closing price is all that is missing to value some subscription rights."""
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
