"""Sightings: facts that show a symbol's months to be live on a day, such as the rows of a daily report.

Each month that is seen is matched to the series that the rules derived, or else opens a series whose origin is unknown.
A symbol's rank is 0 if it is standard, 1 for CL1 or CLA, and so on.
"""

from collections import defaultdict
from decimal import Decimal

from contract_lifecycle.domain.evidence import unrecorded_actions
from contract_lifecycle.domain.evidence.precedence import differing_terms
from contract_lifecycle.domain.evidence.products import find_or_add_product, open_as_first_seen
from contract_lifecycle.domain.evidence.tradability import reappearances, suspensions
from contract_lifecycle.domain.facts.sightings import AdjustedTerms, FinalSettlement, MonthsSeen, Sighting
from contract_lifecycle.domain.lifecycle import Listed
from contract_lifecycle.domain.model.amounts import ZERO
from contract_lifecycle.domain.model.deliverable import TERM_NAMES, DeliverableTerms, HeldRights
from contract_lifecycle.domain.model.identifiers.symbols import STANDARD_SIZE_OF_MINI
from contract_lifecycle.domain.outcome.causes import CONFIRMED, FIRST_SEEN, Cause
from contract_lifecycle.domain.outcome.problems import prefix_not_in_a_list
from contract_lifecycle.domain.records.record import Record, Records
from contract_lifecycle.domain.rules import adjusted_contracts
from contract_lifecycle.domain.rules.months import last_trading_day, regular_months
from contract_lifecycle.domain.state.contracts import Product, Series, TermsChange
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import Message, joined

_STANDARD_SIZES = (*STANDARD_SIZE_OF_MINI, *STANDARD_SIZE_OF_MINI.values())


def apply_sightings(state: EngineState, records: Records) -> None:
    """Apply today's sightings: match each month seen to its series, and end the months that a whole source omits."""
    by_product: dict[Product, list[tuple[Record, Sighting]]] = defaultdict(list)
    for record in records:
        fact = record.fact
        assert isinstance(fact, Sighting)
        if product := _product_seen(state, record, fact):
            by_product[product].append((record, fact))
    # Leave out any product whose prefix has just passed to another underlying.
    by_product = {
        product: found
        for product, found in by_product.items()
        if state.contracts.products.get(product.symbol) is product
    }
    seen = (
        unrecorded_actions.AdjustedSighting(product, fact.symbol, fact.months, record)
        for product in by_product
        for record, fact in by_product[product]
        if fact.symbol.is_adjusted
    )
    with_missing_action = unrecorded_actions.detect_renames(state, seen)
    for product, sightings in by_product.items():
        is_in_daily_report = any(fact.event == "reported" for _, fact in sightings)
        product.unknown_because, product.last_seen = None, state.day
        for record, fact in sightings:
            reappearances.note_sighting(state, product, record)
            if fact.symbol == product.symbol:
                if not product.opened_by and not product.closed_on:
                    open_as_first_seen(state, product, record, fill=not is_in_daily_report)
                suspensions.resume_if_new(state, product, fact.months, record)
            _match_or_open_series(
                state, product, record, fact, is_missing_action_reported=product.underlying in with_missing_action
            )
        _end_omitted_months(state, product, sightings)


def _product_seen(state: EngineState, record: Record, fact: Sighting) -> Product | None:
    """Return the product that a sighting shows, or report the sighting as inert and return None."""
    if not isinstance(fact, MonthsSeen):
        return find_or_add_product(state, fact.symbol, fact.underlying, record)
    known = state.contracts.products.get(fact.symbol.product)
    if known and (known.live or known.opened_by):
        return known
    if underlying := state.registry.owner(fact.symbol, state.day):
        return find_or_add_product(state, fact.symbol, underlying, record)
    state.report_inert(record, prefix_not_in_a_list(fact.symbol.prefix))
    return None


def _match_or_open_series(
    state: EngineState, product: Product, record: Record, fact: Sighting, is_missing_action_reported: bool
) -> None:
    """Confirm the series of each month that a sighting shows, open those that are missing, and report conflicts.

    `is_missing_action_reported` says that a problem already names the underlying's unrecorded action, so an adjusted
    symbol that nothing explains is not reported again.
    """
    opened, expired = [], []
    differences: dict[tuple[Message, Decimal, Decimal], Series] = {}
    for month in fact.months:
        if series := adjusted_contracts.series_seen_live(state, product, fact.symbol, month):
            differences |= dict.fromkeys(_restate(state, series, record, fact), series)
        elif (last_day := last_trading_day(state.calendar, month)) < state.day:
            expired.append(month)
        else:
            deliverable = _first_terms(state, product, fact)
            listing = TermsChange(
                Listed, state.day, product, fact.symbol, deliverable, True, Cause(FIRST_SEEN, (record,))
            )
            opened.append(state.contracts.add_series(month, listing, last_day))
            opened[-1].note_seen(state.day)
    underlying, symbol = product.underlying, fact.symbol
    if (
        opened
        and symbol.is_adjusted
        and not any(s.current.symbol == symbol and s not in opened for s in product.live.values())
    ):
        # A tick file shows only the months that traded. Any other month listed by now may also be live, under this
        # adjusted symbol or a lower one.
        listed = regular_months(state.calendar, product.kind, state.day)
        product.possibly_live |= {(rank + 1, month) for rank in range(symbol.rank) for month in listed}
    for (term, ours, theirs), series in differences.items():
        message = Message.of_kind(
            "terms_differ",
            "{symbol} has {term} of {theirs} here, {ours} by the rules; this figure is used",
            symbol=symbol,
            term=term,
            theirs=theirs,
            ours=ours,
        )
        state.report_disputed_terms(series, term == TERM_NAMES["cash"], message, (record,))
    if expired:
        message = Message.of_kind(
            "seen_after_expiry",
            "{symbol} {months} had expired by then; a closed day or a news halt may be missing",
            symbol=symbol,
            months=joined(" ", expired),
        )
        state.report("inert", underlying, message, (record,))
    if opened and symbol.is_adjusted and None in opened[0].current.deliverable and not is_missing_action_reported:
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
    elif opened and not symbol.is_adjusted and product.closed_on:
        message = Message.of_kind(
            "seen_after_end",
            "{symbol} ended on {ended}, but was seen live after that",
            symbol=symbol,
            ended=product.closed_on,
        )
        state.report("disagreement", underlying, message, (record,))


