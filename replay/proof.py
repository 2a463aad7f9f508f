"""Proving that the log and the tables are intact, and moving a log as text."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import islice, zip_longest

from contract_lifecycle.domain.answers import Verification
from contract_lifecycle.domain.records import Record, streams_of
from contract_lifecycle.projections import catalogue
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.replay import catch_up
from contract_lifecycle.replay.log import chain
from contract_lifecycle.replay.log.base import Log
from contract_lifecycle.replay.log.mapper import RecordMapper
from contract_lifecycle.replay.store import Store, connect


def _checked(log: Log) -> Iterator[tuple[Record, bytes]]:
    log.head()  # raises where there is no store
    mapper = RecordMapper()
    for stored in log.stored():
        record = mapper.to_domain_event(stored)
        state = stored.state if isinstance(stored.state, bytes) else str(stored.state).encode()
        if state != chain.encode(record):
            raise chain.BrokenChainError(record.position, record.id, "is not stored as it was written")
        yield record, state


def verify(store: Store, expect: str | None) -> Verification:
    head, found = chain.Head(), expect in (None, chain.GENESIS)
    warnings = []
    try:
        for record, _ in _checked(store.log):
            head, found = chain.after(record), found or record.digest == expect
    except chain.BrokenChainError as error:
        return Verification(False, None, head.position, error.position, error.id, (str(error),), ())
    faults = store.read(lambda tables: list(_table_faults(store, tables)))
    if not found:
        faults.insert(0, f"the log does not begin with the one whose digest was {expect}: it was cut short or replaced")
    if not store.log.is_guarded():
        warnings.append("the triggers that refuse UPDATE and DELETE have been removed or changed")
    return Verification(not faults, head.digest, head.position, None, None, tuple(faults), tuple(warnings))


def _table_faults(store: Store, tables: Tables) -> Iterator[str]:
    with closing(connect("")) as fresh:  # a temporary file, which SQLite removes
        fresh.execute("BEGIN")
        empty = catch_up.start(fresh, tables.say, tables.horizon)
        catch_up.apply(empty, islice(store.log.read(), tables.position), store.progress)
        queries = {"a view": "SELECT name, sql FROM sqlite_master WHERE type IN ('view', 'trigger') ORDER BY 1"}
        for table in (table for projection in catalogue.PROJECTIONS for table in projection.tables):
            order = table.columns.replace(" ", ", ")
            queries[f"the table {table.name}"] = f"SELECT * FROM {table.name} ORDER BY {order}"
        for what, sql in queries.items():
            for held, replayed in zip_longest(tables.db.execute(sql), fresh.execute(sql)):
                if held != replayed:
                    row = str(held or replayed)[:160]
                    yield f"{what} differs from a replay of the log, at or before {row}; run `lifecycle rebuild`"
                    break


def export(log: Log) -> Iterator[str]:
    try:
        for _, state in _checked(log):
            yield state.decode()
    except chain.BrokenChainError as error:
        raise log.damaged(error) from None


def read_export(lines: Iterable[str]) -> Iterator[Record]:
    """Raises BrokenChainError. Anyone can compute a chain, so the records must also be ones that we could write."""
    head = chain.Head()
    streams: dict[str, str] = {}
    for line in lines:
        record = chain.decode(line, head)
        if not _is_well_formed(record, streams) or chain.seal(record, head.digest) != record:
            raise chain.BrokenChainError(head.position + 1, str(record.id)[:64], "is not a well-formed record")
        streams[record.id], head = record.stream, chain.after(record)
        yield record


def _is_well_formed(record: Record, streams: dict[str, str]) -> bool:
    texts = [record.id, record.stream, record.recorded_by, record.source]
    texts += [text for text in (record.source_sha256, record.supersedes, record.reason) if text is not None]
    if not all(isinstance(text, str) for text in texts) or type(record.position) is not int:
        return False
    if not chain.is_timestamp(record.recorded_at) or not record.id.isalnum() or record.id in streams:
        return False
    if record.supersedes:
        return streams.get(record.supersedes) == record.stream
    name = record.event.event
    return name != "retraction" and streams_of(name, record.event.terms())[0] == record.stream
