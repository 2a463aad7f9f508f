"""The log in PostgreSQL, which many machines can share. Each machine keeps its own tables in a local file."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from uuid import UUID, uuid4

import platformdirs
import psycopg
from eventsourcing.persistence import PersistenceError
from eventsourcing.postgres import PostgresApplicationRecorder

from contract_lifecycle.domain.errors import StoreError
from contract_lifecycle.domain.records.record import END_OF_LOG, Record
from contract_lifecycle.language.messages import Message
from contract_lifecycle.replay.log import postgres_server as server
from contract_lifecycle.replay.log.base import Log
from contract_lifecycle.replay.log.hash_chain import FIRST_FORMAT, Head, head_of
from contract_lifecycle.replay.log.postgres_address import Address

_APPLICATION = "contract-lifecycle"
# The SQL that sets up a store. It replaces eventsourcing's sequence of notification ids with a trigger, since a
# sequence would leave gaps after a rollback. An event's id is then its position, so readers can tell that no event is
# missing.
_SET_UP = """
CREATE TABLE public.lifecycle_store (identity uuid NOT NULL, format integer NOT NULL);
DROP SEQUENCE public.stored_events_notification_id_seq CASCADE;
CREATE OR REPLACE FUNCTION public.lifecycle_append_only() RETURNS trigger
LANGUAGE plpgsql SET enable_seqscan = off AS $$
BEGIN
    IF TG_OP = 'INSERT' THEN
        NEW.notification_id := (SELECT coalesce(max(notification_id), 0) + 1 FROM public.stored_events);
        IF NEW.notification_id = NEW.originator_version THEN
            RETURN NEW;
        END IF;
    END IF;
    RAISE integrity_constraint_violation USING MESSAGE = 'the event log is append-only';
END $$;
CREATE TRIGGER events_go_at_the_end BEFORE INSERT ON public.stored_events
    FOR EACH ROW EXECUTE FUNCTION public.lifecycle_append_only();
CREATE TRIGGER events_are_not_changed BEFORE UPDATE OR DELETE OR TRUNCATE ON public.stored_events
    FOR EACH STATEMENT EXECUTE FUNCTION public.lifecycle_append_only();
