"""Tradability by day: each series' status from the contracts table, combined with the days the market is closed."""

import json
from collections import defaultdict
from datetime import date
from functools import cache
from typing import NamedTuple

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.model.calendar import FIRST_DAY, days_between
from contract_lifecycle.language.catalogue import english
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections import contracts
from contract_lifecycle.projections.answers.contracts import Tradability
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.common.projection import Projection, Table, Tables
from contract_lifecycle.projections.common.stored_values import stored_message
from contract_lifecycle.projections.contracts import CLOSED, SEEN_LIVE, STATUS
from contract_lifecycle.projections.coverage.whole_market import MarketDays

MAX_ROWS = 5_000_000


class _DayRow(NamedTuple):
    date: str
    is_open: int
    provisional: int
    reason: str | None


_DAYS = Table("days", _DayRow, key="date")
_INSERT_DAYS = """
    INSERT INTO days SELECT day, is_open, day > :known_until, CASE WHEN NOT is_open THEN :closed END
    FROM (SELECT date(julianday(:first) + key) AS day, value AS is_open FROM json_each(:open_days))"""
_BY_DAY = f"""
    SELECT d.date, s.underlying, s.symbol, s.month,
           {STATUS} AS status,
           s.new_listings, coalesce(d.reason, s.reason) AS reason,
           d.provisional, s.series_id, {SEEN_LIVE} AS seen_live, s.inferred
    FROM days d JOIN spans s ON d.date BETWEEN s.valid_from AND s.valid_to"""
PROJECTION = Projection((_DAYS,), {"tradability": _BY_DAY})


def write_days(t: Tables) -> None:
    """Rewrite the table of calendar days. Only the SQL views read that table; queries in Python use the calendar."""
    days = days_between(FIRST_DAY, t.horizon)
    values = {"first": str(FIRST_DAY), "known_until": str(t.calendar.known_until), "closed": english(CLOSED)}
    t.db.execute("DELETE FROM days")
    t.db.execute(_INSERT_DAYS, values | {"open_days": json.dumps([t.calendar.is_open(day) for day in days])})


def between(t: Tables, name: Name, start: date, end: date) -> list[Tradability[Message]]:
    spans = [(span, max(span.start, start), min(span.end, end)) for span in contracts.spans_within(t, name, start, end)]
    if sum((last - first).days + 1 for _, first, last in spans) > MAX_ROWS:
        raise InputError(
            Message(
                "that is more than {max_rows:,} rows; give a NAME or fewer days, or use the SQL view", max_rows=MAX_ROWS
            )
        )
    calendar, closed = t.calendar, CLOSED
    is_known = None if name.text else cache(MarketDays(t, start, end).is_known)
    by_day = defaultdict(list)
    for span, first, last in spans:
        row = span.row
        reason = stored_message(row.message) if row.message else None
        for day in days_between(first, last):
            is_open = calendar.is_open(day)
            by_day[day].append(
                Tradability(
                    date=day,
                    underlying=row.underlying,
                    symbol=row.symbol,
                    month=row.month,
                    status=row.status if is_open else "market_closed",
                    new_listings=bool(row.new_listings),
                    reason=reason if is_open else closed,
                    provisional=day > calendar.known_until,
                    seen_live=day <= span.seen_until,
                    inferred=bool(row.inferred),
                    whole_market=is_known(day) if is_known else None,
                )
            )
    return [found for day in sorted(by_day) for found in by_day[day]]
