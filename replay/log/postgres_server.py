"""Connections and queries that work however a PostgreSQL server is set up, and advice for its errors.

No state is kept in a database session, since a connection pooler such as PgBouncer may swap sessions at any time.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import psycopg
from eventsourcing.postgres import PostgresDatastore
from psycopg.rows import DictRow, dict_row

from contract_lifecycle.language.messages import Message
from contract_lifecycle.replay.log.postgres_address import Address

Connection = psycopg.Connection[tuple[Any, ...]]
LOCK_WAIT_SECONDS = 30  # seconds to wait for a lock, unless the server, the role or the URL sets lock_timeout
_CREATION_LOCK = 0x434C4945  # the key of the advisory lock that is held while tables are created
_RECORDERS_TRIES = 10  # how many times eventsourcing's recorder tries a statement before it gives up
_LIMIT_THE_WAIT = "SELECT set_config('lock_timeout', '{}s', true) WHERE current_setting('lock_timeout') = '0'"
_ADMINISTRATOR = Message("ask the server's administrator")
_LOCKED = Message(
    "another session holds a lock on it; end that session, which pg_locks names, or set a longer lock_timeout"
)
_FIXES = {  # advice for each error, keyed by SQLSTATE because the server's messages may be in any language
    "55P03": _LOCKED,
    "57014": Message("it was cancelled, or passed the server's statement_timeout, perhaps while it waited for a lock"),
    "42501": Message("this role or server may not do that; see the grants in docs/integration/team.md"),
    "25006": Message("this role or server may not do that, since it is read-only"),
    "53100": Message("the server's disk is full; {administrator}", administrator=_ADMINISTRATOR),
}


def connect(address: Address) -> Connection:
    # ClientCursor binds values on the client, so that one round trip can carry both the lock time-out and the query.
    return psycopg.connect(
        autocommit=True, prepare_threshold=None, cursor_factory=psycopg.ClientCursor, **address.parameters
    )


def _use_standard_strings(db: psycopg.Connection[Any]) -> None:
    """Turn on standard_conforming_strings, without which psycopg would escape an event's bytes twice.

    This session setting is safe behind PgBouncer, which keeps it for each client.
    """
    if db.info.parameter_status("standard_conforming_strings") != "on":
        db.execute("SET standard_conforming_strings = on")


def begin_writing(db: psycopg.Connection[Any]) -> None:
    """Prepare a new transaction to wait a limited time for a lock, and then to see what its holder committed."""
    db.execute("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
    db.execute(_LIMIT_THE_WAIT.format(LOCK_WAIT_SECONDS))


@contextmanager
def set_up_transaction(address: Address) -> Iterator[Connection]:
    """Yield a connection in a transaction that may create tables. Only one such transaction runs at a time."""
    with connect(address) as db, db.transaction():
        begin_writing(db)
        db.execute("SET LOCAL search_path = public")
        db.execute("SELECT pg_advisory_xact_lock(%s)", [_CREATION_LOCK])
        yield db


def has_table(db: Connection, name: str) -> bool:
    # Look in pg_tables, since to_regclass may not yet know of tables that another process has just created.
    return bool(db.execute("SELECT 1 FROM pg_tables WHERE schemaname = 'public' AND tablename = %s", [name]).fetchone())


def query(db: Connection, sql: str, values: tuple[object, ...]) -> list[tuple[Any, ...]]:
    """Run one or more SQL statements as a single transaction, and return the rows of the last statement."""
    cursor = db.execute(f"{_LIMIT_THE_WAIT.format(LOCK_WAIT_SECONDS)}; {sql}", values or None)
    while cursor.nextset():
        pass
    return cursor.fetchall() if cursor.description else []


class Datastore(PostgresDatastore):
    """eventsourcing's PostgreSQL datastore, adapted to take any libpq parameter and to work behind a pooler."""

    is_writing = False

    def __init__(self, address: Address, connections: int = 1) -> None:
        super().__init__(
            *("", "", "", "", ""),
            connect_timeout=1,  # seconds to wait for a connection, on each of the recorder's tries
            pool_open_timeout=15,
            max_overflow=connections - 1,
            pre_ping=True,
            lock_timeout=max(LOCK_WAIT_SECONDS // _RECORDERS_TRIES, 1),
            originator_id_type="text",
        )
        # Set the pool's parameters directly, since PostgresDatastore has no arguments for sslmode and the like.
        self.pool.kwargs = address.parameters | {"row_factory": dict_row, "prepare_threshold": None, "autocommit": True}

    def after_connect_func(self) -> Callable[[psycopg.Connection[Any]], None]:
        """Return the function that prepares each new connection, in place of eventsourcing's default.

        The default would lift the administrator's limit on idle transactions, even for whoever gets the session next.
        """
        return _use_standard_strings

    @contextmanager
    def get_connection(self) -> Iterator[psycopg.Connection[DictRow]]:
        with super().get_connection() as db:
            if self.is_writing:  # on a write, eventsourcing's recorder sets the lock time-out itself
                try:
                    yield db
                finally:
                    # PgBouncer may take the end of a pipeline for a new request, and hold a server session until the
                    # next request ends. A trivial query makes it release the session.
                    with suppress(psycopg.Error):
                        db.execute("SELECT 1")
                return
            with db.transaction():
                db.execute(_LIMIT_THE_WAIT.format(self.lock_timeout))
                yield db


def fix_for(error: BaseException) -> Message:
    """Return advice on what the user can do about a database error."""
    cause = error if isinstance(error, psycopg.Error) else error.__cause__
    state = getattr(cause, "sqlstate", None)
    # An aborted pipeline means that the lock was refused, since only the lock comes before the insert.
    if isinstance(cause, psycopg.errors.PipelineAborted):
        return _LOCKED
    if "statement pooling" in str(error):
        return Message("the pooler must be in session or transaction mode")
    if "query_wait_timeout" in str(error):
        return Message("the pooler has no free session; try again, or {administrator}", administrator=_ADMINISTRATOR)
    if state in _FIXES:
        return _FIXES[state]
    if state is None or state.startswith(("08", "28", "57")):
        return Message("check that the server is up, and that the database, role and password are right")
    return _ADMINISTRATOR
