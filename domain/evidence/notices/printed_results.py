"""Applies the results that a notice prints for an adjustment, which beat the results that the rules derive.

A partial notice is one that may not have been read to its end, so it speaks only for the symbols that it names.
"""

from collections.abc import Iterator

from contract_lifecycle.domain.evidence.notices import successor_symbols
from contract_lifecycle.domain.evidence.notices.chinese import ResolvedChineseNotice
from contract_lifecycle.domain.evidence.precedence import differing_terms
from contract_lifecycle.domain.facts.notices import Notice, NoticeRename
from contract_lifecycle.domain.model.deliverable import TERM_NAMES, DeliverableTerms, HeldRights
from contract_lifecycle.domain.model.underlyings import UnderlyingDays
from contract_lifecycle.domain.outcome.causes import Action, Cause
from contract_lifecycle.domain.rules import adjusted_contracts, adjustments, months
from contract_lifecycle.domain.state.contracts import Product, Series, TermsChange, move
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import Figure, Message


def adjust(state: EngineState, action: Action, product: Product, notice: Notice, cause: Cause) -> None:
    """Adjust a product's series as the notice prints them, and report where the rules would give another result.

    In a merger, any series that the notice does not move to the successor is left for the rules to move.
    """
    renames = [rename for rename in notice.renames if rename.from_symbol.product == product.symbol]
    renames = [rename for rename in renames if not action.into or rename.to_symbol.product != product.symbol]
    renames = successor_symbols.resolve_conditional_symbols(state, action, notice, renames)
    unnamed = _end_omitted_months(state, action, product, notice)
    targets = {r.to_symbol: _target_product(state, action, product, r) for r in renames}
    printed = {(rename.from_symbol, month): rename for rename in renames for month in rename.months}
    moves: list[tuple[Series, TermsChange]] = []
    differences: list[Message] = []
    for series in adjustments.series_to_adjust(state, product):
        if rename := printed.get((series.current.symbol, series.month)):
            derived = adjustments.derive(series, action, targets[rename.to_symbol], rename.to_symbol, cause)
            moves.append((series, change := _as_printed(series, action, rename, derived)))
            differences += _differences(action, derived, change)
            series.surely_live_until = state.day
            # The notice prints the merged contract's symbol, so that symbol does not depend on the successor's earlier
            # actions.
            if (code := change.product.underlying) != product.underlying:
                series.merger_arrivals += ((state.day, UnderlyingDays(code, state.day, state.day)),)
            if product.kind == "option":
                series.size = rename.multiplier or series.size
    for difference in dict.fromkeys(differences):
        state.report("disagreement", action.underlying, difference, action.records)
    is_renamed = any(rename.from_symbol != rename.to_symbol for rename in renames)
    if not action.into:
        moves += _moves_by_the_rules(state, action, unnamed, is_renamed, set(targets), cause)
    move(moves)
    product.unknown_because, product.last_seen = None, state.day
    if is_renamed:
        product.delisted_months.clear()
        state.schedule.listings_due.pop(product, None)
    for listed in dict.fromkeys(targets.values()) if is_renamed else ():
        _relist(state, action, listed, notice, is_own=listed is product)


def _end_omitted_months(state: EngineState, action: Action, product: Product, notice: Notice) -> list[Series]:
    """End the product's months that the notice omits, and return the series whose symbols a partial notice never names.

    The returned series stay live, since the notice may have been cut short before it reached them.
    """
    printed = {(rename.from_symbol, month) for rename in notice.renames for month in rename.months}
    omitted = [s for s in adjustments.series_to_adjust(state, product) if (s.current.symbol, s.month) not in printed]
    unnamed = []
    if isinstance(notice, ResolvedChineseNotice) and notice.partial:
        unnamed = [series for series in omitted if all(symbol != series.current.symbol for symbol, _ in printed)]
    else:
        adjusted_contracts.note_every_adjusted_month(product, state.day)
    adjusted_contracts.leave_out(
        state, [series for series in omitted if series not in unnamed], action.records_named("notice")
    )
    return unnamed


