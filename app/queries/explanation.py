"""The query that explains a series: each step from its listing to a day, with the arithmetic, rule and source."""

import datetime as dt
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Generic

from contract_lifecycle.domain.facts.stored.streams import prefix_stream
from contract_lifecycle.domain.model.deliverable import Also
from contract_lifecycle.domain.model.statuses import Basis
from contract_lifecycle.domain.records.record import source_names
from contract_lifecycle.language.messages import Message, Text, joined
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.projections.answers.contracts import Contract
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.series import follow
from contract_lifecycle.queries.common import coverage_warnings
from contract_lifecycle.queries.common.declaration import Query, Remarks
from contract_lifecycle.queries.common.parameters import MONTH, ON, SYMBOL
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Day
from contract_lifecycle.replay.store_view import StoreView


@dataclass(frozen=True, slots=True)
class Step(Generic[Text]):
    """One step in the explanation of a series, such as its listing or an adjustment, with the terms after that step."""

    date: dt.date
    """The day on which the step takes effect."""

    series_id: str
    """The id of the series, which stays the same through every rename and merger."""

    symbol: str
    """The symbol that the series has after the step."""

    shares: Decimal | None
    """The number of shares or ETF units that one contract delivers after the step. It is null if unknown."""

    cash: Decimal | None
    """The cash, in NT$, that one contract delivers in addition to its shares after the step. It is null if unknown."""

    equity_adjustment: Decimal | None
    """The cash, in NT$, that the step credits to one long contract and debits to one short contract. It is 0 if none is
    paid, and null if unknown."""

    what: Text
    """What happened to the series at this step, in words."""

    arithmetic: tuple[Text, ...]
    """Each calculation behind the step's figures, written out so that it can be checked with a calculator."""

    rule: Text | None
    """The text of the exchange's rules that the step applied, each with its number and how sure it is. It is null if
    the step cites no rule."""

    basis: Basis
    """How the step's figures are known: `published` if a source states them, `derived` if the rules gave them, or
    `estimated` if they rest on a ratio that was worked out from prices."""

    event_ids: tuple[str, ...]
    """The ids of the facts behind the step, as `events` lists them."""

    source: str | None
    """The file and line of each fact behind the step, with semicolons between them. It is null if the step cites no
    fact."""

    superseded: tuple[Text, ...]
    """Each replaced or withdrawn version of the facts behind the step, with who changed it, when and why. It is given
    only at the first step that cites the fact."""

    source_sha256: tuple[str, ...] = field(default=(), kw_only=True)
    """The SHA-256 hash of each file in `source`."""

    also: Also = field(default=(), kw_only=True)
    """Any second security, such as preferred shares from a merger, that one contract delivers after the step. The list
    is nearly always empty, and is null if the contract's earlier adjustments are unknown."""


def explain_series(
    view: StoreView, symbol: str, month: str | None = None, on: Day | None = None
) -> list[Step[Message]]:
    """Return each step, from its listing through the day, of the series that has the symbol and month on that day."""
    # Imported here to keep start-up fast, since the rules load pydantic.
    from contract_lifecycle.domain.explanation import explain

    day = arguments.day(on)
    code = arguments.contract(symbol, month, day)

    def query(tables: Tables) -> list[Step[Message]]:
        series_id = follow.get(tables, code.symbol, code.month, day).series_id
        family = view.fact_loader(tables).family_of(series_id)
        return [
            Step(
                date=provenance.day,
                series_id=series_id,
                symbol=entry.symbol,
                shares=provenance.terms.shares,
                cash=provenance.terms.cash,
                equity_adjustment=equity_adjustment,
                what=cause.what,
                arithmetic=tuple(arithmetic),
                rule=joined(" ", (rule.cited() for rule in cause.rules)) if cause.rules else None,
                basis=provenance.basis,
                event_ids=tuple(record.id for record in cause.records),
                source=source_names(cause.records),
                superseded=superseded,
                source_sha256=tuple(dict.fromkeys(r.source_sha256 for r in cause.records if r.source_sha256)),
                also=provenance.terms.known_also,
            )
            for entry, provenance, cause, arithmetic, equity_adjustment, superseded in explain(
                family.history_of(series_id), day, tables.calendar, family.log, tables.announced_by
            )
        ]

    return view.ask(query, [prefix_stream(code.symbol)], day)


def explained_contract(view: StoreView, symbol: str, month: str | None, on: Day | None) -> Contract[Message]:
    """Return the series that has the symbol and month on the day, with the terms that its explanation leads to."""
    day = arguments.day(on)
    code = arguments.contract(symbol, month, day)
    return view.ask(lambda t: follow.get(t, code.symbol, code.month, day), [prefix_stream(code.symbol)], day)


def _remarks(view: StoreView, _: list[Step[Message]], symbol: str, month: str | None, on: date | None) -> Remarks:
    contract = explained_contract(view, symbol, month, on)
    return coverage_warnings.remarks_on_rows(view, [contract], symbol, arguments.day(on))


EXPLAIN = Query(
    name="explain",
    help="""Show step by step how a contract got its symbol and terms.

    The steps run from the contract's listing to the day of --on, and each has its arithmetic, rule and source. SYMBOL
    is the symbol that the contract had on that day. A contract code such as CL2L3 needs no MONTH.
    Example: lifecycle explain CL2 202312 --on 2023-12-08
    """,
    ask=explain_series,
    parameters=(SYMBOL, MONTH, ON),
    columns=Columns(Step),
    remarks=_remarks,
)
