"""Adjustments: what a dividend, a rights issue, a reduction or a split does to a contract."""

from decimal import Decimal

from contract_lifecycle.domain.lifecycle import Adjusted
from contract_lifecycle.domain.model.amounts import ZERO, four_places, plus, times, whole_dollars
from contract_lifecycle.domain.model.deliverable import DeliverableTerms, HeldRights
from contract_lifecycle.domain.model.identifiers.symbols import Kind, Symbol
from contract_lifecycle.domain.model.rule_citations import (
    NOTICES,
    TEST_SCRIPT,
    TRADING_RULES,
    assumed,
    published,
    reported,
)
from contract_lifecycle.domain.outcome.causes import Action, Cause
from contract_lifecycle.domain.records.record import Records
from contract_lifecycle.domain.rules import months, second_securities
from contract_lifecycle.domain.rules.adjusted_contracts import CASH_PAID_OUT_FROM, holds_cash
from contract_lifecycle.domain.state.contracts import Product, Series, TermsChange, move
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import Message

ONE_ADJUSTMENT = published(
    7,
    Message(
        "all of a company's corporate actions on one day make one adjustment, which is worked out from the "
        "shares that the contract had before."
    ),
    TEST_SCRIPT,
)
FUTURES_CASH = published(
    7, Message("for a future, cash such as a dividend is credited to longs and debited to shorts."), TEST_SCRIPT
)
OPTIONS_CASH = published(7, Message("for an option, cash such as a dividend is added to the deliverable."), TEST_SCRIPT)
STOCK_DIVIDEND = published(
    7, Message("a stock dividend multiplies a contract's shares by (1 + the new shares per old share)."), TEST_SCRIPT
)
RIGHTS_ISSUE = published(
    7, Message("a rights issue adds subscription rights to the deliverable, and does not change its shares."), NOTICES
)
REDUCTION = published(
    7,
    Message(
        "a capital reduction multiplies a contract's shares by its ratio on the day that trading resumes. Any "
        "refund is treated like a cash dividend."
    ),
    TEST_SCRIPT,
)
SPLIT = reported(
    7,
    Message("a split renames the contract, and multiplies its shares by the split's ratio."),
    caveat=Message("assumed for a par value change"),
)
ROUNDING = published(
    8,
    Message("a contract's shares and rights are rounded to 4 decimals, and its cash is rounded down to a whole NT$."),
    TRADING_RULES,
    caveat=Message("rounding a half up is assumed"),
)
CASH_ACCUMULATES = published(
    9,
    Message(
        "the cash in a deliverable adds up from one adjustment to the next, and is not multiplied by a later "
        "adjustment's ratio."
    ),
    TRADING_RULES,
)
RIGHTS_ARE_NOT_SCALED = reported(
    9, Message("the rights in a deliverable are not multiplied by a later adjustment's ratio.")
)
# No kind of fact states such a change, so none can reach an adjustment. If a stock exchange's table shows the changed
# amount, TAIFEX's figure beats it: see evidence/precedence.py.
LATE_CHANGE_OF_DIVIDEND = published(
    30,
    Message("if the issuer changes a dividend on or after the effective date, the adjustment stays as it was."),
    NOTICES,
)


def adjusted(old: DeliverableTerms, action: Action, kind: Kind) -> tuple[DeliverableTerms, Decimal | None]:
    """Return the deliverable after an action, and the equity adjustment on one long contract."""
    shares = four_places(times(old.shares, action.ratio)) if action.factors else old.shares
    cash = whole_dollars(times(old.shares, action.cash))
    rights = old.rights
    if action.issue and rights is not None:
        rights = (*rights, new_right(action.issue, old.shares, action.rights))
    also = second_securities.held_after(old, action)
    estimated = shares is not None and (old.estimated or action.is_estimate)
    if holds_cash(kind, action.day):
        return DeliverableTerms(shares, plus(old.cash, cash), rights, estimated, also), ZERO
    if action.day == CASH_PAID_OUT_FROM:
        return DeliverableTerms(shares, ZERO, rights, estimated, also), plus(old.cash, cash)
    return DeliverableTerms(shares, old.cash, rights, estimated, also), cash


def new_right(issue: HeldRights, old_shares: Decimal | None, per_share: Decimal | None) -> HeldRights:
    return issue._replace(old_shares=old_shares, quantity=four_places(times(old_shares, per_share)))


def derive(series: Series, action: Action, product: Product, symbol: Symbol, cause: Cause) -> TermsChange:
    """Return the change of terms that the rules give a series when an action puts it under `symbol`."""
    current = series.current
    deliverable, equity = adjusted(current.deliverable, action, product.kind)
    is_published = current.published and symbol == current.symbol and deliverable == current.deliverable
    return TermsChange(Adjusted, action.day, product, symbol, deliverable, is_published, cause, equity)


