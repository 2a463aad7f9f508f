"""Which products exist, and whose they are, from listings and the list of underlyings."""

from datetime import date
from decimal import Decimal

from contract_lifecycle.domain import events as ev
from contract_lifecycle.domain.citations import assumed
from contract_lifecycle.domain.market import Cause, Deliverable, Market, Product, Standing, Step, sources
from contract_lifecycle.domain.messages import Message
from contract_lifecycle.domain.records import Record
from contract_lifecycle.domain.rules import halts, months
from contract_lifecycle.domain.symbols import product_of
from contract_lifecycle.language.phrases import phrase

FIRST_SEEN = Message("first_seen")


def claim(market: Market, symbol: str, underlying: str, record: Record) -> Product | None:
    """The underlying's product under a symbol. Only TAIFEX can take a prefix from another that still uses it."""
    rivals = [p for p in market.products.values() if p.symbol[:2] == symbol[:2] and p.underlying != underlying]
    for rival in rivals:
        if rival.live or rival.opened_by:
            if record.event.publisher != "TAIFEX":
                market.inert(record, Message("prefix_in_use", prefix=symbol[:2], owner=rival.underlying))
                return None
            message = Message("prefix_reassigned", prefix=symbol[:2], owner=rival.underlying, underlying=underlying)
            market.report("disagreement", rival.underlying, message, (record,))
            doubt_since_last_settled(market, rival, Cause(message, (record,)))
            for series in list(rival.live.values()):
                market.drop(series, Cause(Message("prefix_passed", underlying=underlying), (record,)))
            market.close(rival)
        del market.products[rival.symbol]
    return market.products.get(product_of(symbol)) or market.add_product(product_of(symbol), underlying)


def open_product(market: Market, product: Product, cause: Cause, *, fill: bool = True) -> None:
    if product.closed_on:
        product.suspension = None
    product.opened_by, product.closed_on = cause.records, None
    product.size = product.size or market.registry.size(product.symbol, product.underlying, market.day)
    product.struck.clear()
    if product.size is None:
        market.report("unknown", product.underlying, Message("no_size", symbol=product.symbol), cause.records)
    if fill:
        months.add(market, product, months.wanted(market, product), cause)


def list_product(market: Market, record: Record, event: ev.Listing) -> None:
    first = not market.products_of(event.underlying)
    if product := claim(market, event.symbol, event.underlying, record):
        if product.opened_by and not product.doubt:
            market.inert(record, Message("already_live", symbol=event.symbol, source=sources(product.opened_by)))
            return
        if first:
            market.halts.pop(event.underlying, None)  # this is its first trading day, whatever came before
        product.size, product.doubt, product.seen = event.shares, None, market.day
        product.listed |= product.known_from == market.day
        open_product(market, product, Cause(Message("listed_on_first_day"), (record,)))


WEEKLIES_START = assumed(
    None, phrase("weeklies start with the first list that marks the product, and are listed again on a rename.")
)


def see_in_list(market: Market, record: Record, event: ev.InList) -> None:
    product = claim(market, event.symbol, event.underlying, record)
    if product is None:
        return
    product.doubt, product.seen = None, market.day
    starts_weeklies = bool(event.weekly) and not product.weekly
    product.weekly = product.weekly if event.weekly is None else event.weekly
    if not product.opened_by:
        if product.closed_on:
            message = Message("in_list_after_end", symbol=event.symbol, ended=product.closed_on)
            market.report("disagreement", event.underlying, message, (record,))
        product.size = event.shares or product.size
        open_product(market, product, Cause(FIRST_SEEN, (record,)))
    elif starts_weeklies and halts.may_list(market, product):
        months.add(market, product, months.weekly_months(market.calendar, market.day), Cause(FIRST_SEEN, (record,)))
    if event.shares and event.shares != product.size:
        _resize(market, product, event.shares, record)


def _resize(market: Market, product: Product, size: Decimal, record: Record) -> None:
    message = Message("size_differs", symbol=product.symbol, old=product.size, new=size)
    market.report("disagreement", product.underlying, message, (record,))
    product.size = size
    cause = Cause(Message("size_restated"), (record,))
    for (symbol, _), series in product.live.items():
        if symbol == product.symbol:
            series.size = size
            series.steps.append(Step(market.day, product, symbol, Deliverable(size), True, cause))


def doubt_unlisted(market: Market, record: Record, event: ev.WholeList) -> None:
    for product in market.products.values():
        if product.kind == event.kind and product.opened_by and product.seen != market.day and not product.doubt:
            product.doubt = Cause(Message("missing_from_list", day=event.date), (record,))
            product.doubted_from = min(market.calendar.after(product.seen or product.known_from), market.day)
            message = Message("product_missing", symbol=product.symbol, day=event.date)
            market.report("unknown", product.underlying, message, (record,))
            doubt_since_last_settled(market, product, product.doubt)


LAST_SETTLED = assumed(
    None,
    phrase(
        "a product that has had a final settlement, and that a later list lacks, is `unknown` from the day "
        "after it was last seen. Any other is unknown from the day of that list."
    ),
)


def doubt_since_last_settled(market: Market, product: Product, doubt: Cause, not_before: date = date.min) -> None:
    """Otherwise a product that only old settlements name would trade on for years, until today's list."""
    if (
        product.has_settled
        and product.seen
        and (since := max(market.calendar.after(product.seen), not_before)) < market.day
    ):
        market.reach_back(since)
        earlier = [standing for standing in product.standings if standing.day < since]
        product.standings = [*earlier, Standing(since, "unknown", not product.suspension, doubt.what, doubt)]
