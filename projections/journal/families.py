"""The links between the log's streams, and the families that those links form.

A *stream* holds the facts of one underlying or one prefix. Two streams are *linked* if one fact names both.
"""

import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from types import MappingProxyType
from typing import NamedTuple

from contract_lifecycle.domain.facts.stored.streams import SHARED_STREAMS, name_stream
from contract_lifecycle.domain.model.identifiers.company_names import plain_name
from contract_lifecycle.projections.common.projection import Table


class _LinkRow(NamedTuple):
    stream: str
    other: str


LINKS = Table("links", _LinkRow, key="stream other")
# The stream of each name that a list has given an underlying, with that underlying.
NAMES = Table("listed_names", _LinkRow, key="stream other")


def add(db: sqlite3.Connection, named: Iterable[tuple[str, ...]]) -> None:
    """Record the links between streams that some facts make.

    Each item of `named` is one fact's own stream, followed by the other streams that the fact names.
    """
    pairs = {pair for own, *others in named for other in (own, *others) for pair in ((own, other), (other, own))}
    LINKS.insert(db, sorted(_LinkRow(*pair) for pair in pairs if SHARED_STREAMS.isdisjoint(pair)), "INSERT OR IGNORE")


def add_names(db: sqlite3.Connection, named: Iterable[tuple[str, str]]) -> None:
    """Note the names that lists give, each before its underlying, and link those that an announcement has used.

    A name that no announcement uses links nothing, so that two companies with one name stay in separate families.
    """
    NAMES.insert(db, sorted(_LinkRow(name_stream(plain_name(name)), code) for name, code in named), "INSERT OR IGNORE")
    sql = f"""
        SELECT n.stream, n.other FROM links l JOIN {NAMES.name} n ON n.stream = l.stream
        WHERE l.stream GLOB '{name_stream("*")}' AND l.other = l.stream"""
    add(db, db.execute(sql).fetchall())


def with_the_name(db: sqlite3.Connection, stream: str) -> list[str]:
    """Return the underlyings to which a list has given the name of this stream. Any other stream has none."""
    return [row.other for row in NAMES.select(db, "stream = ?", [stream])]


def linked_to(db: sqlite3.Connection, stream: str) -> set[str]:
    return {other for (other,) in db.execute("SELECT other FROM links WHERE stream = ?", [stream])}


def families(
    db: sqlite3.Connection, streams: Iterable[str] | None, more_links: Mapping[str, set[str]] = MappingProxyType({})
) -> Iterator[frozenset[str]]:
    """Yield the family of each stream, once: the streams that mergers and prefixes tie to it.

    The engine runs once for each family. If `streams` is None, yield every family. `more_links` adds links that the
    table does not hold.
    """
    if streams is None:
        streams = [*more_links, *(stream for (stream,) in db.execute("SELECT DISTINCT stream FROM links"))]
    done = set(SHARED_STREAMS)
    for start in sorted(streams):
        if start not in done:
            family = [start]
            for stream in family:
                family += linked_to(db, stream).union(more_links.get(stream, ())).difference(family)
            done.update(family)
            yield frozenset(family)


def family_of(db: sqlite3.Connection, stream: str) -> frozenset[str]:
    """Return the streams of one stream's family. A stream that is shared by all families has none."""
    return next(families(db, [stream]), frozenset())
