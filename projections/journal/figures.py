"""What the readers of final prices and of position limits share, and which new ones need a run of the engine.

These facts change no contract. The engine runs for one only to report that it disagrees with another.
"""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import date
from typing import Any

from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.common.projection import Tables, in_json, one_of
from contract_lifecycle.projections.journal import families, recorded_facts

FINAL_PRICES = ("final_price", "final_settlement")
LIMIT_TERMS = ("individual", "institution", "market_maker")


def known(t: Tables, underlying: str, names: Collection[str], on: date | None = None) -> Iterator[dict[str, Any]]:
    """Yield the terms of the facts of these kinds that are in force and announced, in the underlying's whole family.

    The family is searched since a correction stays in its target's stream, even when it names another underlying.
    """
    family = families.family_of(t.journal, underlying)
    for _, terms in recorded_facts.rows_in_force(t.journal, family, t.position, names, on):
        if t.is_announced(terms):
            yield terms


def live_symbols(t: Tables, name: Name, day: date) -> list[tuple[str, str, str | None]]:
    """Return the underlying, symbol and shares of the named contracts that are live on the day."""
    where, values = name.where()
    sql = f"SELECT DISTINCT underlying, symbol, shares FROM spans WHERE {where} AND valid_to >= ? AND valid_from <= ?"
    return t.db.execute(sql, [*values, str(day), str(day)]).fetchall()


def streams_that_may_disagree(db: sqlite3.Connection, new_days: Mapping[str, set[str]], changed: set[str]) -> set[str]:
    """Return the families' streams in which two figures differ on a day of a new one. `new_days` is keyed by stream.

    The families with a stream in `changed` are left out, since the engine runs for them anyway.
    """
    found: set[str] = set()
    names = (*FINAL_PRICES, "position_limit")
    for family in filter(changed.isdisjoint, families.families(db, new_days)):
        days = [day for stream in family for day in new_days.get(stream, ())]
        sql = f"SELECT terms FROM events WHERE {one_of('event', names)} AND {one_of('stream', family)}"
        stated = defaultdict(set)
        for (text,) in db.execute(f"{sql} AND {in_json('date')}", [*names, *family, json.dumps(days)]):
            terms = json.loads(text)
            figures = tuple(map(terms.get, ("price", "futures", "options", *LIMIT_TERMS)))
            stated[terms["date"], terms.get("prefix")].add(figures)
        if any(len(figures) > 1 for figures in stated.values()):
            found |= family
    return found
