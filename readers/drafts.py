"""`Reading`, which holds what has been found in one file, and the drafts that readers put in it.

A *draft* is a fact that has been read but not yet validated. A fact's *terms* are its fields, such as `date`.
"""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple

from contract_lifecycle.domain.facts.base import Fact, Publisher
from contract_lifecycle.domain.facts.daily_files import DailyFile, fact_of_row
from contract_lifecycle.domain.facts.stored import daily_rows
from contract_lifecycle.domain.model.action_tables import ActionTable
from contract_lifecycle.language.messages import Message, verbatim
from contract_lifecycle.readers.formats.cells import valid_unicode
from contract_lifecycle.readers.formats.faults import Faults

UNRECOGNISED = verbatim("")  # The `kind` of a file that has not been recognised, or that has no content.
Period = tuple[date, date]


class TableScope(NamedTuple):
    """The period for which a table says that it holds every action of one kind. Its rows may bear out less."""

    publisher: Publisher
    actions: ActionTable | None  # The kind of action that the table lists, or None if it lists every kind.
    start: date
    end: date
    part: str = ""  # The worksheet or zip member that holds the table, as `[name]`.


class RowDraft(NamedTuple):
    """A row of a daily file, not yet validated.

    The row leaves out its date, so that years of daily lists share one copy of it, which is validated only once.
    """

    event: str
    terms: tuple[tuple[str, Any], ...]

    def __reduce__(self) -> tuple[Any, ...]:
        """Share one copy among the files that worker processes have read, too."""
        return _shared_row, tuple(self)


@lru_cache(maxsize=8192)
def _shared_row(event: str, terms: tuple[tuple[str, Any], ...]) -> RowDraft:
    return RowDraft(event, terms)


def row_draft(event: str, **terms: Any) -> RowDraft:
    return _shared_row(event, tuple(terms.items()))


class Draft(NamedTuple):
    """A fact that has been read but not yet validated. A term that is still text is later parsed by its name."""

    where: str  # The place in the file, such as `:12` or `[Sheet2]:12`.
    event: str  # The type of the fact, such as `dividend`.
    terms: dict[str, Any]
    rows: Sequence[RowDraft] = ()  # For a daily file whose rows still need validating: those rows.
    lines: Sequence[int] = ()  # The line number in the file of each item of `rows`.

    @property
    def part(self) -> str:
        """The worksheet or zip member that the draft came from, as `[name]`. Empty for a plain file."""
        return self.where.rpartition(":")[0]


@dataclass
class Reading:
    """An input file: what the caller knows of it, and the facts, faults and warnings found in it so far."""

    path: str
    # The date that the caller gives for a file that may state none: a list, position limits, or a detail page.
    on: date | None = None
    label: str = ""  # The file's name in messages. It defaults to the path, and a download gets a better name.
    sha256: str = ""
    # Today's date, if the file has just been downloaded from the exchange and so cannot have been filtered.
    fetched_on: date | None = None
    code: str | None = None  # The code of the underlying, if the file was downloaded as one company's page.
    period: Period | None = None  # The first and last day that the file's table says it covers.
    # The kinds of action, and the days, for which the file claims to be complete.
    scopes: list[TableScope] = field(default_factory=list)
    # Reasons why the file's table may lack some actions of its period.
    coverage_warnings: list[Message] = field(default_factory=list)
    # The number of rows in the table, if the file is a JSON reply from an exchange's site.
    row_count: int | None = None
    # A message, if a JSON reply states a row total that differs from the rows that it has.
    miscount: Message | None = None
    warnings: list[Message] = field(default_factory=list)
    kind: Message = UNRECOGNISED  # The kind of file, in the words that `import` shows, such as "a daily report".
    skipped: int = 0  # The number of rows that were rightly passed over, such as those of index futures.
    # Whether a daily report's unreadable row is noted in `unreadable_days` under its day, and is no fault of the file.
    # A user can mend a file, but not a year of an exchange's archive. The caller must then leave those days out.
    skips_bad_days: bool = False
    unreadable_days: dict[date, Message] = field(default_factory=dict)
    # For a list of announcements: the days of all its titles, including those that give no fact.
    days_announced: set[date] = field(default_factory=set)
    drafts: list[Draft] = field(default_factory=list)
    # The validated facts, each after its place in the file. A daily file's place has no line number.
    facts: list[tuple[str, Fact]] = field(default_factory=list)
    faults: Faults = field(init=False)

    def __post_init__(self) -> None:
        self.label = self.label or self.path
        self.faults = Faults(self.label)

    @property
    def source(self) -> str:
        """The file's name as it is recorded with each fact.

        The folder is left out, since it means nothing on another machine. The file's hash says which file it was.
        """
        name = valid_unicode(os.path.basename(self.label))
        return name if name.isprintable() else repr(name)[1:-1]

    def facts_by_row(self) -> Iterator[tuple[str, Fact]]:
        """Yield each fact after its place in the file, with every daily file expanded into one fact for each row."""
        for where, fact in self.facts:
            if isinstance(fact, DailyFile):
                rows = sorted(daily_rows.unpack(fact.rows, fact.lines), key=lambda found: found[1])
                yield from ((f"{where}:{line}", fact_of_row(row, fact.date)) for row, line in rows)
            else:
                yield where, fact
