"""Opening a store by its path or URL, and choosing how many processes may work on it."""

import os
import sys

from contract_lifecycle.domain.errors import StoreError
from contract_lifecycle.language.catalogue import english
from contract_lifecycle.language.messages import Message
from contract_lifecycle.language.progress import Progress
from contract_lifecycle.readers.extras import require
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import File
from contract_lifecycle.replay.feed.base import Feed
from contract_lifecycle.replay.feed.sqlite import SQLiteFeed
from contract_lifecycle.replay.log.base import Log
from contract_lifecycle.replay.log.sqlite import SQLiteLog
from contract_lifecycle.replay.store import Store
from contract_lifecycle.replay.workers.pool import Workers, core_count

_NO_MAIN_GUARD = Message(
    "a worker process could not start, so the work goes on in one process; a script that asks for workers must keep "
    'its work under `if __name__ == "__main__":`'
)


def open_store(db: File | None, progress: Progress) -> Store:
    """Return the store at `db`, or else at LIFECYCLE_DB, or else at lifecycle.db.

    Nothing is read or created until the store is used.
    """
    return Store(*_log_and_feed_at(os.fspath(db or os.environ.get("LIFECYCLE_DB") or "lifecycle.db")), progress)


def workers_for(count: int | None) -> Workers:
    """Return that many workers, or one for each core if `count` is None. None of them is started yet."""
    count = core_count() if count is None else arguments.worker_count(count)
    if count > 1 and "multiprocessing" in sys.modules:
        # Imported here to keep start-up fast. A worker has always loaded multiprocessing by now.
        from contract_lifecycle.replay.workers.processes import is_a_worker_importing_the_script

        # Otherwise the worker would repeat the script's writes, or wait for ever for a lock that its parent holds.
        if is_a_worker_importing_the_script():
            raise SystemExit(english(_NO_MAIN_GUARD))
    return Workers(count)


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
