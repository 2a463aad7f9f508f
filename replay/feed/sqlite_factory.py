"""eventsourcing's SQLite infrastructure for the feed, in which many saves can share one transaction.

A first publication is too large to hold in memory for a single save, and must still be appended whole or not at all.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager

from eventsourcing.persistence import PersistenceError
from eventsourcing.sqlite import SQLiteConnection, SQLiteCursor, SQLiteFactory
from eventsourcing.utils import Environment

from contract_lifecycle.replay.feed.application import FeedApplication, bound_to
from contract_lifecycle.replay.feed.base import Execute
from contract_lifecycle.replay.log.sqlite_datastore import Datastore
from contract_lifecycle.replay.log.sqlite_files import SQLiteFile


class _Datastore(Datastore):
    shared_connection: SQLiteConnection | None = None  # if set, every transaction is part of the one open on it

    @contextmanager
    def transaction(self, *, commit: bool) -> Iterator[SQLiteCursor]:
        try:
            if self.shared_connection:
                yield self.shared_connection.cursor()
            else:
                with super().transaction(commit=commit) as cursor:
                    yield cursor
        except sqlite3.Error as error:
            raise PersistenceError(error) from error


class Factory(SQLiteFactory):
    datastore: _Datastore

    def __init__(self, env: Environment, file: SQLiteFile) -> None:
        # SQLiteFactory's own initialiser is skipped, since it would make a datastore from the settings.
        super(SQLiteFactory, self).__init__(env)
        self.datastore = _Datastore(file)

    @contextmanager
    def one_transaction(self) -> Iterator[Execute]:
        """Take the file's write lock, and run all the block's statements in one transaction."""

        def execute(sql: str, values: object = ()) -> list[sqlite3.Row]:
            with self.datastore.transaction(commit=False) as cursor:
                cursor.execute(sql, values)
                return list(cursor.fetchall())

        with self.datastore.get_connection(commit=True) as connection:
            self.datastore.shared_connection = connection
            try:
                # SQLite shuts readers out once a transaction's changes outgrow its cache. With 64 MB, that happens only
                # when many years of the whole market are published at once.
                execute("PRAGMA cache_size = -64000")
                execute("BEGIN IMMEDIATE")
                yield execute
                execute("COMMIT")
            finally:
                self.datastore.shared_connection = None
                connection.close()  # Closing rolls back whatever was not committed.


def application_class(file: SQLiteFile) -> type[FeedApplication]:
    return bound_to(lambda env: Factory(env, file))
