"""Proving that the log and the tables are intact."""

from collections.abc import Iterator
from contextlib import closing
from itertools import islice, zip_longest

from contract_lifecycle.domain.answers import Verification
from contract_lifecycle.language.phrases import phrase, words_of
from contract_lifecycle.projections import catalogue
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.replay import catch_up, exports
from contract_lifecycle.replay.log import chain
from contract_lifecycle.replay.store import Store, connect


def verify(store: Store, expect: str | None) -> Verification:
    head, found = chain.Head(), expect in (None, chain.GENESIS)
    warnings = []
    try:
        for record, _ in exports.checked(store.log):
            head, found = chain.after(record), found or record.digest == expect
    except chain.BrokenChainError as error:
        return Verification(False, None, head.position, error.position, error.id, (words_of(error),), ())
    faults = store.read(lambda tables: list(_table_faults(store, tables)))
    if not found:
        faults.insert(
            0,
            phrase(
                "the log does not begin with the one whose digest was {expect}: it was cut short or replaced",
                expect=expect,
            ),
        )
    if not store.log.is_guarded():
        warnings.append(phrase("the triggers that refuse UPDATE and DELETE have been removed or changed"))
    return Verification(not faults, head.digest, head.position, None, None, tuple(faults), tuple(warnings))


def _table_faults(store: Store, tables: Tables) -> Iterator[str]:
    with closing(connect("")) as fresh:  # a temporary file, which SQLite removes
        fresh.execute("BEGIN")
        empty = catch_up.start(fresh, tables.say, tables.horizon)
        catch_up.apply(empty, islice(store.log.read(), tables.position), store.progress)
        queries = {phrase("a view"): "SELECT name, sql FROM sqlite_master WHERE type IN ('view', 'trigger') ORDER BY 1"}
        for table in (table for projection in catalogue.PROJECTIONS for table in projection.tables if table.is_derived):
            order = table.columns.replace(" ", ", ")
            queries[phrase("the table {name}", name=table.name)] = f"SELECT * FROM {table.name} ORDER BY {order}"
        for what, sql in queries.items():
            for held, replayed in zip_longest(tables.db.execute(sql), fresh.execute(sql)):
                if held != replayed:
                    row = str(held or replayed)[:160]
                    yield phrase(
                        "{what} differs from a replay of the log, at or before {row}; run `lifecycle rebuild`",
                        what=what,
                        row=row,
                    )
                    break
