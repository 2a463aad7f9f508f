"""Grouping the warnings of a table's rows, so that like ones are said once."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import starmap
from typing import NamedTuple

from contract_lifecycle.language.messages import AND_OF_ITEMS, COMMA, Message, apart, joined, restored
from contract_lifecycle.web.wording.reworded_messages import UNCOVERED


class Note(NamedTuple):
    number: int  # counted from 1
    message: Message
    anchor: str  # the anchor of the glossary's entry that explains the note, or empty
    problem: str  # the id of the problem that the note quotes, or empty


class Notes:
    """The notes that say some warnings, in the order in which each is first needed."""

    def __init__(self, warnings: Iterable[Message | None]) -> None:
        clauses = dict.fromkeys(clause for warning in dict.fromkeys(warnings) for clause in apart(warning))
        said_as = {clause: clause for clause in clauses}
        said_as |= _with_days_joined([clause for clause in clauses if clause.template == UNCOVERED])
        listed = _with_subjects_listed(dict.fromkeys(said_as.values()))
        notes: dict[Message, Note] = {}
        self._note_of: dict[Message, Note] = {}
        for clause in clauses:
            message = listed[said_as[clause]]
            self._note_of[clause] = notes.setdefault(message, _note(len(notes) + 1, message))
        self._notes = list(notes.values())

    def __iter__(self) -> Iterator[Note]:
        return iter(self._notes)

    def __len__(self) -> int:
        return len(self._notes)

    def of(self, warning: Message | None) -> list[Note]:
        """Return the notes that say one of the warnings that were given."""
        return list(dict.fromkeys(self._note_of[clause] for clause in apart(warning)))


def _note(number: int, message: Message) -> Note:
    if "problem" in message.figures and "id" in message.figures:
        return Note(number, message, "disputed", str(message.figures["id"]))
    is_a_gap = message.template == UNCOVERED or message.kind.startswith("missed_")
    return Note(number, message, "coverage" if is_a_gap else "", "")


def _with(message: Message, **figures: Message | str) -> Message:
    return restored(message.template, {**message.figures, **figures}, message.kind, message.context)


def _days(gap: Message) -> tuple[date, date]:
    days = gap.figures["days"]
    assert isinstance(days, Message)
    start, end = (days.figures.get(name) or days.figures.get("day") or date.max for name in ("start", "end"))
    return date.fromisoformat(str(start)), date.fromisoformat(str(end))


def _with_days_joined(gaps: list[Message]) -> dict[Message, Message]:
    """Return one message for the gaps of an underlying that lack the same, which then names each run of their days.

    Each row quotes a gap only from its own series' first day, so one gap is worded in many ways.
    """
    runs: dict[Message, list[tuple[date, date]]] = defaultdict(list)
    for gap in sorted(gaps, key=_days):
        (start, end), alike = _days(gap), runs[_with(gap, days="")]
        if alike and (start - alike[-1][1]).days <= 1:
            alike[-1] = alike[-1][0], max(alike[-1][1], end)
        else:
            alike.append((start, end))
    days = {alike: joined(AND_OF_ITEMS, starmap(_in_words, found)) for alike, found in runs.items()}
    return {gap: _with(gap, days=days[_with(gap, days="")]) for gap in gaps}


def _in_words(start: date, end: date) -> Message:
    if end == date.max:
        return Message("from {start} on", start=start)
    return Message("on {day}", day=end) if start == end else Message("from {start} to {end}", start=start, end=end)


def _with_subjects_listed(messages: Iterable[Message]) -> dict[Message, Message]:
    """Return one message for the gaps that differ only in their underlying, which then names them all."""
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
