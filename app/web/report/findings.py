"""What a working paper finds: whether its days are complete, what is in doubt, and what was signed and has changed."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, fields
from datetime import date
from functools import cached_property
from typing import NamedTuple, TypeVar

from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.answers.adjustments import Adjustment
from contract_lifecycle.projections.answers.changes import Change
from contract_lifecycle.projections.answers.coverage import Coverage, Missing, Problem
from contract_lifecycle.projections.answers.sign_offs import Restatement, SignOff, SignOffException
from contract_lifecycle.queries.audit.problems import problems_by_task
from contract_lifecycle.queries.audit_page.audit_view import AuditView
from contract_lifecycle.queries.audit_page.doubts import Doubts
from contract_lifecycle.queries.contracts import list_contracts
from contract_lifecycle.web import table_lines

Changed = TypeVar("Changed", bound=Change[Message])
_OF_ONE_MONTH = ("month", "series_id", "before", "after")


class Gap(NamedTuple):
    start: date
    end: date
    missing: tuple[Missing, ...]


@dataclass(frozen=True)
class Findings:
    start: date
    end: date
    coverage: Sequence[Coverage[Message]]
    gaps: Sequence[Message]  # each reason why an action of those days may be missing
    problems: Sequence[Problem[Message]]
    doubts: Doubts
    on_figures: Sequence[Problem[Message]]  # the problems that bear on a figure of those days
    sign_offs: Sequence[SignOff]
    restatements: Sequence[Restatement[Message]]
    uncovered_mergers: Collection[tuple[str, date]] = ()  # each company that merged in with a gap behind it, and when

    @cached_property
    def tasks(self) -> list[tuple[Message, list[Problem[Message]]]]:
        return problems_by_task(self.problems)

    @cached_property
    def numbers(self) -> dict[str, int]:
        """The number by which the paper cites each problem, by its id."""
        return {p.id: number for number, p in enumerate((p for _, found in self.tasks for p in found), 1)}

    @property
    def cited(self) -> set[str]:
        """The ids of the facts behind the problems and the restatements."""
        of_problems = {id for problem in self.problems for id in problem.event_ids}
        return of_problems | {id for row in self.restatements for id in row.event_ids}

    @property
    def disputes(self) -> list[Problem[Message]]:
        return [problem for problem in self.problems if problem.kind == "disagreement"]

    @property
    def is_restated(self) -> bool:
        return bool(self.restatements) or any(problem.kind == "restated" for problem in self.problems)

    @cached_property
    def last_days(self) -> dict[str, date]:
        """The last of the paper's days on which each underlying had contracts."""
        return {period.underlying: period.end for period in sorted(self.coverage, key=lambda period: period.end)}

    @cached_property
    def furthest_sign_offs(self) -> dict[str, SignOff]:
        return {s.underlying: s for s in sorted(self.sign_offs, key=lambda s: (s.through, s.position))}

    @property
    def unsigned(self) -> list[str]:
        """The underlyings that have a day in the paper that is not signed."""
        signed = self.furthest_sign_offs
        return sorted(code for code, day in self.last_days.items() if code not in signed or signed[code].through < day)

    @property
    def signings(self) -> list[list[SignOff]]:
        return table_lines.signings(self.sign_offs)

    @property
    def underlyings_by_gap(self) -> list[tuple[Gap, list[str]]]:
        found = defaultdict(list)
        for period in self.coverage:
            if not period.complete:
                found[Gap(period.start, period.end, period.missing)].append(period.underlying)
        return sorted(found.items())

    def is_covered(self, code: str, day: date) -> bool:
        in_a_gap = any(period.start <= day <= period.end for period in self._incomplete.get(code, ()))
        return not in_a_gap and (code, day) not in self.uncovered_mergers

    def was_restated(self, row: Adjustment[Message]) -> bool:
        return any((row.to_symbol, month, row.date) in self._restated for month in row.months)

    def problems_among(self, doubts: Iterable[Problem[Message]]) -> list[Problem[Message]]:
        """Return those of the problems that the paper lists, as it words them: it may withhold another company's."""
        return [self._by_id[problem.id] for problem in doubts if problem.id in self._by_id]

    @staticmethod
    def exceptions_of(signing: Iterable[SignOff]) -> list[tuple[SignOffException, list[str]]]:
        """Return each exception of the sign-offs once, with the underlyings that have it."""
        found = defaultdict(list)
        for sign_off in signing:
            for exception in sign_off.exceptions:
                found[exception].append(sign_off.underlying)
        return sorted(found.items(), key=lambda item: item[0].start)

    @cached_property
    def _by_id(self) -> dict[str, Problem[Message]]:
        return {problem.id: problem for problem in self.problems}

    @cached_property
    def _incomplete(self) -> dict[str, list[Coverage[Message]]]:
        found = defaultdict(list)
        for period in self.coverage:
            if not period.complete:
                found[period.underlying].append(period)
        return found

    @cached_property
    def _restated(self) -> set[tuple[str, str, date]]:
        return {(row.symbol, row.month, row.date) for row in self.restatements}


def with_months(changes: Iterable[Changed]) -> list[tuple[Changed, list[str]]]:
    """Return the first of each set of changes that differ only in their month, with the months of all."""
    alike: dict[tuple[object, ...], list[Changed]] = defaultdict(list)
    for c in changes:
        key = (getattr(c, field.name) for field in fields(c) if field.name not in _OF_ONE_MONTH)
        alike[tuple(key)].append(c)
    return [(found[0], [change.month for change in found]) for found in alike.values()]


def by_cause(
    rows: Iterable[tuple[Restatement[Message], list[str]]],
) -> list[list[tuple[Restatement[Message], list[str]]]]:
    """Group the rows that `with_months` gives by the facts that caused them."""
    found = defaultdict(list)
    for row in rows:
        found[row[0].event_ids].append(row)
    return list(found.values())


def gaps_behind(view: AuditView, merged_in: Iterable[Adjustment[Message]]) -> dict[tuple[str, date], list[Message]]:
    """Return the gaps that contracts brought with them by merger, by the company that they left and the day."""
    found = defaultdict(list)
    for row in merged_in:
        for contract in list_contracts(view, row.to_symbol, row.date):
            if contract.gap and contract.month in row.months:
                found[row.underlying, row.date].append(contract.gap)
    return dict(found)


def before_the_first_contract(coverage: Sequence[Coverage[Message]], start: date) -> Message | None:
    """Return a warning if the days from `start` on begin before any contract is known."""
    if not coverage:
        return Message("no contract is known on these days")
    first = min(period.start for period in coverage)
    return Message("no contract is known before {day}", day=first) if start < first else None
