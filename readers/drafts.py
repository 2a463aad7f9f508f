"""What a reader has found in one file."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple

from contract_lifecycle.domain.facts import daily_rows
from contract_lifecycle.domain.facts.base import Fact
from contract_lifecycle.domain.facts.daily_files import DailyFile, fact_of_row
from contract_lifecycle.domain.model.action_tables import ActionTable
from contract_lifecycle.language.messages import Message, verbatim
from contract_lifecycle.readers.formats.faults import Faults

UNRECOGNISED = verbatim("")  # the kind of a file that has not been recognised, or that has no content
Period = tuple[date, date]


class TableScope(NamedTuple):
    """A table has every action of a kind that its publisher then knew of, from one day through another."""

    publisher: str
    actions: ActionTable | None  # None is every kind
    start: date
    end: date


class RowDraft(NamedTuple):
    """Without its day, so that years of lists share one copy, which is checked once."""

    event: str
    terms: tuple[tuple[str, Any], ...]


@lru_cache(maxsize=8192)
def row_draft(event: str, **terms: Any) -> RowDraft:
    return RowDraft(event, tuple(terms.items()))


class Draft(NamedTuple):
    """An event that is yet to be checked. Terms that are still text are parsed by their names."""

    where: str
    event: str
    terms: dict[str, Any]
    rows: Sequence[RowDraft] = ()  # of a sheet, where they too are yet to be checked
    lines: Sequence[int] = ()  # of those rows

    @property
    def part(self) -> str:
        return self.where.rpartition(":")[0]


@dataclass
class Reading:
    """One file, as far as it has been read."""

    path: str
    on: date | None = None  # the date that the user gives a list or a detail page
    label: str = ""  # what to call it, where its path is no name
    sha256: str = ""
    fetched: date | None = None  # today, if it came from the exchange just now, and so is whole
    code: str | None = None  # whose page was asked for
    period: Period | None = None  # that it says it is for
    scopes: list[TableScope] = field(default_factory=list)
    coverage_warnings: list[Message] = field(default_factory=list)  # why it may not be whole
    size: int | None = None  # of a web table, in rows
    miscount: Message | None = None
    warnings: list[Message] = field(default_factory=list)
    kind: Message = UNRECOGNISED  # of file, as `import` names it
    skipped: int = 0
    drafts: list[Draft] = field(default_factory=list)
    facts: list[tuple[str, Fact]] = field(default_factory=list)  # each with its place; a sheet's has no line
    faults: Faults = field(init=False)

    def __post_init__(self) -> None:
        self.label = self.label or self.path
        self.faults = Faults(self.label)

    @property
    def source(self) -> str:
        """Without the folder, which means nothing on another machine. The hash says which file it was."""
        name = os.path.basename(self.label).encode(errors="replace").decode()
        return name if name.isprintable() else repr(name)[1:-1]

    def facts_by_row(self) -> Iterator[tuple[str, Fact]]:
        """The events, with each sheet's rows in place of it."""
        for where, event in self.facts:
            if isinstance(event, DailyFile):
                rows = sorted(daily_rows.unpack(event.rows, event.lines), key=lambda found: found[1])
                yield from ((f"{where}:{line}", fact_of_row(row, event.date)) for row, line in rows)
            else:
                yield where, event
