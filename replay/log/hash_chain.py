"""The stored form of a record, and the hash chain through the whole log. Existing stores rely on both never changing.

A record is stored as canonical JSON, which eventsourcing calls its *state*. Its *digest* is the SHA-256 of the previous
record's digest followed by its own *body*, which is that JSON without the digest.

Format 2 adds the daily file, which a database holds compressed. Format 3 adds the rows of a table of actions, the
acceptance of a problem, sign-offs, announcements, the API's final prices, position limits, and a few terms of older
facts. Each fact is written in the first format that can hold it.
"""

from __future__ import annotations

import json
import zlib
from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, datetime
from hashlib import sha256
from operator import itemgetter
from typing import Any, NamedTuple

from contract_lifecycle.domain.facts.stored.ids import canonical_json
from contract_lifecycle.domain.facts.stored.streams import DAILY_FILE_EVENTS, FIGURE_EVENTS
from contract_lifecycle.domain.records.record import Record, StoredRecord
from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.language.messages import Message

FORMAT = 3
# The format with which a new store is marked. It is marked as a later one only when it takes a fact of that format.
FIRST_FORMAT = 2
MAX_BYTES = 32 * 2**20  # the limit on one event's uncompressed size, which no valid daily file can reach
GENESIS = "0" * 64  # the digest of an empty log
# A stored topic is this prefix plus the kind of fact, so that no topic depends on the module in which a class lives.
TOPIC = "contract-lifecycle:"
_EVENTS_OF_FORMAT_3 = (
    "coming_actions",
    "accepted",
    "signed_off",
    "announcement",
    "unread_announcement",
    *FIGURE_EVENTS,
)
_TERMS_OF_FORMAT_3 = {
    "complete": ("rows",),
    "stock_delisted": ("moves_to",),
    "chinese_notice": ("underlying", "actions"),
}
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
_FIELDS_OF_BODY = itemgetter(*StoredRecord._fields[:-1])
_UNREADABLE = (ValueError, TypeError, KeyError, AttributeError, RecursionError)


class Head(NamedTuple):
    """The position, digest and recorded time of a log's last record. The defaults describe an empty log."""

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
    """Return a moment as ISO text in UTC and of a fixed width, so that timestamps sort as text in time order."""
    return moment.astimezone(UTC).isoformat(timespec="microseconds")


def is_timestamp(text: str) -> bool:
    """Return whether the text is exactly what `timestamp` writes, for a year before 3000."""
    try:
        return timestamp(datetime.fromisoformat(text)) == text and text < "3"
    except (ValueError, OverflowError):
        return False


def format_of(event: str, terms: Mapping[str, Any]) -> int:
    if event in DAILY_FILE_EVENTS:
        return 2
    is_new = event in _EVENTS_OF_FORMAT_3 or any(term in terms for term in _TERMS_OF_FORMAT_3.get(event, ()))
    return 3 if is_new else 1


def _body(record: Record) -> dict[str, Any]:
    envelope = {field: getattr(record, field) for field in _ENVELOPE}
    event, terms = record.fact.event, record.fact.terms()
    return envelope | {"format": format_of(event, terms), "event": event, "terms": terms}


def _digest(previous: str, body: dict[str, Any]) -> str:
    return sha256((previous + canonical_json(body)).encode()).hexdigest()


def _has_digest_as_stored(state: bytes | str, previous: str, digest: str) -> bool:
    """Return whether a record's own bytes give its digest, which saves making its canonical JSON again.

    The digest is the first key of a canonical record, so the body is an opening brace and all that follows that key.
    """
    start = f'{{"digest":"{digest}",'.encode()
    if not (isinstance(state, bytes) and state.startswith(start)):
        return False
    return sha256(previous.encode() + b"{" + state[len(start) :]).hexdigest() == digest


def seal(record: Record, previous: str) -> Record:
    """Return the record with its digest filled in, chained to the digest of the previous record."""
    return replace(record, digest=_digest(previous, _body(record)))


def encode(record: Record) -> bytes:
    """Return the record with its digest as canonical JSON, which is also its line in an export."""
    return canonical_json(_body(record) | {"digest": record.digest}).encode()


def stored_bytes(record: Record) -> bytes:
    """Return the bytes that the database holds for a record: its JSON, compressed if the fact is a daily file."""
    return zlib.compress(encode(record), 9) if record.fact.event in DAILY_FILE_EVENTS else encode(record)


def unpacked(state: bytes | str) -> bytes:
    """Return a record's JSON from the bytes that the database holds, or empty bytes if they cannot be decompressed."""
    if not isinstance(state, bytes):
        return str(state).encode()
    if not state.startswith(b"x"):  # zlib data starts with "x", and JSON never does
        return state
    stream = zlib.decompressobj()
    try:
        text = stream.decompress(state, MAX_BYTES)
    except zlib.error:
        return b""
    return text if stream.eof and not stream.unused_data else b""


def head_of(state: bytes) -> Head:
    """Return the position, digest and time that a stored record claims, without checking them.

    A record too damaged to read gives position -1, which no tables can match.
    """
    try:
        body = json.loads(unpacked(state))
        return Head(int(body["position"]), str(body["digest"]), str(body["recorded_at"]))
    except (ValueError, TypeError, KeyError):
        return Head(-1)


def decode(state: bytes | str, after: Head) -> Record:
    """Parse a record's JSON, and raise BrokenChainError unless it is the valid next record after the head `after`."""
    return with_its_fact(next_in_chain(state, after))


def with_its_fact(stored: StoredRecord) -> Record:
    """Return the record with its fact, or raise BrokenChainError if its terms make none."""
    # Imported here to keep start-up fast.
    from contract_lifecycle.domain.facts.by_name import make_fact

    id, position, stream, event, terms, *rest = stored
    try:
        return Record(id, position, stream, make_fact(event, terms), *rest)  # type: ignore[arg-type]
    except _UNREADABLE:
        raise BrokenChainError(position, str(id)[:64], Message("cannot be read")) from None


def next_in_chain(state: bytes | str, after: Head) -> StoredRecord:
    """Parse a record's JSON, and raise BrokenChainError unless it follows the head `after`. No fact is made of it."""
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
        if body["format"] != format_of(body["event"], body["terms"]):
            raise BrokenChainError(
                position, id, Message("is not of format 1, 2 or 3; a newer contract-lifecycle may read it")
            )
        if not (_has_digest_as_stored(state, after.digest, digest) or digest == _digest(after.digest, body)):
            raise BrokenChainError(position, id, Message("does not match its digest: it has been changed"))
        if body["recorded_at"] < after.recorded_at:
            raise BrokenChainError(position, id, Message("was recorded before the event that it follows"))
        return StoredRecord._make((*_FIELDS_OF_BODY(body), digest))
    except BrokenChainError:
        raise
    except _UNREADABLE:
        raise BrokenChainError(position, id, Message("cannot be read")) from None


def head_after(record: Record | StoredRecord) -> Head:
    """Return the head of a log that ends with this record."""
    return Head(record.position, record.digest, record.recorded_at)
