"""From every file's drafts to events, once all are read: one file may say whose a code is that another has damaged."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any

from contract_lifecycle.domain.errors import InputError, faults_of
from contract_lifecycle.domain.facts import daily_rows
from contract_lifecycle.domain.facts.base import Fact
from contract_lifecycle.domain.facts.daily_files import DailyFile
from contract_lifecycle.domain.facts.daily_rows import DailyRow
from contract_lifecycle.domain.facts.streams import is_of_a_stock_exchange
from contract_lifecycle.domain.model.calendar import FIRST_DAY
from contract_lifecycle.language.catalogue import english
from contract_lifecycle.language.messages import Message
from contract_lifecycle.language.progress import Progress
from contract_lifecycle.readers import leading_zeros
from contract_lifecycle.readers.drafts import Draft, Reading, RowDraft
from contract_lifecycle.readers.fact_builder import build_fact
from contract_lifecycle.readers.formats.times import parse_date


def check(readings: list[Reading], stored: Callable[[], leading_zeros.Known], progress: Progress) -> None:
    kept = [leading_zeros.keeps_zeros(_terms(reading.drafts)) for reading in readings]
    known: leading_zeros.Known = {}
    if any(
        leading_zeros.may_lack_zeros(_terms(r.drafts), zeros_kept) for r, zeros_kept in zip(readings, kept, strict=True)
    ):
        leading_zeros.learn(known := stored(), _terms(draft for reading in readings for draft in reading.drafts))
    checkers = {zeros_kept: _Checker(known, zeros_kept) for zeros_kept in (False, True)}
    for reading, zeros_kept in zip(readings, kept, strict=True):
        checker = checkers[zeros_kept]
        for done, draft in enumerate(reading.drafts):
            progress(Message("Checking"), done, len(reading.drafts))
            checker.take(draft, reading)
            if reading.faults.is_full:
                break
        reading.drafts.clear()


def _terms(drafts: Iterable[Draft]) -> Iterator[dict[str, Any]]:
    rows: set[RowDraft] = set()
    for draft in drafts:
        rows.update(draft.rows)
        yield draft.terms
    yield from (dict(row.terms) for row in rows)


class _Checker:
    def __init__(self, known: leading_zeros.Known, zeros_kept: bool) -> None:
        self._known, self._zeros_kept = known, zeros_kept
        self._rows: dict[RowDraft, tuple[DailyRow | None, list[Message]]] = {}

    def take(self, draft: Draft, reading: Reading) -> None:
        terms = draft.terms | self._packed(draft, reading) if draft.rows else draft.terms
        event, faults = self._built(draft.event, terms)
        if event:
            reading.facts.append((draft.part if isinstance(event, DailyFile) else draft.where, event))
        reading.skipped += not (event or faults)
        for fault in faults:
            reading.faults.add(draft.where, fault)

    def _packed(self, draft: Draft, reading: Reading) -> dict[str, Any]:
        lines: dict[DailyRow, int] = {}
        for drafted, line in zip(draft.rows, draft.lines, strict=True):
            if drafted not in self._rows:
                event, faults = self._built(drafted.event, dict(drafted.terms, date=FIRST_DAY))
                self._rows[drafted] = daily_rows.row_of(event.event, event.terms()) if event else None, faults
            row, faults = self._rows[drafted]
            if row:
                lines.setdefault(row, line)
            for fault in faults:
                reading.faults.add(f"{draft.part}:{line}", fault)
        return daily_rows.pack(lines)

    def _built(self, name: str, terms: dict[str, Any]) -> tuple[Fact | None, list[Message]]:
        faults = leading_zeros.restore(terms, self._known, self._zeros_kept)
        try:
            return None if _before_the_first_contract(terms) else build_fact(name, terms), faults
        except InputError as error:
            # A code that could not be restored has been reported, with its cause.
            reported = tuple(f"`{fault.figures['column']}`" for fault in faults)
            return None, faults + [fault for fault in faults_of(error) if not english(fault).startswith(reported)]


def _before_the_first_contract(terms: dict[str, Any]) -> bool:
    """The exchanges' tables go back further than stock futures do (rule 6)."""
    with suppress(ValueError):
        is_history = is_of_a_stock_exchange(terms) or "month" in terms  # only a final settlement has one
        return is_history and parse_date(str(terms.get("date", ""))) < FIRST_DAY
    return False
