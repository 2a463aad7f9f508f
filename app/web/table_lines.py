"""Gathering an answer's rows into the lines that a page shows, so that what rows have in common is said once."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from contract_lifecycle.domain.lifecycle import LifecycleEvent
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.rows import stream_rows
from contract_lifecycle.output.rows.stream_rows import StreamLine
from contract_lifecycle.projections.answers.changes import Change
from contract_lifecycle.projections.answers.contracts import Contract
from contract_lifecycle.projections.answers.coverage import Problem
from contract_lifecycle.projections.answers.sign_offs import Restatement, SignOff
from contract_lifecycle.queries.audit_page.doubts import Doubts
from contract_lifecycle.web.wording.table_notes import Notes


class ContractLine(NamedTuple):
    """The months of one symbol that have the same terms and status, and can be relied on to the same degree."""

    contracts: list[Contract[Message]]
    problems: tuple[Problem[Message], ...]


class Day(NamedTuple):
    """One day in the tradability calendar of an underlying's page."""

    date: date
    status: str  # The day's trading status, such as "halted". Empty if no contract was live.
    suspended: bool
    reason: Message


def contract_lines(rows: Sequence[Contract[Message]], doubts: Doubts, on: date) -> list[ContractLine]:
    lines: dict[object, ContractLine] = {}
    for c in rows:
        problems = doubts.of_series(c.series_id, on)
        terms = c.symbol, c.shares, c.cash, c.rights, c.also, c.multiplier
        certainty = c.basis, c.complete, bool(c.disputed), c.seen_live, tuple(problem.id for problem in problems)
        lines.setdefault((terms, c.status, c.reason, certainty), ContractLine([], problems)).contracts.append(c)
    return list(lines.values())


def stream_lines(event: LifecycleEvent[Message]) -> list[StreamLine]:
    """Return an event's lines. A page shows only the quantity of rights, so their other terms may differ."""
    found: dict[object, StreamLine] = {}
    for line in stream_rows.lines(event):
        key = replace(line, months=(), rights=None), tuple(held.quantity for held in line.rights or ())
        found[key] = replace(line, months=(*found[key].months, *line.months)) if key in found else line
    return list(found.values())


def alike_changes(changes: Sequence[Change[Message]]) -> list[list[Change[Message]]]:
    """Group the changes that differ only in their month. A restatement's money must be the same too."""
    found = defaultdict(list)
    for c in changes:
        money = (c.amount, c.added_shares) if isinstance(c, Restatement) else None
        found[c.date, c.underlying, c.symbol, c.change, c.detail, money].append(c)
    return list(found.values())


def signings(sign_offs: Iterable[SignOff]) -> list[list[SignOff]]:
    """Group the sign-offs that one person made at once. A signing has one for each underlying, in order of code."""
    found = defaultdict(list)
    for sign_off in sign_offs:
        found[sign_off.position, sign_off.recorded_by, sign_off.reason].append(sign_off)
    return [sorted(signing, key=lambda sign_off: sign_off.underlying) for signing in found.values()]


def notes_of(rows: Sequence[Contract[Message]]) -> Notes:
    """Return the notes under a table of contracts: why some do not trade, and what the sources lack."""
    return Notes([*(row.reason for row in rows), *(row.gap for row in rows)])


def by_reason(days: Sequence[Day]) -> list[tuple[Message, list[Day]]]:
    """Group a month's days by the reason for their trading status, in the order in which each reason first applies."""
    found = defaultdict(list)
    for day in days:
        found[day.reason].append(day)
    return list(found.items())
