"""TODO."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date
from typing import TYPE_CHECKING

from contract_lifecycle.domain.records.record import Record

if TYPE_CHECKING:
    pass

Supersessions = list[tuple[str, str | None, bool]]


def ids_in_force(log: Supersessions) -> set[str]:
    """The ids in force, from (id, supersedes, is a retraction) in log order.

    Of an event and its corrections, the latest that has not been retracted stands.
    """
    retracted: set[str] = set()
    for id, target, retraction in reversed(log):
        if retraction and target and id not in retracted:
            retracted.add(target)
    original: dict[str, str] = {}
    latest: dict[str, str] = {}
    for id, target, retraction in log:
        original[id] = original.get(target, target) if target and not retraction else id
        if id not in retracted:
            latest[original[id]] = id
    return set(latest.values())


def ids_out_of_force(amended: Supersessions) -> set[str]:
    """The ids that these amendments leave out of force, their own among them."""
    originals = {target for _, target, _ in amended if target} - {id for id, _, _ in amended}
    log: Supersessions = [*((id, None, False) for id in originals), *amended]
    return {id for id, _, _ in log} - ids_in_force(log)


def in_force(records: Iterable[Record], announced_by: date | None = None) -> list[Record]:
    """The facts to fold: corrections applied, retractions gone, and nothing that the market had not yet heard."""
    log = sorted(records, key=lambda record: record.position)
    stands = ids_in_force([(record.id, record.supersedes, record.fact.event == "retraction") for record in log])
    return [
        record
        for record in log
        if record.id in stands
        and record.fact.event != "retraction"
        and (announced_by is None or (record.fact.announced or record.fact.date) <= announced_by)
    ]
