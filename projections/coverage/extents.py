"""How far each underlying's own sources reach, and where they say that it trades."""

from __future__ import annotations

import json
import sqlite3
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from contract_lifecycle.domain.evidence.coverage import Venues, venues
from contract_lifecycle.projections.projection import Row, Table, one_of

if TYPE_CHECKING:
    from contract_lifecycle.domain.market import Market

EXTENTS = Table("extents", "underlying first_day last_source last_live venues first_seen", key="underlying")


class Extent(NamedTuple):
    underlying: str
    first_day: date  # on which a contract is known
    last_source: date
    last_live: date  # date.max while it has a product, or their end is not known
    venues: Venues
    first_seen: dict[str, date]  # the products that may be older than their first known day

    @property
    def exchanges(self) -> tuple[str, ...]:
        """On which it may ever have traded."""
        return tuple({name for _, names in self.venues for name in names})


def write(db: sqlite3.Connection, streams: Collection[str], market: Market) -> None:
    EXTENTS.replace(db, "underlying", streams, _rows(market))


def note_sources(db: sqlite3.Connection, seen: Iterable[tuple[str, date]]) -> None:
    sql = "UPDATE extents SET last_source = ?2 WHERE underlying = ?1 AND last_source < ?2"
    db.executemany(sql, ((underlying, day.isoformat()) for underlying, day in seen))


def _rows(market: Market) -> Iterator[Row]:
    registry, products = market.registry, defaultdict(list)
    for product in market.every_product:
        products[product.underlying].append(product)
    unended = {missed.underlying for missed in market.missed if missed.end == date.max}
    for code, found in products.items():
        first, last_live = found[0].known_from, date.max
        if not any(product.opened_by for product in found) and code not in unended:
            ends = [series.last_live_day for series in market.series if series.now.product in found]
            ends += [market.ended.get(product, first) for product in found]
            last_live = max([first, *ends, *(product.closed_on or first for product in found)])
        last_source = max([first, registry.last_source(code), *(product.seen or first for product in found)])
        first_seen = {product.symbol: product.known_from for product in reversed(found) if not product.listed}
        moved = [(market.moved_to_twse[code], "TWSE")] if code in market.moved_to_twse else []
        where = venues([*registry.exchanges(code), *moved])
        as_json = (json.dumps(value, default=str, sort_keys=True) for value in (where, first_seen))
        yield code, str(first), str(last_source), str(last_live), *as_json


def of(db: sqlite3.Connection, codes: Collection[str] | None) -> list[Extent]:
    """None is every underlying that has or had a product."""
    among = one_of("underlying", codes)
    return [
        Extent(
            code,
            *(date.fromisoformat(first), date.fromisoformat(last_source), date.fromisoformat(last_live)),
            tuple((date.fromisoformat(day), tuple(exchanges)) for day, exchanges in json.loads(where)),
            {symbol: date.fromisoformat(day) for symbol, day in json.loads(first_seen).items()},
        )
        for code, first, last_source, last_live, where, first_seen in db.execute(
            f"SELECT * FROM extents WHERE {among} ORDER BY 1", list(codes or ())
        )
    ]
