"""The facts that a working paper lists, with its corrections."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.answers.journal import Correction, LoggedEvent
from contract_lifecycle.queries.audit.amendments import affects_the_whole_market
from contract_lifecycle.queries.audit.journal import list_logged_events
from contract_lifecycle.queries.audit_page.audit_view import AuditView

# These kinds arrive by the hundred and seldom change a contract, so they are listed only if cited or amended.
_ROUTINE = {
    *("adjusted_terms", "closing_price", "coming_actions", "fetched", "final_price", "final_settlement"),
    *("position_limit", "reported", "traded"),
}


class Facts(NamedTuple):
    listed: dict[str, LoggedEvent]  # by id, in the order of their days
    counted: list[tuple[str, int]]  # how many of each routine kind are not listed
    corrections: list[Correction[Message]]
    unexplored: frozenset[str]  # the ids of the corrections whose changes to contracts were not worked out

    @property
    def accepted(self) -> list[LoggedEvent]:
        return [fact for fact in self.listed.values() if fact.event == "accepted" and fact.in_force]


NO_FACTS = Facts({}, [], [], frozenset())


def with_ids(view: AuditView, ids: Iterable[str]) -> list[LoggedEvent]:
    """Return the facts with these ids and their other versions, but not the rows of a daily file that is among them."""
    return [fact for id in sorted(ids) for fact in list_logged_events(view, id) if fact.sheet != id]


def facts(view: AuditView, found: Sequence[LoggedEvent], cited: Collection[str], with_changes: bool) -> Facts:
    """Sort facts into those to list and those to count. Each correction's changes cost two runs of the engine."""
    wanted = {*cited, *(id for fact in found if fact.supersedes for id in (fact.id, fact.supersedes))}
    listed, counted = {}, Counter[str]()
    for fact in sorted({fact.id: fact for fact in found}.values(), key=lambda fact: (fact.date, fact.position)):
        if fact.event in _ROUTINE and fact.id not in wanted:
            counted[fact.event] += 1
        elif not (fact.event == "signed_off" and fact.in_force):  # The sign-offs in force have a section of their own.
            listed[fact.id] = fact
    amendments = sorted((fact for fact in listed.values() if fact.supersedes), key=lambda fact: fact.position)
    unexplored = frozenset(fact.id for fact in amendments if not with_changes or affects_the_whole_market(view, fact))
    corrections = [view.correction(fact, fact.id not in unexplored) for fact in amendments]
    return Facts(listed, sorted(counted.items()), corrections, unexplored)
