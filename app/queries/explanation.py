"""The query that explains a series: each step from its listing to a day, with the arithmetic, rule and source."""

import datetime as dt
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Generic

from contract_lifecycle.domain.facts.streams import prefix_stream
from contract_lifecycle.domain.model.deliverable import Also
from contract_lifecycle.domain.model.statuses import Basis
from contract_lifecycle.domain.records.record import source_names
from contract_lifecycle.language.messages import Message, Text, joined
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.projections.answers.contracts import Contract
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.projections.series import follow
from contract_lifecycle.queries.common import coverage_warnings
from contract_lifecycle.queries.common.declaration import Query, Remarks
from contract_lifecycle.queries.common.parameters import MONTH, ON, SYMBOL
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Day
from contract_lifecycle.replay.store_view import StoreView


@dataclass(frozen=True, slots=True)
class Step(Generic[Text]):
    """One line of an explanation, with the terms after it."""

    date: dt.date
    series_id: str
    symbol: str
    shares: Decimal | None
    cash: Decimal | None
    equity_adjustment: Decimal | None
    what: Text
    arithmetic: tuple[Text, ...]
    rule: Text | None
    basis: Basis
    event_ids: tuple[str, ...]
    source: str | None
    superseded: tuple[Text, ...]
    source_sha256: tuple[str, ...] = field(default=(), kw_only=True)  # of each file in `source`
    also: Also = field(default=(), kw_only=True)


def explain_series(
    view: StoreView, symbol: str, month: str | None = None, on: Day | None = None
) -> list[Step[Message]]:
    from contract_lifecycle.domain.explanation import explain  # for start-up: the rules load pydantic

    day = arguments.day(on)
    code = arguments.contract(symbol, month, day)

    def query(t: Tables) -> list[Step[Message]]:
        series_id = follow.get(t, code.symbol, code.month, day).series_id
        family = view.fact_loader(t).family_of(series_id)
        return [
            Step(
                date=note.day,
                series_id=series_id,
                symbol=entry.symbol,
                shares=note.terms.shares,
                cash=note.terms.cash,
                equity_adjustment=equity_adjustment,
                what=cause.what,
                arithmetic=tuple(arithmetic),
                rule=joined(" ", (rule.cited() for rule in cause.rules)) if cause.rules else None,
                basis=note.basis,
                event_ids=tuple(record.id for record in cause.records),
                source=source_names(cause.records),
                superseded=superseded,
                source_sha256=tuple(dict.fromkeys(r.source_sha256 for r in cause.records if r.source_sha256)),
                also=note.terms.known_also,
            )
            for entry, note, cause, arithmetic, equity_adjustment, superseded in explain(
                family.histories[series_id], day, t.calendar, family.log
            )
        ]

    return view.ask(query, [prefix_stream(code.symbol)], day)


def explained_contract(view: StoreView, symbol: str, month: str | None, on: Day | None) -> Contract[Message]:
    """The series that `explain_series` explains, as it stands on the day."""
    day = arguments.day(on)
    code = arguments.contract(symbol, month, day)
    return view.ask(lambda t: follow.get(t, code.symbol, code.month, day), [prefix_stream(code.symbol)], day)


def _remarks(view: StoreView, _: list[Step[Message]], symbol: str, month: str | None, on: date | None) -> Remarks:
    contract = explained_contract(view, symbol, month, on)
    return coverage_warnings.remarks_on_rows(view, [contract], symbol, arguments.day(on))


EXPLAIN = Query(
    name="explain",
    help="""Show each step from a series' listing to a day.

    Each has its arithmetic, rule and source. SYMBOL is as on that day. A code such as CL2L3 needs no MONTH.
    Example: lifecycle explain CL2 202312 --on 2023-12-08
    """,
    ask=explain_series,
    parameters=(SYMBOL, MONTH, ON),
    columns=Columns(Step),
    remarks=_remarks,
)
