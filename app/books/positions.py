"""Carrying a book's positions from each row's date to one chosen day, and totalling them against a position limit."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cache
from itertools import pairwise
from typing import Any

from contract_lifecycle.books.answers import Position, PositionTotal
from contract_lifecycle.books.holdings import Book, UnmatchedRow
from contract_lifecycle.domain.model.amounts import minus, times, total
from contract_lifecycle.domain.model.symbols import Kind, Symbol
from contract_lifecycle.domain.rules.limits import OpenPosition, exposure
from contract_lifecycle.language.messages import COMMA_OF_CLAUSES, Message, joined
from contract_lifecycle.projections import contracts
from contract_lifecycle.projections.answers.contracts import Contract, Followed, Period, certainty_of
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.projections.series import follow
from contract_lifecycle.projections.series.changes import DATED_ENDINGS, resized

_FIELDS_FROM_FOLLOWED = (
    "symbol",
    "series_id",
    "underlying",
    "kind",
    "shares",
    "cash",
    "also",
    "status",
    "ended",
    "ended_on",
    "complete",
    "gap",
    "disputed",
)
_NO_TERMS: dict[str, Any] = dict.fromkeys(_FIELDS_FROM_FOLLOWED)


def carry(t: Tables, book: Book, on: date, limit: Decimal | None) -> list[Position[Message]]:
    """Return each of the book's positions as it stands on the day `on`. With a limit, mark those in breach of it."""

    def carry_series(periods: list[Period[Message]], start: date) -> tuple[dict[str, Any], Decimal | None]:
        """Return the fields that all positions in the series share, and the equity adjustment of one long contract."""
        carried = follow.followed(t, periods, start, on)
        steps = _steps(periods, carried, min(start, on), max(start, on)) if carried.symbol else [carried.reason or ""]
        return {term: getattr(carried, term) for term in _FIELDS_FROM_FOLLOWED} | {
            "steps": tuple(steps)
        }, carried.equity_adjustment

    positions = []
    for row, found in book.each(t, carry_series):
        terms, paid = (_unmatched_terms(row.contract.symbol, found), None) if isinstance(found, UnmatchedRow) else found
        positions.append(
            Position(
                account=row.account,
                date=row.contract.date,
                from_symbol=row.contract.symbol,
                month=row.contract.month,
                quantity=row.quantity,
                strike=row.contract.strike,
                right=row.contract.right,
                equity_adjustment=None if isinstance(found, UnmatchedRow) else times(paid, Decimal(row.quantity)),
                breach=None,
                source=book.file + row.where,
                extra=row.extra,
                **terms,
            )
        )
    if limit is None:
        return positions
    breaches: dict[tuple[str | None, ...], bool | None]
    breaches = {(row.account, row.underlying, row.kind): row.breach for row in totals(t, positions, on, limit)}
    return [replace(p, breach=breaches.get((p.account, p.underlying, p.kind))) for p in positions]


def totals(
    t: Tables, positions: list[Position[Message]], on: date, limit: Decimal | None
) -> list[PositionTotal[Message]]:
    """Return the positions combined per account, underlying and kind, each checked against the limit (rule 22)."""
    groups: dict[tuple[str, str, Kind], list[Position[Message]]] = defaultdict(list)
    for position in positions:
        if position.kind:
            groups[position.account, position.underlying or "", position.kind].append(position)
    largest_size = cache(lambda code: contracts.largest_size(t.db, code, on) if code else None)
    found = []
    for (account, underlying, kind), group in sorted(groups.items()):
        live = (
            OpenPosition(p.series_id or p.from_symbol + p.month, p.strike, p.right, p.shares, p.quantity)
            for p in group
            if not p.ended
        )
        held = exposure(live, largest_size(underlying), limit)
        found.append(
            PositionTotal(
                account=account,
                underlying=underlying or None,
                kind=kind,
                long_shares=held.long_shares,
                short_shares=held.short_shares,
                shares=minus(held.long_shares, held.short_shares),
                standard_contracts=held.standard_contracts,
                equity_adjustment=total(position.equity_adjustment for position in group),
                breach=held.is_over_the_limit,
                **certainty_of(group),
            )
        )
    return found


def _unmatched_terms(symbol: str, unmatched: UnmatchedRow) -> dict[str, Any]:
    """Return the Position fields of a row that holds another product, or whose prefix is unknown."""
    if unmatched.why:
        return _NO_TERMS | {
            "status": "unknown",
            "kind": Symbol(symbol).kind,
            "complete": False,
            "gap": unmatched.why,
            "steps": (unmatched.why,),
        }
    # We state no terms for another product, such as an index future, so its row counts as complete.
    return _NO_TERMS | {"status": "other_product", "symbol": symbol, "complete": True, "steps": ()}


def _steps(periods: list[Period[Message]], carried: Followed[Message], after: date, through: date) -> Iterator[Message]:
    """Yield a dated line for each day on which the series changed between the two days, and a line if it ended."""
    for old, new in pairwise(periods):
        if after < new.start <= through and (parts := tuple(_changes(old.contract, new))):
            yield Message("{day}: {what}", day=new.start, what=joined(COMMA_OF_CLAUSES, parts))
    if carried.ended:
        yield Message(
            "{day}: {what}", day=carried.ended_on, what=DATED_ENDINGS.get(carried.ended, Message("gone by this day"))
        )


def _changes(old: Contract[Message], period: Period[Message]) -> Iterator[Message]:
    """Yield what changed as the period began: the symbol, the deliverable, the rights and any equity adjustment."""
    new = period.contract
    if old.symbol != new.symbol:
        yield Message("{old} becomes {new}", old=old.symbol, new=new.symbol)
    yield from resized(old, new)
    if len(new.rights or ()) > len(old.rights or ()):
        yield Message("rights added")
    if period.equity_adjustment != 0:
        yield Message("equity adjustment of {amount} a long contract", amount=period.equity_adjustment)
