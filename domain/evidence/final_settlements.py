"""TAIFEX's final settlements: the day on which a series ended, and a value to check ours against."""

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
        "a month that TAIFEX settles before its expiry was delisted that day. If every standard month "
        "settles on one day, so was the product."
    ),
)


def note(state: EngineState, records: Records) -> None:
    """Once today's sightings have found or opened their series."""
    early = set()
    for record in records:
        event = record.fact
        assert isinstance(event, FinalSettlement)
        product = state.contracts.products.get(event.symbol.product)
        if product and (series := product.live.get((event.symbol, event.month))):
            product.has_settled = True
            series.final_settlements += (record,)
            if series.last_trading_day > state.day and event.symbol == product.symbol:
                product.delisted_months.add(event.month)
                early.add(product)
            if series.postponed:
                series.postponed, series.last_trading_day = None, state.day
            halts.end_today(state, series, record)
            _check(state, series, event, (record,))
    for product in early:
        if all(series.final_settlements for (symbol, _), series in product.live.items() if symbol == product.symbol):
            product.close(state.day)


def _check(state: EngineState, series: Series, event: FinalSettlement, records: Records) -> None:
    ours = settlement.value_at(settlement.final_terms(state, series), event.price)
    if (
        ours is None
        or event.value in (None, ours)
        or (series.current.deliverable.estimated and is_near(ours, event.value))
    ):
        return
    message = Message(
        "{symbol} {month} settled for {theirs} by TAIFEX, {ours} by the rules; TAIFEX's value is used. An action may "
        "be missing or wrong",
        symbol=event.symbol,
        month=event.month,
        theirs=event.value,
        ours=ours,
    )
    state.report("disagreement", event.underlying, message, records)
