"""The table of the underlyings that have or had a product, and queries that find them by code, prefix or name."""

from __future__ import annotations

import sqlite3
from collections.abc import Collection
from typing import TYPE_CHECKING, NamedTuple

from contract_lifecycle.domain.model.symbols import Symbol
from contract_lifecycle.domain.model.underlyings import Underlying
from contract_lifecycle.projections.name_filter import name_of, normalized
from contract_lifecycle.projections.projection import Projection, Table, Tables

if TYPE_CHECKING:
    from contract_lifecycle.domain.outcome.family_outcome import Outcome

_MAX_IN_MESSAGE = 12


class _UnderlyingRow(NamedTuple):
    underlying: str
    name: str | None
    products: str


_UNDERLYINGS = Table("underlyings", _UnderlyingRow, key="underlying")


def _write(t: Tables, streams: Collection[str], outcome: Outcome) -> None:
    rows = (_UnderlyingRow(found.code, found.name, " ".join(found.products)) for found in outcome.underlyings)
    _UNDERLYINGS.replace(t.db, "underlying", streams, rows)


PROJECTION = Projection((_UNDERLYINGS,), write=_write)


def _select(db: sqlite3.Connection, where: str = "1", *values: str) -> list[Underlying]:
    rows = db.execute(f"SELECT * FROM underlyings WHERE {where} ORDER BY 1", values)
    return [Underlying(code, name, tuple(products.split())) for code, name, products in rows]


def by_code_or_prefix(db: sqlite3.Connection, text: str) -> list[Underlying]:
    """Return the underlying that has this code. For a prefix or a symbol, return those that have had its prefix."""
    name = name_of(text)
    if name.is_symbolic:
        return _select(db, "instr(' ' || products, ?)", f" {name.prefix}")
    return _select(db, "underlying = ?", name.text)


def _comparable(words: str) -> str:
    """Return a company's name in the form used to compare names: upper case, without spaces or *, and with 台 for 臺.

    臺 and 台 are written interchangeably, and * only marks a par value other than NT$10.
    """
    return "".join(normalized(words).replace("臺", "台").replace("*", "").split())


def search(db: sqlite3.Connection, text: str) -> list[Underlying]:
    """Return the underlyings with exactly this name. If there are none, return those whose code or name contains it."""
    wanted = _comparable(text)
    return by_company_name(db, text) or [
        u for u in _select(db) if wanted in u.code or wanted in _comparable(u.name or "")
    ]


def by_company_name(db: sqlite3.Connection, text: str) -> list[Underlying]:
    """Return the underlyings that have exactly this company name.

    A foreign company's name also matches without its suffix -KY, unless another company has the shorter name.
    """
    wanted, named = _comparable(text), [(_comparable(found.name), found) for found in _select(db) if found.name]
    return [u for name, u in named if name == wanted] or [u for name, u in named if name == f"{wanted}-KY"]


def nearest(db: sqlite3.Connection, text: str) -> list[Underlying]:
    """Return the underlyings to suggest for a name that matches none: partial matches, or else similar spellings."""
    from difflib import get_close_matches  # Imported here to keep start-up fast.

    if found := search(db, text):
        return found
    known = _select(db)
    if name_of(text).is_symbolic:
        first_letter = normalized(text)[0]
        by_spelling = {symbol: u for u in known for symbol in u.products if symbol.startswith(first_letter)}
    else:
        by_spelling = {spelling: u for u in known for spelling in (u.code, _comparable(u.name or "")) if spelling}
    return list(
        dict.fromkeys(by_spelling[close] for close in get_close_matches(_comparable(text)[:40], by_spelling, 5, 0.6))
    )


def labels(found: list[Underlying], with_products: bool = False) -> tuple[str, ...]:
    """Return a label for each underlying, such as "2330 台積電", for a message. A long list is cut to stay readable."""
    each = ((u.code, u.name, *u.products) if with_products else (u.code, u.name) for u in found[:_MAX_IN_MESSAGE])
    return tuple(" ".join(filter(None, words)) for words in each)


def first(t: Tables) -> str | None:
    """Return the underlying that the log names first, which a view of an earlier log is the most likely to know."""
    sql = "SELECT underlying FROM events WHERE underlying IN (SELECT underlying FROM underlyings) ORDER BY position"
    return next((code for (code,) in t.journal.execute(f"{sql} LIMIT 1")), None)


def names(db: sqlite3.Connection) -> dict[str, str | None]:
    return dict(db.execute("SELECT underlying, name FROM underlyings"))


def prefixes(db: sqlite3.Connection) -> dict[str, set[str]]:
    return {found.code: {Symbol(symbol).prefix for symbol in found.products} for found in _select(db)}
