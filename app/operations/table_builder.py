"""The process that replays the log into a server's private tables, while the server goes on answering.

It is a new Python, which never imports the program that started the server. It reads the store's location from its
standard input, which keeps a password out of the list of processes. It sends the finished tables down its standard
output, so they are never in a file that could be edited or left behind.
"""

import os
import pickle
import sqlite3
import subprocess
import sys
import threading
import time
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import IO, NamedTuple

from contract_lifecycle.domain.errors import LifecycleError, StoreError
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.language.progress import silent
from contract_lifecycle.operations.open_store import open_store
from contract_lifecycle.queries.audit_page.audit_view import AuditView, ChangesCache
from contract_lifecycle.replay import table_comparison
from contract_lifecycle.replay.connections import connect_to_temporary
from contract_lifecycle.replay.earlier_contracts import KeptContracts
from contract_lifecycle.replay.log.hash_chain import BrokenChainError
from contract_lifecycle.replay.private_stores import PrivateStore, copy_of_shared_tables
from contract_lifecycle.replay.store import TABLE_ERRORS, Store

_SIGN_OF_LIFE_SECONDS = 0.2
_VALUES_PER_INSERT = 20_000
_NICENESS = 5  # lets the server's pages go first on a machine with few cores


class Built(NamedTuple):
    """What the builder found, besides the tables."""

    prepared: set[str]  # the ids of the corrections and the restated sign-offs' problems that it has worked out
    changes: ChangesCache  # what those corrections changed
    kept_contracts: KeptContracts
    difference: Message | None  # the first way in which the shared tables differ from the replay, if they do


class TableBuilder:
    """The server's end of the process. Making one starts the process, or raises OSError."""

    def __init__(self, store: Store) -> None:
        if getattr(sys, "frozen", False) or not sys.executable:
            raise OSError("this program has no Python to start")
        self._name = store.log.name
        # The builder gets this process's import path, so that both run the same code. In a session of its own, it is
        # not interrupted by the Ctrl+C that is meant for the server.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import main; main()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            start_new_session=True,
        )
        assert self._process.stdin
        with suppress(OSError), self._process.stdin as job:  # If it has died already, `receive` says so.
            pickle.dump((store.log.location, store.log.name), job)

    def receive(self, db: sqlite3.Connection) -> Built:
        """Wait for the tables, and write them into an empty database. Raise StoreError if they cannot be built."""
        assert self._process.stdout
        try:
            with self._process.stdout as sent:
                db.execute("BEGIN")
                while not isinstance(part := pickle.load(sent), Built):
                    if isinstance(part, Message):
                        raise StoreError(part)
                    if part:
                        db.execute(*part)
                db.commit()
                return part
        except (EOFError, pickle.UnpicklingError):
            stopped = Message("the process that was building them was stopped; start the server again")
            raise StoreError(_cannot_build(self._name, stopped)) from None
        except sqlite3.Error as error:
            raise StoreError(_cannot_build(self._name, message_of(error))) from None
        finally:
            self.stop()

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()


def _cannot_build(name: str, why: Message) -> Message:
    return Message("cannot build the tables of {name}: {error}", name=name, error=why)


def _build(store: Store, db: sqlite3.Connection) -> Built:
    difference = None
    if shared := copy_of_shared_tables(store.log):
        try:
            table_comparison.replay(store.log, shared, db, silent, store.workers)
        except BrokenChainError as error:
            raise store.log.damaged(error) from None
        db.commit()
        try:
            difference = next(table_comparison.differences(shared.db, db), None)
        except TABLE_ERRORS as error:
            difference = Message("they cannot be read ({error}); run `lifecycle rebuild`", error=message_of(error))
        shared.db.close()
    private = PrivateStore(store, db)
    built = Built(set(), OrderedDict(), private.kept_contracts, difference)
    for _ in AuditView(private, changes_cache=built.changes).prepare(built.prepared):
        pass
    return built


def _statements(db: sqlite3.Connection) -> Iterator[tuple[str, list[object]]]:
    """Yield the SQL and the parameters that make a copy of a database.

    Each inserts many rows, since the server's thread must wait for its turn among the pages after every statement.
    """
    most_values = min(_VALUES_PER_INSERT, db.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER))
    schema = "SELECT type, name, sql FROM sqlite_master WHERE sql NOT NULL ORDER BY type != 'table', rowid"
    for kind, name, sql in db.execute(schema).fetchall():
        yield sql, []
        if kind == "table":
            rows = db.execute(f"SELECT * FROM {name}")
            row = f"({','.join('?' * len(rows.description))})"
            while batch := rows.fetchmany(most_values // len(rows.description)):
                yield f"INSERT INTO {name} VALUES {','.join([row] * len(batch))}", list(chain.from_iterable(batch))


class _Sender:
    """The builder's end of the pipe. It ends this process as soon as the server has gone, even if that was killed."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self._pipe, self._lock = pipe, threading.Lock()
        threading.Thread(target=self._send_signs_of_life, daemon=True).start()

    def send(self, part: object) -> None:
        with self._lock:
            try:
                pickle.dump(part, self._pipe)
                self._pipe.flush()
            except OSError:
                os._exit(1)

    def _send_signs_of_life(self) -> None:
        """Keep writing to the pipe, since only a write shows that nobody is left to read it."""
        while True:
            self.send(None)
            time.sleep(_SIGN_OF_LIFE_SECONDS)


def main() -> None:
    sender = _Sender(sys.stdout.buffer)
    sys.stdout = sys.stderr  # Nothing that a library prints may get into the pipe.
    location, name = pickle.load(sys.stdin.buffer)
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    try:
        store, db = open_store(location, silent), connect_to_temporary()
        store.log.name = name
        built = _build(store, db)
        for statement in _statements(db):
            sender.send(statement)
        sender.send(built)
    except LifecycleError as error:
        sender.send(message_of(error))
    except Exception as error:  # No traceback of this process is ever seen, so the server is told of any error.
        sender.send(_cannot_build(name, message_of(error)))
    os._exit(0)  # The thread that sends signs of life may be holding the pipe, which a normal exit would wait for.
