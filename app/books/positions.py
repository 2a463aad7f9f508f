"""A book of positions, carried from each row's date to one day."""

import os
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cache
from itertools import pairwise
from typing import Any

from contract_lifecycle.domain.amounts import times
from contract_lifecycle.domain.answers import Contract, Followed, Period, Position, PositionTotal
from contract_lifecycle.domain.contract_codes import OTHER_PRODUCT
from contract_lifecycle.domain.errors import InputError, NotFoundError
from contract_lifecycle.domain.filing import prefix_stream
from contract_lifecycle.domain.messages import Message
from contract_lifecycle.domain.rules import limits
from contract_lifecycle.projections import contracts, series
from contract_lifecycle.projections.changes import DATED_ENDINGS, resized
from contract_lifecycle.projections.names import Name
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.readers.formats.faults import Faults, reporting
from contract_lifecycle.readers.users import book
from contract_lifecycle.replay.viewpoint import Viewpoint

_AS_FOLLOWED = "symbol series_id underlying kind shares cash status ended ended_on complete gap"
_AS_BOOKED = "account date month quantity strike right extra"
# Nothing is claimed of another product, so no source is lacking for it.
_PASSED_THROUGH: dict[str, Any] = dict.fromkeys([*_AS_FOLLOWED.split(), "equity_adjustment"])
_PASSED_THROUGH |= {"status": "other_product", "complete": True, "steps": ()}
Book = tuple[list[Position], list[PositionTotal]]


def carry(viewpoint: Viewpoint, path: str, start: date | None, on: date, limit: Decimal | None) -> Book:
    faults = Faults(path)
    holdings: list[book.Holding] = []
    with reporting(faults):
        holdings = book.read(path, faults, start)
    streams = {prefix_stream(holding.symbol) for holding in holdings}
    until = max((holding.date for holding in holdings), default=on)
    return viewpoint.ask(lambda t: _carry(t, os.path.basename(path), holdings, on, limit, faults), streams, until)


def _carry(t: Tables, file: str, holdings: list[book.Holding], on: date, limit: Decimal | None, faults: Faults) -> Book:
    life = cache(lambda series_id: series.life(t, series_id))

    @cache
    def journey(symbol: str, month: str, start: date) -> tuple[Followed, tuple[str, ...]]:
        whole = life(series.held_as(t, symbol, month, start))
        now = series.followed(t, whole, start, on)
        if now.symbol is None:
            return now, (now.reason or "",)
        return now, tuple(map(t.say, _steps(whole, now, min(start, on), max(start, on))))

    @cache
    def is_other(symbol: str) -> bool:
        """Unless the store knows a stock's product by that prefix."""
        return bool(OTHER_PRODUCT.fullmatch(symbol)) and not contracts.underlyings_of(t.db, Name(symbol[:2]))

    positions = []
    for row in holdings:
        own = {term: getattr(row, term) for term in _AS_BOOKED.split()}
        own |= {"from_symbol": row.symbol, "breach": None, "source": file + row.where}
        if is_other(row.symbol):
            own |= _PASSED_THROUGH | {"symbol": row.symbol}
            positions.append(Position(**own))
            continue
        try:
            now, steps = journey(row.symbol, row.month, row.date)
        except NotFoundError as error:
            faults.add(row.where, str(error))
            continue
        own |= {term: getattr(now, term) for term in _AS_FOLLOWED.split()}
        paid = times(now.equity_adjustment, Decimal(row.quantity))
        positions.append(Position(**own, equity_adjustment=paid, steps=steps))
    if faults:
        raise InputError(faults.in_order())
    totals = limits.totals(positions, cache(lambda code: contracts.largest_size(t.db, code, on)), limit)
    if limit is not None:
        breaches: dict[tuple[str | None, ...], bool | None]
        breaches = {(total.account, total.underlying, total.kind): total.breach for total in totals}
        positions = [replace(p, breach=breaches.get((p.account, p.underlying, p.kind))) for p in positions]
    return positions, totals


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
