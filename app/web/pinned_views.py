"""The views that requests read. Each is pinned to one position of the log, so that its answers cannot change."""

from collections import OrderedDict
from collections.abc import Callable
from datetime import date
from threading import Lock

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.queries.audit_page.audit_view import AuditView
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Day, Moment

_VIEWS_KEPT = 4


class AnotherLogError(InputError):
    """Raised when a link's digest does not match this store's log at the link's position."""


class Views:
    """A cache of pinned views, from which each request takes one.

    A request reads a single log position, so an import that runs meanwhile cannot make its page inconsistent. Recent
    views are kept, so that a view of the past can reuse the tables that it has replayed.
    """

    def __init__(self, present: Callable[[], AuditView]) -> None:
        """`present` returns the view of the present, whose tables may change from one request to the next."""
        self._present, self._lock = present, Lock()
        self._kept: OrderedDict[tuple[str, date | None], AuditView] = OrderedDict()

    @property
    def present(self) -> AuditView:
        return self._present()

    def known(self, known_at: str, announced_by: str, digest: str = "") -> AuditView:
        """Return the view that a request asks for. Raise AnotherLogError if the log's digest there is not `digest`."""
        present, announced_day = self.present, arguments.day_if_given(announced_by)
        is_past_the_end = bool(digest) and known_at.isdecimal() and int(known_at) > present.position
        view = present.known(None if is_past_the_end else known_at or None, announced_day)
        if is_past_the_end or digest.lower() not in ("", view.digest):
            raise AnotherLogError(
                Message(
                    "this link is to a log whose digest was {digest}, and this store's differs at that position: "
                    "it has been restored from a backup, or is another store. "
                    "Without `digest`, the link shows this one",
                    digest=digest[:64],
                )
            )
        return self._cached(view)

    def earlier_than(self, view: AuditView, at: Moment | None, announced_by: Day | None) -> AuditView:
        """Return a request's view as it was known earlier, for a comparison with it."""
        return self._cached(view.known(at, announced_by))

    def _cached(self, view: AuditView) -> AuditView:
        """Return the kept view that knows the same as this one. If there is none, keep this one and return it."""
        key = (view.digest, view.announced_by)
        with self._lock:
            if any(kept.store is not view.store for kept in self._kept.values()):
                self._kept.clear()  # The server has changed tables, so nothing from the earlier ones is kept.
            view = self._kept.setdefault(key, view)
            self._kept.move_to_end(key)
            if len(self._kept) > _VIEWS_KEPT:
                self._kept.popitem(last=False)
        return view
