"""The adjustments table: a row for each symbol that an action adjusted, renamed or not, with its terms afterwards.

The actions table beside it holds the message that describes each action.
"""

from __future__ import annotations

import sqlite3
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple

from contract_lifecycle.domain.model.deliverable import Also
from contract_lifecycle.domain.model.statuses import Basis
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.answers.adjustments import Adjustment
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.common.projection import FamilyRows, Projection, Table, Tables, limited_to
from contract_lifecycle.projections.common.stored_values import (
    also,
    amount,
    amount_text,
    common_rights_cell,
    day_text,
    deliverable_cells,
    message_cells,
    rights,
    stored_message,
)

if TYPE_CHECKING:
    from contract_lifecycle.domain.lifecycle import Adjusted, AdjustedEntry
    from contract_lifecycle.domain.outcome.causes import Cause
    from contract_lifecycle.domain.outcome.family_outcome import Outcome
    from contract_lifecycle.domain.outcome.provenance import AdjustmentDetail, Provenance


class _AdjustmentRow(NamedTuple):
    """A row of the adjustments table. Users query this table directly in SQL, so add any new column last."""

    date: str
    underlying: str  # the underlying whose corporate action caused the adjustment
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
    ratio: str | None  # new shares per old share; None unless rule 17 gives the adjusted future an opening price
    also: str | None
    rights: str | None


class _ActionRow(NamedTuple):
    underlying: str
    date: str
    message: str  # the action's description as a JSON message; the adjustments table has the same in English


# What an adjustment made of one series: its old and new symbols, shares, cash, second securities and equity adjustment.
_AdjustedTerms = tuple[str, str, Decimal | None, Decimal | None, Also, Decimal | None]
_ADJUSTMENTS = Table("adjustments", _AdjustmentRow, indexes=("underlying",))
_ACTIONS = Table("actions", _ActionRow, key="underlying date")
# SQL that tests the old symbol's suffix, its third character. An option's suffix is any letter but F.
_IS_OPTION = "substr(from_symbol, 3) BETWEEN 'A' AND 'Z' AND from_symbol NOT LIKE '__F'"
_NEW_PREFIX = "substr(to_symbol, 1, 2)"  # SQL for the new symbol's two-letter prefix
# Within one action, adjustments sort futures before options, and then by the new symbol.
_ORDER = f"date, underlying, {_IS_OPTION}, to_symbol, months"


def _family_rows(streams: Collection[str], outcome: Outcome, horizon: date) -> Iterator[FamilyRows]:
    from contract_lifecycle.domain.lifecycle import Adjusted  # Imported here to keep start-up fast.

    adjustments: list[_AdjustmentRow] = []
    actions = []
    for event, provenance in outcome.envelopes:
        if isinstance(event, Adjusted):
            what, message = message_cells(cause_in(provenance[0]).what)
            actions.append(_ActionRow(event.underlying, day_text(event.date), message))
            adjustments += _rows(event, provenance, what)
    yield _ADJUSTMENTS.family_rows("underlying", adjustments)
    yield _ACTIONS.family_rows("underlying", actions)


def cause_in(provenance: Sequence[Provenance]) -> Cause:
    """Return the cause of an adjustment, given the provenance of one series that it adjusted."""
    assert provenance[0].cause
    return provenance[0].cause


def _rows(event: Adjusted[Message], provenance: Sequence[Sequence[Provenance]], what: str) -> Iterator[_AdjustmentRow]:
    """Yield the table's rows for one adjustment event. The months of a symbol that were adjusted alike share a row."""
    alike: dict[_AdjustedTerms, list[tuple[AdjustedEntry, AdjustmentDetail]]] = defaultdict(list)
    for series, own in zip(event.series, provenance, strict=True):
        detail = own[0].adjustment
        assert detail
        deliverable, paid = series.deliverable, series.equity_adjustment
        terms = series.from_symbol, series.symbol, deliverable.shares, deliverable.cash, deliverable.also, paid
        alike[terms].append((series, detail))
    for (from_symbol, to_symbol, _, _, _, paid), entries in alike.items():
        first, detail = entries[0]
        shares, cash, _, second_securities = deliverable_cells(first.deliverable)
        yield _AdjustmentRow(
            date=day_text(event.date),
            underlying=event.underlying,
            from_symbol=from_symbol,
            to_symbol=to_symbol,
            months=" ".join(sorted([series.month for series, _ in entries])),
            shares=shares,
            cash=cash,
            equity_adjustment=amount_text(paid),
            basis=detail.basis,
            what=what,
            event_ids=" ".join(event.event_ids),
            to_underlying=first.underlying,
            cash_per_share=amount_text(detail.cash_per_share),
            ratio=amount_text(detail.opening_ratio),
            also=second_securities,
            rights=common_rights_cell([series.deliverable for series, _ in entries]),
        )