def _first_terms(state: EngineState, product: Product, fact: Sighting) -> DeliverableTerms:
    """Return the deliverable of a series that is first known from a sighting."""
    if fact.symbol == product.symbol:
        return DeliverableTerms(product.size)
    cash = None if adjusted_contracts.holds_cash(product.kind, state.day) else ZERO
    return _with_stated_terms(DeliverableTerms(None, cash, None), product, fact)


def _with_stated_terms(old: DeliverableTerms, product: Product, fact: Sighting) -> DeliverableTerms:
    """Return the deliverable `old`, with each term that the sighting states in place of the old value."""
    if isinstance(fact, MonthsSeen | FinalSettlement):
        return old
    shares, cash = fact.shares or old.shares, old.cash if fact.cash is None else fact.cash
    rights = old.rights
    if rights is None and fact.shares:
        # An adjusted contract that still has its standard size and no cash can only have been renamed for a rights
        # issue.
        standard = shares == product.size if product.size else shares in _STANDARD_SIZES
        rights = (HeldRights(product.underlying),) if isinstance(fact, AdjustedTerms) and standard and not cash else ()
    # TAIFEX's table prints 0 as the rights' value until that value is fixed.
    if isinstance(fact, AdjustedTerms) and fact.rights_value:
        # TAIFEX's table gives one total value for all the rights issues in the deliverable.
        only = rights[0] if rights and len(rights) == 1 else HeldRights(product.underlying)
        rights = (only._replace(fixed_value=fact.rights_value),)
    return DeliverableTerms(shares, cash, rights, old.estimated and not fact.shares, old.also)


def _restate(
    state: EngineState, series: Series, record: Record, fact: Sighting
) -> list[tuple[Message, Decimal, Decimal]]:
    """Update a series with the terms that a sighting states, and return the terms that differ from the series' own.

    A user's row does not overrule terms that an exchange published.
    """
    current = series.current
    deliverable = _with_stated_terms(current.deliverable, current.product, fact)
    # A daily report confirms that an adjusted month is live, but says nothing of what it delivers.
    gives_terms = not fact.symbol.is_adjusted or getattr(fact, "shares", None) is not None
    differences = differing_terms(current.deliverable, deliverable)
    if differences and current.published and fact.publisher is None and current.cause.records[-1].fact.publisher:
        message = Message(
            "{symbol} {month} differs here from what TAIFEX published, which is used",
            symbol=fact.symbol,
            month=series.month,
        )
        state.report_disputed_terms(series, False, message, (record,))
        return []
    if deliverable != current.deliverable or (gives_terms and not current.published):
        cause = Cause(CONFIRMED if deliverable == current.deliverable else Message("terms restated"), (record,))
        series.restate(state.day, deliverable, gives_terms or current.published, cause)
    return differences


def _end_omitted_months(state: EngineState, product: Product, sightings: list[tuple[Record, Sighting]]) -> None:
    """End the product's live months that today's sources should show and do not.

    A daily report has every live month of the product, and TAIFEX's table of adjusted contracts has every adjusted
    month. A filtered table speaks only for the symbols that it names.
    """
    exhaustive = tuple(record for record, fact in sightings if fact.event in ("reported", "adjusted_terms"))
    if not exhaustive:
        return
    seen = {(fact.symbol, month) for _, fact in sightings for month in fact.months}
    if report := next((record for record in exhaustive if record.fact.event == "reported"), None):
        shown = {month for symbol, month in seen if symbol == product.symbol}
        suspensions.suspend_if_newest_are_lacking(state, product, shown, report)
    omitted = [series for slot, series in sorted(product.live.items()) if slot not in seen]
    if not report:
        omitted = [series for series in omitted if series.current.symbol.is_adjusted]
    if all(isinstance(record.fact, AdjustedTerms) and record.fact.partial for record in exhaustive):
        named = {fact.symbol for record, fact in sightings if record in exhaustive}
        omitted = [series for series in omitted if series.current.symbol in named]
    else:
        adjusted_contracts.note_every_adjusted_month(product, state.day)
    adjusted_contracts.leave_out(state, omitted, exhaustive)
