"""TAIFEX's final settlements, which give the day on which a series ended and a value to check the rules against."""

from contract_lifecycle.domain.evidence.precedence import is_near
from contract_lifecycle.domain.facts.sightings import FinalSettlement
from contract_lifecycle.domain.model.rule_citations import assumed
from contract_lifecycle.domain.records.record import Records
from contract_lifecycle.domain.rules import halts, settlement
from contract_lifecycle.domain.state.contracts import Series
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import Message

SETTLED_EARLY = assumed(
    None,
    Message(
        "a month that TAIFEX settles before its expiry was delisted on that day. If all of a product's standard months "
        "settle on one day, the product itself was delisted."
    ),
)


def apply(state: EngineState, records: Records) -> None:
    """End today each series that TAIFEX settled, and check its value against the rules.

    Call this after today's sightings have found or opened their series.
    """
    settled_early = set()
    for record in records:
        fact = record.fact
        assert isinstance(fact, FinalSettlement)
        product = state.contracts.products.get(fact.symbol.product)
        if product and (series := product.live.get((fact.symbol, fact.month))):
            product.has_settled = True
            series.final_settlements += (record,)
            if series.last_trading_day > state.day and fact.symbol == product.symbol:
                product.delisted_months.add(fact.month)
                settled_early.add(product)
            if series.postponed:
                series.postponed, series.last_trading_day = None, state.day
            halts.delist_today(state, series, record)
            _check_value(state, series, fact, (record,))
    for product in settled_early:
        if all(series.final_settlements for (symbol, _), series in product.live.items() if symbol == product.symbol):
            product.close(state.day)


def _check_value(state: EngineState, series: Series, fact: FinalSettlement, records: Records) -> None:
    """Report a disagreement if TAIFEX's final value of a contract differs from the value that the rules give."""
    ours = settlement.value_at(settlement.final_terms(state, series), fact.price)
    if (
        ours is None
        or fact.value in (None, ours)
        or (series.current.deliverable.estimated and is_near(ours, fact.value))
    ):
        return
    message = Message.of_kind(
        "final_value_differs",
        "{symbol} {month} settled for {theirs} by TAIFEX, {ours} by the rules; TAIFEX's value is used. An action may "
        "be missing or wrong",
        symbol=fact.symbol,
        month=fact.month,
        theirs=fact.value,
        ours=ours,
    )
    state.report_disputed_terms(series, not series.current.deliverable.rights, message, records)
