"""Talking to PostgreSQL however it is set up. Nothing is kept in a session, which a pooler may swap at any time."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import psycopg
from eventsourcing.postgres import PostgresDatastore
from psycopg.rows import DictRow, dict_row

from contract_lifecycle.language.messages import Message
from contract_lifecycle.replay.log.postgres_address import Address

Connection = psycopg.Connection[tuple[Any, ...]]
LOCK_PATIENCE = 30  # seconds, unless the server, the role or the URL sets lock_timeout
_RECORDERS_TRIES = 10
_LIMIT_THE_WAIT = "SELECT set_config('lock_timeout', '{}s', true) WHERE current_setting('lock_timeout') = '0'"
_ADMINISTRATOR = Message("ask the server's administrator")
_LOCKED = Message(
    "another session holds a lock on it; end that session, which pg_locks names, or set a longer lock_timeout"
)
_FIXES = {  # by SQLSTATE, since the server may speak any language
    "55P03": _LOCKED,
    "57014": Message("it was cancelled, or passed the server's statement_timeout, perhaps while it waited for a lock"),
    "42501": Message("this role or server may not do that; see the grants in docs/team.md"),
    "25006": Message("this role or server may not do that, since it is read-only"),
    "53100": Message("the server's disk is full; {administrator}", administrator=_ADMINISTRATOR),
}


def connect(address: Address) -> Connection:
    # Values are bound here, so that one round trip can carry the limit on waiting and the query.
    return psycopg.connect(
        autocommit=True, prepare_threshold=None, cursor_factory=psycopg.ClientCursor, **address.parameters
    )


def _conform(db: psycopg.Connection[Any]) -> None:
    """Or psycopg would escape an event's bytes twice. PgBouncer keeps this setting for each client."""
    if db.info.parameter_status("standard_conforming_strings") != "on":
        db.execute("SET standard_conforming_strings = on")


def limit_the_wait(db: psycopg.Connection[Any]) -> None:
    """Until the transaction ends."""
    db.execute(_LIMIT_THE_WAIT.format(LOCK_PATIENCE))


def query(db: Connection, sql: str, values: tuple[object, ...]) -> list[tuple[Any, ...]]:
    """The rows of the last statement. Statements that are sent together are one transaction."""
    cursor = db.execute(f"{_LIMIT_THE_WAIT.format(LOCK_PATIENCE)}; {sql}", values or None)
    while cursor.nextset():
        pass
    return cursor.fetchall() if cursor.description else []


class Datastore(PostgresDatastore):
    is_writing = False

    def __init__(self, address: Address) -> None:
        super().__init__(
            *("", "", "", "", ""),
            connect_timeout=1,  # for each of the recorder's tries
            pool_open_timeout=15,
            pre_ping=True,
            lock_timeout=max(LOCK_PATIENCE // _RECORDERS_TRIES, 1),
            originator_id_type="text",
        )
        # Its own arguments have no room for sslmode and the like.
        self.pool.kwargs = address.parameters | {"row_factory": dict_row, "prepare_threshold": None, "autocommit": True}

    def after_connect_func(self) -> Callable[[psycopg.Connection[Any]], None]:
        """Its own would lift the administrator's limit on idle transactions, for whoever gets the session next."""
        return _conform

    @contextmanager
    def get_connection(self) -> Iterator[psycopg.Connection[DictRow]]:
        with super().get_connection() as db:
            if self.is_writing:  # the recorder then sets a limit itself
                try:
                    yield db
                finally:
                    # PgBouncer may take the end of a pipeline for a new request, and hold a session until the next.
                    with suppress(psycopg.Error):
                        db.execute("SELECT 1")
                return
            with db.transaction():
                db.execute(_LIMIT_THE_WAIT.format(self.lock_timeout))
                yield db


def fix_for(error: BaseException) -> Message:
    cause = error if isinstance(error, psycopg.Error) else error.__cause__
    state = getattr(cause, "sqlstate", None)
    if isinstance(cause, psycopg.errors.PipelineAborted):  # the lock is the only statement before the insert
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