PROJECTION = Projection((_ADJUSTMENTS, _ACTIONS), family_rows=_family_rows)


def between(t: Tables, name: Name, start: date, end: date, page: slice = slice(None)) -> list[Adjustment[Message]]:
    """Return the adjustments from `start` through `end` of the named underlying, prefix, symbol or contract."""
    where, values = _where(name, start, end)
    sql = f"""
        SELECT adjustments.*, message FROM adjustments JOIN actions USING (underlying, date)
        WHERE {where} ORDER BY {_ORDER} {limited_to(page)}"""
    found = t.db.execute(sql, values)
    return [_adjustment(_AdjustmentRow._make(cells), stored_message(message)) for *cells, message in found]


def count(t: Tables, name: Name, start: date, end: date) -> int:
    """Return how many adjustments `between` gives in all."""
    where, values = _where(name, start, end)
    return int(t.db.execute(f"SELECT count(*) FROM adjustments WHERE {where}", values).fetchone()[0])


def _where(name: Name, start: date, end: date) -> tuple[str, list[str]]:
    where, values = name.where("from_symbol", "to_symbol")
    if name.month:
        where, values = f"{where} AND instr(' ' || months || ' ', ?)", [*values, f" {name.month} "]
    return f"{where} AND date BETWEEN ? AND ?", [*values, start.isoformat(), end.isoformat()]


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
        rights=rights(row.rights),
    )


def cause(t: Tables, underlying: str, day: date) -> Message | None:
    """Return the description of the action that adjusted the underlying's contracts on the day, if there was one."""
    sql = "SELECT message FROM actions WHERE underlying = ? AND date = ?"
    return next((stored_message(what) for (what,) in t.db.execute(sql, [underlying, day_text(day)])), None)


def _mergers(db: sqlite3.Connection) -> list[tuple[str, str]]:
    sql = "SELECT DISTINCT underlying, to_underlying FROM adjustments WHERE underlying != to_underlying"
    return db.execute(sql).fetchall()


def ever_merged(db: sqlite3.Connection) -> set[str]:
    """Return each underlying whose contracts have left it, or come to it, by a merger."""
    return {code for pair in _mergers(db) for code in pair}


def merged_with(db: sqlite3.Connection, codes: list[str]) -> list[str]:
    """Return the given underlyings, and every underlying that a chain of mergers joins to them."""
    mergers, found = _mergers(db), list(codes)
    for code in found:
        found += [other for pair in mergers if code in pair for other in pair if other not in found]
    return found


def prefixes_reached(db: sqlite3.Connection, underlying: str) -> list[str]:
    """Return every prefix that a contract has had after an action of the underlying or of its successors by merger."""
    sql = f"""
        WITH RECURSIVE successors(code) AS (
            VALUES (?) UNION SELECT to_underlying FROM adjustments JOIN successors ON underlying = code)
        SELECT DISTINCT {_NEW_PREFIX} FROM adjustments JOIN successors ON underlying = code"""
    return [prefix for (prefix,) in db.execute(sql, [underlying])]


def opening_terms(db: sqlite3.Connection) -> dict[tuple[str, str], tuple[Decimal, Decimal]]:
    """Return the cash and the new shares per old share that set an adjusted future's opening price (rule 17).

    Each key is the adjustment's day as ISO text, and the new symbol.
    """
    # SQL's || gives NULL if either side is NULL, so the query keeps only the rows that have both cash and ratio.
    sql = "SELECT date, to_symbol, cash_per_share, ratio FROM adjustments WHERE cash_per_share || ratio NOT NULL"
    return {(day, symbol): (Decimal(cash), Decimal(ratio)) for day, symbol, cash, ratio in db.execute(sql)}
