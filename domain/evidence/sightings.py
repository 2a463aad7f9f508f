"""Contracts that a source saw live: they join the derived series, or open one whose origin is unknown."""

from collections import defaultdict
from decimal import Decimal

from contract_lifecycle.domain.evidence import unrecorded_actions
from contract_lifecycle.domain.evidence.precedence import compared
from contract_lifecycle.domain.evidence.products import claim, open_product
from contract_lifecycle.domain.facts.sightings import AdjustedTerms, FinalSettlement, MonthsSeen, Observed
from contract_lifecycle.domain.lifecycle import Listed
from contract_lifecycle.domain.model.amounts import ZERO
from contract_lifecycle.domain.model.deliverable import DeliverableTerms, HeldRights
from contract_lifecycle.domain.model.symbols import STANDARD_SIZE_OF_MINI
from contract_lifecycle.domain.outcome.causes import FIRST_SEEN, Cause
from contract_lifecycle.domain.records.record import Record, Records
from contract_lifecycle.domain.rules import adjusted_contracts
from contract_lifecycle.domain.rules.months import last_trading_day, regular_months
from contract_lifecycle.domain.state.contracts import Product, Series, TermsChange
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import Message, joined

Sighting = Observed | AdjustedTerms | MonthsSeen | FinalSettlement
_STANDARD_SIZES = (*STANDARD_SIZE_OF_MINI, *STANDARD_SIZE_OF_MINI.values())


def see(state: EngineState, records: Records) -> None:
    by_product: dict[Product, list[tuple[Record, Sighting]]] = defaultdict(list)
    for record in records:
        event = record.fact
        assert isinstance(event, Sighting)
        if product := _product(state, record, event):
            by_product[product].append((record, event))
    # A prefix may have passed to another underlying today.
    by_product = {
        product: found
        for product, found in by_product.items()
        if state.contracts.products.get(product.symbol) is product
    }
    seen = (
        unrecorded_actions.AdjustedSighting(p, e.symbol, e.months, r)
        for p in by_product
        for r, e in by_product[p]
        if e.symbol.rank
    )
    cut = unrecorded_actions.detect_renames(state, seen)
    for product, sightings in by_product.items():
        reported = any(event.event == "reported" for _, event in sightings)
        product.unknown_because, product.last_seen = None, state.day
        for record, event in sightings:
            if event.symbol == product.symbol and not product.opened_by and not product.closed_on:
                open_product(state, product, Cause(FIRST_SEEN, (record,)), fill=not reported)
            _join(state, product, record, event, is_reported=product.underlying in cut)
        _end_the_rest(state, product, sightings)


def _product(state: EngineState, record: Record, event: Sighting) -> Product | None:
    if not isinstance(event, MonthsSeen):
        return claim(state, event.symbol, event.underlying, record)
    known = state.contracts.products.get(event.symbol.product)
    if known and (known.live or known.opened_by):
        return known
    if underlying := state.registry.owner(event.symbol, state.day):
        return claim(state, event.symbol, underlying, record)
    state.inert(record, Message("no list has named the prefix {prefix}", prefix=event.symbol.prefix))
    return None


def _join(state: EngineState, product: Product, record: Record, event: Sighting, is_reported: bool) -> None:
    """`is_reported` says that a problem already names the action that is missing."""
    opened, expired, differences = [], [], []
    for month in event.months:
        if series := adjusted_contracts.series_seen_live(state, product, event.symbol, month):
            differences += _restate(state, series, record, event)
        elif (last_day := last_trading_day(state.calendar, month)) < state.day:
            expired.append(month)
        else:
            deliverable = _first_terms(state, product, event)
            first = TermsChange(
                Listed, state.day, product, event.symbol, deliverable, True, Cause(FIRST_SEEN, (record,))
            )
            opened.append(state.contracts.add_series(month, first, last_day))
            opened[-1].last_seen = state.day
    underlying, symbol = product.underlying, event.symbol
    if (
        opened
        and symbol.rank
        and not any(s.current.symbol == symbol and s not in opened for s in product.live.values())
    ):
        # Ticks show only what traded. Any month listed by now may be under this symbol, or one that it passed through.
        listed = regular_months(state.calendar, product.kind, state.day)
        product.possibly_live |= {(rank + 1, month) for rank in range(symbol.rank) for month in listed}
    for term, ours, theirs in dict.fromkeys(differences):
        message = Message(
            "{symbol} has {term} of {theirs} here, {ours} by the rules; this figure is used",
            symbol=symbol,
            term=term,
            theirs=theirs,
            ours=ours,
        )
        state.report("disagreement", underlying, message, (record,))
    if expired:
        message = Message.of_kind(
            "seen_after_expiry",
            "{symbol} {months} had expired by then; a closed day or a news halt may be missing",
            symbol=symbol,
            months=joined(" ", expired),
        )
        state.report("inert", underlying, message, (record,))
    if opened and symbol.rank and None in opened[0].current.deliverable and not is_reported:
        lacking = "shares" if opened[0].current.deliverable.shares is None else "cash"
        message = Message.of_kind(
            "unexplained",
            "{symbol} is live, but no recorded adjustment of {underlying} explains it, so `{term}` is unknown; the "
            "notice, the action's event row or TAIFEX's SSFAdjustedInfo table would supply it",
            symbol=symbol,
            underlying=underlying,
            term=lacking,
        )
        state.report("unknown", underlying, message, (record,))
    elif opened and not symbol.rank and product.closed_on:
        message = Message.of_kind(
            "seen_after_end",
            "{symbol} ended on {ended}, but was seen live after that",
            symbol=symbol,
            ended=product.closed_on,
        )
        state.report("disagreement", underlying, message, (record,))


