"""A log as lines of text, and back."""

from collections.abc import Iterable, Iterator
from datetime import date

from contract_lifecycle.domain.facts import daily_rows
from contract_lifecycle.domain.facts.daily_files import DailyFile
from contract_lifecycle.domain.facts.streams import DAILY_FILES, streams_of
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.language.messages import Message
from contract_lifecycle.replay.log import hash_chain
from contract_lifecycle.replay.log.base import Log
from contract_lifecycle.replay.log.mapper import RecordMapper


def checked(log: Log) -> Iterator[tuple[Record, bytes]]:
    """Each record with its line, which must be the one that it would be written as."""
    log.head()  # raises where there is no store
    mapper = RecordMapper()
    for stored in log.stored():
        record = mapper.to_domain_event(stored)
        state = hash_chain.unpacked(stored.state)
        if state != hash_chain.encode(record):
            raise hash_chain.BrokenChainError(record.position, record.id, Message("is not stored as it was written"))
        yield record, state


def export(log: Log) -> Iterator[str]:
    try:
        for _, state in checked(log):
            yield state.decode()
    except hash_chain.BrokenChainError as error:
        raise log.damaged(error) from None


def read_export(lines: Iterable[str]) -> Iterator[Record]:
    """Raises BrokenChainError. Anyone can compute a chain, so the records must also be ones that we could write."""
    head = hash_chain.Head()
    streams = _Streams()
    for line in lines:
        record = hash_chain.decode(line, head)
        if not _is_well_formed(record, streams) or hash_chain.seal(record, head.digest) != record:
            raise hash_chain.BrokenChainError(
                head.position + 1, str(record.id)[:64], Message("is not a well-formed record")
            )
        streams.add(record)
        head = hash_chain.after(record)
        yield record


class _Streams:
    """Of the events so far, and of their sheets' rows, by id."""

    def __init__(self) -> None:
        self.of_events: dict[str, str] = {}
        self._sheets: list[DailyFile] = []

    def add(self, record: Record) -> None:
        self.of_events[record.id] = record.stream
        if isinstance(record.fact, DailyFile):
            self._sheets.append(record.fact)

    def of(self, id: str, day: date) -> str | None:
        """An amendment is nearly always of its row's day, so those sheets are searched first."""
        if id in self.of_events:
            return self.of_events[id]
        for sheet in sorted(self._sheets, key=lambda sheet: abs(sheet.date - day)):
            rows = zip(
                daily_rows.row_ids(sheet.rows, sheet.date), daily_rows.unpack(sheet.rows, sheet.lines), strict=True
            )
            if row := next((row for its, (row, _) in rows if its.hex() == id), None):
                return row.streams[0]
        return None


def _is_well_formed(record: Record, streams: _Streams) -> bool:
    texts = [record.id, record.stream, record.recorded_by, record.source]
    texts += [text for text in (record.source_sha256, record.supersedes, record.reason) if text is not None]
    if not all(isinstance(text, str) for text in texts) or type(record.position) is not int:
        return False
    if not hash_chain.is_timestamp(record.recorded_at) or not record.id.isalnum() or record.id in streams.of_events:
        return False
    name, terms = record.fact.event, record.fact.terms()
    if record.supersedes:
        is_amendment = name == "retraction" or DAILY_FILES not in (record.stream, *streams_of(name, terms))
        return is_amendment and streams.of(record.supersedes, record.fact.date) == record.stream
    return name != "retraction" and streams_of(name, terms)[0] == record.stream
