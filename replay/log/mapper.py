"""The mapper that converts our records to and from the eventsourcing library's stored events."""

from typing import Any

from eventsourcing.persistence import JSONTranscoder, Mapper, StoredEvent

from contract_lifecycle.domain.records.record import Record, StoredRecord
from contract_lifecycle.language.messages import Message
from contract_lifecycle.replay.log import hash_chain


class RecordMapper(Mapper[str]):
    """A mapper for one pass through the log, in order, since it checks each record against the previous one."""

    def __init__(self, head: hash_chain.Head | None = None) -> None:
        super().__init__(JSONTranscoder())
        self._head = head or hash_chain.Head()

    def to_stored_event(self, domain_event: Any) -> StoredEvent:
        record: Record = domain_event
        return StoredEvent(
            record.stream, record.position, hash_chain.TOPIC + record.fact.event, hash_chain.stored_bytes(record)
        )

    def to_domain_event(self, stored_event: StoredEvent) -> Any:
        return hash_chain.with_its_fact(self.to_stored_record(stored_event))

    def to_stored_record(self, stored_event: StoredEvent) -> StoredRecord:
        record = hash_chain.next_in_chain(hash_chain.unpacked(stored_event.state), self._head)
        columns = (stored_event.originator_id, stored_event.originator_version, stored_event.topic)
        if columns != (record.stream, record.position, f"{hash_chain.TOPIC}{record.event}"):
            raise hash_chain.BrokenChainError(
                record.position, record.id, Message("has had its stream, position or topic changed")
            )
        self._head = hash_chain.head_after(record)
        return record
