"""Validates the drafts of all files, and turns them into facts. A *draft* is a fact that is not yet validated.

Validation waits until every file has been read, because one file may show the full form of an ETF code whose leading
zeros another file has lost.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from typing import Any

from contract_lifecycle.domain.errors import InputError, faults_of
from contract_lifecycle.domain.facts.base import Fact
from contract_lifecycle.domain.facts.daily_files import DailyFile
from contract_lifecycle.domain.facts.stored import daily_rows
from contract_lifecycle.domain.facts.stored.daily_rows import DailyRow
from contract_lifecycle.domain.facts.stored.streams import is_of_a_stock_exchange
from contract_lifecycle.domain.model.calendar import FIRST_DAY
from contract_lifecycle.language.catalogue import english
from contract_lifecycle.language.messages import Message
from contract_lifecycle.language.progress import Progress
from contract_lifecycle.readers import leading_zeros
from contract_lifecycle.readers.drafts import Draft, Reading, RowDraft
from contract_lifecycle.readers.fact_builder import build_fact
from contract_lifecycle.readers.formats.times import parse_date

_CHECKING = Message("Checking")


def validate_drafts(
    readings: list[Reading], stored: Callable[[], leading_zeros.KnownCodes], progress: Progress
) -> None:
    """Replace each reading's drafts by facts and faults.

    `stored` returns the underlying codes that the store knows. It is called only if some code may have lost its zeros.
    """
    kept, may_lack = _zeros_of_files(readings)
    known: leading_zeros.KnownCodes = {}
    if may_lack:
        leading_zeros.learn(known := stored(), _all_terms(draft for reading in readings for draft in reading.drafts))
    validators = {zeros_kept: _DraftValidator(known, zeros_kept) for zeros_kept in (False, True)}
    for reading, zeros_kept in zip(readings, kept, strict=True):
        validator = validators[zeros_kept]
        for done, draft in enumerate(reading.drafts):
            progress(_CHECKING, done, len(reading.drafts))
            validator.validate(draft, reading)
            if reading.faults.is_full:
                break
        reading.drafts.clear()


def _zeros_of_files(readings: list[Reading]) -> tuple[list[bool], bool]:
    """Return whether each file has kept its codes' leading zeros, and whether a code of any file may have lost them."""
    codes_of_row = cache(lambda row: leading_zeros.codes_in(dict(row.terms)))  # Daily lists repeat nearly every row.
    kept, may_lack = [], False
    for reading in readings:
        codes: set[leading_zeros.WrittenCode] = set()
        for draft in reading.drafts:
            codes.update(leading_zeros.codes_in(draft.terms), *map(codes_of_row, draft.rows))
        kept.append(leading_zeros.keeps_zeros(codes))
        may_lack = may_lack or leading_zeros.may_lack_zeros(codes, kept[-1])
    return kept, may_lack


def _all_terms(drafts: Iterable[Draft]) -> Iterator[dict[str, Any]]:
    """Yield the terms of each draft, and then those of each distinct row of the daily files among the drafts."""
    rows: set[RowDraft] = set()
    for draft in drafts:
        rows.update(draft.rows)
        yield draft.terms
    yield from (dict(row.terms) for row in rows)


class _DraftValidator:
    def __init__(self, known: leading_zeros.KnownCodes, zeros_kept: bool) -> None:
        self._known, self._zeros_kept = known, zeros_kept
        self._rows: dict[RowDraft, tuple[DailyRow | None, list[Message]]] = {}

    def validate(self, draft: Draft, reading: Reading) -> None:
        terms = draft.terms | self._packed_rows(draft, reading) if draft.rows else draft.terms
        fact, faults = self._build(draft.event, terms)
        if fact:
            reading.facts.append((draft.part if isinstance(fact, DailyFile) else draft.where, fact))
        reading.skipped += not (fact or faults)
        for fault in faults:
            reading.faults.add(draft.where, fault)

    def _packed_rows(self, draft: Draft, reading: Reading) -> dict[str, Any]:
        """Validate the rows of a daily file's draft, and return them as the stored terms `rows` and `lines`."""
        lines: dict[DailyRow, int] = {}
        for row_draft, line in zip(draft.rows, draft.lines, strict=True):
            if row_draft not in self._rows:
                fact, faults = self._build(row_draft.event, dict(row_draft.terms, date=FIRST_DAY))
                self._rows[row_draft] = daily_rows.row_of(fact.event, fact.terms()) if fact else None, faults
            row, faults = self._rows[row_draft]
            if row:
                lines.setdefault(row, line)
            for fault in faults:
                reading.faults.add(f"{draft.part}:{line}", fault)
        return daily_rows.pack(lines)

    def _build(self, name: str, terms: dict[str, Any]) -> tuple[Fact | None, list[Message]]:
        """Return the fact that the terms make, and their faults. A row from before stock futures gives no fact."""
        faults = leading_zeros.restore(terms, self._known, self._zeros_kept)
        try:
            return None if _before_the_first_contract(terms) else build_fact(name, terms), faults
        except InputError as error:
            # A code whose zeros could not be restored already has a fault that says why, so drop other faults of its
            # column.
            reported = tuple(f"`{fault.figures['column']}`" for fault in faults)
            return None, faults + [fault for fault in faults_of(error) if not english(fault).startswith(reported)]


def _before_the_first_contract(terms: dict[str, Any]) -> bool:
    """Return whether the terms are of an exchange's row that is dated before stock futures began (rule 6).

    The exchanges' tables go back further than stock futures do, so such a row is skipped and is no fault.
    """
    with suppress(ValueError):
        is_history = is_of_a_stock_exchange(terms) or "month" in terms  # Only a final settlement has a `month` term.
        return is_history and parse_date(str(terms.get("date", ""))) < FIRST_DAY
    return False
