"""A book of positions, carried from each row's date to one day."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cache
from itertools import pairwise
from typing import Any

from contract_lifecycle.books.answers import Position, PositionTotal
from contract_lifecycle.books.holdings import Book, UnmatchedRow
from contract_lifecycle.domain.model.amounts import times
from contract_lifecycle.domain.model.symbols import kind_of
from contract_lifecycle.domain.rules import limits
from contract_lifecycle.language.messages import Message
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


def carry(t: Tables, book: Book, on: date, limit: Decimal | None) -> list[Position]:
    def journey(whole: list[Period], start: date) -> tuple[dict[str, Any], Decimal | None]:
        now = follow.followed(t, whole, start, on)
        steps = map(t.say, _steps(whole, now, min(start, on), max(start, on))) if now.symbol else [now.reason or ""]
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
    breaches = {
        (total.account, total.underlying, total.kind): total.breach for total in totals(t, positions, on, limit)
    }
    return [replace(p, breach=breaches.get((p.account, p.underlying, p.kind))) for p in positions]


def totals(t: Tables, positions: list[Position], on: date, limit: Decimal | None) -> list[PositionTotal]:
    return limits.totals(positions, cache(lambda code: contracts.largest_size(t.db, code, on)), limit)


def _of_stranger(symbol: str, stranger: UnmatchedRow) -> dict[str, Any]:
    if stranger.why:
        return _NO_TERMS | {
            "status": "unknown",
            "kind": kind_of(symbol),
            "complete": False,
            "gap": stranger.why,
            "steps": (stranger.why,),
        }
    # Nothing is claimed of another product, so no source is lacking for it.
    return _NO_TERMS | {"status": "other_product", "symbol": symbol, "complete": True, "steps": ()}


def _steps(whole: list[Period], now: Followed, after: date, through: date) -> Iterator[Message]:
    for old, new in pairwise(whole):
        if after < new.start <= through and (parts := tuple(_changes(old.contract, new))):
            yield Message("on_day", day=new.start, what=Message("changes", parts=parts))
    if now.ended:
        yield Message("on_day", day=now.ended_on, what=DATED_ENDINGS.get(now.ended, Message("gone_by_then")))


def _changes(old: Contract, period: Period) -> Iterator[Message]:
    new = period.contract
    if old.symbol != new.symbol:
        yield Message("becomes", old=old.symbol, new=new.symbol)
    yield from resized(old, new)
    if len(new.rights or ()) > len(old.rights or ()):
        yield Message("rights_added")
    if period.equity_adjustment != 0:
        yield Message("paid_per_long", amount=period.equity_adjustment)
