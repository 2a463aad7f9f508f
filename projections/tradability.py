"""Per-day tradability: the spans, laid over the calendar."""

import sqlite3
from collections import defaultdict
from datetime import date

from contract_lifecycle.domain.answers import Status, Tradability
from contract_lifecycle.domain.calendar import DAY, Calendar
from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.projections.contracts import CLOSED, ORDER
from contract_lifecycle.projections.names import Name

MAX_ROWS = 5_000_000


def tradability(db: sqlite3.Connection, calendar: Calendar, name: Name, start: date, end: date) -> list[Tradability]:
    where, values = name.where()
    sql = f"""
        SELECT max(valid_from, ?), min(valid_to, ?), underlying, symbol, month, status, new_listings, reason
        FROM spans WHERE {where} AND valid_to >= ? AND valid_from <= ? ORDER BY {ORDER}"""
    bounds = [start.isoformat(), end.isoformat()]
    spans = [
        (date.fromisoformat(first), date.fromisoformat(last), rest)
        for first, last, *rest in db.execute(sql, bounds + values + bounds)
    ]
    if sum((last - first).days + 1 for first, last, _ in spans) > MAX_ROWS:
        raise InputError(f"that is more than {MAX_ROWS:,} rows; give a NAME or fewer days, or use the SQL view")
    by_day = defaultdict(list)
    for day, last, (underlying, symbol, month, status, new_listings, reason) in spans:
        while day <= last:
            state: Status = status if calendar.is_open(day) else "market_closed"
            why = reason if calendar.is_open(day) else CLOSED
            provisional = day > calendar.known_until
            by_day[day].append(Tradability(day, underlying, symbol, month, state, bool(new_listings), why, provisional))
            day += DAY
    return [row for day in sorted(by_day) for row in by_day[day]]