"""
_WHICH_TABLES_EXIST = (
    "SELECT to_regclass('public.lifecycle_store') IS NOT NULL, to_regclass('public.stored_events') IS NOT NULL"
)


class PostgresLog(Log):
    def __init__(self, url: str) -> None:
        self.address = Address(url)
        self.name, self.location = self.address.name, url
        self._lock = threading.RLock()
        self._connection: server.Connection | None = None
        self._pooled_recorder: PostgresApplicationRecorder | None = None

    def close(self) -> None:
        with self._lock:
            if self._connection:
                self._connection.close()
            if self._pooled_recorder:
                self._pooled_recorder.datastore.close()
            self._connection = self._pooled_recorder = None

    def exists(self) -> bool:
        return self._identity() is not None

    def create(self) -> None:
        with self._recorder() as recorder:
            with server.set_up_transaction(self.address) as db:
                if not server.has_table(db, "lifecycle_store"):
                    for statement in recorder.sql_create_statements:
                        with suppress(psycopg.errors.DuplicateObject), db.transaction():
                            db.execute(statement)
                    db.execute(_SET_UP)
                    db.execute("INSERT INTO public.lifecycle_store VALUES (%s, %s)", [uuid4(), FIRST_FORMAT])
            recorder.datastore.register_type_adapters()

    def append(self, records: Sequence[Record]) -> None:
        # eventsourcing's recorder pipelines its statements, so a missing privilege or a refused lock may surface only
        # as "pipeline aborted". To get a clear error, first ask for the same lock and privilege with statements that
        # touch no row. The lock comes first, since two writers would deadlock in the other order.
        self.query(
            "LOCK TABLE public.stored_events IN EXCLUSIVE MODE; EXPLAIN INSERT INTO public.stored_events DEFAULT VALUES"
        )
        with self._recorder() as recorder:
            datastore = recorder.datastore
            assert isinstance(datastore, server.Datastore)
            datastore.is_writing = True
            try:
                super().append(records)
            finally:
                datastore.is_writing = False

    def head(self, at: int | None = None) -> Head:
        if not self.exists():
            raise self._no_store()
        sql = "SELECT state FROM public.stored_events WHERE notification_id <= %s ORDER BY notification_id DESC LIMIT 1"
        rows = self.query(sql, END_OF_LOG if at is None else at)
        return head_of(rows[0][0]) if rows else Head()

    def streams(self, first: str, last: str) -> list[str]:
        sql = "SELECT DISTINCT originator_id FROM public.stored_events WHERE originator_id BETWEEN %s AND %s"
        return [stream for (stream,) in self.query(sql, first, last)]

    def now(self) -> datetime:
        """Return the server's time, so that one machine's wrong clock cannot push all later recorded times forward."""
        # To_json gives the time in ISO format, whatever the server's DateStyle is.
        sql = "SELECT to_json(clock_timestamp() AT TIME ZONE 'UTC')"
        return datetime.fromisoformat(self.query(sql)[0][0]).replace(tzinfo=UTC)

    def tables_path(self) -> Path:
        folder = platformdirs.user_cache_path(_APPLICATION)
        with suppress(OSError):  # if the cache folder cannot be made, the store keeps its tables in memory
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        return folder / f"{self._identity()}.tables"

    def evidence_path(self) -> Path:
        return platformdirs.user_data_path(_APPLICATION) / "evidence"

    def is_guarded(self) -> bool:
        return self.has_triggers("public.stored_events", "events_go_at_the_end", "events_are_not_changed")

    def has_triggers(self, table: str, *names: str) -> bool:
        """Return whether a table of the log's database has all the named triggers, and they are enabled."""
        sql = "SELECT tgname FROM pg_trigger WHERE tgrelid = %s::regclass AND tgenabled IN ('O', 'A')"
        return set(names) <= {name for (name,) in self.query(sql, table)}

    def _mark_format(self, format: int) -> None:
        # A user's database role may lack the right to update the format. The store then keeps its older mark, and an
        # older version of the program fails only when it reaches the first fact of the new format.
        if self.query("SELECT has_table_privilege('public.lifecycle_store', 'UPDATE')")[0][0]:
            self.query("UPDATE public.lifecycle_store SET format = %s WHERE format < %s RETURNING 1", format, format)

    def _identity(self) -> UUID | None:
        """Return the store's UUID, or None if the database has no store yet. Raise if its tables are not ours."""
        ((is_ours, has_events),) = self.query(_WHICH_TABLES_EXIST)
        if not is_ours and not has_events:
            return None
        # Check again for `lifecycle_store`, since another process may have created both tables between the first
        # query's two look-ups.
        rows = (
            self.query("SELECT identity, format FROM public.lifecycle_store")
            if self.query(_WHICH_TABLES_EXIST)[0][0]
            else []
        )
        if len(rows) != 1:
            raise self._not_a_store()
        self._check_format(rows[0][1])
        return UUID(str(rows[0][0]))

    def query(self, sql: str, *values: object) -> list[tuple[Any, ...]]:
        """Run SQL and return its rows, on a connection outside eventsourcing's pool.

        The pool is avoided because it reports every failure to connect as a time-out, with no cause.
        """
        with self._lock, self.errors():
            if self._connection:
                try:
                    return server.query(self._connection, sql, values)
                except psycopg.OperationalError:
                    # A closed connection, as after a restart of the server, is opened again below. Any other error is
                    # passed on.
                    if not self._connection.closed:
                        raise
            self._connection = server.connect(self.address)
            return server.query(self._connection, sql, values)

    @contextmanager
    def _recorder(self) -> Iterator[PostgresApplicationRecorder]:
        with self._lock, self.errors():
            self._pooled_recorder = self._pooled_recorder or PostgresApplicationRecorder(server.Datastore(self.address))
            self._pooled_recorder.datastore.register_type_adapters()
            yield self._pooled_recorder

    @contextmanager
    def errors(self) -> Iterator[None]:
        """Turn the database's errors in the block into StoreError."""
        try:
            yield
        except (psycopg.Error, PersistenceError) as error:
            self.close()
            detail = self.address.without_secrets(str(error).strip().partition("\n")[0])
            raise StoreError(
                Message(
                    "cannot use the store {name} ({said}): {error}. A write is all or nothing, so it is safe to repeat",
                    name=self.name,
                    said=detail,
                    error=server.fix_for(error),
                )
            ) from None
