"""Which records are in force, once corrections and retractions are applied.

An amendment is a correction or a retraction. Its target is the earlier record that it supersedes.
"""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date

from contract_lifecycle.domain.records.record import Record

# For each record, in log order: its id, the id of the record that it supersedes, and whether it is a retraction.
Supersessions = list[tuple[str, str | None, bool]]


def _ids_in_force(log: Supersessions) -> set[str]:
    """Return the ids of the records that are in force.

    Among a fact and its corrections, the latest that has not been retracted is in force. A retraction can itself be
    retracted, which restores its target.
    """
    retracted: set[str] = set()
    for id, target, is_retraction in reversed(log):
        if is_retraction and target and id not in retracted:
            retracted.add(target)
    original: dict[str, str] = {}
    latest: dict[str, str] = {}
    for id, target, is_retraction in log:
        original[id] = original.get(target, target) if target and not is_retraction else id
        if id not in retracted:
            latest[original[id]] = id
    return set(latest.values())


def ids_out_of_force(amendments: Supersessions) -> set[str]:
    """Return the ids that these corrections and retractions leave out of force, which may include their own ids."""
    originals = {target for _, target, _ in amendments if target} - {id for id, _, _ in amendments}
    log: Supersessions = [*((id, None, False) for id in originals), *amendments]
    return {id for id, _, _ in log} - _ids_in_force(log)


def in_force(records: Iterable[Record], announced_by: date | None = None) -> list[Record]:
    """Return the records that the engine should apply, in log order, with corrections and retractions resolved.

    If `announced_by` is given, facts that were announced after that day are left out too.
    """
    log = sorted(records, key=lambda record: record.position)
    ids = _ids_in_force([(record.id, record.supersedes, record.fact.event == "retraction") for record in log])
    return [
        record
        for record in log
        if record.id in ids
        and record.fact.event != "retraction"
        and (announced_by is None or record.announced_on <= announced_by)
    ]
