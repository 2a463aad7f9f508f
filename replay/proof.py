"""Proving that the log and the tables are intact, and moving a log as text."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from datetime import date
from itertools import islice, zip_longest

from contract_lifecycle.domain.answers import Verification
from contract_lifecycle.domain.daily import sheets
from contract_lifecycle.domain.events import Sheet
from contract_lifecycle.domain.filing import SHEETS, streams_of
from contract_lifecycle.domain.records import Record
from contract_lifecycle.language.phrases import phrase, words_of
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
        state = chain.unpacked(stored.state)
        if state != chain.encode(record):
            raise chain.BrokenChainError(record.position, record.id, phrase("is not stored as it was written"))
        yield record, state


def verify(store: Store, expect: str | None) -> Verification:
    head, found = chain.Head(), expect in (None, chain.GENESIS)
    warnings = []
    try:
        for record, _ in _checked(store.log):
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


def export(log: Log) -> Iterator[str]:
    try:
        for _, state in _checked(log):
            yield state.decode()
    except chain.BrokenChainError as error:
        raise log.damaged(error) from None


def read_export(lines: Iterable[str]) -> Iterator[Record]:
    """Raises BrokenChainError. Anyone can compute a chain, so the records must also be ones that we could write."""
    head = chain.Head()
    streams = _Streams()
    for line in lines:
        record = chain.decode(line, head)
        if not _is_well_formed(record, streams) or chain.seal(record, head.digest) != record:
            raise chain.BrokenChainError(head.position + 1, str(record.id)[:64], phrase("is not a well-formed record"))
        streams.add(record)
        head = chain.after(record)
        yield record


class _Streams:
    """Of the events so far, and of their sheets' rows, by id."""

    def __init__(self) -> None:
        self.of_events: dict[str, str] = {}
        self._sheets: list[Sheet] = []

    def add(self, record: Record) -> None:
        self.of_events[record.id] = record.stream
        if isinstance(record.event, Sheet):
            self._sheets.append(record.event)

    def of(self, id: str, day: date) -> str | None:
        """An amendment is nearly always of its row's day, so those sheets are searched first."""
        if id in self.of_events:
            return self.of_events[id]
        for sheet in sorted(self._sheets, key=lambda sheet: abs(sheet.date - day)):
            rows = zip(sheets.ids(sheet.rows, sheet.date), sheets.unpacked(sheet.rows, sheet.lines), strict=True)
            if row := next((row for its, (row, _) in rows if its.hex() == id), None):
                return row.streams[0]
        return None


def _is_well_formed(record: Record, streams: _Streams) -> bool:
    texts = [record.id, record.stream, record.recorded_by, record.source]
    texts += [text for text in (record.source_sha256, record.supersedes, record.reason) if text is not None]
    if not all(isinstance(text, str) for text in texts) or type(record.position) is not int:
        return False
    if not chain.is_timestamp(record.recorded_at) or not record.id.isalnum() or record.id in streams.of_events:
        return False
    name, terms = record.event.event, record.event.terms()
    if record.supersedes:
        is_amendment = name == "retraction" or SHEETS not in (record.stream, *streams_of(name, terms))
        return is_amendment and streams.of(record.supersedes, record.event.date) == record.stream
    return name != "retraction" and streams_of(name, terms)[0] == record.stream
