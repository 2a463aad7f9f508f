"""A notice prints the result of an adjustment, and that beats what the rules derive."""

from collections.abc import Iterator

from contract_lifecycle.domain.evidence.notices import successor_symbols
from contract_lifecycle.domain.evidence.notices.chinese import ResolvedChineseNotice
from contract_lifecycle.domain.evidence.precedence import compared
from contract_lifecycle.domain.facts.notices import Notice, NoticeRename
from contract_lifecycle.domain.model.deliverable import TERM_NAMES, DeliverableTerms, HeldRights
from contract_lifecycle.domain.model.underlyings import UnderlyingDays
from contract_lifecycle.domain.outcome.causes import Action, Cause
from contract_lifecycle.domain.rules import adjusted_contracts, adjustments, months
from contract_lifecycle.domain.state.contracts import Product, Series, TermsChange, move
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import Figure, Message


def adjust(state: EngineState, action: Action, product: Product, notice: Notice, cause: Cause) -> None:
    """In a merger, what the notice does not move is left for the rules to move."""
    renames = [rename for rename in notice.renames if rename.from_symbol.product == product.symbol]
    renames = [rename for rename in renames if not action.into or rename.to_symbol.product != product.symbol]
    renames = successor_symbols.settled(state, action, notice, renames)
    unnamed = _end_the_rest(state, action, product, notice)
    targets = {r.to_symbol: _target(state, action, product, r) for r in renames}
    printed = {(rename.from_symbol, month): rename for rename in renames for month in rename.months}
    moves: list[tuple[Series, TermsChange]] = []
    differences: list[Message] = []
    for series in adjustments.series_to_adjust(state, product):
        if rename := printed.get((series.current.symbol, series.month)):
            derived = adjustments.derive(series, action, targets[rename.to_symbol], rename.to_symbol, cause)
            moves.append((series, step := _as_printed(series, action, rename, derived)))
            differences += _differences(action, derived, step)
            series.surely_live_until = state.day
            if (code := step.product.underlying) != product.underlying:  # printed, so it rests on no earlier day
                series.merger_arrivals += ((state.day, UnderlyingDays(code, state.day, state.day)),)
            if product.kind == "option":
                series.size = rename.multiplier or series.size
    for difference in dict.fromkeys(differences):
        state.report("disagreement", action.underlying, difference, action.records)
    is_renamed = any(rename.from_symbol != rename.to_symbol for rename in renames)
    if not action.into:
        moves += _by_the_rules(state, action, unnamed, is_renamed, set(targets), cause)
    move(moves)
    product.unknown_because, product.last_seen = None, state.day
    if is_renamed:
        product.delisted_months.clear()
        state.schedule.listings_due.pop(product, None)
    for listed in dict.fromkeys(targets.values()) if is_renamed else ():
        _relist(state, action, listed, notice, is_own=listed is product)


def _end_the_rest(state: EngineState, action: Action, product: Product, notice: Notice) -> list[Series]:
    """Returns the series of the symbols that a partial notice does not speak for."""
    printed = {(rename.from_symbol, month) for rename in notice.renames for month in rename.months}
    unlisted = [s for s in adjustments.series_to_adjust(state, product) if (s.current.symbol, s.month) not in printed]
    unnamed = []
    if isinstance(notice, ResolvedChineseNotice) and notice.partial:
        unnamed = [series for series in unlisted if all(symbol != series.current.symbol for symbol, _ in printed)]
    else:
        adjusted_contracts.note_every_adjusted_month(product, state.day)
    adjusted_contracts.leave_out(
        state, [series for series in unlisted if series not in unnamed], action.records_named("notice")
    )
    return unnamed


def _by_the_rules(
    state: EngineState, action: Action, unnamed: list[Series], is_renamed: bool, taken: set[str], cause: Cause
) -> Iterator[tuple[Series, TermsChange]]:
    for series in unnamed:
        product = series.current.product
        symbol = product.symbol.at_rank(series.current.symbol.rank + is_renamed)
        if symbol and symbol not in taken:
            yield series, adjustments.derive(series, action, product, symbol, cause)
        else:
            adjusted_contracts.leave_out(state, [series], action.records_named("notice"))


def _target(state: EngineState, action: Action, product: Product, rename: NoticeRename) -> Product:
    if rename.to_symbol.product == product.symbol:
        return product
    return successor_symbols.vacated(state, action, rename.to_symbol)


def _as_printed(series: Series, action: Action, rename: NoticeRename, derived: TermsChange) -> TermsChange:
    held = DeliverableTerms(rename.shares, rename.cash, _rights(series, action, rename), also=derived.deliverable.also)
    paid = derived.equity_adjustment if rename.equity_adjustment is None else rename.equity_adjustment
    return derived._replace(deliverable=held, published=True, equity_adjustment=paid)


def _rights(series: Series, action: Action, rename: NoticeRename) -> tuple[HeldRights, ...]:
    old = series.current.deliverable
    earlier, old_shares = old.rights or (), rename.shares_before or old.shares
    if not (action.issue and rename.has_rights):
        return earlier or (HeldRights(action.underlying),) * rename.has_rights
    english = (r for record in action.records_named("notice") for r in getattr(record.fact, "renames", ()))
    parts = (part for r in (rename, *english) if r.from_symbol == rename.from_symbol for part in r.rights)
    if part := next((part for part in parts if series.month in part.months), None):
        return *earlier, action.issue._replace(old_shares=old_shares, quantity=part.quantity, priced_on=part.priced_on)
    return *earlier, adjustments.new_right(action.issue, old_shares, action.rights)


def _differences(action: Action, derived: TermsChange, printed: TermsChange) -> Iterator[Message]:
    ours, theirs = derived.deliverable, printed.deliverable
    found: list[tuple[Message, Figure, Figure]] = [*compared(ours, theirs)]
    if len(ours.rights or ()) > len(theirs.rights or ()):
        found.append((TERM_NAMES["rights"], Message("some"), Message("none")))
    if action.is_cash_implied:  # from a figure that was rounded down, so it is no second source
        found = [difference for difference in found if difference[0] != TERM_NAMES["cash"]]
    elif derived.equity_adjustment not in (None, printed.equity_adjustment):
        found.append((Message("equity adjustment"), derived.equity_adjustment, printed.equity_adjustment))
    return (
        Message(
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
    """An English notice always says if anything is listed again. Where a Chinese one is silent, rule 11 holds."""
    records = action.records_named("notice")
    relistings = [relisting for relisting in notice.relisted if relisting.symbol == product.symbol]
    if not relistings and is_own and isinstance(notice, ResolvedChineseNotice):
        state.schedule.listings_due[product] = Cause(
            Message("listed again after the rename"), records, (adjustments.RELISTING,)
        )
    for relisting in relistings:
        product.size, product.opened_by = relisting.shares, product.opened_by or records
        again = Cause(Message("listed again after the rename, by the notice"), records, (adjustments.RELISTING,))
        months.list_months(
            state, product, relisting.months or months.months_to_list(state, product), again, bool(relisting.months)
        )
        for month in relisting.months or ():
            if listed := product.live.get((product.symbol, month)):
                listed.last_seen = state.day
