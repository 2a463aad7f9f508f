"""What the log itself holds, for whoever writes to it. The tables may have been edited, so they only say where to look.

It reads the streams that it is asked about and no others, so that a day's import need not read years of events.
"""

import json
import re
import zlib
from collections.abc import Iterable, Iterator
from datetime import date
from sys import intern
from typing import Any, NamedTuple

from eventsourcing.persistence import StoredEvent

from contract_lifecycle.domain.facts.streams import DAILY_FILES, fact_key, is_of_a_prefix, prefix_of_stream, streams_of
from contract_lifecycle.domain.records.in_force import Supersessions, ids_out_of_force
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.language.messages import Message
from contract_lifecycle.replay.log import hash_chain
from contract_lifecycle.replay.log.base import Log

_OPENING = 512  # bytes, within which a sheet's id and day nearly always are
# Its keys are sorted, and a quote within a value is escaped.
_ID, _DAY = re.compile(rb'"id":"(\w+)"'), b',"supersedes":null,"terms":{"date":"'


class IndexedFact(NamedTuple):
    """Enough of an event to tell whether it matters."""

    position: int
    id: str
    key: str  # of its fact. Only a correction's differs from its id
    event: str
    date: date
    underlying: str | None
    prefixes: tuple[str, ...]
    publisher: str | None  # empty for a table of either stock exchange, and None for a user's own row
    source_sha256: str | None
    supersedes: str | None


class LogIndex:
    def __init__(self, log: Log) -> None:
        self._log, self.head = log, hash_chain.Head()
        self._streams: dict[str, list[IndexedFact]] = {}
        self._keys: dict[str, set[str]] = {}
        self._lists: dict[bytes, list[IndexedFact]] = {}
        self._packed_lists: list[tuple[IndexedFact, bytes]] = []

    def move_to(self, head: hash_chain.Head) -> None:
        """Every answer is as of this head."""
        old, self.head = self.head, head
        if head == old:
            return
        if head.position < old.position or not self._streams or self._log.head(old.position) != old:
            self._forget()
            return
        try:
            for stored in self._log.stored(old.position):
                if stored.originator_version > head.position:
                    break
                if stored.originator_id in self._streams:
                    self._add(stored)
        except BaseException:
            self._forget()
            raise

    def _forget(self) -> None:
        self._streams, self._keys, self._lists, self._packed_lists = {}, {}, {}, []

    def load(self, streams: Iterable[str]) -> None:
        new = sorted({stream for stream in streams if stream not in self._streams})
        for stream in new:
            self._streams[stream], self._keys[stream] = [], set()
        try:
            for stored in self._log.of_streams(new, self.head.position) if new and self.head.position else ():
                self._add(stored)
        except BaseException:
            self._forget()
            raise

    def _add(self, stored: StoredEvent) -> None:
        stream, line = str(stored.originator_id), self._line(stored)
        if line.event == "underlying_list":
            self._packed_lists.append((line, stored.state))
        self._streams[stream].append(line)
        self._keys[stream].add(line.key)

    def _line(self, stored: StoredEvent) -> IndexedFact:
        try:
            if stored.originator_id == DAILY_FILES and (line := _line_of_sheet(stored)):
                return line
            body = json.loads(hash_chain.unpacked(stored.state).decode())
            name, terms, sha256 = intern(body["event"]), body["terms"], body["source_sha256"]
            named = streams_of(name, terms)
            return IndexedFact(
                stored.originator_version,
                body["id"],
                fact_key(name, terms) if body["supersedes"] else body["id"],
                name,
                date.fromisoformat(terms["date"]),
                terms.get("underlying"),
                tuple(prefix_of_stream(stream) for stream in named if is_of_a_prefix(stream)),
                "" if terms.get("unattributed") else terms.get("publisher"),
                sha256 and intern(sha256),
                body["supersedes"],
            )
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError, zlib.error):
            raise self._log.damaged(
                hash_chain.BrokenChainError(stored.originator_version, None, Message("cannot be read"))
            ) from None

    def lists(self) -> dict[bytes, list[IndexedFact]]:
        """The lists of underlyings, by the JSON of their rows, which seldom differ from day to day."""
        self.load([DAILY_FILES])
        while self._packed_lists:
            line, state = self._packed_lists.pop()
            self._lists.setdefault(hash_chain.unpacked(state).partition(b',"rows":')[2][:-2] or b"[]", []).append(line)
        return self._lists

    def of(self, stream: str) -> list[IndexedFact]:
        """In the log's order, in force or not."""
        self.load([stream])
        return self._streams[stream]

    def has_fact(self, stream: str, key: str) -> bool:
        if stream not in self._keys:
            self.load([stream])
        return key in self._keys[stream]

    def withdrawn(self, stream: str) -> set[str]:
        return ids_out_of_force(self.amendments(stream))

    def amendments(self, stream: str) -> Supersessions:
        return [(line.id, line.supersedes, line.event == "retraction") for line in self.of(stream) if line.supersedes]

    def in_force(self, stream: str) -> list[IndexedFact]:
        gone = self.withdrawn(stream)
        return [line for line in self.of(stream) if line.id not in gone and line.event != "retraction"]

    def streams_from(self, start: str) -> list[str]:
        """Those whose codes start so."""
        return self._log.streams(start, f"{start}999999") if self.head.position else []

    def lines_at(self, positions: Iterable[int]) -> Iterator[IndexedFact]:
        return (self._line(stored) for stored in self._log.at(positions, self.head.position))

    def bodies(self, lines: Iterable[IndexedFact]) -> Iterator[dict[str, Any]]:
        """As they are exported."""
        stored = self._log.at((line.position for line in lines), self.head.position)
        return (json.loads(hash_chain.unpacked(event.state)) for event in stored)

    def record(self, line: IndexedFact) -> Record:
        """Checked against the event before it."""
        (stored,) = self._log.at([line.position], self.head.position)
        try:
            return hash_chain.decode(hash_chain.unpacked(stored.state), self._log.head(line.position - 1))
        except hash_chain.BrokenChainError as error:
            raise self._log.damaged(error) from None


def _line_of_sheet(stored: StoredEvent) -> IndexedFact | None:
    """From its first bytes, since unpacking years of sheets would take longer than a day's import."""
    if not stored.state.startswith(b"x"):  # a retraction
        return None
    text = zlib.decompressobj().decompress(stored.state[: 2 * _OPENING], _OPENING)
    found, day = _ID.search(text), text.partition(_DAY)[2][:10].decode(errors="replace")
    if not found or len(day) < 10:
        return None
    id, name = found[1].decode(), intern(stored.topic.removeprefix(hash_chain.TOPIC))
    return IndexedFact(stored.originator_version, id, id, name, date.fromisoformat(day), None, (), "TAIFEX", None, None)
