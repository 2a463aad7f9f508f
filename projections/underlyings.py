"""The underlyings that have or had a product, with their names."""

from __future__ import annotations

import sqlite3
from collections.abc import Collection
from typing import TYPE_CHECKING

from contract_lifecycle.domain.answers import Underlying
from contract_lifecycle.projections.names import name_of, tidy
from contract_lifecycle.projections.projection import Projection, Table, Tables

if TYPE_CHECKING:
    from contract_lifecycle.domain.market import Market

_UNDERLYINGS = Table("underlyings", "underlying name products", key="underlying")


def _write(t: Tables, streams: Collection[str], market: Market) -> None:
    products = market.registry.products()
    if t.announced_by:  # a report may have opened a product that only a later list names
        for product in market.every_product:
            products.setdefault(product.underlying, set()).add(product.symbol)
    rows = ((code, market.registry.name(code), " ".join(sorted(symbols))) for code, symbols in products.items())
    _UNDERLYINGS.replace(t.db, "underlying", streams, rows)


PROJECTION = Projection((_UNDERLYINGS,), write=_write)


def _select(db: sqlite3.Connection, where: str = "1", *values: str) -> list[Underlying]:
    rows = db.execute(f"SELECT * FROM underlyings WHERE {where} ORDER BY 1", values)
    return [Underlying(code, name, tuple(products.split())) for code, name, products in rows]


def exactly(db: sqlite3.Connection, text: str) -> list[Underlying]:
    name = name_of(text)
    if name.is_symbolic:
        return _select(db, "instr(' ' || products, ?)", f" {name.text[:2]}")
    return _select(db, "underlying = ?", name.text)


def search(db: sqlite3.Connection, text: str) -> list[Underlying]:
    def folded(words: str) -> str:
        return tidy(words).replace("臺", "台")  # the two are written interchangeably

    return [found for found in _select(db) if folded(text) in folded(f"{found.code} {found.name or ''}")]


def prefixes(db: sqlite3.Connection) -> dict[str, set[str]]:
    return {found.code: {symbol[:2] for symbol in found.products} for found in _select(db)}
