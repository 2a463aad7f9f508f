"""An underlying's own facts, read from the log, and the digest of them that a sign-off records.

The log's digest can be checked only with the whole log. This digest can be checked with one underlying's facts alone.
Sign-offs hold it for good, so neither the choice of facts nor the hash may ever change.
"""

import json
from collections.abc import Collection, Iterable
from hashlib import sha256
from typing import Any, NamedTuple

from contract_lifecycle.replay.log import hash_chain
from contract_lifecycle.replay.log.base import Log


class ExportedFact(NamedTuple):
    line: bytes  # the event's line in an export, without the newline
    body: dict[str, Any]  # that line, parsed


def of_family(log: Log, family: Iterable[str], through: int) -> list[ExportedFact]:
    """Return the events of a family's streams up to a position, in the order of the log. The chain is not checked."""
    stored = sorted(log.of_streams(family, through), key=lambda event: event.originator_version)
    return [ExportedFact(line, json.loads(line)) for line in (hash_chain.unpacked(event.state) for event in stored)]


def own(facts: Iterable[ExportedFact], underlying: str, streams: Collection[str]) -> list[ExportedFact]:
    """Return those of a family's facts that are the underlying's own, whether or not they are in force.

    A fact is its own if it is filed in one of its streams, names it as the subject or as a merger's successor, or
    supersedes one that is its own.
    """
    found: dict[str, ExportedFact] = {}
    for fact in facts:
        body, terms = fact.body, fact.body["terms"]
        actions = terms.get("actions", ()) if body["event"] == "chinese_notice" else ()
        named = [terms.get("underlying"), terms.get("into"), *(action.get("into") for action in actions)]
        if body["stream"] in streams or underlying in named or body["supersedes"] in found:
            found[body["id"]] = fact
    return list(found.values())


def digest(facts: Iterable[ExportedFact], list_rows: Iterable[str]) -> str:
    """Return the SHA-256 of the facts' lines and then of the ids of some rows, each followed by a newline.

    A list of underlyings is one event about every company, but its rows give a product's size. A row's id is a hash of
    its terms, so it can stand for the row.
    """
    lines = (*(fact.line for fact in facts), *(id.encode() for id in list_rows))
    return sha256(b"".join(line + b"\n" for line in lines)).hexdigest()
