"""The rows of a daily file, and the text in which format 2 of the log stores them.

Format 1 stored each row as a separate fact. In format 2 a row still stands for that fact, and has its id and terms.

A row's *subject* is the symbol that it is about, or the kind of contract for a `whole_list` row. Its *content* is the
kind of row and what it says of the subject. Rows with the same content are stored as one *group*, with the subjects
last. For example, `reported|202312 202401|CDF CLF` says that a report showed two months each of CDF and CLF.
"""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from functools import lru_cache
from hashlib import sha256
from typing import Any, NamedTuple

from contract_lifecycle.domain.facts.stored.ids import fact_text
from contract_lifecycle.domain.facts.stored.streams import streams_of
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.domain.model.identifiers.contract_months import ContractMonth
from contract_lifecycle.domain.model.identifiers.symbols import Symbol

# For each kind of row: the field that holds its subject, and the fields that make up its content. The company's name
# comes last, so that it may hold any character, even the separator.
ROW_KINDS = {
    "reported": ("symbol", ("months",)),
    "traded": ("symbol", ("months",)),
    "in_list": ("symbol", ("underlying", "shares", "weekly", "exchange", "name")),
    "whole_list": ("kind", ()),
}
LIST_ROW_KINDS = ("in_list", "whole_list")
# The limit on one daily file's stored rows; a real list of underlyings has about 20,000 characters.
MAX_CHARACTERS = 4_000_000
ID_BYTES = 8
_BOOLEANS = {"yes": True, "no": False}


class DailyRow(NamedTuple):
    """A row of a daily file. The row holds no date, so it is equal in every daily file that repeats it."""

    content: str
    subject: str

    # `event` and `symbol` are cached, because the engine asks for them tens of thousands of times in a pass.
    @property
    @lru_cache(maxsize=8192)  # noqa: B019
    def event(self) -> str:
        return self.content.partition("|")[0]

    @property
    @lru_cache(maxsize=8192)  # noqa: B019
    def symbol(self) -> Symbol:
        """The symbol that the row is about. A `whole_list` row has none: its subject is a kind of contract."""
        return Symbol(self.subject)

    @property
    def streams(self) -> tuple[str, ...]:
        return streams_of_row(*self)

    def terms(self, day: date) -> dict[str, Any]:
        return {"date": day.isoformat(), "publisher": "TAIFEX", ROW_KINDS[self.event][0]: self.subject} | _terms(
            self.content
        )

    def id(self, day: date) -> str:
        head, tail = _hashed_text_around_day(self)
        return sha256(head + day.isoformat().encode() + tail).digest()[:ID_BYTES].hex()


class RowDays(NamedTuple):
    """A row of a daily file, with the set of days on which the row appeared."""

    row: DailyRow
    days: DaySet


def streams_of_row(content: str, subject: str) -> tuple[str, ...]:
    return _streams(content.partition("|")[0], subject, _terms(content).get("underlying"))


@lru_cache(maxsize=8192)
def _streams(event: str, subject: str, underlying: str | None) -> tuple[str, ...]:
    """Return a row's streams. They do not depend on its months, so this is cached for all the rows of a symbol."""
    return tuple(streams_of(event, {ROW_KINDS[event][0]: subject} | ({"underlying": underlying} if underlying else {})))


def row_of(event: str, terms: Mapping[str, Any]) -> DailyRow:
    """Return the daily file's row that stands for a fact, given the fact's kind and its terms in stored form."""
    subject, others = ROW_KINDS[event]
    return DailyRow("|".join((event, *(_cell(terms.get(term)) for term in others))), terms[subject])


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return " ".join(value) if isinstance(value, list | tuple) else value or ""


@lru_cache(maxsize=4096)
def _terms(content: str) -> dict[str, Any]:
    """Parse a row's content into the fields of the fact that the row stands for."""
    names = ROW_KINDS[content.partition("|")[0]][1]
    cells = dict(zip(names, content.split("|", len(names))[1:], strict=True))
    return {
        term: tuple(cell.split(" ")) if term == "months" else _BOOLEANS[cell] if term == "weekly" else cell
        for term, cell in cells.items()
        if cell
    }


@lru_cache(maxsize=4096)
def months_of(row: DailyRow) -> tuple[ContractMonth, ...]:
    return _months_in(row.content)


@lru_cache(maxsize=4096)  # most products show the same months
def _months_in(content: str) -> tuple[ContractMonth, ...]:
    return tuple(map(ContractMonth, _terms(content)["months"]))


def pack(lines: Mapping[DailyRow, int]) -> dict[str, Any]:
    """Return the `rows` and `lines` fields of a `DailyFile`, given each row's line number in the source file."""
    rows = sorted(lines)
    subjects: dict[str, list[str]] = {}
    for content, subject in rows:
        subjects.setdefault(content, []).append(subject)
    groups = tuple(f"{content}|{' '.join(alike)}" for content, alike in subjects.items())
    return {"rows": groups, "lines": " ".join([str(lines[row]) for row in rows])}


def content_and_subjects(group: str) -> tuple[str, list[str]]:
    content, _, subjects = group.rpartition("|")
    return content, subjects.split(" ")


@lru_cache(maxsize=2048)
def rows_of(group: str) -> tuple[DailyRow, ...]:
    content, subjects = content_and_subjects(group)
    return tuple(DailyRow(content, subject) for subject in subjects)


@lru_cache(maxsize=16)  # one day's files often have the same rows as the day before
def row_count(groups: tuple[str, ...]) -> int:
    return sum(group.count(" ", group.rfind("|") + 1) + 1 for group in groups)


def unpack(groups: Iterable[str], lines: str) -> Iterator[tuple[DailyRow, int]]:
    """Yield each row of a stored daily file, with its line number in the source file."""
    return zip((row for group in groups for row in rows_of(group)), map(int, lines.split()), strict=True)


def row_ids(groups: Iterable[str], day: date) -> list[bytes]:
    """Return the id of each row on a day, as bytes. The ids match `fact_key`, but avoid building each row's JSON."""
    stamp = day.isoformat().encode()
    return [
        sha256(head + stamp + tail).digest()[:ID_BYTES]
        for group in groups
        for head, tail in _hashed_texts_of_group(group)
    ]


def split_ids(joined: bytes) -> list[bytes]:
    return [joined[at : at + ID_BYTES] for at in range(0, len(joined), ID_BYTES)]


@lru_cache(maxsize=2048)
def _hashed_texts_of_group(group: str) -> list[tuple[bytes, bytes]]:
    content, subjects = content_and_subjects(group)
    head, between, tail = hashed_part(content)
    return [(head, between + subject.encode() + tail) for subject in subjects]


def _hashed_text_around_day(row: DailyRow) -> tuple[bytes, bytes]:
    """Return the text that is hashed for a row's id, in two parts: before the date, and after it."""
    head, between, tail = hashed_part(row.content)
    return head, between + row.subject.encode() + tail


@lru_cache(maxsize=4096)
def hashed_part(content: str) -> tuple[bytes, ...]:
    """Return the text that is hashed for a row's id, cut in three where the date and then the subject go.

    The cuts are made at "@". Only a company's name could hold that character or a date, and names are not hashed.
    """
    placeholder = DailyRow(content, "@")
    text = fact_text(placeholder.event, placeholder.terms(date.min))
    return tuple(text.replace(str(date.min), "@").encode().split(b"@"))
