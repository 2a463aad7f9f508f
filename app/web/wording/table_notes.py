"""The numbered notes under a table. Warnings that several of its rows share are said in one note."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import starmap
from typing import NamedTuple

from contract_lifecycle.domain.model.calendar import period_in_words
from contract_lifecycle.language.messages import AND_OF_ITEMS, COMMA, Message, apart, joined, restored
from contract_lifecycle.web.wording.reworded_messages import UNCOVERED


class Note(NamedTuple):
    number: int  # counted from 1
    message: Message

    @property
    def is_a_gap(self) -> bool:
        return self.message.template == UNCOVERED or self.message.kind.startswith("missed_")


class Notes:
    """The notes for the warnings of a table's rows, numbered in the order in which the rows first need them."""

    def __init__(self, warnings: Iterable[Message | None]) -> None:
        clauses = dict.fromkeys(clause for warning in dict.fromkeys(warnings) for clause in apart(warning))
        said_as = {clause: clause for clause in clauses}
        said_as |= _with_days_joined([clause for clause in clauses if clause.template == UNCOVERED])
        listed = _with_subjects_listed(dict.fromkeys(said_as.values()))
        notes: dict[Message, Note] = {}
        self._note_of: dict[Message, Note] = {}
        for clause in clauses:
            message = listed[said_as[clause]]
            self._note_of[clause] = notes.setdefault(message, Note(len(notes) + 1, message))
        self._notes = list(notes.values())

    def __iter__(self) -> Iterator[Note]:
        return iter(self._notes)

    def __len__(self) -> int:
        return len(self._notes)

    def of(self, warning: Message | None) -> list[Note]:
        """Return the notes that stand for one row's warning."""
        return list(dict.fromkeys(self._note_of[clause] for clause in apart(warning)))


def _with(message: Message, **figures: Message | str) -> Message:
    return restored(message.template, {**message.figures, **figures}, message.kind, message.context)


def _days(gap: Message) -> tuple[date, date]:
    days = gap.figures["days"]
    assert isinstance(days, Message)
    start, end = (days.figures.get(name) or days.figures.get("day") or date.max for name in ("start", "end"))
    return date.fromisoformat(str(start)), date.fromisoformat(str(end))


def _with_days_joined(gaps: list[Message]) -> dict[Message, Message]:
    """Map each gap to one message that names all the days on which its underlying lacks the same sources.

    Each row quotes a gap only from its own series' first day, so one gap is worded in many ways.
    """
    runs: dict[Message, list[tuple[date, date]]] = defaultdict(list)
    for gap in sorted(gaps, key=_days):
        (start, end), alike = _days(gap), runs[_with(gap, days="")]
        if alike and (start - alike[-1][1]).days <= 1:
            alike[-1] = alike[-1][0], max(alike[-1][1], end)
        else:
            alike.append((start, end))
    days = {alike: joined(AND_OF_ITEMS, starmap(period_in_words, found)) for alike, found in runs.items()}
    return {gap: _with(gap, days=days[_with(gap, days="")]) for gap in gaps}


def _with_subjects_listed(messages: Iterable[Message]) -> dict[Message, Message]:
    """Map each gap to one message that names all the underlyings with the same gap. Other messages stay as they are."""
    alike: dict[Message, list[Message]] = defaultdict(list)
    for message in messages:
        alike[_with(message, underlying="") if message.template == UNCOVERED else message].append(message)
    return {
        message: _with(message, underlying=joined(COMMA, (m.figures["underlying"] for m in group)))
        if group[1:]
        else message
        for group in alike.values()
        for message in group
    }
