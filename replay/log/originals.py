"""What the log itself holds, for whoever writes to it. The tables may have been edited, so they only say where to look.

It reads the streams that it is asked about and no others, so that a day's import need not read years of events.
"""

import json
import zlib
from collections.abc import Iterable, Iterator
from datetime import date
from sys import intern
from typing import Any, NamedTuple

from eventsourcing.persistence import StoredEvent

from contract_lifecycle.domain.filing import SHEETS, fact_key, streams_of
from contract_lifecycle.domain.records import Lineage, Record, withdrawn
from contract_lifecycle.replay.log import chain
from contract_lifecycle.replay.log.base import Log

_OPENING = 1024  # bytes of a sheet, which nearly always hold all but its rows


class Line(NamedTuple):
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


class Originals:
    def __init__(self, log: Log) -> None:
        self._log, self.head = log, chain.Head()
        self._streams: dict[str, list[Line]] = {}
        self._keys: dict[str, set[str]] = {}
        self.lists: dict[bytes, list[Line]] = {}  # by their rows as stored, which seldom differ from day to day

    def move_to(self, head: chain.Head) -> None:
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
        self._streams, self._keys, self.lists = {}, {}, {}

    def load(self, streams: Iterable[str]) -> None:
        new = sorted(set(streams) - self._streams.keys())
        for stream in new:
            self._streams[stream], self._keys[stream] = [], set()
        try:
            for stored in self._log.of_streams(new, self.head.position) if new and self.head.position else ():
                self._add(stored)
        except BaseException:
            self._forget()
            raise

    def _add(self, stored: StoredEvent) -> None:
        stream = str(stored.originator_id)
        if stored.topic == f"{chain.TOPIC}underlying_list":
            text = chain.unpacked(stored.state)
            line = self._line(stored, text)
            self.lists.setdefault(text.partition(b',"rows":')[2][:-2] or b"[]", []).append(line)
        else:
            line = self._line(stored, _opening(stored.state))
        self._streams[stream].append(line)
        self._keys[stream].add(line.key)

    def _line(self, stored: StoredEvent, text: bytes) -> Line:
        try:
            if stored.originator_id == SHEETS and (end := text.find(b',"lines":')) > 0:
                text = text[:end] + b"}}"
            body = json.loads(text)
            name, terms, sha256 = intern(body["event"]), body["terms"], body["source_sha256"]
            named = streams_of(name, terms)
            return Line(
                stored.originator_version,
                body["id"],
                fact_key(name, terms) if body["supersedes"] else body["id"],
                name,
                date.fromisoformat(terms["date"]),
                terms.get("underlying"),
                tuple(stream[-2:] for stream in named if stream.startswith("prefix:")),
                "" if terms.get("unattributed") else terms.get("publisher"),
                sha256 and intern(sha256),
                body["supersedes"],
            )
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
            raise self._log.damaged(chain.BrokenChainError(stored.originator_version, None, "cannot be read")) from None

    def of(self, stream: str) -> list[Line]:
        """In the log's order, in force or not."""
        self.load([stream])
        return self._streams[stream]

    def has_fact(self, stream: str, key: str) -> bool:
        if stream not in self._keys:
            self.load([stream])
        return key in self._keys[stream]

    def withdrawn(self, stream: str) -> set[str]:
        return withdrawn(self.amendments(stream))

    def amendments(self, stream: str) -> Lineage:
        return [(line.id, line.supersedes, line.event == "retraction") for line in self.of(stream) if line.supersedes]

    def in_force(self, stream: str) -> list[Line]:
        gone = self.withdrawn(stream)
        return [line for line in self.of(stream) if line.id not in gone and line.event != "retraction"]

    def streams_from(self, start: str) -> list[str]:
        """Those whose codes start so."""
        return self._log.streams(start, f"{start}999999") if self.head.position else []

    def lines_at(self, positions: Iterable[int]) -> Iterator[Line]:
        return (self._line(stored, _opening(stored.state)) for stored in self._log.at(positions, self.head.position))

    def bodies(self, lines: Iterable[Line]) -> Iterator[dict[str, Any]]:
        """As they are exported."""
        stored = self._log.at((line.position for line in lines), self.head.position)
        return (json.loads(chain.unpacked(event.state)) for event in stored)

    def record(self, line: Line) -> Record:
        """Checked against the event before it."""
        (stored,) = self._log.at([line.position], self.head.position)
        try:
            return chain.decode(chain.unpacked(stored.state), self._log.head(line.position - 1))
        except chain.BrokenChainError as error:
            raise self._log.damaged(error) from None


def _opening(state: bytes) -> bytes:
    """A sheet up to its lines, since unpacking them all would take most of the time. Any other event is whole."""
    if isinstance(state, bytes) and state.startswith(b"x"):
        try:
            if b',"lines":' in (text := zlib.decompressobj().decompress(state[:_OPENING], _OPENING // 2)):
                return text
        except zlib.error:
            return b""
    return chain.unpacked(state)
