"""Inferred openings: contracts that a source shows to have been live before the day that it speaks of.

History may start anywhere, so an action may apply to contracts that no earlier fact has listed. An opening starts those
contracts on the action's eve, which is the trading day before it takes effect. The agenda is a family's records, by the
day on which they take effect.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from contract_lifecycle.domain.evidence import unrecorded_actions
from contract_lifecycle.domain.evidence.products import find_or_add_product, open_product
from contract_lifecycle.domain.facts.actions import CorporateAction
from contract_lifecycle.domain.facts.listings import InList, Listing
from contract_lifecycle.domain.facts.notices import Notice
from contract_lifecycle.domain.facts.sightings import MonthsSeen, Sighting
from contract_lifecycle.domain.lifecycle import Listed
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.amounts import ZERO
from contract_lifecycle.domain.model.deliverable import DeliverableTerms
from contract_lifecycle.domain.model.identifiers.contract_months import ContractMonth
from contract_lifecycle.domain.model.identifiers.symbols import Symbol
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
    """A product whose contracts must be started on the trading day before an action, with the record that proves it."""

    product: Symbol
    underlying: str
    record: Record
    notice: Notice | None = None  # The notice whose months are to be opened. If None, the regular months are opened.


def find_openings(state: EngineState, agenda: Agenda) -> dict[date, list[Opening]]:
    """Return the openings by the day on which each takes place: the trading day before the action that needs it."""
    openings: dict[date, list[Opening]] = defaultdict(list)
    first_named: dict[Symbol, date] = {}  # The first day on which a fact names each product.
    for day in sorted(agenda):
        for record in agenda[day]:
            fact = record.fact
            named = [symbol for symbol, _ in products_named(fact)]
            if isinstance(fact, MonthsSeen):
                named = [fact.symbol.product]
            elif isinstance(fact, CorporateAction) and fact.prefix:
                # TAIFEX adjusted contracts of this prefix, so futures that only a later list names were already live.
                futures = Symbol.standard(fact.prefix, "future")
                named = [futures] if state.registry.has_product(fact.underlying, futures) else []
            for product in dict.fromkeys(named):
                is_first = first_named.setdefault(product, day) == day
                if is_first or isinstance(fact, CorporateAction):
                    for action_day, opening in _openings(state, day, record, product, is_first):
                        openings[state.calendar.before(action_day)].append(opening)
    # A product's recorded first trading day is exact, so only a notice can open the product before that day.
    listed = {(r.fact.symbol, day) for day in agenda for r in agenda[day] if isinstance(r.fact, Listing)}
    for found in openings.values():
        found[:] = [o for o in found if o.notice or (o.product, first_named[o.product]) not in listed]
    return dict(openings)


def _openings(
    state: EngineState, day: date, record: Record, product: Symbol, is_first: bool
) -> Iterator[tuple[date, Opening]]:
    """Yield each opening that a record implies for a product, with the day of the action that needs it.

    `is_first` says that no fact of an earlier day names the product.
    """
    fact, actions = record.fact, state.stocks.actions_by_day
    underlying = getattr(fact, "underlying", None) or state.registry.owner(product, day)
    if underlying is None:
        return
    opening = Opening(product, underlying, record)
    todays_action = actions.get(day, {}).get(underlying)
    seen: list[tuple[Symbol, tuple[ContractMonth, ...], Decimal | None]] = []
    match fact:
        case Notice():
            if todays_action and todays_action.notices.get(product) is fact:
                # No month is listed during a halt (rule 25), so the notice's months were live before it began.
                halted_from = getattr(fact, "halted_from", None) if is_first else None
                yield min(halted_from or day, day), opening._replace(notice=fact)
            seen = [(rename.from_symbol, rename.months, rename.shares_before) for rename in fact.renames]
        case CorporateAction() if todays_action and product not in todays_action.notices:
            yield day, opening
        case InList() if todays_action:
            yield day, opening
        case _ if isinstance(fact, Sighting):
            seen = [(fact.symbol, fact.months, getattr(fact, "shares", None))]
    # Only a product's first mention may open it before an earlier action, so that a later fact never changes a series'
    # id.
    for symbol, months, shares in seen if is_first else ():
        if symbol.product == product and symbol.is_adjusted:
            past = [
                by_underlying[underlying]
                for when, by_underlying in sorted(actions.items())
                if underlying in by_underlying and (when < day or (when == day and not isinstance(fact, Notice)))
            ]
            if cause := _first_renaming_action(state, past, symbol, months, shares):
                yield cause.day, opening


def _first_renaming_action(
    state: EngineState, past: list[Action], symbol: Symbol, months: tuple[ContractMonth, ...], shares: Decimal | None
) -> Action | None:
    """Return the recorded action that first renamed an adjusted contract, if its months and shares bear that out."""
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
    """Start the opening's contracts today, so that the next trading day's action has series to adjust."""
    if not opening.notice and _was_not_live(state, opening):
        return
    product = find_or_add_product(state, opening.product, opening.underlying, opening.record)
    if product is None:
        return
    cause = Cause(FIRST_SEEN, (opening.record,))
    if opening.notice:
        _open_notice_months(state, product, opening.notice, cause)
    elif not product.opened_by and not product.closed_on:
        open_product(state, product, cause)


def _was_not_live(state: EngineState, opening: Opening) -> bool:
    """Return whether the product has ended before, or whole sources show that the action had none of it to adjust."""
    symbol, days, action_day = opening.product, state.lookahead.days, state.calendar.after(state.day)
    action = state.stocks.actions_by_day.get(action_day, {}).get(opening.underlying)
    if days.is_absent(symbol, action_day):
        state.lookahead.note_answered_on(action_day)
        return True
    return (
        any(
            (p.symbol, p.underlying) == (symbol, opening.underlying) and p.closed_on
            for p in state.contracts.every_product
        )
        or day_sets.has(days.unlisted(symbol), state.day)
        or (days.is_absent(symbol, state.day) and not (action and action.may_halt))
    )


def is_needed(state: EngineState, opening: Opening) -> bool:
    """Return whether the opening may start any contract. Most openings are for a product that is already open."""
    product = state.contracts.products.get(opening.product)
    return bool(opening.notice) or not (product and product.underlying == opening.underlying and product.opened_by)


def _open_notice_months(state: EngineState, product: Product, notice: Notice, cause: Cause) -> None:
    """Open a series, with its terms before the action, for each month that the notice adjusts and that has none."""
    effective = state.calendar.after(state.day)
    renames = [rename for rename in notice.renames if rename.from_symbol.product == product.symbol]
    adjusted = [rename for rename in renames if rename.from_symbol.is_adjusted]
    unrecorded_actions.detect_renames(
        state,
        (unrecorded_actions.AdjustedSighting(product, r.from_symbol, r.months, cause.records[0]) for r in adjusted),
    )
    for rename in renames:
        symbol = rename.from_symbol
        if not symbol.is_adjusted and not product.opened_by:
            open_product(state, product, cause, fill=False)
        paid_today = product.kind == "option" and "cash" in notice.pending
        cash = ZERO if not symbol.is_adjusted else None if paid_today else rename.cash
        listing = TermsChange(
            Listed, state.day, product, symbol, DeliverableTerms(rename.shares_before, cash), True, cause
        )
        for month in rename.months:
            # The notice proves that the month was live on the day before the action, but no later: a month with no open
            # interest is gone on the action's own day (rule 14).
            if adjusted_contracts.series_seen_live(state, product, symbol, month):
                continue
            if (last_day := last_trading_day(state.calendar, month)) >= effective:
                state.contracts.add_series(month, listing, last_day).note_seen(state.day)
            else:
                message = Message.of_kind(
                    "notice_after_expiry",
                    "the notice adjusts {symbol} {month}, which had expired; a closed day may be missing",
                    symbol=symbol,
                    month=month,
                )
                state.report("disagreement", product.underlying, message, cause.records)
