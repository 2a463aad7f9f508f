"""Which products exist and which underlying each belongs to, as listings and the list of underlyings show.

A product is open while its standard months are being listed.
"""

from datetime import date
from decimal import Decimal

from contract_lifecycle.domain.evidence.tradability import reappearances, suspensions
from contract_lifecycle.domain.facts.listings import InList, Listing, WholeList
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.deliverable import DeliverableTerms
from contract_lifecycle.domain.model.identifiers.symbols import Symbol
from contract_lifecycle.domain.model.rule_citations import assumed
from contract_lifecycle.domain.outcome.causes import FIRST_SEEN, Cause
from contract_lifecycle.domain.records.record import Record, source_names
from contract_lifecycle.domain.rules import halts, months, statuses
from contract_lifecycle.domain.state.contracts import Product
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import Message


def find_or_add_product(state: EngineState, symbol: Symbol, underlying: str, record: Record) -> Product | None:
    """Return the underlying's product for a symbol, and add the product if it is new.

    Only a fact from TAIFEX can take a prefix from another underlying that still uses it. Any other such fact is
    reported as inert, and None is returned.
    """
    other_holders = [
        p for p in state.contracts.products.values() if p.symbol.prefix == symbol.prefix and p.underlying != underlying
    ]
    for holder in other_holders:
        if holder.live or holder.opened_by:
            if record.fact.publisher != "TAIFEX":
                state.report_inert(
                    record,
                    Message(
                        "the prefix {prefix} belongs to {owner} that day; check the symbol, or record that product's "
                        "delisting",
                        prefix=symbol.prefix,
                        owner=holder.underlying,
                    ),
                )
                return None
            message = Message.of_kind(
                "prefix_reassigned",
                "the prefix {prefix} belongs to {owner}, but TAIFEX gives it to {underlying}; a merger or delisting "
                "may be missing",
                prefix=symbol.prefix,
                owner=holder.underlying,
                underlying=underlying,
            )
            state.report("disagreement", holder.underlying, message, (record,))
            mark_unknown_since_last_seen(state, holder, Cause(message, (record,)))
            for series in list(holder.live.values()):
                series.drop(
                    state.day, Cause(Message("its prefix had passed to {underlying}", underlying=underlying), (record,))
                )
            holder.close(state.day)
        del state.contracts.products[holder.symbol]
    known = state.contracts.products.get(symbol.product)
    return known if known and not _is_proved_gone(state, known) else state.add_product(symbol.product, underlying)


def _is_proved_gone(state: EngineState, product: Product) -> bool:
    """Return whether a whole report has lacked a product since its end, so that a sighting of it is a new listing."""
    if product.live or not product.closed_on:
        return False
    return bool(state.lookahead.days.absent(product.symbol) & day_sets.between(product.closed_on, state.day - DAY))


def open_as_first_seen(state: EngineState, product: Product, record: Record, *, fill: bool = True) -> None:
    """Open a product that a source shows today. Its origin is unknown, unless the last report lacked it."""
    if cause := reappearances.first_trading_day(state, product, record):
        product.is_first_day_known = True
        open_product(state, product, cause)
    else:
        open_product(state, product, Cause(FIRST_SEEN, (record,)), fill=fill)


def open_product(state: EngineState, product: Product, cause: Cause, *, fill: bool = True) -> None:
    """Mark the product as one whose standard months are listed, and list today's months unless `fill` is False."""
    if product.closed_on:
        product.suspension = None
    product.opened_by, product.closed_on = cause.records, None
    product.size = product.size or state.registry.size(product.symbol, product.underlying, state.day)
    product.delisted_months.clear()
    if product.size is None:
        state.report(
            "unknown",
            product.underlying,
            Message.of_kind(
                "no_size",
                "the size of {symbol} is unknown; the list of underlyings (HTML or ODS) would supply it",
                symbol=product.symbol,
            ),
            cause.records,
        )
    if fill:
        months.list_months(state, product, months.months_to_list(state, product), cause)


