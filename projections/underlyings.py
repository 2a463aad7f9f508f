"""The table of the underlyings that have or had a product, and queries that find them by code, prefix or name."""

from __future__ import annotations

import sqlite3
from collections.abc import Collection, Iterator
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from contract_lifecycle.domain.model.identifiers.company_names import comparable_name
from contract_lifecycle.domain.model.identifiers.symbols import Symbol
from contract_lifecycle.domain.model.underlyings import Underlying
from contract_lifecycle.projections.common.name_filter import name_of, normalized
from contract_lifecycle.projections.common.projection import FamilyRows, Projection, Table, Tables
from contract_lifecycle.projections.journal.daily_files import daily_row_index

if TYPE_CHECKING:
    from contract_lifecycle.domain.outcome.family_outcome import Outcome

_MAX_IN_MESSAGE = 12


class _UnderlyingRow(NamedTuple):
    underlying: str
    name: str | None
    products: str


class _OtherNameRow(NamedTuple):
    """A name that some source gives an underlying, other than its latest short name."""

    underlying: str
    name: str


_UNDERLYINGS = Table("underlyings", _UnderlyingRow, key="underlying")
_OTHER_NAMES = Table("other_names", _OtherNameRow, key="underlying name")


def _family_rows(streams: Collection[str], outcome: Outcome, horizon: date) -> Iterator[FamilyRows]:
    rows = (_UnderlyingRow(found.code, found.name, " ".join(found.products)) for found in outcome.underlyings)
    yield _UNDERLYINGS.family_rows("underlying", rows)
    others = (
        _OtherNameRow(found.code, name)
        for found in outcome.underlyings
        for name in outcome.names_of(found.code)
        if name != found.name
    )
    yield _OTHER_NAMES.family_rows("underlying", others)


PROJECTION = Projection((_UNDERLYINGS, _OTHER_NAMES), family_rows=_family_rows)


def _select(db: sqlite3.Connection, where: str = "1", *values: str) -> list[Underlying]:
    rows = db.execute(f"SELECT * FROM underlyings WHERE {where} ORDER BY 1", values)
    return [Underlying(code, name, tuple(products.split())) for code, name, products in rows]


def by_code_or_prefix(db: sqlite3.Connection, text: str) -> list[Underlying]:
    """Return the underlying that has this code. For a prefix or a symbol, return those that have had its prefix."""
    name = name_of(text)
    if name.is_symbolic:
        return _select(db, "instr(' ' || products, ?)", f" {name.prefix}")
    return _select(db, "underlying = ?", name.text)


def _with_every_name(db: sqlite3.Connection) -> list[tuple[Underlying, set[str]]]:
    """Return each underlying with its latest and its former names, in the form used to compare names."""
    found = {u.code: (u, {comparable_name(u.name)} if u.name else set()) for u in _select(db)}
    for code, name in _OTHER_NAMES.select(db):
        found[code][1].add(comparable_name(name))
    return list(found.values())


def search(db: sqlite3.Connection, text: str) -> list[Underlying]:
    """Return the underlyings that have or had this name. Failing that, return those whose code or names contain it."""
    wanted = comparable_name(text)
    return by_company_name(db, text) or [
        u for u, names in _with_every_name(db) if any(wanted in spelling for spelling in (u.code, *names))
    ]


def by_company_name(db: sqlite3.Connection, text: str) -> list[Underlying]:
    """Return the underlyings that have or had exactly this company name.

    A company that has the name now comes before any that once had it. A foreign company's name also matches without its
    suffix -KY, unless another company has the shorter name.
    """
    every = _with_every_name(db)
    for named in ([(u, {comparable_name(u.name)}) for u, _ in every if u.name], every):
        for wanted in (comparable_name(text), f"{comparable_name(text)}-KY"):
            if found := [u for u, names in named if wanted in names]:
                return found
    return []


def streams_that_may_fit(journal: sqlite3.Connection, text: str, is_whole_name: bool) -> set[str]:
    """Return streams whose families have all that `by_company_name` could find, or else all that `search` could.

    They are found from the names that facts give, so that the engine need not run for the whole market.
    """
    wanted = comparable_name(text)
    sql = """
        SELECT stream, json_extract(terms, '$.name') FROM events WHERE instr(terms, '"name":')
        UNION SELECT stream, stream FROM links"""
    named = [*journal.execute(sql), *daily_row_index.listed_names(journal)]
    return {
        stream
        for stream, name in named
        if name
        and (comparable_name(name) in (wanted, f"{wanted}-KY") if is_whole_name else wanted in comparable_name(name))
    }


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
        by_spelling = {spelling: u for u in known for spelling in (u.code, comparable_name(u.name or "")) if spelling}
    return list(
        dict.fromkeys(
            by_spelling[close] for close in get_close_matches(comparable_name(text)[:40], by_spelling, 5, 0.6)
        )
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


def name_in_sql(code: str) -> str:
    """Return SQL for the short name of the underlying whose code is in the column `code`."""
    return f"(SELECT u.name FROM underlyings u WHERE u.underlying = {code})"


def prefixes(db: sqlite3.Connection) -> dict[str, set[str]]:
    return {found.code: {Symbol(symbol).prefix for symbol in found.products} for found in _select(db)}
