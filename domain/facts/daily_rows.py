"""A sheet is one day of a report, a tick file or a list, stored as one event. Its spelling here is format 2.

Each of its rows stands for the event that format 1 stored apart, and has that event's id and terms.
Rows that say the same are one group: `reported|202312 202401|CDF CLF`.
"""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from functools import lru_cache
from hashlib import sha256
from typing import Any, NamedTuple

from contract_lifecycle.domain.facts.streams import fact_text, streams_of
from contract_lifecycle.domain.model.contract_months import ContractMonth
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.domain.model.symbols import Symbol

# What each kind of row is about, and the terms that it says of that. A name is last, so it may hold any character.
ROW_KINDS = {
    "reported": ("symbol", ("months",)),
    "traded": ("symbol", ("months",)),
    "in_list": ("symbol", ("underlying", "shares", "weekly", "exchange", "name")),
    "whole_list": ("kind", ()),
}
LIST_ROW_KINDS = ("in_list", "whole_list")
MOST_CHARACTERS = 4_000_000  # a real list has about 20,000
ID_BYTES = 8
_TRUTHS = {"yes": True, "no": False}


class DailyRow(NamedTuple):
    """Without its day, so that it is the same in every sheet that repeats it."""

    content: str
    subject: str

    @property
    def event(self) -> str:
        return self.content.partition("|")[0]

    @property
    def symbol(self) -> Symbol:
        """The subject of any row but a `whole_list`, whose subject is a kind of contract."""
        return Symbol(self.subject)

    @property
    def streams(self) -> tuple[str, ...]:
        return _streams(self)

    def terms(self, day: date) -> dict[str, Any]:
        return {"date": day.isoformat(), "publisher": "TAIFEX", ROW_KINDS[self.event][0]: self.subject} | _terms(
            self.content
        )

    def id(self, day: date) -> str:
        head, tail = _around_the_day(self)
        return sha256(head + day.isoformat().encode() + tail).digest()[:ID_BYTES].hex()


class RowDays(NamedTuple):
    row: DailyRow
    days: DaySet


@lru_cache(maxsize=4096)
def _streams(row: DailyRow) -> tuple[str, ...]:
    return tuple(streams_of(row.event, row.terms(date.min)))


def row_of(event: str, terms: Mapping[str, Any]) -> DailyRow:
    """From terms as they are stored."""
    subject, others = ROW_KINDS[event]
    return DailyRow("|".join((event, *(_cell(terms.get(term)) for term in others))), terms[subject])


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return " ".join(value) if isinstance(value, list | tuple) else value or ""


@lru_cache(maxsize=4096)
def _terms(said: str) -> dict[str, Any]:
    names = ROW_KINDS[said.partition("|")[0]][1]
    cells = dict(zip(names, said.split("|", len(names))[1:], strict=True))
    return {
        term: tuple(cell.split(" ")) if term == "months" else _TRUTHS[cell] if term == "weekly" else cell
        for term, cell in cells.items()
        if cell
    }


@lru_cache(maxsize=4096)
def months_of(row: DailyRow) -> tuple[ContractMonth, ...]:
    return tuple(map(ContractMonth, _terms(row.content)["months"]))


def pack(lines: Mapping[DailyRow, int]) -> dict[str, Any]:
    """A sheet's own terms, from each row's line in its file."""
    rows = sorted(lines)
    subjects: dict[str, list[str]] = {}
    for said, subject in rows:
        subjects.setdefault(said, []).append(subject)
    groups = tuple(f"{said}|{' '.join(found)}" for said, found in subjects.items())
    return {"rows": groups, "lines": " ".join([str(lines[row]) for row in rows])}


@lru_cache(maxsize=2048)
def rows_of(group: str) -> tuple[DailyRow, ...]:
    said, _, subjects = group.rpartition("|")
    return tuple(DailyRow(said, subject) for subject in subjects.split(" "))


def row_count(groups: Iterable[str]) -> int:
    return sum(map(len, map(rows_of, groups)))


def unpack(groups: Iterable[str], lines: str) -> Iterator[tuple[DailyRow, int]]:
    return zip((row for group in groups for row in rows_of(group)), map(int, lines.split()), strict=True)


def row_ids(groups: Iterable[str], day: date) -> list[bytes]:
    """Each row's `fact_key`, without the cost of spelling its terms each day."""
    stamp = day.isoformat().encode()
    return [
        sha256(head + stamp + tail).digest()[:ID_BYTES]
        for group in groups
        for head, tail in _each_around_the_day(group)
    ]


def split_ids(joined: bytes) -> list[bytes]:
    return [joined[at : at + ID_BYTES] for at in range(0, len(joined), ID_BYTES)]


@lru_cache(maxsize=2048)
def _each_around_the_day(group: str) -> list[tuple[bytes, bytes]]:
    return list(map(_around_the_day, rows_of(group)))


def _around_the_day(row: DailyRow) -> tuple[bytes, bytes]:
    head, between, tail = _template(row.content)
    return head, between + row.subject.encode() + tail


@lru_cache(maxsize=4096)
def _template(said: str) -> list[bytes]:
    """A fact's text, cut where its day and then its subject go. A name is no part of it, so neither mark can be."""
    stand_in = DailyRow(said, "@")
    return fact_text(stand_in.event, stand_in.terms(date.min)).replace(str(date.min), "@").encode().split(b"@")
