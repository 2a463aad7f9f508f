"""The state of the log that a request reads, and how far ahead it may ask."""

from collections import OrderedDict
from datetime import date
from threading import Lock

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.queries.audit_page.audit_view import AuditView
from contract_lifecycle.readers.users import arguments

_VIEWS_KEPT = 4


class AnotherLogError(InputError):
    """A link was made from a log that this one does not begin with."""


class Views:
    """A request reads one pinned state, so an import cannot tear it. Past states keep what they have folded."""

    def __init__(self, present: AuditView) -> None:
        self._present, self._lock = present, Lock()
        self._kept: OrderedDict[tuple[str, date | None], AuditView] = OrderedDict()

    @property
    def present(self) -> AuditView:
        return self._present

    def known(self, known_at: str, announced_by: str, digest: str = "") -> AuditView:
        heard = arguments.day_if_given(announced_by)
        is_beyond = bool(digest) and known_at.isdecimal() and int(known_at) > self._present.position
        view = self._present.known(None if is_beyond else known_at or None, heard)
        if is_beyond or digest.lower() not in ("", view.digest):
            raise AnotherLogError(
                Message(
                    "this link is to a log whose digest was {digest}, and this store's differs at that position: "
                    "it has been restored from a backup, or is another store. "
                    "Without `digest`, the link shows this one",
                    digest=digest[:64],
                )
            )
        key = (view.digest, heard)
        with self._lock:
            view = self._kept.setdefault(key, view)
            self._kept.move_to_end(key)
            if len(self._kept) > _VIEWS_KEPT:
                self._kept.popitem(last=False)
        return view
