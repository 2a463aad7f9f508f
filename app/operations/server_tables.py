"""The tables that a server answers from, as it starts and afterwards.

A server must not trust the tables that other commands share, but replaying a long log takes a minute or more. So only a
small store is replayed at once. For any other, a second process does that, and meanwhile the server answers from a copy
of the shared tables and says so.
"""

import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from contextvars import copy_context

from contract_lifecycle.domain.errors import LifecycleError, StoreError
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.operations.table_builder import TableBuilder
from contract_lifecycle.queries.audit_page.audit_view import AuditView
from contract_lifecycle.replay.connections import connect_to_temporary
from contract_lifecycle.replay.private_stores import CopiedStore, PrivateStore
from contract_lifecycle.replay.store import Store

_MOST_EVENTS_AT_ONCE = 1000  # a longer log is not worth trying to replay before the first page
_ENGINE_SECONDS_AT_ONCE = 1.5  # how long the engine may work on a shorter log
_FIRST_PAGE_WAIT_SECONDS = 2.5  # how long a starting server waits for tables before it serves without them
_STOP_WAIT_SECONDS = 2.0
_POLL_SECONDS, _PAUSE_SECONDS = 0.5, 0.05


class _TooSlowError(Exception):
    pass


class _TimeLimit:
    """A progress callback that stops work which will take more than some seconds, until it is lifted.

    It counts this thread's own processor time, so that whether a store is small does not depend on a busy machine.
    """

    def __init__(self, store: Store, seconds: float) -> None:
        self._store, self._seconds = store, seconds
        self._began: float | None = None

    def __call__(self, label: Message, done: int, total: int) -> None:
        if self._seconds == math.inf:
            self._store.progress(label, done, total)
            return
        self._began = self._began or time.thread_time()
        spent = time.thread_time() - self._began
        # The first families are no guide to the rest, since they load the engine too.
        if spent > self._seconds / 2 and spent * total > self._seconds * max(done, 1):
            raise _TooSlowError

    def lift(self) -> None:
        self._seconds = math.inf


def _replayed_within(store: Store, seconds: float) -> AuditView | None:
    """Return a view of private tables that are built here and now, or None if that would take too long."""
    limit = _TimeLimit(store, seconds)
    private = PrivateStore(store, progress=limit)
    try:
        private.rebuild()
    except _TooSlowError:
        private.close()
        return None
    limit.lift()
    return AuditView(private)


class ServerTables:
    """Gives a server its view of the present. It switches that view to private tables, and keeps them up to date."""

    def __init__(self, store: Store, say: Callable[[Message], None]) -> None:
        """Raise StoreError if there is no store, or if a small store's hash chain is broken."""
        self._store, self._say, self._began = store, say, time.monotonic()
        self._failure: Message | None = None
        self._builder: TableBuilder | None = None
        self._prepared: set[str] = set()
        self._can_answer, self._may_speak, self._is_closed = (threading.Event() for _ in range(3))
        is_short = store.log.readable_head().position <= _MOST_EVENTS_AT_ONCE
        view = _replayed_within(store, _ENGINE_SECONDS_AT_ONCE) if is_short else None
        if view is None:
            try:
                self._builder = TableBuilder(store)
            except OSError:
                view = _replayed_within(store, math.inf)
        self._view = view or AuditView(CopiedStore(store))
        # The context has the language in which `say` speaks.
        self._thread = threading.Thread(target=copy_context().run, args=[self._in_the_background], daemon=True)
        self._thread.start()

    def present(self) -> AuditView:
        """Return the view to answer from. Raise StoreError if the log turned out not to replay."""
        if self._failure:
            raise StoreError(self._failure)
        return self._view

    def wait_a_moment(self) -> None:
        """Wait until there are tables to answer from, but not so long that the first page would be late."""
        self._can_answer.wait(self._began + _FIRST_PAGE_WAIT_SECONDS - time.monotonic())

    def begin_to_print_news(self) -> None:
        """Say which tables are in use, now and when that changes. Call this once the server has said its address."""
        if self._builder:
            self._say(
                Message(
                    "replaying the log in the background; until that is done, answers come from the tables that other "
                    "commands share, if those are up to date"
                )
            )
        self._may_speak.set()

    def close(self) -> None:
        self._is_closed.set()
        self._may_speak.set()
        if self._builder:
            self._builder.stop()
        self._thread.join(_STOP_WAIT_SECONDS)
        if not self._thread.is_alive():
            self._view.store.close()

    def _in_the_background(self) -> None:
        try:
            news = self._switch(self._builder) if self._builder else []
        except LifecycleError as error:
            self._failure = message_of(error)
            news = [Message("{error}. Nothing is served until the server is started again", error=self._failure)]
        self._can_answer.set()
        self._may_speak.wait()
        for message in () if self._is_closed.is_set() else news:
            self._say(message)
        if not self._failure:
            self._keep_up()

    def _keep_up(self) -> None:
        """Catch up with each write soon after it is made, so that the next reader seldom has to wait for that."""
        log, seen = self._store.log, None
        while not self._is_closed.wait(_POLL_SECONDS):
            with suppress(LifecycleError):  # The next request meets the same error, and reports it.
                if (head := log.head()) != seen:
                    seen = head
                    for _ in self._view.prepare(self._prepared):
                        # The pause lets any waiting request take the store's lock. A newer write comes first.
                        if self._is_closed.wait(_PAUSE_SECONDS) or log.head() != head:
                            break

    def _switch(self, builder: TableBuilder) -> list[Message]:
        """Answer from a copy of the shared tables, and then from the builder's. Return the lines to print.

        The copy is not closed here, since requests may still be reading it. It is freed when the last of them ends.
        """
        self._take_a_copy()
        built = builder.receive(db := connect_to_temporary())
        view = AuditView(PrivateStore(self._store, db), changes_cache=built.changes)
        view.store.kept_contracts, self._prepared = built.kept_contracts, built.prepared
        view.ask(lambda _: None, [])  # catches up with what was recorded meanwhile
        self._view = view
        news = [Message("the log has been replayed, and answers now come from it alone")]
        if built.difference:
            edited = Message(
                "warning: the tables that other commands share have been edited or damaged, so earlier answers may "
                "have been wrong: {difference}",
                difference=built.difference,
            )
            news.append(edited)
        return news

    def _take_a_copy(self) -> None:
        assert isinstance(self._view.store, CopiedStore)
        self._view.store.take_a_copy()
        if self._view.origin_of_tables == "shared":
            self._can_answer.set()
