"""Rows for the details of a recorded fact that read best as tables: a notice's contracts, a correction's changes.

A fact's terms are the fields particular to its type, such as a dividend's amount.
"""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, Literal

from contract_lifecycle.domain.facts.stored.spelled_terms import spell_term
from contract_lifecycle.domain.model.amounts import ZERO
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.cells import NOTICE_TERMS
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.output.json_values import jsonable
from contract_lifecycle.projections.answers.changes import ChangeKind
from contract_lifecycle.projections.answers.journal import Correction, LoggedEvent


@dataclass(frozen=True, slots=True)
class NoticeLine:
    """One row of a notice's table: what the notice does to some months of one symbol."""

    id: str
    change: Literal["renamed", "equity_adjustment", "relisted"]
    symbol: str
    to_symbol: str
    months: tuple[str, ...]
    shares: Decimal
    cash: Decimal
    multiplier: Decimal | None
    rights: Decimal | None
    priced_on: Literal["settlement", "payment", ""]
    equity_adjustment: Decimal | None = None  # The equity adjustment, if the notice prints one.
    or_symbol: str | None = None


@dataclass(frozen=True, slots=True)
class ChangedTerm:
    """One field of a fact, with its value before and after a correction or a retraction."""

    id: str
    term: str  # The name of the changed field, spelt as the `correct` command takes it.
    before: str
    after: str


@dataclass(frozen=True, slots=True)
class ChangedContract:
    """One change that a correction or a retraction made to a series."""

    id: str
    date: dt.date
    underlying: str
    change: ChangeKind
    symbol: str
    month: str
    detail: Message
    series_id: str


NOTICE_COLUMNS = Columns(
    NoticeLine, fitted="change move or_symbol shares cash equity_adjustment multiplier? rights priced_on months"
)
CHANGED_TERM_COLUMNS = Columns(ChangedTerm, fitted="term before after")
CHANGED_CONTRACT_COLUMNS = Columns(ChangedContract, fitted="change symbol month detail", heading="date underlying")


def notice_lines(logged: LoggedEvent) -> list[NoticeLine]:
    """Return a notice's rows: one for each group of a symbol's months that have the same subscription rights.

    A fact that is not a notice has no rows.
    """
    renamed = (line for rename in logged.terms.get("renames", ()) for line in _lines_of_a_rename(logged.id, rename))
    return [*renamed, *(_line_of_a_relisting(logged.id, relisting) for relisting in logged.terms.get("relisted", ()))]


def _lines_of_a_rename(id: str, rename: Mapping[str, Any]) -> Iterator[NoticeLine]:
    old, new, rights = rename["from_symbol"], rename["to_symbol"], rename.get("rights", ())
    without_rights = NoticeLine(
        id=id,
        change="equity_adjustment" if old == new else "renamed",
        symbol=old,
        to_symbol=new,
        months=tuple(month for month in rename["months"] if not any(month in held["months"] for held in rights)),
        shares=rename["shares"],
        cash=rename["cash"],
        multiplier=rename.get("multiplier"),
        rights=None if rename.get("unstated_rights") else ZERO,
        priced_on="",
        equity_adjustment=rename.get("equity_adjustment"),
        or_symbol=rename.get("or_symbol"),
    )
    if without_rights.months:
        yield without_rights
    for held in rights:
        yield replace(without_rights, months=held["months"], rights=held["quantity"], priced_on=held["priced_on"])


def _line_of_a_relisting(id: str, relisting: Mapping[str, Any]) -> NoticeLine:
    symbol, months, size = relisting["symbol"], relisting.get("months", ()), relisting["shares"]
    return NoticeLine(id, "relisted", symbol, symbol, months, size, ZERO, multiplier=size, rights=ZERO, priced_on="")


def changed_terms(correction: Correction[Message]) -> list[ChangedTerm]:
    """Return the fields of a fact that a correction changed. If the fact was withdrawn or restored, return them all."""
    before, after = _terms(correction.before), _terms(correction.after)
    differing = (name for name in before | after if before.get(name) != after.get(name))
    return [ChangedTerm(correction.id, name, before.get(name, ""), after.get(name, "")) for name in differing]


def _terms(logged: LoggedEvent | None) -> dict[str, str]:
    """Return a fact's fields as text by name, without the empty ones and without a notice's lists of contracts."""
    if logged is None:
        return {}
    terms = {"event": logged.event, "date": logged.date, "underlying": logged.underlying, **logged.terms}
    kept = {name: value for name, value in terms.items() if value is not None and name not in NOTICE_TERMS}
    return {name: spell_term(value) for name, value in jsonable(kept).items()}


def changed_contracts(correction: Correction[Message]) -> list[ChangedContract]:
    return [
        ChangedContract(correction.id, c.date, c.underlying, c.change, c.symbol, c.month, c.detail, c.series_id)
        for c in correction.changes
    ]


def extra_worksheets(
    rows: Sequence[LoggedEvent], corrections: Sequence[Correction[Message]]
) -> list[tuple[Message, Columns, list[Any]]]:
    """Return the extra worksheets for a workbook of recorded facts, each as its title, columns and rows.

    They list the notices' contracts and what the corrections changed. A worksheet with no rows is left out.
    """
    found: list[tuple[Message, Columns, list[Any]]] = [
        (Message("Notices"), NOTICE_COLUMNS, [line for row in rows for line in notice_lines(row)]),
        (Message("Changed terms"), CHANGED_TERM_COLUMNS, [line for row in corrections for line in changed_terms(row)]),
        (
            Message("Changed contracts"),
            CHANGED_CONTRACT_COLUMNS,
            [line for row in corrections for line in changed_contracts(row)],
        ),
    ]
    return [table for table in found if table[-1]]