def _first_terms(state: EngineState, product: Product, event: Sighting) -> DeliverableTerms:
    if event.symbol == product.symbol:
        return DeliverableTerms(product.size)
    cash = None if adjusted_contracts.holds_cash(product.kind, state.day) else ZERO
    return _stated(DeliverableTerms(None, cash, None), product, event)


def _stated(old: DeliverableTerms, product: Product, event: Sighting) -> DeliverableTerms:
    """The deliverable with what the source says put in."""
    if isinstance(event, MonthsSeen | FinalSettlement):
        return old
    shares, cash = event.shares or old.shares, old.cash if event.cash is None else event.cash
    rights = old.rights
    if rights is None and event.shares:
        # Only rights can have renamed a contract that still has its standard size and no cash.
        standard = shares == product.size if product.size else shares in _STANDARD_SIZES
        rights = (HeldRights(product.underlying),) if isinstance(event, AdjustedTerms) and standard and not cash else ()
    if isinstance(event, AdjustedTerms) and event.rights_value:  # it prints 0 until the value is fixed
        # The table gives one sum, which stands for every issue in the deliverable.
        only = rights[0] if rights and len(rights) == 1 else HeldRights(product.underlying)
        rights = (only._replace(fixed_value=event.rights_value),)
    return DeliverableTerms(shares, cash, rights, old.estimated and not event.shares, old.also)


def _restate(
    state: EngineState, series: Series, record: Record, event: Sighting
) -> list[tuple[Message, Decimal, Decimal]]:
    now = series.current
    deliverable = _stated(now.deliverable, now.product, event)
    # A report confirms that an adjusted month is live, and says nothing of what it delivers.
    gives_terms = not event.symbol.rank or getattr(event, "shares", None) is not None
    differences = compared(now.deliverable, deliverable)
    if differences and now.published and event.publisher is None and now.cause.records[-1].fact.publisher:
        message = Message(
            "{symbol} {month} differs here from what TAIFEX published, which is used",
            symbol=event.symbol,
            month=series.month,
        )
        state.report("disagreement", now.product.underlying, message, (record,))
        return []
    if deliverable != now.deliverable or (gives_terms and not now.published):
        cause = Cause(Message("confirmed" if deliverable == now.deliverable else "terms restated"), (record,))
        series.restate(state.day, deliverable, gives_terms or now.published, cause)
    return differences


def _end_the_rest(state: EngineState, product: Product, sightings: list[tuple[Record, Sighting]]) -> None:
    """A report has every live month of the product, and the table of adjusted contracts every adjusted one."""
    complete = tuple(record for record, event in sightings if event.event in ("reported", "adjusted_terms"))
    if not complete:
        return
    seen = {(event.symbol, month) for _, event in sightings for month in event.months}
    unlisted = [series for slot, series in sorted(product.live.items()) if slot not in seen]
    if not any(record.fact.event == "reported" for record in complete):
        unlisted = [series for series in unlisted if series.current.symbol.rank]
    if all(isinstance(record.fact, AdjustedTerms) and record.fact.partial for record in complete):
        named = {event.symbol for record, event in sightings if record in complete}
        unlisted = [series for series in unlisted if series.current.symbol in named]
    else:
        adjusted_contracts.note_every_adjusted_month(product, state.day)
    adjusted_contracts.leave_out(state, unlisted, complete)
