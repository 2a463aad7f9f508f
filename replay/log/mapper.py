"""Records to and from eventsourcing's stored events."""

from typing import Any

from eventsourcing.persistence import JSONTranscoder, Mapper, StoredEvent

from contract_lifecycle.domain.records import Record
from contract_lifecycle.language.phrases import phrase
from contract_lifecycle.replay.log import chain


class RecordMapper(Mapper[str]):
    """Reads one pass through the log, in order, since each event is checked against the one before."""

    def __init__(self, head: chain.Head | None = None) -> None:
        super().__init__(JSONTranscoder())
        self._head = head or chain.Head()

    def to_stored_event(self, domain_event: Any) -> StoredEvent:
        record: Record = domain_event
        return StoredEvent(record.stream, record.position, chain.TOPIC + record.event.event, chain.stored(record))

    def to_domain_event(self, stored_event: StoredEvent) -> Any:
        record = chain.decode(chain.unpacked(stored_event.state), self._head)
        filed = (stored_event.originator_id, stored_event.originator_version, stored_event.topic)
        if filed != (record.stream, record.position, chain.TOPIC + record.event.event):
            raise chain.BrokenChainError(
                record.position, record.id, phrase("has had its stream, position or topic changed")
            )
        self._head = chain.after(record)
        return record
