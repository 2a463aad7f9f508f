"""Opening a database of tables, and running a transaction in it."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from contract_lifecycle.replay.log.base import WRITE_WAIT_SECONDS

# Enough for the copy of a long log, so that a report's tables seldom have to be written to the disk.
_TEMPORARY_CACHE_KB = 64_000


class _Connection(sqlite3.Connection):
    def __del__(self) -> None:
        """Close the connection when it is collected, since Python 3.13 and later warn of one that is left open.

        A view of the past has a connection to tables of its own, and nobody closes a view.
        """
        with suppress(sqlite3.Error):  # the connection may have failed to open
            self.close()


def connect(target: str = ":memory:") -> sqlite3.Connection:
    return sqlite3.connect(
        target, timeout=WRITE_WAIT_SECONDS, factory=_Connection, isolation_level=None, check_same_thread=False, uri=True
    )


def connect_to_temporary() -> sqlite3.Connection:
    """Open an empty database in a file that no other process can open, and that goes when this one ends in any way."""
    db = connect("")
    db.execute(f"PRAGMA cache_size = -{_TEMPORARY_CACHE_KB}")
    return db


@contextmanager
def transaction(db: sqlite3.Connection, begin: str = "BEGIN") -> Iterator[None]:
    """Run the block in a transaction, which is rolled back unless the block commits it."""
    db.execute(begin)
    try:
        yield
    finally:
        db.rollback()
