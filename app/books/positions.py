"""A book of positions, carried from each row's date to one day."""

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
from contract_lifecycle.projections.answers.contracts import Contract, Followed, Period
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.projections.series import follow
from contract_lifecycle.projections.series.changes import DATED_ENDINGS, resized

_AS_FOLLOWED = (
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
)
_NO_TERMS: dict[str, Any] = dict.fromkeys(_AS_FOLLOWED)


def carry(t: Tables, book: Book, on: date, limit: Decimal | None) -> list[Position[Message]]:
    def journey(whole: list[Period[Message]], start: date) -> tuple[dict[str, Any], Decimal | None]:
        now = follow.followed(t, whole, start, on)
        steps = _steps(whole, now, min(start, on), max(start, on)) if now.symbol else [now.reason or ""]
        return {term: getattr(now, term) for term in _AS_FOLLOWED} | {"steps": tuple(steps)}, now.equity_adjustment

    positions = []
    for row, found in book.each(t, journey):
        terms, paid = (_of_stranger(row.symbol, found), None) if isinstance(found, UnmatchedRow) else found
        positions.append(
            Position(
                account=row.account,
                date=row.date,
                from_symbol=row.symbol,
                month=row.month,
                quantity=row.quantity,
                strike=row.strike,
                right=row.right,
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
    """The positions combined per account, underlying and kind, each against the limit (rule 22)."""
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
        gap = next((position.gap for position in group if position.gap), None)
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
                complete=not gap,
                gap=gap,
            )
        )
    return found


def _of_stranger(symbol: str, stranger: UnmatchedRow) -> dict[str, Any]:
    if stranger.why:
        return _NO_TERMS | {
            "status": "unknown",
            "kind": Symbol(symbol).kind,
            "complete": False,
            "gap": stranger.why,
            "steps": (stranger.why,),
        }
    # Nothing is claimed of another product, so no source is lacking for it.
    return _NO_TERMS | {"status": "other_product", "symbol": symbol, "complete": True, "steps": ()}


def _steps(whole: list[Period[Message]], now: Followed[Message], after: date, through: date) -> Iterator[Message]:
    for old, new in pairwise(whole):
        if after < new.start <= through and (parts := tuple(_changes(old.contract, new))):
            yield Message("{day}: {what}", day=new.start, what=joined(COMMA_OF_CLAUSES, parts))
    if now.ended:
        yield Message("{day}: {what}", day=now.ended_on, what=DATED_ENDINGS.get(now.ended, Message("gone by this day")))


def _changes(old: Contract[Message], period: Period[Message]) -> Iterator[Message]:
    new = period.contract
    if old.symbol != new.symbol:
        yield Message("{old} becomes {new}", old=old.symbol, new=new.symbol)
    yield from resized(old, new)
    if len(new.rights or ()) > len(old.rights or ()):
        yield Message("rights added")
    if period.equity_adjustment != 0:
        yield Message("equity adjustment of {amount} a long contract", amount=period.equity_adjustment)
