"""History may start anywhere: what a source shows to have been live before the day that it speaks of."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from contract_lifecycle.domain.evidence import unrecorded_actions
from contract_lifecycle.domain.evidence.products import claim, open_product
from contract_lifecycle.domain.evidence.sightings import Sighting
from contract_lifecycle.domain.facts.actions import CorporateAction
from contract_lifecycle.domain.facts.listings import InList, Listing
from contract_lifecycle.domain.facts.notices import Notice
from contract_lifecycle.domain.facts.sightings import MonthsSeen
from contract_lifecycle.domain.lifecycle import Listed
from contract_lifecycle.domain.model.amounts import ZERO
from contract_lifecycle.domain.model.contract_months import ContractMonth
from contract_lifecycle.domain.model.deliverable import DeliverableTerms
from contract_lifecycle.domain.model.symbols import Symbol
from contract_lifecycle.domain.outcome.causes import FIRST_SEEN, Action, Cause
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.domain.rules import adjusted_contracts, adjustments
from contract_lifecycle.domain.rules.months import last_trading_day, regular_months
from contract_lifecycle.domain.state.contracts import Product, TermsChange
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.domain.state.registry import products_named
from contract_lifecycle.language.messages import Message

Agenda = dict[date, list[Record]]


class Opening(NamedTuple):
    product: Symbol
    underlying: str
    record: Record
    notice: Notice | None = None  # with one, exactly its months are opened; otherwise the regular ones


def find_openings(state: EngineState, agenda: Agenda) -> dict[date, list[Opening]]:
    """By the day on which they take place: the eve of the action that needs them."""
    openings: dict[date, list[Opening]] = defaultdict(list)
    first_named: dict[Symbol, date] = {}  # by product
    for day in sorted(agenda):
        for record in agenda[day]:
            event = record.fact
            named = [symbol for symbol, _ in products_named(event)]
            if isinstance(event, MonthsSeen):
                named = [event.symbol.product]
            elif isinstance(event, CorporateAction) and event.prefix:
                # TAIFEX adjusted the prefix, so futures that a later list names under it were already live.
                futures = Symbol.standard(event.prefix, "future")
                named = [futures] if state.registry.has_product(event.underlying, futures) else []
            for product in dict.fromkeys(named):
                is_first = first_named.setdefault(product, day) == day
                if is_first or isinstance(event, CorporateAction):
                    for before, opening in _openings(state, day, record, product, is_first):
                        openings[state.calendar.before(before)].append(opening)
    # A product's own first trading day is exact: nothing that is inferred comes before it.
    listed = {(r.fact.symbol, day) for day in agenda for r in agenda[day] if isinstance(r.fact, Listing)}
    for found in openings.values():
        found[:] = [o for o in found if o.notice or (o.product, first_named[o.product]) not in listed]
    return dict(openings)


def _openings(
    state: EngineState, day: date, record: Record, product: Symbol, is_first: bool
) -> Iterator[tuple[date, Opening]]:
    event, actions = record.fact, state.stocks.actions_by_day
    underlying = getattr(event, "underlying", None) or state.registry.owner(product, day)
    if underlying is None:
        return
    opening = Opening(product, underlying, record)
    today = actions.get(day, {}).get(underlying)
    seen: list[tuple[Symbol, tuple[ContractMonth, ...], Decimal | None]] = []
    match event:
        case Notice():
            if today and today.notices.get(product) is event:
                yield day, opening._replace(notice=event)
            seen = [(rename.from_symbol, rename.months, rename.shares_before) for rename in event.renames]
        case CorporateAction() if today and product not in today.notices:
            yield day, opening
        case InList() if today and any(getattr(r.fact, "prefix", None) == product.prefix for r in today.records):
            yield day, opening
        case _ if isinstance(event, Sighting):
            seen = [(event.symbol, event.months, getattr(event, "shares", None))]
    # Only a product's first mention reaches back, so that a later fact never changes a series' id.
    for symbol, held, shares in seen if is_first else ():
        if symbol.product == product and symbol.rank:
            past = [
                by_underlying[underlying]
                for when, by_underlying in sorted(actions.items())
                if underlying in by_underlying and (when < day or (when == day and not isinstance(event, Notice)))
            ]
            if cause := _explaining(state, past, symbol, held, shares):
                yield cause.day, opening


def _explaining(
    state: EngineState, past: list[Action], symbol: Symbol, months: tuple[ContractMonth, ...], shares: Decimal | None
) -> Action | None:
    """The recorded action that first renamed an adjusted contract, if the months and the arithmetic bear it out."""
    kind, rank = symbol.kind, symbol.rank
    renames = [action for action in past if adjustments.renames(action, kind)][-rank:]
    if len(renames) < rank or any(action.into for action in renames):
        return None
    first = renames[0]
    deliverable = DeliverableTerms(state.registry.size(symbol.product, first.underlying, first.day))
    if deliverable.shares is None:
        return None
    for action in renames:
        deliverable, _ = adjustments.adjusted(deliverable, action, kind)
    listed = regular_months(state.calendar, kind, state.calendar.before(first.day))
    return first if set(months) <= set(listed) and shares in (None, deliverable.shares) else None


def open_on_the_eve(state: EngineState, opening: Opening) -> None:
    product = claim(state, opening.product, opening.underlying, opening.record)
    if product is None:
        return
    cause = Cause(FIRST_SEEN, (opening.record,))
    if opening.notice:
        _open_renamed(state, product, opening.notice, cause)
    elif not product.opened_by and not product.closed_on:
        open_product(state, product, cause)


def is_needed(state: EngineState, opening: Opening) -> bool:
    """Most are for an action on a product that is open already."""
    product = state.contracts.products.get(opening.product)
    return bool(opening.notice) or not (product and product.underlying == opening.underlying and product.opened_by)


def _open_renamed(state: EngineState, product: Product, notice: Notice, cause: Cause) -> None:
    effective = state.calendar.after(state.day)
    renames = [rename for rename in notice.renames if rename.from_symbol.product == product.symbol]
    adjusted = [rename for rename in renames if rename.from_symbol.rank]
    unrecorded_actions.detect_renames(
        state,
        (unrecorded_actions.AdjustedSighting(product, r.from_symbol, r.months, cause.records[0]) for r in adjusted),
    )
    for rename in renames:
        symbol = rename.from_symbol
        if not symbol.rank and not product.opened_by:
            open_product(state, product, cause, fill=False)
        paid_today = product.kind == "option" and "cash" in notice.pending
        cash = ZERO if not symbol.rank else None if paid_today else rename.cash
        first = TermsChange(
            Listed, state.day, product, symbol, DeliverableTerms(rename.shares_before, cash), True, cause
        )
        for month in rename.months:
            # The notice shows it live on the eve. With no open interest it is gone on the day itself (rule 14).
            if adjusted_contracts.series_seen_live(state, product, symbol, month):
                continue
            if (last_day := last_trading_day(state.calendar, month)) >= effective:
                state.contracts.add_series(month, first, last_day).last_seen = state.day
            else:
                message = Message.of_kind(
                    "notice_after_expiry",
                    "the notice adjusts {symbol} {month}, which had expired; a closed day may be missing",
                    symbol=symbol,
                    month=month,
                )
                state.report("disagreement", product.underlying, message, cause.records)
