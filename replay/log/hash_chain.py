"""A stored event, and the hash chain through the whole log. Nothing here may change.

Format 2 adds the sheet, which a database holds compressed. Every other event is still written in format 1.
"""

from __future__ import annotations

import json
import zlib
from dataclasses import replace
from datetime import UTC, datetime
from hashlib import sha256
from typing import Any, NamedTuple

from contract_lifecycle.domain.facts.streams import DAILY_FILE_EVENTS, canonical_json
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.language.messages import Message

FORMAT = 2
MOST_BYTES = 32 * 2**20  # of one event, which no sheet within its own limit can reach
GENESIS = "0" * 64
TOPIC = "contract-lifecycle:"  # and the event's name, so that no stored topic depends on where a class lives
_ENVELOPE = (
    "id",
    "position",
    "stream",
    "recorded_at",
    "recorded_by",
    "source",
    "source_sha256",
    "supersedes",
    "reason",
)


class Head(NamedTuple):
    position: int = 0
    digest: str = GENESIS
    recorded_at: str = ""


class BrokenChainError(InvalidValueError):
    def __init__(self, position: int, id: str | None, why: Message) -> None:
        self.position, self.id = position, id
        super().__init__(
            Message(
                "the event at position {position}{id} {why}", position=position, id=f" ({id})" if id else "", why=why
            )
        )


def timestamp(moment: datetime) -> str:
    """Of one width and zone, so that text order is time order."""
    return moment.astimezone(UTC).isoformat(timespec="microseconds")


def is_timestamp(text: str) -> bool:
    try:
        return timestamp(datetime.fromisoformat(text)) == text and text < "3"
    except (ValueError, OverflowError):
        return False


def format_of(event: str) -> int:
    return 2 if event in DAILY_FILE_EVENTS else 1


def _body(record: Record) -> dict[str, Any]:
    envelope = {field: getattr(record, field) for field in _ENVELOPE}
    return envelope | {
        "format": format_of(record.fact.event),
        "event": record.fact.event,
        "terms": record.fact.terms(),
    }


def _digest(previous: str, body: dict[str, Any]) -> str:
    return sha256((previous + canonical_json(body)).encode()).hexdigest()


def seal(record: Record, previous: str) -> Record:
    return replace(record, digest=_digest(previous, _body(record)))


def encode(record: Record) -> bytes:
    """A line of an export."""
    return canonical_json(_body(record) | {"digest": record.digest}).encode()


def stored(record: Record) -> bytes:
    """What the database holds."""
    return zlib.compress(encode(record), 9) if format_of(record.fact.event) == 2 else encode(record)


def unpacked(state: bytes | str) -> bytes:
    """From what the database holds to what `encode` gave. Empty if it is damaged."""
    if not isinstance(state, bytes):
        return str(state).encode()
    if not state.startswith(b"x"):  # as zlib's header does, and no JSON
        return state
    stream = zlib.decompressobj()
    try:
        text = stream.decompress(state, MOST_BYTES)
    except zlib.error:
        return b""
    return text if stream.eof and not stream.unused_data else b""


def head_of(state: bytes) -> Head:
    """What a stored event claims, unchecked. One too damaged to say matches no tables."""
    try:
        body = json.loads(unpacked(state))
        return Head(int(body["position"]), str(body["digest"]), str(body["recorded_at"]))
    except (ValueError, TypeError, KeyError):
        return Head(-1)


def decode(state: bytes | str, after: Head) -> Record:
    """The record that must follow `after`."""
    from contract_lifecycle.domain.facts.by_name import make_fact

    position, id = after.position + 1, None
    try:
        body = json.loads(state)
        id, digest = str(body["id"])[:64], body.pop("digest")
        if body["position"] != position:
            why = Message(
                "is missing or out of order: position {position} stands in its place",
                position=repr(body["position"])[:20],
            )
            raise BrokenChainError(position, None, why)
        if body["format"] != format_of(body["event"]):
            raise BrokenChainError(
                position, id, Message("is not of format 1 or 2; a newer contract-lifecycle may read it")
            )
        if digest != _digest(after.digest, body):
            raise BrokenChainError(position, id, Message("does not match its digest: it has been changed"))
        if body["recorded_at"] < after.recorded_at:
            raise BrokenChainError(position, id, Message("was recorded before the event that it follows"))
        envelope = {field: body[field] for field in _ENVELOPE}
        return Record(fact=make_fact(body["event"], body["terms"]), digest=digest, **envelope)
    except BrokenChainError:
        raise
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise BrokenChainError(position, id, Message("cannot be read")) from None


def after(record: Record) -> Head:
    return Head(record.position, record.digest, record.recorded_at)
