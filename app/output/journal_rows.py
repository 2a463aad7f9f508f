"""What an event holds that reads better as a table: a notice's contracts, and what a correction changed."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

from contract_lifecycle.domain.model.amounts import ZERO
from contract_lifecycle.domain.records.record import spell_term
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.output.json_values import jsonable
from contract_lifecycle.projections.answers.changes import ChangeKind
from contract_lifecycle.projections.answers.journal import Correction, LoggedEvent

NOTICE_TERMS = ("renames", "relisted")


@dataclass(frozen=True, slots=True)
class NoticeLine:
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
    equity_adjustment: Decimal | None = None  # where one is printed
    or_symbol: str | None = None


@dataclass(frozen=True, slots=True)
class ChangedTerm:
    id: str
    term: str  # as `correct` takes it
    before: str
    after: str


@dataclass(frozen=True, slots=True)
class ChangedContract:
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


def of_notice(event: LoggedEvent) -> list[NoticeLine]:
    """A line for the months of a symbol that have the same rights. Any other event has none."""

    def lines() -> Iterator[tuple[Any, ...]]:
        for rename in event.terms.get("renames", ()):
            old, new = rename["from_symbol"], rename["to_symbol"]
            move, rights = ("equity_adjustment" if old == new else "renamed", old, new), rename.get("rights", ())
            held = rename["shares"], rename["cash"], rename.get("multiplier")
            if others := tuple(m for m in rename["months"] if not any(m in right["months"] for right in rights)):
                unstated = None if rename.get("unstated_rights") else ZERO
                yield *move, others, *held, unstated, "", rename.get("equity_adjustment"), rename.get("or_symbol")
            yield from ((*move, right["months"], *held, right["quantity"], right["priced_on"]) for right in rights)
        for again in event.terms.get("relisted", ()):
            symbol, size = again["symbol"], again["shares"]
            yield "relisted", symbol, symbol, again.get("months", ()), size, ZERO, size, ZERO, ""

    return [NoticeLine(event.id, *line) for line in lines()]


def changed_terms(correction: Correction[Message]) -> list[ChangedTerm]:
    """All the terms, where the event was withdrawn or brought back."""
    was, now = _terms(correction.before), _terms(correction.after)
    differing = (name for name in was | now if was.get(name) != now.get(name))
    return [ChangedTerm(correction.id, name, was.get(name, ""), now.get(name, "")) for name in differing]


def _terms(event: LoggedEvent | None) -> dict[str, str]:
    if event is None:
        return {}
    terms = {"event": event.event, "date": event.date, "underlying": event.underlying, **event.terms}
    kept = {name: value for name, value in terms.items() if value is not None and name not in NOTICE_TERMS}
    return {name: spell_term(value) for name, value in jsonable(kept).items()}


def changed_contracts(correction: Correction[Message]) -> list[ChangedContract]:
    return [
        ChangedContract(correction.id, c.date, c.underlying, c.change, c.symbol, c.month, c.detail, c.series_id)
        for c in correction.changes
    ]


def tables(
    rows: Sequence[LoggedEvent], corrections: Sequence[Correction[Message]]
) -> list[tuple[Message, Columns, list[Any]]]:
    """A workbook's further sheets, each with its title and its kind of row."""
    found: list[tuple[Message, Columns, list[Any]]] = [
        (Message("Notices"), NOTICE_COLUMNS, [line for row in rows for line in of_notice(row)]),
        (Message("Changed terms"), CHANGED_TERM_COLUMNS, [line for row in corrections for line in changed_terms(row)]),
        (
            Message("Changed contracts"),
            CHANGED_CONTRACT_COLUMNS,
            [line for row in corrections for line in changed_contracts(row)],
        ),
    ]
    return [table for table in found if table[-1]]
