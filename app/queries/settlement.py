"""The query that works out a contract's final value, and an option's payoff."""

import datetime as dt
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from contract_lifecycle.domain.facts.streams import prefix_stream
from contract_lifecycle.domain.model.contract_months import ContractMonth
from contract_lifecycle.domain.model.deliverable import Also
from contract_lifecycle.domain.model.statuses import Basis
from contract_lifecycle.domain.model.symbols import OptionRight
from contract_lifecycle.language.messages import SEMICOLON, Message, Text, joined
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.projections.answers.contracts import Certainty
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.projections.series import follow
from contract_lifecycle.queries.common import coverage_warnings, names
from contract_lifecycle.queries.common.declaration import Parameter, Query, Remarks
from contract_lifecycle.queries.common.parameters import MONTH, SYMBOL
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Amount
from contract_lifecycle.replay.store_view import StoreView


@dataclass(frozen=True, slots=True)
class Settlement(Certainty[Text]):
    series_id: str
    symbol: str
    month: str
    final_settlement_day: dt.date | None
    shares: Decimal | None
    cash: Decimal | None
    rights_value: Decimal | None
    value: Decimal | None
    payoff: Decimal | None
    missing: tuple[Text, ...]  # what keeps a figure unknown
    arithmetic: tuple[Text, ...]
    rules: tuple[Text, ...]
    price: Decimal | None = field(default=None, kw_only=True)
    basis: Basis = field(default="derived", kw_only=True)  # of the value
    also: Also = field(default=(), kw_only=True)


def settle_contract(
    view: StoreView,
    symbol: str,
    month: str | None = None,
    price: Amount | None = None,
    close: Amount | None = None,
    strike: Amount | None = None,
    right: OptionRight | None = None,
) -> Settlement[Message]:
    from contract_lifecycle.domain.rules.settlement import settle  # for start-up: the rules load pydantic

    code = names.contract_to_settle(view, symbol, month)
    option = arguments.option(code, symbol, strike, right)
    final_price = None if price is None else arguments.amount(price, Message("the price"))
    given_close = None if close is None else arguments.amount(close, Message("the close"))

    def query(tables: Tables) -> Settlement[Message]:
        series_id = follow.series_at_settlement(tables, code.symbol, code.month)
        terms = view.fact_loader(tables).family_of(series_id).outcome.final_terms(series_id)
        gap = follow.gap_in_life(tables, series_id)
        final = settle(terms, final_price, given_close, option)
        return Settlement(
            series_id=series_id,
            symbol=terms.symbol,
            month=terms.month,
            final_settlement_day=terms.day,
            shares=terms.deliverable.shares,
            cash=terms.deliverable.cash,
            rights_value=final.rights_value,
            value=final.value,
            payoff=final.payoff,
            missing=final.missing,
            arithmetic=final.arithmetic,
            rules=tuple(rule.cited() for rule in final.rules),
            price=final.price,
            basis=final.basis,
            also=terms.deliverable.known_also,
            complete=not gap,
            gap=gap,
        )

    return view.ask(query, [prefix_stream(code.symbol)], date(ContractMonth(code.month).year, 12, 31))


def _remarks(view: StoreView, found: Settlement[Message], strike: str | None, **_: Any) -> Remarks:
    remarks = coverage_warnings.remarks_on_rows(view, [found], found.symbol, found.final_settlement_day)
    if found.value is None or (strike and found.payoff is None):
        note = Message("the value is unknown without {missing}", missing=joined(SEMICOLON, found.missing))
        return remarks._replace(notes=[note])
    return remarks


SETTLE = Query(
    name="settle",
    help="""Work out one contract's final value, and an option's payoff.

    SYMBOL is as on the last trading day. Example: lifecycle settle CL2 202312 --price 38.76 --close 38.75
    """,
    ask=settle_contract,
    parameters=(
        SYMBOL,
        MONTH,
        Parameter("price", "The final settlement price. Default: TAIFEX's, if its table is loaded.", "price"),
        Parameter("close", "The stock's close on the rights' price date, if no closing_price event gives it.", "close"),
        Parameter("strike", "An option's strike.", "strike"),
    ),
    columns=Columns(Settlement),
    returns_a_list=False,
    remarks=_remarks,
    takes_require_complete=True,
)
