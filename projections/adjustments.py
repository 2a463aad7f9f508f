"""A row for each adjusted symbol, renamed or not, with its terms afterwards."""

from __future__ import annotations

import sqlite3
from collections.abc import Collection
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING

from contract_lifecycle.domain.answers import Adjustment
from contract_lifecycle.domain.symbols import product_of
from contract_lifecycle.projections.names import Name
from contract_lifecycle.projections.projection import Projection, Table, Tables, one_of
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
    from contract_lifecycle.domain.market import Market

_ADJUSTMENTS = Table(
    "adjustments",
    "date underlying from_symbol to_symbol months shares cash equity_adjustment basis what event_ids"
    " to_underlying cash_per_share ratio also",
    indexes=("underlying",),
)
# Users query `adjustments` itself, so the data behind its `what` stands apart.
_ACTIONS = Table("actions", "underlying date message", key="underlying date")
_JOINED = "adjustments JOIN actions USING (underlying, date)"


def _write(t: Tables, streams: Collection[str], market: Market) -> None:
    # Slow to load, and a query needs neither.
    from contract_lifecycle.domain.rules.adjusted_contracts import has_opening_price
    from contract_lifecycle.domain.spans import moves

    rows, actions = [], set()
    for action, from_symbol, step, months in (move for move in moves(market) if move.action.day >= market.since):
        day, held, (what, message) = day_text(action.day), step.deliverable, worded(t.say, step.cause.what)
        basis = (
            "published"
            if step.published and product_of(from_symbol) in action.notices
            else "estimated"
            if held.estimated
            else "derived"
        )
        ratio = action.ratio if has_opening_price(action, step.product.kind) else None
        actions.add((action.underlying, day, message))
        rows.append(
            (
                *(day, action.underlying, from_symbol, step.symbol, " ".join(months)),
                *(amount_text(held.shares), amount_text(held.cash), amount_text(step.equity_adjustment), basis, what),
                *(" ".join(record.id for record in action.records), step.product.underlying),
                *(amount_text(action.cash), amount_text(ratio), also_text(held.known_also)),
            )
        )
    _ADJUSTMENTS.replace(t.db, "underlying", streams, rows, market.since)
    _ACTIONS.replace(t.db, "underlying", streams, actions, market.since)


PROJECTION = Projection((_ADJUSTMENTS, _ACTIONS), write=_write)


def between(t: Tables, name: Name, start: date, end: date) -> list[Adjustment]:
    where, values = name.where("from_symbol", "to_symbol")
    columns = "date, underlying, from_symbol, to_symbol, months, shares, cash, equity_adjustment, basis, message"
    columns += ", event_ids, also"
    order = "date, underlying, substr(from_symbol, 3) BETWEEN 'A' AND 'Z' AND from_symbol NOT LIKE '__F', to_symbol, 5"
    sql = f"SELECT {columns} FROM {_JOINED} WHERE {where} AND date BETWEEN ? AND ? ORDER BY {order}"
    return [
        Adjustment(
            date.fromisoformat(day),
            *(code, old, new, tuple(months.split())),
            *(amount(shares), amount(cash), amount(equity)),
            *(basis, reworded(t.say, what), tuple(ids.split())),
            also=also(second),
        )
        for day, code, old, new, months, shares, cash, equity, basis, what, ids, second in t.db.execute(
            sql, [*values, start.isoformat(), end.isoformat()]
        )
        if name.month in (None, *months.split())
    ]


def renames(t: Tables, codes: list[str]) -> list[tuple[str, str, str]]:
    """The day's text, the old symbol and the cause of each, by day."""
    where = f"from_symbol != to_symbol AND {one_of('underlying', codes)}"
    rows = t.db.execute(f"SELECT date, from_symbol, message FROM {_JOINED} WHERE {where} ORDER BY date", codes)
    return [(day, symbol, reworded(t.say, what)) for day, symbol, what in rows]


def cause(t: Tables, underlying: str, day: date) -> str | None:
    sql = "SELECT message FROM actions WHERE underlying = ? AND date = ?"
    return next((reworded(t.say, what) for (what,) in t.db.execute(sql, [underlying, day_text(day)])), None)


def merged_with(db: sqlite3.Connection, codes: list[str]) -> list[str]:
    """These underlyings, and all that mergers join to them."""
    sql = "SELECT DISTINCT underlying, to_underlying FROM adjustments WHERE underlying != to_underlying"
    mergers = db.execute(sql).fetchall()
    found = list(codes)
    for code in found:
        found += [other for pair in mergers if code in pair for other in pair if other not in found]
    return found


def prefixes_reached(db: sqlite3.Connection, underlying: str) -> list[str]:
    """Those that the underlying's actions, or its successors', have moved a contract to."""
    sql = """
        WITH RECURSIVE heirs(code) AS (
            VALUES (?) UNION SELECT to_underlying FROM adjustments JOIN heirs ON underlying = code)
        SELECT DISTINCT substr(to_symbol, 1, 2) FROM adjustments JOIN heirs ON underlying = code"""
    return [prefix for (prefix,) in db.execute(sql, [underlying])]


def opening_terms(db: sqlite3.Connection) -> dict[tuple[str, str], tuple[Decimal, Decimal]]:
    """Rule 17's cash and ratio per old share, by the day's text and the new symbol."""
    sql = "SELECT date, to_symbol, cash_per_share, ratio FROM adjustments WHERE cash_per_share || ratio NOT NULL"
    return {(day, symbol): (Decimal(cash), Decimal(ratio)) for day, symbol, cash, ratio in db.execute(sql)}
