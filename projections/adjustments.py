"""A row for each adjusted symbol, renamed or not, with its terms afterwards."""

from __future__ import annotations

import sqlite3
from collections.abc import Collection, Iterator
from dataclasses import fields
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING

from contract_lifecycle.domain.answers import Adjustment
from contract_lifecycle.projections.names import Name
from contract_lifecycle.projections.table import Projection, Row, Table, Tables, amount, amount_text, day_text

if TYPE_CHECKING:
    from contract_lifecycle.domain.market import Market

_ADJUSTMENTS = Table(
    "adjustments",
    "date underlying from_symbol to_symbol months shares cash equity_adjustment basis what event_ids"
    " to_underlying cash_per_share ratio",
    indexes=("underlying",),
)


def _write(t: Tables, streams: Collection[str], market: Market) -> None:
    _ADJUSTMENTS.replace(t.db, "underlying", streams, _rows(market))


def _rows(market: Market) -> Iterator[Row]:
    from contract_lifecycle.domain import spans  # slow to load, and a query needs none of it

    for a, to_underlying, cash_per_share, ratio in spans.adjustments(market):
        yield (
            *(day_text(a.date), a.underlying, a.from_symbol, a.to_symbol, " ".join(a.months)),
            *(amount_text(a.shares), amount_text(a.cash), amount_text(a.equity_adjustment), a.basis, a.what),
            *(" ".join(a.event_ids), to_underlying, amount_text(cash_per_share), amount_text(ratio)),
        )


PROJECTION = Projection((_ADJUSTMENTS,), write=_write)


def between(t: Tables, name: Name, start: date, end: date) -> list[Adjustment]:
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
        for day, code, old, new, months, shares, cash, equity, basis, what, ids in t.db.execute(
            sql, [*values, start.isoformat(), end.isoformat()]
        )
    ]


def merged_with(db: sqlite3.Connection, codes: list[str]) -> list[str]:
    """These underlyings, and all that mergers join to them."""
    sql = "SELECT DISTINCT underlying, to_underlying FROM adjustments WHERE underlying != to_underlying"
    mergers = db.execute(sql).fetchall()
    found = list(codes)
    for code in found:
        found += [other for pair in mergers if code in pair for other in pair if other not in found]
    return found


def prefixes_reached(db: sqlite3.Connection, underlying: str) -> list[str]:
    """Those that the underlying's actions have moved a contract to."""
    sql = "SELECT DISTINCT substr(to_symbol, 1, 2) FROM adjustments WHERE underlying = ?"
    return [prefix for (prefix,) in db.execute(sql, [underlying])]


def opening_terms(db: sqlite3.Connection) -> dict[tuple[str, str], tuple[Decimal, Decimal]]:
    """Rule 17's cash and ratio per old share, by the day's text and the new symbol."""
    sql = "SELECT date, to_symbol, cash_per_share, ratio FROM adjustments WHERE cash_per_share || ratio NOT NULL"
    return {(day, symbol): (Decimal(cash), Decimal(ratio)) for day, symbol, cash, ratio in db.execute(sql)}