WHAT_RENAMES = published(
    7,
    Message(
        "any change to the deliverable renames the contract. A cash dividend therefore renames an option, but "
        "not a future."
    ),
    TEST_SCRIPT,
)


def renames(action: Action, kind: Kind) -> bool:
    """Return whether an action moves contracts of this kind to their next symbol, as from CLF to CL1."""
    if action.factors or action.issue or (action.cash != 0 and holds_cash(kind, action.day)):
        return True
    return bool(action.notices) and not all(notice.is_for_cash_alone for notice in action.notices.values())


RENAME = published(
    10,
    Message(
        "in a rename, all of the product's live symbols move up at once. For example, CLF becomes CL1 while "
        "CL1 becomes CL2."
    ),
    NOTICES,
)
OVER_A_VACANCY = assumed(
    10,
    Message(
        "a rename does not fill gaps, so CL2 becomes CL3 even if there is no CL1. An adjusted option's letters "
        "skip F and O."
    ),
)
RELISTING = published(
    11, Message("on the day of a rename, a new standard contract is listed for each of the usual months."), NOTICES
)
NO_RELISTING = assumed(
    11,
    Message(
        "no new standard contract follows a rename while listings are suspended, or after the company has "
        "merged into another."
    ),
)


def adjust(state: EngineState, action: Action, product: Product, cause: Cause) -> None:
    """Adjust a product's live series by the rules. After a rename, schedule new standard months for today."""
    renamed = renames(action, product.kind)
    moves = []
    # Most months of a symbol have the same terms, so each distinct set of terms is adjusted only once.
    derived: dict[tuple[str, DeliverableTerms, bool], TermsChange] = {}
    for series in series_to_adjust(state, product):
        current = series.current
        terms = (current.symbol, current.deliverable, current.published)
        if terms not in derived:
            symbol = symbol_after(product, current.symbol, renamed)
            if symbol is None:
                no_symbol_left(state, series, action)
                continue
            derived[terms] = derive(series, action, product, symbol, cause)
        moves.append((series, derived[terms]))
    move(moves)
    if renamed:
        product.delisted_months.clear()
        if product.suspension and not product.suspension.needs_a_resumption:
            # Listings may have resumed unseen, and any months that were listed then are renamed too.
            listed = months.regular_months(state.calendar, product.kind, state.calendar.before(state.day))
            product.possibly_live |= {(0, month) for month in listed}
        state.schedule.listings_due[product] = listed_again(action.records)


def listed_again(records: Records) -> Cause:
    """Return the cause of the new standard months that follow a rename (rule 11)."""
    return Cause(Message("listed again after the rename"), records, (RELISTING,))


def symbol_after(product: Product, symbol: Symbol, renamed: bool) -> Symbol | None:
    """Return the symbol that a series has after an adjustment, or None if a rename has no symbol left to give it."""
    return product.symbol.at_rank(symbol.rank + 1 if renamed else symbol.rank)


def adjust_not_known_live(state: EngineState, action: Action, product: Product, cause: Cause) -> None:
    """Adjust the product's contracts that are not known to be live: those that sources omitted or only implied.

    They are renamed along with the live series, so that they are recognised if a later source shows them.
    """
    renamed, moves = renames(action, product.kind), []
    for slot, series in list(product.left_out.items()):
        symbol = symbol_after(product, slot[0], renamed)
        if symbol and series.last_trading_day >= state.day > series.changes[0].day:
            moves.append((series, derive(series, action, product, symbol, cause)))
        else:
            del product.left_out[slot]
    move(moves)
    if renamed:
        product.possibly_live = {(rank + 1, month) for rank, month in product.possibly_live}


LAST_SYMBOL = assumed(
    None,
    Message(
        "there is no symbol after a future's 9 or an option's Z. A contract that would be renamed past those is ended, "
        "and is listed as a problem."
    ),
)


def no_symbol_left(state: EngineState, series: Series, action: Action) -> None:
    """End a series that needs a new symbol when its product has none left, and report the problem."""
    what = Message(
        "no symbol is left for {symbol} {month} to move to, so it is taken as gone",
        symbol=series.current.symbol,
        month=series.month,
    )
    state.report(
        "unknown",
        action.underlying,
        Message.of_kind("notice_would_say", "{what}; the notice would say", what=what),
        action.records,
    )
    series.drop(state.day, Cause(what, action.records))


EXPIRING_MONTH = published(
    12, Message("a month that expires on an adjustment's effective date is still adjusted."), TRADING_RULES
)
NEW_MONTH = reported(12, Message("a month that is first listed on an adjustment's effective date is not adjusted."))


def series_to_adjust(state: EngineState, product: Product) -> list[Series]:
    """Return the product's series that today's action adjusts: the live series that were listed before today."""
    live, day = product.live, state.day
    return [series for slot in sorted(live) if (series := live[slot]).changes[0].day < day]
