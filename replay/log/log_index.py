"""An in-memory index of the log, from which a writer learns what is already recorded.

A writer cannot trust the tables for this, since they may have been edited: they only say where to look in the log. The
index reads only the streams that it is asked about, so that a day's import need not read years of events.
"""

import json
import re
import zlib
from collections.abc import Iterable, Iterator
from datetime import date
from sys import intern
from typing import Any, NamedTuple

from eventsourcing.persistence import StoredEvent

from contract_lifecycle.domain.facts.stored.ids import fact_key
from contract_lifecycle.domain.facts.stored.streams import DAILY_FILES, is_of_a_prefix, prefix_of_stream, streams_of
from contract_lifecycle.domain.records.in_force import Supersessions, ids_out_of_force
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.language.messages import Message
from contract_lifecycle.replay.log import hash_chain
from contract_lifecycle.replay.log.base import Log

_HEADER_BYTES = 512  # a daily file's id and date are nearly always within this many bytes of the start of its JSON
# These patterns find a daily file's id and date without parsing its JSON. That is safe because the JSON's keys are
# sorted, and any quote within a value is escaped.
_ID, _DAY = re.compile(rb'"id":"(\w+)"'), b',"supersedes":null,"terms":{"date":"'


class IndexedFact(NamedTuple):
    """A summary of one record of the log, with enough fields for a writer to decide whether to read it in full."""

    position: int
    id: str
    key: str  # the hash of the fact's content, which equals `id` unless the record amends another
    event: str
    date: date
    underlying: str | None
    prefixes: tuple[str, ...]
    # The exchange that published the fact; empty if it may be TWSE or TPEx, and None for a user's own row.
    publisher: str | None
    source_sha256: str | None
    supersedes: str | None
    as_of: str | None = None  # for a fetched table of actions, the day that it speaks for