def list_product(state: EngineState, record: Record, fact: Listing) -> None:
    """Open a product on its recorded first trading day."""
    is_first_product = not state.contracts.products_of(fact.underlying)
    if product := find_or_add_product(state, fact.symbol, fact.underlying, record):
        if product.opened_by and not (product.unknown_because or (product.absence and product.absence.cause)):
            state.report_inert(
                record,
                Message(
                    "{symbol} is already live ({source})", symbol=fact.symbol, source=source_names(product.opened_by)
                ),
            )
            return
        if is_first_product:
            # This is the first trading day of the underlying's contracts, so no earlier halt applies to them.
            state.halts.end_all(fact.underlying)
        product.size, product.unknown_because, product.last_seen = fact.shares, None, state.day
        product.absence = None
        if product.suspension and product.suspension.is_inferred:
            product.suspension = None
        product.is_first_day_known |= product.known_from == state.day
        open_product(state, product, Cause(Message("listed on the product's first trading day"), (record,)))


WEEKLIES_START = assumed(
    None,
    Message(
        "a product's weekly options begin on the day of the first list of underlyings that marks it as having "
        "them. After a rename, standard weekly options are listed again."
    ),
)


def see_in_list(state: EngineState, record: Record, fact: InList) -> None:
    """Apply a row of the list of underlyings: open its product if need be, and take its size and its weeklies."""
    product = find_or_add_product(state, fact.symbol, fact.underlying, record)
    if product is None:
        return
    product.unknown_because, product.last_seen = None, state.day
    reappearances.note_sighting(state, product, record)
    suspensions.resume_if_still_listed(state, product, record)
    starts_weeklies = bool(fact.weekly) and not product.weekly
    product.weekly = product.weekly if fact.weekly is None else fact.weekly
    if not product.opened_by:
        if product.closed_on:
            message = Message.of_kind(
                "in_list_after_end",
                "{symbol} ended on {ended}, but this list has it; it is taken as live again",
                symbol=fact.symbol,
                ended=product.closed_on,
            )
            state.report("disagreement", fact.underlying, message, (record,))
        product.size = fact.shares or product.size
        open_as_first_seen(state, product, record)
    elif starts_weeklies and halts.may_list(state, product):
        months.list_months(
            state, product, months.weekly_months(state.calendar, state.day), Cause(FIRST_SEEN, (record,))
        )
    if fact.shares and fact.shares != product.size:
        _resize(state, product, fact.shares, record)


def _resize(state: EngineState, product: Product, size: Decimal, record: Record) -> None:
    """Give the product and its standard series the size that a list states, and report the disagreement."""
    message = Message(
        "{symbol} had {old} shares, but this list gives {new}, which is used",
        symbol=product.symbol,
        old=product.size,
        new=size,
    )
    state.report("disagreement", product.underlying, message, (record,))
    product.size = size
    cause = Cause(Message("size restated by the list of underlyings"), (record,))
    for (symbol, _), series in product.live.items():
        if symbol == product.symbol:
            series.size = size
            series.restate(state.day, DeliverableTerms(size), True, cause)


def mark_unlisted_unknown(state: EngineState, record: Record, fact: WholeList) -> None:
    """Mark as unknown each open product that today's whole list of underlyings should have and does not."""
    for product in state.contracts.products.values():
        if (
            product.kind == fact.kind
            and product.opened_by
            and product.last_seen != state.day
            and not product.unknown_because
        ):
            product.unknown_because = Cause(
                Message("missing from the list of underlyings of {day}", day=fact.date), (record,)
            )
            product.unknown_from = min(state.calendar.after(product.last_seen or product.known_from), state.day)
            message = Message.of_kind(
                "product_missing",
                "{symbol} is missing from the list of underlyings of {day}; record its delisting or merger",
                symbol=product.symbol,
                day=fact.date,
            )
            state.report("unknown", product.underlying, message, (record,))
            mark_unknown_since_last_seen(state, product, product.unknown_because)


LAST_SETTLED = assumed(
    None,
    Message(
        "if a later list of underlyings lacks a product, the product's status is unknown from the day of that list. If "
        "the product has had a final settlement, its status is unknown from the day after it was last seen."
    ),
)


def mark_unknown_since_last_seen(
    state: EngineState, product: Product, cause: Cause, not_before: date = date.min
) -> None:
    """Backdate a product's unknown status to the day after it was last seen, if it has had a final settlement.

    Without this, a product that only old final settlements name would seem to trade on for years, until the first list
    that lacks it.
    """
    if (
        product.has_settled
        and product.last_seen
        and (since := max(state.calendar.after(product.last_seen), not_before)) < state.day
    ):
        statuses.backdate(product, since, lambda then: then._replace(unknown_because=cause))
