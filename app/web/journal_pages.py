"""What the journal's pages show: a page of the log, and one event."""

from collections.abc import Sequence
from typing import NamedTuple

from contract_lifecycle.domain.errors import NotFoundError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.answers.journal import LoggedEvent
from contract_lifecycle.queries.audit_page.audit_view import AuditView, Filter
from contract_lifecycle.queries.common.names import why_empty
from contract_lifecycle.queries.journal import list_logged_events
from contract_lifecycle.web.page_contents import Context

_EVENTS, _CORRECTIONS = 50, 10  # to a page


class Entry(NamedTuple):
    event: LoggedEvent  # an amendment is a Correction
    has_changes: bool  # whether those have been worked out


class Paging(NamedTuple):
    page: int
    size: int = _EVENTS
    total: int = 0

    @property
    def part(self) -> slice:
        return slice((self.page - 1) * self.size, self.page * self.size)

    @property
    def last(self) -> int:
        return max(-(-self.total // self.size), 1)


def entries(view: AuditView, events: Sequence[LoggedEvent], with_changes: bool = False) -> list[Entry]:
    """The changes of one that bears on the whole market wait for its own page."""

    def entry(event: LoggedEvent) -> Entry:
        if not event.supersedes:
            return Entry(event, False)
        has_changes = with_changes and not view.bears_on_all(event)
        return Entry(view.correction(event, has_changes), has_changes)

    return list(map(entry, events))


def check_known(view: AuditView, name: str) -> None:
    """So that an empty list never stands for a name that was mistyped."""
    if name and not view.latest(Filter(name), slice(0))[1]:
        raise NotFoundError(why_empty(view, name[:60]))


def page(view: AuditView, wanted: Filter, number: int) -> Context:
    paging = Paging(number, _CORRECTIONS if wanted.corrections else _EVENTS)
    events, total = view.latest(wanted, paging.part)
    if not total:
        check_known(view, wanted.name)
    return {
        "wanted": wanted,
        "events": entries(view, events, wanted.corrections),
        "paging": paging._replace(total=total),
        "recorders": view.recorders(),
    }


def find(view: AuditView, id: str) -> tuple[LoggedEvent, list[LoggedEvent]]:
    """With its versions and, for a sheet, its rows."""
    whole = view.whole_id(id)
    versions = list_logged_events(view, whole) if whole else []
    found = next((event for event in versions if event.id == whole), None)
    if found is None:
        raise NotFoundError(Message("no event with the id {id} had been recorded", id=id[:40]))
    return found, versions


def event(view: AuditView, id: str, number: int) -> Context:
    found, versions = find(view, id)
    rows = [row for row in versions if row.sheet == found.id]
    paging = Paging(number, total=len(rows))
    listed = entries(view, [version for version in versions[::-1] if version.sheet != found.id], with_changes=True)
    own = Entry(view.correction(found), True) if found.supersedes else None
    return {
        "event": found,
        "events": [own if own and entry.event.id == found.id else entry for entry in listed],
        "rows": entries(view, rows[paging.part]),
        "paging": paging,
    }
