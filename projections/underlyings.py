"""The underlyings that have or had a product, and finding them by code, prefix or name."""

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

_MOST_LISTED = 12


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


def exactly(db: sqlite3.Connection, text: str) -> list[Underlying]:
    name = name_of(text)
    if name.is_symbolic:
        return _select(db, "instr(' ' || products, ?)", f" {name.prefix}")
    return _select(db, "underlying = ?", name.text)


def _folded(words: str) -> str:
    """臺 and 台 are written interchangeably, and * only marks a par value other than NT$10."""
    return "".join(normalized(words).replace("臺", "台").replace("*", "").split())


def search(db: sqlite3.Connection, text: str) -> list[Underlying]:
    """Those with that very name, or else with it as part of their code or name."""
    wanted = _folded(text)
    return called(db, text) or [u for u in _select(db) if wanted in u.code or wanted in _folded(u.name or "")]


def called(db: sqlite3.Connection, text: str) -> list[Underlying]:
    """A foreign company answers to its name without -KY too, where no other has that."""
    wanted, named = _folded(text), [(_folded(found.name), found) for found in _select(db) if found.name]
    return [u for name, u in named if name == wanted] or [u for name, u in named if name == f"{wanted}-KY"]


def nearest(db: sqlite3.Connection, text: str) -> list[Underlying]:
    """What a name that fits none may have meant."""
    from difflib import get_close_matches

    if found := search(db, text):
        return found
    known = _select(db)
    if name_of(text).is_symbolic:
        spelt = {symbol: u for u in known for symbol in u.products if symbol[0] == normalized(text)[0]}
    else:
        spelt = {spelling: u for u in known for spelling in (u.code, _folded(u.name or "")) if spelling}
    return list(dict.fromkeys(spelt[close] for close in get_close_matches(_folded(text)[:40], spelt, 5, 0.6)))


def listed(found: list[Underlying], with_products: bool = False) -> tuple[str, ...]:
    """Each as a message names it. Few enough to read."""
    return tuple(" ".join(filter(None, (u.code, u.name, *u.products * with_products))) for u in found[:_MOST_LISTED])


def first(t: Tables) -> str | None:
    """The first that the log names, which any view of the past is the likeliest to know."""
    sql = "SELECT underlying FROM events WHERE underlying IN (SELECT underlying FROM underlyings) ORDER BY position"
    return next((code for (code,) in t.journal.execute(f"{sql} LIMIT 1")), None)


def names(db: sqlite3.Connection) -> dict[str, str | None]:
    return dict(db.execute("SELECT underlying, name FROM underlyings"))


def prefixes(db: sqlite3.Connection) -> dict[str, set[str]]:
    return {found.code: {Symbol(symbol).prefix for symbol in found.products} for found in _select(db)}
