"""From what a reader found to checked events."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple, get_args

from pydantic import ValidationError

from contract_lifecycle.domain.answers import Tabulated
from contract_lifecycle.domain.daily import sheets
from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.events import MODELS, Event, Sheet, event_of, make_event
from contract_lifecycle.language.phrases import phrase, words_of
from contract_lifecycle.readers import spellings
from contract_lifecycle.readers.formats import cells, times
from contract_lifecycle.readers.formats.faults import Faults, of_cell


def _terms_of(kind: type) -> list[str]:
    """The terms of any event that hold this type, whether or not they are optional."""

    def holds(annotation: Any) -> bool:
        return annotation is kind or any(map(holds, get_args(annotation)))

    return [term for model in MODELS.values() for term, its in model.model_fields.items() if holds(its.annotation)]


PARSERS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(_terms_of(date), times.parse_date),
    **dict.fromkeys(_terms_of(Decimal), cells.parse_number),
    **dict.fromkeys(("underlying", "into", "also"), spellings.parse_code),
    **dict.fromkeys(("symbol", "prefix"), lambda text: cells.clean(text).upper()),
    **dict.fromkeys(("name", "note"), str.strip),
    "month": spellings.parse_month,
    "months": spellings.parse_months,
}


_OF_TABLES = ("prefix", "filed", "close", "reference_price", "rounded_stock", "price_drop", "issued")  # no event file's
Period = tuple[date, date]


class Holds(NamedTuple):
    """A table has every action of a kind that its publisher then knew of, from one day through another."""

    publisher: str
    actions: Tabulated | None  # None is every kind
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
    holds: list[Holds] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # why it may not be whole
    size: int | None = None  # of a web table, in rows
    miscount: str | None = None
    warnings: list[str] = field(default_factory=list)
    kind: str = ""
    skipped: int = 0
    drafts: list[Draft] = field(default_factory=list)
    events: list[tuple[str, Event]] = field(default_factory=list)  # each with its place; a sheet's has no line
    faults: Faults = field(init=False)

    def __post_init__(self) -> None:
        self.label = self.label or self.path
        self.faults = Faults(self.label)

    @property
    def source(self) -> str:
        """Without the folder, which means nothing on another machine. The hash says which file it was."""
        name = os.path.basename(self.label).encode(errors="replace").decode()
        return name if name.isprintable() else repr(name)[1:-1]

    def facts(self) -> Iterator[tuple[str, Event]]:
        """The events, with each sheet's rows in place of it."""
        for where, event in self.events:
            if isinstance(event, Sheet):
                rows = sorted(sheets.unpacked(event.rows, event.lines), key=lambda found: found[1])
                yield from ((f"{where}:{line}", event_of(row, event.date)) for row, line in rows)
            else:
                yield where, event


def build_event(name: str, terms: Mapping[str, Any]) -> Event:
    """Raises InputError with every fault of the row."""
    parsed, faults = {}, {}
    for term, value in terms.items():
        try:
            parsed[term] = PARSERS[term](value) if isinstance(value, str) and term in PARSERS else value
        except ValueError as error:
            faults[term] = of_cell(term, value, error)
    try:
        event = make_event(name, parsed)
    except ValidationError as error:
        raise InputError([*faults.values(), *_messages(name, error, terms, set(faults))]) from None
    if faults:
        raise InputError(faults.values())
    return event


def _messages(name: str, error: ValidationError, terms: Mapping[str, Any], reported: set[str]) -> Iterator[str]:
    for fault in error.errors(include_url=False):
        term = ".".join(part for part in fault["loc"] if isinstance(part, str))
        said = words_of(fault["ctx"]["error"]) if fault["type"] == "value_error" else fault["msg"]
        if term in reported or (not term and reported):
            continue
        if term:
            reported = reported | {term}
        if fault["type"] == "missing":
            yield phrase("{name} needs `{term}`", name=name, term=term)
        elif fault["type"] == "extra_forbidden":
            takes = [other for other in MODELS[name].model_fields if other in PARSERS and other not in _OF_TABLES]
            yield phrase(
                "{name} takes no `{term}`; empty that cell (it takes {takes})",
                name=name,
                term=term,
                takes=", ".join(takes),
            )
        else:
            shown = terms[term] if isinstance(terms.get(term), str) and term != "months" else fault["input"]
            yield of_cell(term, shown, said) if term else said