class LogIndex:
    def __init__(self, log: Log) -> None:
        self._log, self.head = log, hash_chain.Head()
        self._streams: dict[str, list[IndexedFact]] = {}
        self._keys: dict[str, set[str]] = {}
        self._lists: dict[bytes, list[IndexedFact]] = {}
        self._packed_lists: list[tuple[IndexedFact, bytes]] = []

    def move_to(self, head: hash_chain.Head) -> None:
        """Make the index answer as of this head of the log, by reading the newer records or by starting afresh."""
        old, self.head = self.head, head
        if head == old:
            return
        if head.position < old.position or not self._streams or self._log.head(old.position) != old:
            self._clear()
            return
        try:
            for stored in self._log.stored(old.position):
                if stored.originator_version > head.position:
                    break
                if stored.originator_id in self._streams:
                    self._add(stored)
        except BaseException:
            self._clear()
            raise

    def _clear(self) -> None:
        self._streams, self._keys, self._lists, self._packed_lists = {}, {}, {}, []

    def load(self, streams: Iterable[str]) -> None:
        new = sorted({stream for stream in streams if stream not in self._streams})
        for stream in new:
            self._streams[stream], self._keys[stream] = [], set()
        try:
            for stored in self._log.of_streams(new, self.head.position) if new and self.head.position else ():
                self._add(stored)
        except BaseException:
            self._clear()
            raise

    def _add(self, stored: StoredEvent) -> None:
        stream, entry = str(stored.originator_id), self._index_entry(stored)
        if entry.event == "underlying_list":
            self._packed_lists.append((entry, stored.state))
        self._streams[stream].append(entry)
        self._keys[stream].add(entry.key)

    def _index_entry(self, stored: StoredEvent) -> IndexedFact:
        try:
            if stored.originator_id == DAILY_FILES and (entry := _index_entry_of_daily_file(stored)):
                return entry
            body = json.loads(hash_chain.unpacked(stored.state).decode())
            name, terms, sha256 = intern(body["event"]), body["terms"], body["source_sha256"]
            streams = streams_of(name, terms)
            return IndexedFact(
                stored.originator_version,
                body["id"],
                fact_key(name, terms) if body["supersedes"] else body["id"],
                name,
                date.fromisoformat(terms["date"]),
                terms.get("underlying"),
                tuple(prefix_of_stream(stream) for stream in streams if is_of_a_prefix(stream)),
                "" if terms.get("unattributed") else terms.get("publisher"),
                sha256 and intern(sha256),
                body["supersedes"],
                terms.get("as_of"),
            )
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError, zlib.error):
            raise self._log.damaged(
                hash_chain.BrokenChainError(stored.originator_version, None, Message("cannot be read"))
            ) from None

    def underlying_lists(self) -> dict[bytes, list[IndexedFact]]:
        """Return the recorded lists of underlyings, grouped by the JSON of their rows, which seldom changes."""
        self.load([DAILY_FILES])
        while self._packed_lists:
            entry, state = self._packed_lists.pop()
            self._lists.setdefault(hash_chain.unpacked(state).partition(b',"rows":')[2][:-2] or b"[]", []).append(entry)
        return self._lists

    def of(self, stream: str) -> list[IndexedFact]:
        """Return a summary of every record of the stream, in the log's order, whether it is in force or not."""
        self.load([stream])
        return self._streams[stream]

    def has_fact(self, stream: str, key: str) -> bool:
        if stream not in self._keys:
            self.load([stream])
        return key in self._keys[stream]

    def withdrawn(self, stream: str) -> set[str]:
        """Return the ids in the stream that a correction or a retraction has put out of force."""
        return ids_out_of_force(self.amendments(stream))

    def amendments(self, stream: str) -> Supersessions:
        return [
            (entry.id, entry.supersedes, entry.event == "retraction") for entry in self.of(stream) if entry.supersedes
        ]

    def in_force(self, stream: str) -> list[IndexedFact]:
        withdrawn = self.withdrawn(stream)
        return [entry for entry in self.of(stream) if entry.id not in withdrawn and entry.event != "retraction"]

    def streams_starting_with(self, start: str) -> list[str]:
        """Return the streams of the underlyings whose codes begin with `start`, such as "00" for ETFs."""
        return self._log.streams(start, f"{start}999999") if self.head.position else []

    def facts_at(self, positions: Iterable[int]) -> Iterator[IndexedFact]:
        """Yield a summary of the record at each of these positions of the log."""
        return (self._index_entry(stored) for stored in self._log.at(positions, self.head.position))

    def bodies(self, entries: Iterable[IndexedFact]) -> Iterator[dict[str, Any]]:
        """Yield the full JSON of each summarised record as a dict, in the form that an export has."""
        stored = self._log.at((entry.position for entry in entries), self.head.position)
        return (json.loads(hash_chain.unpacked(event.state)) for event in stored)

    def record(self, entry: IndexedFact) -> Record:
        """Return the full record for a summary, after checking its digest against the record before it."""
        (stored,) = self._log.at([entry.position], self.head.position)
        try:
            return hash_chain.decode(hash_chain.unpacked(stored.state), self._log.head(entry.position - 1))
        except hash_chain.BrokenChainError as error:
            raise self._log.damaged(error) from None


def _index_entry_of_daily_file(stored: StoredEvent) -> IndexedFact | None:
    """Summarise a stored daily file from its first bytes alone, or return None if they are not enough.

    Decompressing years of daily files in full would take longer than a day's import.
    """
    if not stored.state.startswith(b"x"):  # an uncompressed record in the daily files' stream is a retraction
        return None
    text = zlib.decompressobj().decompress(stored.state[: 2 * _HEADER_BYTES], _HEADER_BYTES)
    found, day = _ID.search(text), text.partition(_DAY)[2][:10].decode(errors="replace")
    if not found or len(day) < 10:
        return None
    id, name = found[1].decode(), intern(stored.topic.removeprefix(hash_chain.TOPIC))
    return IndexedFact(stored.originator_version, id, id, name, date.fromisoformat(day), None, (), "TAIFEX", None, None)
