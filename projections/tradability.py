"""Per-day tradability: the spans, laid over the calendar."""

import json
from collections import defaultdict
from datetime import date

from contract_lifecycle.domain.answers import Status, Tradability
from contract_lifecycle.domain.calendar import DAY, FIRST_DAY, days_between
from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.language.phrases import phrase
from contract_lifecycle.projections.contracts import CLOSED, ORDER, SEEN_LIVE, STATUS
from contract_lifecycle.projections.names import Name
from contract_lifecycle.projections.projection import Projection, Table, Tables
from contract_lifecycle.projections.stored_values import reworded

MAX_ROWS = 5_000_000
_DAYS = Table("days", "date is_open provisional reason", integers="is_open provisional", key="date")
_INSERT_DAYS = """
    INSERT INTO days SELECT day, is_open, day > :known_until, CASE WHEN NOT is_open THEN :closed END
    FROM (SELECT date(julianday(:first) + key) AS day, value AS is_open FROM json_each(:open_days))"""
_BY_DAY = f"""
    SELECT d.date, s.underlying, s.symbol, s.month,
           {STATUS} AS status,
           s.new_listings, coalesce(d.reason, s.reason) AS reason,
           d.provisional, s.series_id, {SEEN_LIVE} AS seen_live
    FROM days d JOIN spans s ON d.date BETWEEN s.valid_from AND s.valid_to"""
PROJECTION = Projection((_DAYS,), {"tradability": _BY_DAY})


def write_days(t: Tables) -> None:
    """Only the SQL views read them."""
    days = days_between(FIRST_DAY, t.horizon)
    values = {"first": str(FIRST_DAY), "known_until": str(t.calendar.known_until), "closed": t.say(CLOSED)}
    t.db.execute("DELETE FROM days")
    t.db.execute(_INSERT_DAYS, values | {"open_days": json.dumps([t.calendar.is_open(day) for day in days])})


def between(t: Tables, name: Name, start: date, end: date) -> list[Tradability]:
    calendar, closed = t.calendar, t.say(CLOSED)
    where, values = name.where()
    sql = f"""
        SELECT max(valid_from, ?), min(valid_to, ?), underlying, symbol, month, status, new_listings, message,
               seen_until
        FROM spans WHERE {where} AND valid_to >= ? AND valid_from <= ? ORDER BY {ORDER}"""
    bounds = [start.isoformat(), end.isoformat()]
    spans = [
        (date.fromisoformat(first), date.fromisoformat(last), rest)
        for first, last, *rest in t.db.execute(sql, bounds + values + bounds)
        if name.month in (None, rest[2])
    ]
    if sum((last - first).days + 1 for first, last, _ in spans) > MAX_ROWS:
        raise InputError(
            phrase(
                "that is more than {max_rows:,} rows; give a NAME or fewer days, or use the SQL view", max_rows=MAX_ROWS
            )
        )
    by_day = defaultdict(list)
    for day, last, (underlying, symbol, month, status, new_listings, message, seen_until) in spans:
        reason, seen = message and reworded(t.say, message), date.fromisoformat(seen_until) if seen_until else date.min
        while day <= last:
            state: Status = status if calendar.is_open(day) else "market_closed"
            why = reason if calendar.is_open(day) else closed
            row = (day, underlying, symbol, month, state, bool(new_listings), why, day > calendar.known_until)
            by_day[day].append(Tradability(*row, seen_live=day <= seen))
            day += DAY
    return [row for day in sorted(by_day) for row in by_day[day]]
