"""Finding the rows of a user's event file that contradict an earlier row from a user.

An import refuses such a row, because overruling an earlier fact takes a correction, with a reason.
"""

import shlex
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from contract_lifecycle.domain.evidence.precedence import agree
from contract_lifecycle.domain.facts.stored.streams import COVERAGE, is_of_a_prefix
from contract_lifecycle.language.messages import Message, placed
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.journal import families
from contract_lifecycle.replay.batch_writes import NewRecord
from contract_lifecycle.replay.log.log_index import LogIndex

_MUST_AGREE = (
    *("shares", "cash", "stock", "ratio", "rights", "subscription_price", "payment_date", "price"),
    *("into", "also", "also_ratio"),
)


class _UserRow(NamedTuple):
    """A row of a user's event file, either in the log or in the import that is being checked."""

    id: str | None  # the row's id in the log, or None if the row is in the import that is being checked
    source: str
    event: str
    terms: dict[str, Any]

    @property
    def subject(self) -> tuple[Any, ...]:
        """What the row is about. Two rows can contradict each other only if they have the same subject."""
        event = "market_day" if self.event in ("market_open", "market_closed") else self.event
        return self.terms.get("underlying"), event, self.terms["date"], self.terms.get("symbol")


def contradictions(t: Tables, log: LogIndex, entries: Iterable[tuple[str, NewRecord]]) -> Iterator[Message]:
    """Yield a fault for each new row from a user that contradicts one in the log or earlier in the import.

    Each entry comes with its file and line. Rows of the exchanges' own tables are not checked here: they may disagree,
    and `check` reports that.
    """
    rows = [(place, entry) for place, entry in entries if entry.fact.is_from_a_user]
    earlier: dict[tuple[Any, ...], list[_UserRow]] = defaultdict(list)
    for row in _user_rows_in_force(t, log, [entry for _, entry in rows]):
        earlier[row.subject].append(row)
    for place, entry in rows:
        row = _UserRow(None, place, entry.fact.event, entry.fact.terms())
        fault = next(filter(None, (_contradiction(old, row) for old in earlier[row.subject])), None)
        if fault:
            yield placed(place, fault)
        elif not any(old.event == row.event and _states_every_term_of(old, row) for old in earlier[row.subject]):
            earlier[row.subject].append(row)


def _states_every_term_of(old: _UserRow, new: _UserRow) -> bool:
    """Return whether the old row states each of the new row's terms that must agree, so the new one adds none."""
    return all(term in old.terms for term in _MUST_AGREE if term in new.terms)


def _user_rows_in_force(t: Tables, log: LogIndex, entries: list[NewRecord]) -> Iterator[_UserRow]:
    """Yield the users' rows in force in the log that have the same underlying and day as any new entry."""
    streams = {entry.stream for entry in entries}
    days = {(getattr(entry.fact, "underlying", None), entry.fact.date) for entry in entries}
    # Whole families are searched, since a correction stays in its target's stream even when it names another
    # underlying.
    streams.update(
        stream for family in families.families(t.journal, streams) for stream in family if not is_of_a_prefix(stream)
    )
    log.load(streams := streams - {COVERAGE})
    indexed_facts = (indexed for stream in streams for indexed in log.in_force(stream) if indexed.publisher is None)
    for body in log.bodies(indexed for indexed in indexed_facts if (indexed.underlying, indexed.date) in days):
        yield _UserRow(body["id"], body["source"], body["event"], body["terms"])


def _contradiction(old: _UserRow, new: _UserRow) -> Message | None:
    """Return a message that names the terms on which two rows differ and how to mend it, or None if they agree."""
    old_terms, new_terms = {"event": old.event, **old.terms}, {"event": new.event, **new.terms}
    shared = [term for term in ("event", *_MUST_AGREE) if term in old_terms and term in new_terms]
    differing = [term for term in shared if not agree(term, old_terms[term], new_terms[term])]
    if not differing:
        return None
    ours, theirs = (
        " ".join(shlex.quote(f"{term}={side[term]}") for term in differing) for side in (new_terms, old_terms)
    )
    fault = Message("{ours} contradicts {theirs} in {source}", ours=ours, theirs=theirs, source=old.source)
    if "into" in differing:
        fault = Message(
            "{fault} (if the merger pays both, one row gives the second in `also` and `also_ratio`)", fault=fault
        )
    if old.id is None:
        return Message("{fault}; remove the wrong row", fault=fault)
    return Message(
        "{fault}. If this row is right, run: lifecycle correct {id} {ours} --reason 'why'",
        fault=fault,
        id=old.id,
        ours=ours,
    )
