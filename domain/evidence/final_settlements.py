"""TAIFEX's final settlements: the day on which a series ended, and a value to check ours against."""

from decimal import Decimal

from contract_lifecycle.domain import events as ev
from contract_lifecycle.domain.amounts import total
from contract_lifecycle.domain.citations import assumed
from contract_lifecycle.domain.evidence.precedence import is_near
from contract_lifecycle.domain.market import Market, Records, Series
from contract_lifecycle.domain.messages import Message
from contract_lifecycle.domain.rules import halts, settlement
from contract_lifecycle.domain.symbols import product_of
from contract_lifecycle.language.phrases import phrase

SETTLED_EARLY = assumed(
    None,
    phrase(
        "a month that TAIFEX settles before its expiry was delisted that day. If every standard month "
        "settles on one day, so was the product."
    ),
)


def note(market: Market, records: Records) -> None:
    """Once today's sightings have found or opened their series."""
    early = set()
    for record in records:
        event = record.event
        assert isinstance(event, ev.FinalSettlement)
        product = market.products.get(product_of(event.symbol))
        if product and (series := product.live.get((event.symbol, event.month))):
            product.has_settled = True
            series.finals += (record,)
            if series.last_day > market.day and event.symbol == product.symbol:
                product.struck.add(event.month)
                early.add(product)
            if series.postponed:
                series.postponed, series.last_day = False, market.day
            halts.end_today(market, series, record)
            _check(market, series, event, (record,))
    for product in early:
        if all(series.finals for (symbol, _), series in product.live.items() if symbol == product.symbol):
            market.close(product)


def _check(market: Market, series: Series, event: ev.FinalSettlement, records: Records) -> None:
    ours = our_value(market, series, event.price)
    if ours is None or event.value in (None, ours) or (series.now.deliverable.estimated and is_near(ours, event.value)):
        return
    message = Message("value_differs", symbol=event.symbol, month=event.month, theirs=event.value, ours=ours)
    market.report("disagreement", event.underlying, message, records)


def our_value(market: Market, series: Series, price: Decimal) -> Decimal | None:
    return total(settlement.value_in_parts(market, series, price, None, [], []))
