"""The feed's checkpoint: one row that says how far the feed goes, and which state of the log it reflects.

An entry is *in force* if it is a lifecycle event that no later entry withdraws. The feed's *digest* is a hash chain
through its entries as they are stored.
"""

import json
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from hashlib import sha256
from types import MappingProxyType
from typing import Any, NamedTuple

from contract_lifecycle.projections.common.stored_values import day_or_none
from contract_lifecycle.replay.log.hash_chain import GENESIS, timestamp

FORMAT = 1  # the version of the feed's stored form, which is counted apart from the log's
LOG_NAME = "lifecycle_log"  # the name under which eventsourcing's tracking table has the log's position
COLUMNS = ("position", "digest", "log_digest", "through", "published_at", "checksums")


class Checkpoint(NamedTuple):
    """The defaults describe a feed that has just been created."""

    log_position: int = 0
    position: int = 0  # the position of the feed's last entry
    digest: str = GENESIS
    log_digest: str = GENESIS
    through: date | None = None  # the last day whose lifecycle events have been published
    published_at: datetime | None = None  # when the feed last moved on to a new day or a new state of the log
    # For each underlying, the checksum of the ids in force. It shows whose events have changed, with no entry read.
    checksums: Mapping[str, int] = MappingProxyType({})

    def cells(self) -> tuple[object, ...]:
        """Return the values of `COLUMNS`. The log's position is not among them, since eventsourcing tracks it."""
        checksums = {underlying: f"{checksum:016x}" for underlying, checksum in sorted(self.checksums.items())}
        through, published_at = self.through, self.published_at
        return (
            self.position,
            self.digest,
            self.log_digest,
            through and through.isoformat(),
            published_at and timestamp(published_at),
            json.dumps(checksums),
        )


def from_cells(cells: Sequence[Any]) -> Checkpoint:
    """Return the checkpoint from the tracked position of the log, followed by the values of `COLUMNS`."""
    log_position, position, digest, log_digest, through, published_at, checksums = cells
    return Checkpoint(
        int(log_position or 0),
        int(position),
        digest,
        log_digest,
        day_or_none(through),
        datetime.fromisoformat(published_at) if published_at else None,
        {underlying: int(checksum, 16) for underlying, checksum in json.loads(checksums).items()},
    )


def digest_after(previous: str, stored_entry: bytes) -> str:
    return sha256(previous.encode() + stored_entry).hexdigest()
