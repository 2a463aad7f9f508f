"""Exporting the log as lines of JSON, one for each record, and reading such an export back."""

from collections.abc import Iterable, Iterator
from datetime import date

from contract_lifecycle.domain.facts.daily_files import DailyFile
from contract_lifecycle.domain.facts.stored import daily_rows
from contract_lifecycle.domain.facts.stored.streams import DAILY_FILES, streams_of
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.language.messages import Message
from contract_lifecycle.replay.log import hash_chain
from contract_lifecycle.replay.log.base import Log
from contract_lifecycle.replay.log.mapper import RecordMapper


def checked_records(log: Log) -> Iterator[tuple[Record, bytes]]:
    """Yield each record of the log with its line for an export.

    Raise BrokenChainError if the hash chain is broken, or if the stored bytes are not the record's canonical JSON.
    """
    log.check_exists()
    mapper = RecordMapper()
    for stored in log.stored():
        record = mapper.to_domain_event(stored)
        state = hash_chain.unpacked(stored.state)
        if state != hash_chain.encode(record):
            raise hash_chain.BrokenChainError(record.position, record.id, Message("is not stored as it was written"))
        yield record, state


def export(log: Log) -> Iterator[str]:
    try:
        for _, state in checked_records(log):
            yield state.decode()
    except hash_chain.BrokenChainError as error:
        raise log.damaged(error) from None


def read_export(lines: Iterable[str]) -> Iterator[Record]:
    """Yield the records of an export, or raise BrokenChainError at the first bad line.

    Anyone can compute a valid hash chain, so each record must also be one that this program could have written.
    """
    head = hash_chain.Head()
    streams = _StreamsById()
    for line in lines:
        record = hash_chain.decode(line, head)
        if not _is_well_formed(record, streams) or hash_chain.seal(record, head.digest) != record:
            raise hash_chain.BrokenChainError(
                head.position + 1, str(record.id)[:64], Message("is not a well-formed record")
            )
        streams.add(record)
        head = hash_chain.head_after(record)
        yield record


class _StreamsById:
    """The stream of each record read from an export so far, and of each row of its daily files, by id."""

    def __init__(self) -> None:
        self.of_records: dict[str, str] = {}
        self._daily_files: list[DailyFile] = []

    def add(self, record: Record) -> None:
        self.of_records[record.id] = record.stream
        if isinstance(record.fact, DailyFile):
            self._daily_files.append(record.fact)

    def of(self, id: str, day: date) -> str | None:
        """Return the stream of the record or daily row with this id, or None if there is none.

        A correction or retraction nearly always has the date of its row, so the daily files nearest `day` come first.
        """
        if id in self.of_records:
            return self.of_records[id]
        for daily_file in sorted(self._daily_files, key=lambda daily_file: abs(daily_file.date - day)):
            rows = zip(
                daily_rows.row_ids(daily_file.rows, daily_file.date),
                daily_rows.unpack(daily_file.rows, daily_file.lines),
                strict=True,
            )
            if row := next((row for row_id, (row, _) in rows if row_id.hex() == id), None):
                return row.streams[0]
        return None


def _is_well_formed(record: Record, streams: _StreamsById) -> bool:
    texts = [record.id, record.stream, record.recorded_by, record.source]
    texts += [text for text in (record.source_sha256, record.supersedes, record.reason) if text is not None]
    if not all(isinstance(text, str) for text in texts) or type(record.position) is not int:
        return False
    if not hash_chain.is_timestamp(record.recorded_at) or not record.id.isalnum() or record.id in streams.of_records:
        return False
    name, terms = record.fact.event, record.fact.terms()
    if record.supersedes:
        is_amendment = name == "retraction" or DAILY_FILES not in (record.stream, *streams_of(name, terms))
        return is_amendment and streams.of(record.supersedes, record.fact.date) == record.stream
    return name != "retraction" and streams_of(name, terms)[0] == record.stream
