"""Opening a database of tables, and running a transaction in it."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from contract_lifecycle.replay.log.base import WRITE_WAIT_SECONDS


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


@contextmanager
def transaction(db: sqlite3.Connection, begin: str = "BEGIN") -> Iterator[None]:
    """Run the block in a transaction, which is rolled back unless the block commits it."""
    db.execute(begin)
    try:
        yield
    finally:
        db.rollback()
