"""Opening a store by its path or URL."""

import os

from contract_lifecycle.domain.errors import StoreError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.language.progress import Progress
from contract_lifecycle.readers.extras import require
from contract_lifecycle.readers.users.arguments import File
from contract_lifecycle.replay.feed.base import Feed
from contract_lifecycle.replay.feed.sqlite import SQLiteFeed
from contract_lifecycle.replay.log.base import Log
from contract_lifecycle.replay.log.sqlite import SQLiteLog
from contract_lifecycle.replay.store import Store


def open_store(db: File | None, progress: Progress) -> Store:
    """Return the store at `db`, or else at LIFECYCLE_DB, or else at lifecycle.db.

    Nothing is read or created until the store is used.
    """
    return Store(*_log_and_feed_at(os.fspath(db or os.environ.get("LIFECYCLE_DB") or "lifecycle.db")), progress)


def _log_and_feed_at(db: str) -> tuple[Log, Feed]:
    if db.startswith(("postgresql://", "postgres://")):
        require("postgres", Message("A PostgreSQL store"))
        # Imported here because they need the `postgres` extra.
        from contract_lifecycle.replay.feed.postgres import PostgresFeed
        from contract_lifecycle.replay.log.postgres import PostgresLog

        shared_log = PostgresLog(db)
        return shared_log, PostgresFeed(shared_log)
    # Refuse any other connection string. If it were taken for a path, error messages would show its password.
    if "://" in db or "password=" in db:
        raise StoreError(Message("a store is a file's path, or a URL that starts with postgresql://"))
    log = SQLiteLog(db)
    return log, SQLiteFeed(log.path)
