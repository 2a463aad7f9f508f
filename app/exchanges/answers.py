"""TODO."""

import datetime as dt
from dataclasses import dataclass, field
from typing import Generic, Literal

from contract_lifecycle.language.messages import Text

DifferenceKind = Literal["only_in_file", "only_in_store", "differs"]


@dataclass(frozen=True, slots=True)
class Difference(Generic[Text]):
    kind: DifferenceKind
    date: dt.date
    underlying: str | None
    symbol: str | None
    months: tuple[str, ...]
    detail: Text
    cause: Text  # the likely one
    source: str | None


@dataclass(frozen=True, slots=True)
class Reconciliation(Generic[Text]):
    differences: tuple[Difference[Text], ...]
    matched: int  # contracts on which the files and the store agree
    unknown: tuple[str, ...]  # prefixes and companies with no known product
    unmentioned: tuple[str, ...]  # live products that the files do not speak of
    warnings: tuple[Text, ...] = field(default=(), kw_only=True)


@dataclass(frozen=True, slots=True)
class Synced(Generic[Text]):
    table: str
    ok: bool
    new: int
    known: int
    waiting: int
    warnings: tuple[Text, ...]
    error: Text | None
    evidence: str | None  # the raw reply's file


@dataclass(frozen=True, slots=True)
class Backfilled(Generic[Text]):
    """One table for one period, or one page of details."""

    table: str
    start: dt.date
    end: dt.date
    underlying: str | None  # None for a whole market's table
    status: Literal["planned", "recorded", "missing", "failed"]  # only a page that one can do without is `missing`
    new: int = 0
    known: int = 0
    waiting: int = 0
    warnings: tuple[Text, ...] = ()
    error: Text | None = None
    evidence: str | None = None  # the raw reply's file
