"""The tables of each family's last news, and of its products as they stand after that day.

A family's *last news* is the last day on which a source did more than confirm what the rules expected. An import
compares a later daily file with these tables, and runs the engine only if the file differs.
"""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Collection, Iterator
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from contract_lifecycle.domain.facts.stored.daily_rows import DailyRow
from contract_lifecycle.domain.model.identifiers.symbols import Symbol
from contract_lifecycle.domain.outcome.last_news import KnownProduct, LastNews
from contract_lifecycle.projections.common.projection import FamilyRows, Projection, Table

if TYPE_CHECKING:
    from contract_lifecycle.domain.outcome.family_outcome import Outcome


class _FamilyRow(NamedTuple):
    family: str  # the family's key: the alphabetically first of its streams in the log
    date: str
    unowned: str  # the prefixes that daily reports show but no source ties to an underlying, with spaces between


class _ProductRow(NamedTuple):
    family: str
    symbol: str
    underlying: str
    is_listed: int
    is_in_reports: int
    is_certain: int
    # The contents of the rows of TAIFEX's list that would only confirm the product, as a JSON array.
    expected_list_rows: str
    left_out: str  # the standard months that had gone, and that come back if a source shows them


_FAMILIES = Table("last_news", _FamilyRow, key="family")
_PRODUCTS = Table("products", _ProductRow, key="family symbol")


def _family_rows(streams: Collection[str], outcome: Outcome, horizon: date) -> Iterator[FamilyRows]:
    family, (day, products, unowned) = min(streams), outcome.last_news
    yield _FAMILIES.family_rows("family", [_FamilyRow(family, day.isoformat(), " ".join(unowned))])
    yield _PRODUCTS.family_rows("family", [_product_row(family, product) for product in products])


def _product_row(family: str, product: KnownProduct) -> _ProductRow:
    expected_list_rows = json.dumps(sorted(row.content for row in product.expected_list_rows))
    return _ProductRow(
        family,
        product.symbol,
        product.underlying,
        product.is_listed,
        product.is_in_reports,
        product.is_certain,
        expected_list_rows,
        " ".join(sorted(product.left_out)),
    )


PROJECTION = Projection((_FAMILIES, _PRODUCTS), family_rows=_family_rows)


def of(db: sqlite3.Connection, streams: Collection[str]) -> LastNews | None:
    """Return a family's last news and its products as they stood then, or None if the engine has not run for it."""
    for family in _FAMILIES.select(db, "family = ?", [min(streams)]):
        products = [_product(row) for row in _PRODUCTS.select(db, "family = ?", [family.family])]
        return LastNews(date.fromisoformat(family.date), products, family.unowned.split())
    return None


def _product(row: _ProductRow) -> KnownProduct:
    expected_list_rows = frozenset(DailyRow(content, row.symbol) for content in json.loads(row.expected_list_rows))
    return KnownProduct(
        Symbol(row.symbol),
        row.underlying,
        bool(row.is_listed),
        bool(row.is_in_reports),
        bool(row.is_certain),
        expected_list_rows,
        frozenset(row.left_out.split()),
    )
