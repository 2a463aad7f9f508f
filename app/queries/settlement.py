"""The query that works out a contract's final value, and an option's payoff."""

import datetime as dt
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from contract_lifecycle.domain.facts.stored.streams import prefix_stream
from contract_lifecycle.domain.model.deliverable import Also
from contract_lifecycle.domain.model.identifiers.contract_months import ContractMonth
from contract_lifecycle.domain.model.identifiers.symbols import OptionRight
from contract_lifecycle.domain.model.statuses import Basis
from contract_lifecycle.language.messages import SEMICOLON, Message, Text, joined
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.projections.answers.contracts import Certainty
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.journal import final_prices
from contract_lifecycle.projections.series import follow
from contract_lifecycle.queries.common import coverage_warnings, names
from contract_lifecycle.queries.common.declaration import Parameter, Query, Remarks
from contract_lifecycle.queries.common.parameters import MONTH, SYMBOL
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Amount
from contract_lifecycle.replay.store_view import StoreView


@dataclass(frozen=True, slots=True)
class Settlement(Certainty[Text]):
    """What one contract is worth at its final settlement, and what an option on it pays."""

    series_id: str
    """The id of the series, which stays the same through every rename and merger."""

    symbol: str
    """The symbol that the series has on its last trading day."""

    month: str
    """The delivery month, such as 202312, or 202609W4 for a weekly option."""

    final_settlement_day: dt.date | None
    """The day on which the series settles, which is its last trading day. It is null while a news halt postpones the
    expiry."""

    shares: Decimal | None
    """The number of shares or ETF units that one contract delivers at settlement. It is null if unknown."""

    cash: Decimal | None
    """The cash, in NT$, that one contract delivers in addition to its shares at settlement. It is null if unknown."""

    rights_value: Decimal | None
    """The value, in NT$, of the subscription rights that one contract delivers. It is 0 if there are none, and null if
    a term or a close is unknown."""

    value: Decimal | None
    """The final value of one contract in NT$. If TAIFEX's own figure is loaded, that figure is used and `basis` is
    `published`. Otherwise the value is price × shares, rounded down, plus the cash and the rights' value. It is null if
    a part is unknown, as the value of a second security always is."""

    payoff: Decimal | None
    """The amount, in NT$, that one long option receives, rounded down and at least 0. For a call it is `value` − strike
    × multiplier, and for a put it is strike × multiplier − `value`. It is null if no strike was given, or if the value
    or the multiplier is unknown."""

    missing: tuple[Text, ...]
    """Each missing term or price that the rules need to work out a figure, in words. `value` may still be known, if
    TAIFEX published it."""

    arithmetic: tuple[Text, ...]
    """Each calculation behind the figures, written out so that it can be checked with a calculator."""

    rules: tuple[Text, ...]
    """The text of each rule of the exchange that was applied, with its number and how sure it is."""

    price: Decimal | None = field(default=None, kw_only=True)
    """The final settlement price that was used, in NT$ a share: the one given, or else TAIFEX's. It is never null in an
    answer, since `settle` refuses to work without a price."""

    basis: Basis = field(default="derived", kw_only=True)
    """How `value` is known: `published` if it is TAIFEX's own figure, `derived` if the rules gave it, or `estimated` if
    the shares rest on a ratio that was worked out from prices."""

    also: Also = field(default=(), kw_only=True)
    """Any second security, such as preferred shares from a merger, that one contract delivers at settlement. The list
    is nearly always empty, and is null if the contract's earlier adjustments are unknown."""


def settle_contract(
    view: StoreView,
    symbol: str,
    month: str | None = None,
    price: Amount | None = None,
    close: Amount | None = None,
    strike: Amount | None = None,
    right: OptionRight | None = None,
) -> Settlement[Message]:
    """Return the final value of the series that has the symbol on its last trading day, and an option's payoff."""
    # Imported here to keep start-up fast, since the rules load pydantic.
    from contract_lifecycle.domain.rules.settlement import settle

    code = names.contract_to_settle(view, symbol, month)
    option = arguments.option(code, symbol, strike, right)
    final_price = None if price is None else arguments.amount(price, Message("the price"))
    given_close = None if close is None else arguments.amount(close, Message("the close"))

    def query(tables: Tables) -> Settlement[Message]:
        series_id = follow.series_at_settlement(tables, code.symbol, code.month)
        terms = view.fact_loader(tables).family_of(series_id).outcome.final_terms(series_id)
        gap, disputed = follow.doubts_in_life(tables, series_id)
        underlying = follow.periods_of(tables, series_id)[-1].contract.underlying
        of_underlying = final_prices.on_day(tables, underlying, terms.day) if terms.day else frozenset()
        final = settle(terms, final_price, given_close, option, of_underlying)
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
            disputed=disputed,
        )

    return view.ask(query, [prefix_stream(code.symbol)], date(ContractMonth(code.month).year, 12, 31))


def _remarks(view: StoreView, settlement: Settlement[Message], strike: str | None, **_: Any) -> Remarks:
    remarks = coverage_warnings.remarks_on_rows(view, [settlement], settlement.symbol, settlement.final_settlement_day)
    if settlement.value is None or (strike and settlement.payoff is None):
        note = Message("the value is unknown without {missing}", missing=joined(SEMICOLON, settlement.missing))
        return remarks._replace(notes=[note])
    return remarks


SETTLE = Query(
    name="settle",
    help="Work out one contract's final value, and an option's payoff.",  # The command has a fuller help of its own.
    ask=settle_contract,
    parameters=(
        SYMBOL,
        MONTH,
        Parameter("price", "The final settlement price. Default: TAIFEX's price, if it is loaded.", "price"),
        Parameter(
            "close",
            (
                "The stock's close on the day that values the contract's subscription rights. Default: the recorded "
                "close."
            ),
            "close",
        ),
        Parameter("strike", "The option's strike price.", "strike"),
    ),
    columns=Columns(Settlement),
    returns_a_list=False,
    remarks=_remarks,
    takes_require_complete=True,
)
