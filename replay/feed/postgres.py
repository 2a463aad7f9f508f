"""The feed in tables of its own, in the log's PostgreSQL database."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any

import psycopg
from eventsourcing.postgres import BasePostgresFactory, PostgresDatastore, PostgresFactory, PostgresProcessRecorder
from eventsourcing.utils import Environment
from psycopg.rows import DictRow, tuple_row
from psycopg.sql import SQL, Identifier

from contract_lifecycle.domain.errors import StoreError
from contract_lifecycle.replay.feed.application import FeedApplication, bound_to
from contract_lifecycle.replay.feed.base import Execute, Feed, Transaction
from contract_lifecycle.replay.feed.checkpoint import Checkpoint
from contract_lifecycle.replay.log import postgres_server as server
from contract_lifecycle.replay.log.postgres import PostgresLog
from contract_lifecycle.replay.log.postgres_address import Address

_CONNECTIONS = 8  # the most that one application opens; each subscription holds one
_EVENTS, _TRACKING, _CHECKPOINT = (f"public.lifecycle_feed_{name}" for name in ("events", "tracking", "checkpoint"))
# As in the log, a trigger replaces eventsourcing's sequence of notification ids, which would leave gaps after a
# rollback. It also accepts only a stream's next version.
_SET_UP = f"""
DROP SEQUENCE {_EVENTS}_notification_id_seq CASCADE;
CREATE OR REPLACE FUNCTION public.lifecycle_feed_append_only() RETURNS trigger
LANGUAGE plpgsql SET enable_seqscan = off AS $$
BEGIN
    IF TG_OP = 'INSERT' THEN
        NEW.notification_id := (SELECT coalesce(max(notification_id), 0) + 1 FROM {_EVENTS});
        IF NEW.originator_version =
            (SELECT coalesce(max(originator_version), 0) + 1 FROM {_EVENTS} WHERE originator_id = NEW.originator_id)
        THEN
            RETURN NEW;
        END IF;
    END IF;
    RAISE integrity_constraint_violation USING MESSAGE = 'the feed is append-only';
END $$;
CREATE TRIGGER entries_go_at_the_end BEFORE INSERT ON {_EVENTS}
    FOR EACH ROW EXECUTE FUNCTION public.lifecycle_feed_append_only();
CREATE TRIGGER entries_are_not_changed BEFORE UPDATE OR DELETE OR TRUNCATE ON {_EVENTS}
    FOR EACH STATEMENT EXECUTE FUNCTION public.lifecycle_feed_append_only();
"""
# Each role's privileges on the log's table, its owner's included. The role is null where a privilege is everyone's.
_GRANTS_ON_THE_LOG = """
SELECT rolname, privilege_type
FROM pg_class CROSS JOIN aclexplode(coalesce(relacl, acldefault('r', relowner)))
LEFT JOIN pg_roles ON pg_roles.oid = grantee
WHERE pg_class.oid = 'public.stored_events'::regclass AND privilege_type IN ('SELECT', 'INSERT', 'UPDATE')"""


class _Datastore(server.Datastore):
    shared_connection: psycopg.Connection[DictRow] | None = None  # if set, every statement is part of its transaction

    @contextmanager
    def get_connection(self) -> Iterator[psycopg.Connection[DictRow]]:
        if self.shared_connection:
            yield self.shared_connection
        else:
            # The log's datastore reads inside a transaction, where a subscription's LISTEN would never take effect.
            with PostgresDatastore.get_connection(self) as db:
                # The pool is now open. Waiting for that again would mean waiting for all its connections to be idle,
                # which a subscription's never is.
                self.pool_open_timeout = None
                yield db


class _Factory(PostgresFactory):
    datastore: _Datastore

    def __init__(self, env: Environment, address: Address) -> None:
        # PostgresFactory's own initialiser is skipped, since it would make a datastore from the settings.
        super(BasePostgresFactory, self).__init__(env)
        self.datastore = _Datastore(address, _CONNECTIONS)


class PostgresFeed(Feed):
    _checkpoint_table, _tracking_table = _CHECKPOINT, _TRACKING

    def __init__(self, log: PostgresLog) -> None:
        self.name, self._log = log.name, log
        self._lock = threading.RLock()
        self._reader: FeedApplication | None = None

    def close(self) -> None:
        with self._lock:
            if self._reader:
                self._reader.close()
            self._reader = None

    def checkpoint(self) -> Checkpoint | None:
        if not self._log.query("SELECT to_regclass(%s) IS NOT NULL", _CHECKPOINT)[0][0]:
            return None
        return self._read_checkpoint(lambda sql, values: self._log.query(sql.replace("?", "%s"), *values))

    def create(self) -> None:
        with self.opened() as application, server.set_up_transaction(self._log.address) as db:
            if server.has_table(db, _CHECKPOINT.removeprefix("public.")):
                return
            assert isinstance(application.recorder, PostgresProcessRecorder)
            for statement in application.recorder.sql_create_statements:
                # The library's other statements make a type and functions, which are the log's or go unused.
                if statement.as_string().startswith(("CREATE TABLE", "CREATE UNIQUE INDEX")):
                    db.execute(statement)
            db.execute(_SET_UP)
            self._create_checkpoint(_executing_on(db))
            # Every write publishes, so whoever may read or write the log must be able to do the same to the feed.
            for role, privilege in db.execute(_GRANTS_ON_THE_LOG).fetchall():
                grant = SQL(f"GRANT {privilege} ON {_EVENTS}, {_TRACKING}, {_CHECKPOINT} TO {{}}")
                db.execute(grant.format(Identifier(role) if role else SQL("PUBLIC")))

    def new_application(self) -> FeedApplication:
        address = self._log.address
        with self._log.errors():
            return bound_to(lambda env: _Factory(env, address))()

    @contextmanager
    def opened(self) -> Iterator[FeedApplication]:
        with self._lock:
            try:
                with self._log.errors():
                    self._reader = self._reader or self.new_application()
                    yield self._reader
            except StoreError:
                self.close()  # A pool that has failed to connect cannot be used again.
                raise

    def is_guarded(self) -> bool:
        return self._log.has_triggers(_EVENTS, "entries_go_at_the_end", "entries_are_not_changed")

    @contextmanager
    def _transaction(self) -> Iterator[Transaction]:
        with self._log.errors(), closing(self.new_application()) as application:
            assert isinstance(application.factory, _Factory)
            datastore = application.factory.datastore
            with datastore.get_connection() as db, db.transaction():
                server.begin_writing(db)
                db.execute(f"LOCK TABLE {_EVENTS} IN EXCLUSIVE MODE")
                datastore.shared_connection = db
                yield Transaction(application, _executing_on(db))


def _executing_on(db: psycopg.Connection[Any]) -> Execute:
    def execute(sql: str, values: Sequence[object]) -> list[tuple[Any, ...]]:
        cursor = db.cursor(row_factory=tuple_row).execute(sql.replace("?", "%s"), values or None)
        return cursor.fetchall() if cursor.description else []

    return execute