def _moves_by_the_rules(
    state: EngineState, action: Action, unnamed: list[Series], is_renamed: bool, taken: set[str], cause: Cause
) -> Iterator[tuple[Series, TermsChange]]:
    """Yield the change that the rules give each series that a partial notice does not name.

    A series is ended instead if the notice gives its new symbol to another contract, or if no symbol is left.
    """
    for series in unnamed:
        product = series.current.product
        symbol = adjustments.symbol_after(product, series.current.symbol, is_renamed)
        if symbol and symbol not in taken:
            yield series, adjustments.derive(series, action, product, symbol, cause)
        else:
            adjusted_contracts.leave_out(state, [series], action.records_named("notice"))


def _target_product(state: EngineState, action: Action, product: Product, rename: NoticeRename) -> Product:
    """Return the product that a rename moves a contract to. In a merger, first free the new symbol at the successor."""
    if rename.to_symbol.product == product.symbol:
        return product
    return successor_symbols.vacate_symbol(state, action, rename.to_symbol)


def _as_printed(series: Series, action: Action, rename: NoticeRename, derived: TermsChange) -> TermsChange:
    """Return the change that the rules derived, but with the notice's deliverable and equity adjustment."""
    deliverable = DeliverableTerms(
        rename.shares, rename.cash, _rights_after(series, action, rename), also=derived.deliverable.also
    )
    equity_adjustment = derived.equity_adjustment if rename.equity_adjustment is None else rename.equity_adjustment
    return derived._replace(deliverable=deliverable, published=True, equity_adjustment=equity_adjustment)


def _rights_after(series: Series, action: Action, rename: NoticeRename) -> tuple[HeldRights, ...]:
    """Return the rights in a series' deliverable after the action, using any quantity that a notice prints."""
    old = series.current.deliverable
    earlier, old_shares = old.rights or (), rename.shares_before or old.shares
    if not (action.issue and rename.has_rights):
        if rename.has_rights and not earlier:
            return (HeldRights(action.underlying),)
        return earlier
    english = (r for record in action.records_named("notice") for r in getattr(record.fact, "renames", ()))
    parts = (part for r in (rename, *english) if r.from_symbol == rename.from_symbol for part in r.rights)
    if part := next((part for part in parts if series.month in part.months), None):
        return *earlier, action.issue._replace(old_shares=old_shares, quantity=part.quantity, priced_on=part.priced_on)
    return *earlier, adjustments.new_right(action.issue, old_shares, action.rights)


def _differences(action: Action, derived: TermsChange, printed: TermsChange) -> Iterator[Message]:
    """Yield a message for each term on which the notice and the rules disagree."""
    ours, theirs = derived.deliverable, printed.deliverable
    found: list[tuple[Message, Figure, Figure]] = [*differing_terms(ours, theirs)]
    if len(ours.rights or ()) > len(theirs.rights or ()):
        found.append((TERM_NAMES["rights"], Message("some"), Message("none")))
    # The cash per share was worked out from the notice's own rounded-down amount, so comparing the two would prove
    # nothing.
    if action.is_cash_implied:
        found = [difference for difference in found if difference[0] != TERM_NAMES["cash"]]
    elif derived.equity_adjustment not in (None, printed.equity_adjustment):
        found.append((Message("equity adjustment"), derived.equity_adjustment, printed.equity_adjustment))
    return (
        Message.of_kind(
            "notice_differs",
            "{symbol} has {term} of {theirs} by the notice, {ours} by the rules; the notice is used. An earlier "
            "action may be missing or wrong",
            symbol=printed.symbol,
            term=term,
            theirs=b,
            ours=a,
        )
        for term, a, b in found
    )


def _relist(state: EngineState, action: Action, product: Product, notice: Notice, is_own: bool) -> None:
    """List the product's standard months again after a rename, as the notice says.

    An English notice always says if anything is listed again. Where a Chinese notice is silent, a full set of months is
    listed (rule 11), but only if `is_own` says that this is the adjusted product and not a successor's.
    """
    records = action.records_named("notice")
    relistings = [relisting for relisting in notice.relisted if relisting.symbol == product.symbol]
    if not relistings and is_own and isinstance(notice, ResolvedChineseNotice):
        state.schedule.listings_due[product] = adjustments.listed_again(records)
    for relisting in relistings:
        product.size, product.opened_by = relisting.shares, product.opened_by or records
        again = Cause(Message("listed again after the rename, by the notice"), records, (adjustments.RELISTING,))
        months.list_months(
            state, product, relisting.months or months.months_to_list(state, product), again, bool(relisting.months)
        )
        for month in relisting.months or ():
            if listed := product.live.get((product.symbol, month)):
                listed.note_seen(state.day)
