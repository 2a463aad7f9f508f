"""The answers of `reconcile`, `sync`, `backfill` and `probe`, which compare, fetch or test the exchanges' tables."""

import datetime as dt
from dataclasses import dataclass, field
from typing import Generic, Literal

from contract_lifecycle.language.messages import Text

DifferenceKind = Literal["only_in_file", "only_in_store", "differs"]


@dataclass(frozen=True, slots=True)
class Difference(Generic[Text]):
    """One point on which a file and the store disagree."""

    kind: DifferenceKind
    """The kind of difference: a contract that only the file shows as live, one that only the store shows as live, or
    something on which the two give different values."""

    date: dt.date
    """The day on which the file and the store disagree."""

    underlying: str | None
    """The code of the stock or ETF that the difference is about. It is null if there is none, as for a day of the
    calendar."""

    symbol: str | None
    """The symbol that the difference is about. It is null for a day of the calendar, and for a row that reports a
    disagreement between the file and another source."""

    months: tuple[str, ...]
    """The delivery months that differ in this same way. The list is empty whenever `symbol` is null."""

    detail: Text
    """The difference in words, with the store's figure and the file's where both have one."""

    cause: Text
    """The likely cause of the difference, in words."""

    source: str | None
    """The file and line that show the difference. It is null if no line can be named."""


@dataclass(frozen=True, slots=True)
class Reconciliation(Generic[Text]):
    """The result of comparing files with the store."""

    differences: tuple[Difference[Text], ...]
    """Each point on which the files and the store disagree, by date."""

    matched: int
    """The number of contracts on which the files and the store agree. A contract counts once for each day on which it
    was compared."""

    unknown: tuple[str, ...]
    """The prefixes and company codes in the files for which no product is known, and which were therefore not
    compared."""

    unmentioned: tuple[str, ...]
    """The standard symbols of the live products that the files do not mention, and which were therefore not
    compared."""

    warnings: tuple[Text, ...] = field(default=(), kw_only=True)
    """Each warning that came from reading the files."""


@dataclass(frozen=True, slots=True)
class Synced(Generic[Text]):
    """What `sync` recorded from one table: a table of today, or one that it fetched to catch up on missed days."""

    table: str
    """The name of the exchange's table, such as ContractAdj."""

    ok: bool
    """Whether the table was fetched and read in full. If it is false, nothing from the table was recorded."""

    new: int
    """The number of facts from the table that were newly recorded. In a daily report or a list of underlyings, each
    symbol on each day counts as one fact."""

    known: int
    """The number of facts from the table that the store already had."""

    waiting: int
    """The number of new facts that cannot apply yet, because no product is known for their company or prefix on their
    day. They are kept, and apply once a source shows such a product."""

    warnings: tuple[Text, ...]
    """Each warning from reading and recording the table. The first row of the answer also has a warning for each failed
    request that was not for one of the eight main tables."""

    error: Text | None
    """Why the table could not be fetched or read. It is null if `ok` is true."""

    evidence: str | None
    """The path of the file in which the exchange's raw reply is kept. It is null if no reply was kept."""


@dataclass(frozen=True, slots=True)
class Backfilled(Generic[Text]):
    """One request that `backfill` made: for one table over one period, or for one company's detail page or notice."""

    table: str
    """The name of the exchange's table that was asked for."""

    start: dt.date
    """The first day of the period that was asked for."""

    end: dt.date
    """The last day of the period that was asked for, which is included."""

    underlying: str | None
    """The code of the stock or ETF that was asked about. It is null for a table of the whole market."""

    status: Literal["planned", "recorded", "missing", "failed"]
    """The result of the request. It is `planned` in a dry run. A request that did not succeed is `missing` if the
    history can do without it, as with a detail page, and otherwise `failed`."""

    new: int = 0
    """The number of facts from the reply that were newly recorded. In a daily report or a list of underlyings, each
    symbol on each day counts as one fact."""

    known: int = 0
    """The number of facts from the reply that the store already had."""

    waiting: int = 0
    """The number of new facts that cannot apply yet, because no product is known for their company or prefix on their
    day. They are kept, and apply once a source shows such a product."""

    warnings: tuple[Text, ...] = ()
    """Each warning from reading the reply."""

    error: Text | None = None
    """Why the request is `missing` or `failed`. It is null otherwise."""

    evidence: str | None = None
    """The path of the file in which the exchange's raw reply is kept. It is null if no reply was kept."""


@dataclass(frozen=True, slots=True)
class Probed(Generic[Text]):
    """How one of the exchanges' endpoints answered the question that `probe` put to it."""

    table: str
    """The name of the exchange's table, as `sync` and `backfill` give it, such as TWT49U."""

    ok: bool
    """Whether the reply could be read in full and held the expected fact. For a table that changes daily, the expected
    layout is enough. It is false for an endpoint that was not asked."""

    error: Text | None
    """How the reply differs from the expected one, or why none came. It is null if `ok` is true."""

    evidence: str | None
    """The path of the file in which the exchange's raw reply is kept. It is null if no reply was kept."""
