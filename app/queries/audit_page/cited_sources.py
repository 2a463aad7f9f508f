"""The source files behind the facts that a page cites, with the hashes by which their kept copies are found."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from contract_lifecycle.domain.facts.stored.streams import COVERAGE
from contract_lifecycle.projections.common.projection import Tables, one_of
from contract_lifecycle.projections.journal import events_queries
from contract_lifecycle.replay.store_view import StoreView


class CitedSource(NamedTuple):
    id: str  # the id of the fact
    source: str  # its file and line
    sha256: str | None


def of_facts(view: StoreView, ids: Sequence[str]) -> list[CitedSource]:
    """Return the source of each fact, in the order of the ids."""

    def query(t: Tables) -> Iterator[CitedSource]:
        sql = f"SELECT id, source, source_sha256 FROM events WHERE {one_of('id', ids)}"
        found = {row[0]: CitedSource(*row) for row in t.journal.execute(sql, list(ids))}
        for id in ids:
            if id in found:
                yield found[id]
            else:  # a row of a daily file, which has no row of its own in the journal
                rows = events_queries.versions(t, id)
                yield from (CitedSource(id, row.source, row.source_sha256) for row in rows if row.id == id)

    return view.ask(lambda t: list(query(t)), []) if ids else []


def of_coverage(view: StoreView, code: str, sources: Collection[str]) -> dict[str, CitedSource]:
    """Return, by name, the sources that cover an underlying's days. A name that several files have had is left out."""
    sql = f"""
        SELECT id, source, source_sha256 FROM events
        WHERE event = 'complete' AND stream IN (?, ?) AND +position <= ? AND {one_of("source", sources)}
        GROUP BY source HAVING count(DISTINCT source_sha256) <= 1"""
    rows = view.ask(lambda t: t.journal.execute(sql, [COVERAGE, code, t.position, *sources]).fetchall(), [])
    return {row[1]: CitedSource(*row) for row in rows}


def with_hash(view: StoreView, sha256: str) -> str | None:
    """Return the source of the first fact that came from the file with this hash, or None if the log cites none."""
    sql = "SELECT source FROM events WHERE source_sha256 = ? AND position <= ? ORDER BY position LIMIT 1"
    found = view.ask(lambda t: t.journal.execute(sql, [sha256, t.position]).fetchone(), [])
    return found[0] if found else None
