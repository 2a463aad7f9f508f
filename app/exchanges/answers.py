"""TODO."""

import datetime as dt
from dataclasses import dataclass, field
from typing import Literal

DifferenceKind = Literal["only_in_file", "only_in_store", "differs"]


@dataclass(frozen=True, slots=True)
class Difference:
    kind: DifferenceKind
    date: dt.date
    underlying: str | None
    symbol: str | None
    months: tuple[str, ...]
    detail: str
    cause: str  # the likely one
    source: str | None


@dataclass(frozen=True, slots=True)
class Reconciliation:
    differences: tuple[Difference, ...]
    matched: int  # contracts on which the files and the store agree
    unknown: tuple[str, ...]  # prefixes and companies with no known product
    unmentioned: tuple[str, ...]  # live products that the files do not speak of
    warnings: tuple[str, ...] = field(default=(), kw_only=True)


@dataclass(frozen=True, slots=True)
class Synced:
    table: str
    ok: bool
    new: int
    known: int
    waiting: int
    warnings: tuple[str, ...]
    error: str | None
    evidence: str | None  # the raw reply's file


@dataclass(frozen=True, slots=True)
class Backfilled:
    """One table for one period, or one page of details."""

    table: str
    start: dt.date
    end: dt.date
    underlying: str | None  # None for a whole market's table
    status: Literal["planned", "recorded", "missing", "failed"]  # only a page that one can do without is `missing`
    new: int = 0
    known: int = 0
    waiting: int = 0
    warnings: tuple[str, ...] = ()
    error: str | None = None
    evidence: str | None = None  # the raw reply's file
