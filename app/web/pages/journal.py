"""The contents of the audit page's journal: a page of the log's facts, and the page of a single fact.

An amendment is a correction or a retraction. A fact's versions are the original and its amendments.
"""

from collections.abc import Sequence
from typing import NamedTuple

from contract_lifecycle.domain.errors import NotFoundError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.answers.journal import LoggedEvent
from contract_lifecycle.queries.audit.amendments import affects_the_whole_market
from contract_lifecycle.queries.audit.journal import check_in_the_log, full_fact_id, list_logged_events
from contract_lifecycle.queries.audit_page.audit_view import AuditView, Filter
from contract_lifecycle.web.pages.paging import ROWS_PER_PAGE, Paging
from contract_lifecycle.web.renderer import Context

_CORRECTIONS_PER_PAGE = 10


class Entry(NamedTuple):
    event: LoggedEvent  # The recorded fact. A correction or a retraction is given as a `Correction`.
    has_changes: bool  # Whether the changes that a correction made to contracts have been worked out.


def entries(view: AuditView, facts: Sequence[LoggedEvent], with_changes: bool = False) -> list[Entry]:
    """Return the facts as journal entries. With `with_changes`, each amendment has the contracts that it changed.

    An amendment that affects the whole market is slow to work out, so its changes appear only on its own page.
    """

    def entry(logged: LoggedEvent) -> Entry:
        if not logged.supersedes:
            return Entry(logged, False)
        has_changes = with_changes and not affects_the_whole_market(view, logged)
        return Entry(view.correction(logged, has_changes), has_changes)

    return list(map(entry, facts))


def page(view: AuditView, wanted: Filter, number: int) -> Context:
    """Return the template's values for page `number` of the facts that match the filter, newest first."""
    paging = Paging(number, _CORRECTIONS_PER_PAGE if wanted.corrections else ROWS_PER_PAGE)
    facts, total = view.latest(wanted, paging.part)
    if not total:
        check_in_the_log(view, wanted.name)
    paging = paging.of(total)
    if paging.page < number:
        facts, _ = view.latest(wanted, paging.part)
    return {
        "wanted": wanted,
        "events": entries(view, facts, wanted.corrections),
        "paging": paging,
        "recorders": view.recorders(),
    }


def find(view: AuditView, id: str) -> tuple[LoggedEvent, list[LoggedEvent]]:
    """Return the fact whose id is or begins with `id`, and a list of its versions and, for a daily file, its rows."""
    whole_id = full_fact_id(view, id)
    versions = list_logged_events(view, whole_id) if whole_id else []
    found = next((version for version in versions if version.id == whole_id), None)
    if found is None:
        raise NotFoundError(Message("no event with the id {id} had been recorded", id=id[:40]))
    return found, versions


def event(view: AuditView, id: str, number: int) -> Context:
    """Return the template's values for one fact's page: its versions and, for a daily file, a page of its rows."""
    found, versions = find(view, id)
    rows = [row for row in versions if row.sheet == found.id]
    paging = Paging(number).of(len(rows))
    listed = entries(view, [version for version in versions[::-1] if version.sheet != found.id], with_changes=True)
    amendment_entry = Entry(view.correction(found), True) if found.supersedes else None
    return {
        "event": found,
        "events": [amendment_entry if amendment_entry and entry.event.id == found.id else entry for entry in listed],
        "rows": entries(view, rows[paging.part]),
        "paging": paging,
    }
