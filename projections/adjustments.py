"""A row for each symbol that an action adjusted, renamed or not, with its terms afterwards."""

from __future__ import annotations

import sqlite3
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple

from contract_lifecycle.domain.lifecycle import Adjusted, AdjustedEntry
from contract_lifecycle.domain.model.statuses import Basis
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.answers.adjustments import Adjustment
from contract_lifecycle.projections.name_filter import Name
from contract_lifecycle.projections.projection import Projection, Table, Tables
from contract_lifecycle.projections.stored_values import (
    also,
    amount,
    amount_text,
    day_text,
    deliverable_cells,
    message_cells,
    stored_message,
)

if TYPE_CHECKING:
    from contract_lifecycle.domain.outcome.causes import Cause
    from contract_lifecycle.domain.outcome.family_outcome import Outcome
    from contract_lifecycle.domain.outcome.provenance import AdjustmentDetail, Provenance


class _AdjustmentRow(NamedTuple):
    """Users query this table itself, so a new column goes last."""

    date: str
    underlying: str  # the one that acted
    from_symbol: str
    to_symbol: str
    months: str
    shares: str | None
    cash: str | None
    equity_adjustment: str | None
    basis: Basis
    what: str
    event_ids: str
    to_underlying: str
    cash_per_share: str | None
    ratio: str | None  # only where rule 17 gives an opening price
    also: str | None


class _ActionRow(NamedTuple):
    underlying: str
    date: str
    message: str  # the kind and figures behind `what`


_ADJUSTMENTS = Table("adjustments", _AdjustmentRow, indexes=("underlying",))
_ACTIONS = Table("actions", _ActionRow, key="underlying date")
# Futures before options, and then by the new symbol.
_ORDER = """
    date, underlying, substr(from_symbol, 3) BETWEEN 'A' AND 'Z' AND from_symbol NOT LIKE '__F', to_symbol, months"""


def _write(t: Tables, streams: Collection[str], outcome: Outcome) -> None:
    adjustments: list[_AdjustmentRow] = []
    actions = []
    for event, provenance in outcome.envelopes:
        if isinstance(event, Adjusted):
            what, message = message_cells(cause_in(provenance[0]).what)
            actions.append(_ActionRow(event.underlying, day_text(event.date), message))
            adjustments += _rows(event, provenance, what)
    _ADJUSTMENTS.replace(t.db, "underlying", streams, adjustments)
    _ACTIONS.replace(t.db, "underlying", streams, actions)


def cause_in(provenance: Sequence[Provenance]) -> Cause:
    """Of an adjusted series' entry."""
    assert provenance[0].cause
    return provenance[0].cause


def _rows(event: Adjusted[Message], provenance: Sequence[Sequence[Provenance]], what: str) -> Iterator[_AdjustmentRow]:
    """The months of a symbol that were adjusted alike share a row."""
    alike: dict[_Result, list[tuple[AdjustedEntry, AdjustmentDetail]]] = {}
    for series, (known, *_) in zip(event.series, provenance, strict=True):
        assert known.adjustment
        alike.setdefault(_result(series, known.adjustment), []).append((series, known.adjustment))
    for result, found in alike.items():
        first, detail = found[0]
        yield _AdjustmentRow(
            date=day_text(event.date),
            underlying=event.underlying,
            months=" ".join(sorted(series.month for series, _ in found)),
            basis=detail.basis,
            what=what,
            event_ids=" ".join(event.event_ids),
            to_underlying=first.underlying,
            cash_per_share=amount_text(detail.cash_per_share),
            ratio=amount_text(detail.opening_ratio),
            **result._asdict(),
        )


class _Result(NamedTuple):
    from_symbol: str
    to_symbol: str
    shares: str | None
    cash: str | None
    also: str | None
    equity_adjustment: str | None


def _result(series: AdjustedEntry, detail: AdjustmentDetail) -> _Result:
    held, paid = detail.of_the_standard_contract or (series.deliverable, series.equity_adjustment)
    shares, cash, _, second = deliverable_cells(held)
    return _Result(series.from_symbol, series.symbol, shares, cash, second, amount_text(paid))


PROJECTION = Projection((_ADJUSTMENTS, _ACTIONS), write=_write)


def between(t: Tables, name: Name, start: date, end: date) -> list[Adjustment[Message]]:
    where, values = name.where("from_symbol", "to_symbol")
    sql = f"""
        SELECT adjustments.*, message FROM adjustments JOIN actions USING (underlying, date)
        WHERE {where} AND date BETWEEN ? AND ? ORDER BY {_ORDER}"""
    found = t.db.execute(sql, [*values, start.isoformat(), end.isoformat()])
    rows = (_adjustment(_AdjustmentRow._make(cells), stored_message(message)) for *cells, message in found)
    return [row for row in rows if name.month in (None, *row.months)]


def _adjustment(row: _AdjustmentRow, what: Message) -> Adjustment[Message]:
    return Adjustment(
        date=date.fromisoformat(row.date),
        underlying=row.underlying,
        from_symbol=row.from_symbol,
        to_symbol=row.to_symbol,
        months=tuple(row.months.split()),
        shares=amount(row.shares),
        cash=amount(row.cash),
        equity_adjustment=amount(row.equity_adjustment),
        basis=row.basis,
        what=what,
        event_ids=tuple(row.event_ids.split()),
        also=also(row.also),
    )


def cause(t: Tables, underlying: str, day: date) -> Message | None:
    sql = "SELECT message FROM actions WHERE underlying = ? AND date = ?"
    return next((stored_message(what) for (what,) in t.db.execute(sql, [underlying, day_text(day)])), None)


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
