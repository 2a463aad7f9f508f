"""Combines an underlying's actions of one day, from all their sources, into one adjustment (rule 7), and applies it.

A resizing is an action that turns each share into another number of shares: a capital reduction, split, merger or share
swap.
"""

from datetime import date
from decimal import Decimal

from contract_lifecycle.domain.evidence import estimated_ratios, repeated_actions, unrecorded_actions
from contract_lifecycle.domain.evidence.notices import implied_terms, printed_results
from contract_lifecycle.domain.evidence.notices.chinese import ResolvedChineseNotice
from contract_lifecycle.domain.evidence.precedence import agree, best_value
from contract_lifecycle.domain.facts.actions import Merger
from contract_lifecycle.domain.facts.notices import Notice
from contract_lifecycle.domain.model.amounts import ONE, ZERO, over, plus, times
from contract_lifecycle.domain.model.deliverable import HeldRights, SecondSecurity
from contract_lifecycle.domain.model.identifiers.symbols import PREFIX
from contract_lifecycle.domain.outcome.causes import Action, Cause
from contract_lifecycle.domain.outcome.problems import prefix_owner_unknown
from contract_lifecycle.domain.records.record import Record, Records
from contract_lifecycle.domain.rules import adjustments, halts, mergers
from contract_lifecycle.domain.state.contracts import Product, TermsChange
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.language.messages import COMMA_AND, Message, joined
from contract_lifecycle.language.numerals import plain

_RESIZINGS = {
    "capital_reduction": Message("capital reduction"),
    "split": Message("split"),
    "merger": Message("merger"),
    "share_swap": Message("share swap"),
}


def combine(underlying: str, day: date, records: Records) -> Action:
    """Return the single action that an underlying's records of one day describe."""
    action = Action(underlying, day, records)
    named = {record.fact.event for record in records}
    _add_dividend(action)
    for names in (("capital_reduction",), ("split",), ("merger", "share_swap")):
        if not named.isdisjoint(names):
            _add_resizing(action, action.records_named(*names))
    if "capital_reduction" in named:
        _use_total_cash(action)
    for factor in action.factors:
        action.ratio = times(action.ratio, factor)
    if not named.isdisjoint(("notice", "rights_issue")):
        implied_terms.add_to_action(action)
        _add_rights_issue(action)
    return action


def _add_dividend(action: Action) -> None:
    records = action.records_named("dividend")
    action.cash = best_value(records, "cash", action.disagree, ZERO)
    if action.cash != 0:
        action.parts.append(Message("cash dividend of {amount}", amount=_per_share(action.cash)))
    stock = best_value(records, "stock", action.disagree, ZERO)
    if stock is None and not _is_stated(records, "stock"):
        stock, action.is_estimate = estimated_ratios.stock_dividend(_ex_rights_figures(action, records))
    if stock != 0:
        action.factors.append(plus(ONE, stock))
        action.parts.append(
            _marked_if_estimated(Message("stock dividend of {amount}", amount=_per_share(stock)), action.is_estimate)
        )


def _is_stated(records: Records, term: str) -> bool:
    """Return whether any source gives a value for the term.

    A term that is stated and still unknown is one on which the sources disagree, so it must not be estimated.
    """
    return any(getattr(record.fact, term, None) is not None for record in records)


def _marked_if_estimated(what: Message, is_estimate: bool) -> Message:
    return Message("{what} (estimated)", what=what) if is_estimate else what


def _ex_rights_figures(action: Action, records: Records) -> estimated_ratios.ExRights:
    """Return the prices and other figures from which the action's stock dividend can be estimated."""
    close, drop, reference, rounded = (
        best_value(records, term, action.disagree)
        for term in ("close", "price_drop", "reference_price", "rounded_stock")
    )
    issues = action.records_named("rights_issue")
    issue = [best_value(issues, term, lambda *_: None) for term in ("issued", "subscription_price")] if issues else []
    return estimated_ratios.ExRights(close, drop, reference, action.cash, rounded, *issue)


def _add_resizing(action: Action, records: Records) -> None:
    """Add a capital reduction, split, merger or share swap to the action."""
    ratio, cash = best_value(records, "ratio", action.disagree), best_value(records, "cash", action.disagree, ZERO)
    is_estimate = False
    if records[0].fact.event == "split" and not _is_stated(records, "ratio"):
        ratio = estimated_ratios.split_ratio(
            *(best_value(records, term, action.disagree) for term in ("close", "reference_price"))
        )
        is_estimate = ratio is not None
    action.factors.append(ratio)
    action.is_estimate |= is_estimate
    action.cash = plus(action.cash, cash)
    what = _RESIZINGS[records[0].fact.event]
    if isinstance(records[0].fact, Merger):
        action.into = best_value(records, "into", action.disagree) or records[0].fact.into
        what = Message("{what} into {into}", what=what, into=action.into)
    what = (
        Message("{what} at a ratio of {ratio}", what=what, ratio=ratio)
        if ratio
        else Message("{what} at an unknown ratio", what=what)
    )
    what = _marked_if_estimated(what, is_estimate)
    if second := min(filter(None, (getattr(record.fact, "also", None) for record in records)), default=None):
        security = best_value(records, "also", action.disagree)
        action.also = SecondSecurity(
            security or second, security and best_value(records, "also_ratio", action.disagree)
        )
        what = Message(
            "{what}, plus {ratio} of {security} a share",
            what=what,
            ratio=action.also.shares,
            security=action.also.security,
        )
    action.parts.append(
        what if cash == 0 else Message("{what} with cash of {amount}", what=what, amount=_per_share(cash))
    )


def _per_share(amount: Decimal | None) -> Message:
    return Message("an unknown amount") if amount is None else Message("{amount} a share", amount=amount)


def _use_total_cash(action: Action) -> None:
    """Take the action's cash from TAIFEX's total of a capital reduction's refund and dividend, if there is one."""
    reductions = action.records_named("capital_reduction")
    total = best_value(reductions, "total_cash", action.disagree, ZERO)
    if total == 0:
        return
    if (
        action.records_named("dividend")
        and len(reductions) > 1
        and action.cash
        and not agree("cash", action.cash, total)
    ):
        action.disagree(
            Message(
                "refund and dividend add up to {sum}; TAIFEX's {total} is used",
                sum=plain(action.cash),
                total=plain(total),
            ),
            action.records,
        )
    action.cash = total
    action.parts.append(Message("refund and dividend of {amount} in all", amount=_per_share(total)))


def _add_rights_issue(action: Action) -> None:
    notices = [record.fact for record in action.records_named("notice") if isinstance(record.fact, Notice)]
    rows = action.records_named("rights_issue")
    if not rows and not any(map(implied_terms.states_an_issue, action.notices.values())):
        return
    records = rows + action.records_named("notice")
    action.rights = best_value(rows, "rights", action.disagree)
    for notice in notices:
        if action.rights is None and (standard := notice.standard_rename()) and standard.rights:
            action.rights = over(standard.rights[0].quantity, standard.shares_before)
    action.issue = HeldRights(
        action.underlying,
        action.day,
        subscription_price=best_value(rows, "subscription_price", action.disagree),
        payment_date=best_value(records, "payment_date", action.disagree),
        cutoff=best_value(records, "cutoff", action.disagree),
    )
    price = action.issue.subscription_price
    action.parts.append(
        Message("rights issue at a subscription price of {price}", price=price) if price else Message("rights issue")
    )


def apply_todays(state: EngineState, records: Records) -> None:
    """Apply today's corporate actions to the contracts.

    `records` is unused, because the records were combined into one action for each underlying before the engine's pass
    began.
    """
    for action in mergers.in_order(state.stocks.actions_by_day[state.day]):
        halts.resume_if_resized(state, action)
        _apply(state, action)


def _apply(state: EngineState, action: Action) -> None:
    what = joined(COMMA_AND, action.parts) if action.parts else Message("adjustment by notice")
    cause = Cause(what, action.records, action=action)
    state.stocks.past_actions.setdefault(action.underlying, []).append(action)
    _adjust_live_series(state, action, cause)
    for record in action.records:
        if prefix := _unlisted_prefix(state, action, record):
            message = Message.of_kind(
                "prefix_not_listed",
                "TAIFEX names {prefix} as a product of {underlying}, and no loaded list has it; import a newer list "
                "of underlyings, or run `sync`",
                prefix=prefix,
                underlying=action.underlying,
            )
            state.report(
                "unknown" if state.contracts.products_of(action.underlying) else "inert",
                action.underlying,
                message,
                (record,),
            )
    for product in state.contracts.products.values():
        if (product.left_out or product.possibly_live) and product.underlying == action.underlying:
            adjustments.adjust_not_known_live(state, action, product, cause)


def _unlisted_prefix(state: EngineState, action: Action, record: Record) -> str | None:
    """Return the prefix that TAIFEX's table names in this record, if no other source ties it to the underlying."""
    prefix: str | None = getattr(record.fact, "prefix", None)
    return None if prefix and state.registry.has_prefix(action.underlying, prefix) else prefix


def _adjust_live_series(state: EngineState, action: Action, cause: Cause) -> None:
    """Adjust the underlying's live series: by the notice for each product that has one, and otherwise by the rules."""
    products = state.contracts.products_of(action.underlying)
    moved = [series for product in products for series in adjustments.series_to_adjust(state, product)]
    if not moved:
        for record in action.records:
            if products:
                state.report_inert(record, Message("every contract was first listed that day or had ended (rule 12)"))
            elif not _unlisted_prefix(state, action, record):
                state.report_no_product(record, action.underlying)
        if not (products and action.into):
            return
    state.diagnostics.problems += action.disagreements
    repeated_actions.report(state, action)
    if action.issue:
        state.stocks.latest_issue[action.underlying] = state.day
    if action.into:
        _merge(state, action, action.into, products, cause)
    else:
        for product in products:
            if notice := action.notices.get(product.symbol):
                printed_results.adjust(state, action, product, notice, cause)
            else:
                adjustments.adjust(state, action, product, cause)
    if action.issue or action.ratio is None or action.cash is None:
        _report_unknown_terms(state, action, [s.current for s in moved if s.current.cause is cause])


def _merge(state: EngineState, action: Action, into: str, products: list[Product], cause: Cause) -> None:
    """Move the products' series to the successor: first as a Chinese notice prints them, and the rest by the rules."""
    # `into` is a prefix, not a stock code, when a notice gave the successor's prefix and no source says whose it is.
    is_successor_unknown = PREFIX.fullmatch(into)
    for product in products:
        if isinstance(notice := action.notices.get(product.symbol), ResolvedChineseNotice) and not is_successor_unknown:
            printed_results.adjust(state, action, product, notice, cause)
    mergers.merge(state, action, into, products, cause)
    if is_successor_unknown:
        why = prefix_owner_unknown(into)
        unrecorded_actions.mark_end_unknown(state, action.underlying, products, Cause(why, action.records))


def _report_unknown_terms(state: EngineState, action: Action, changes: list[TermsChange]) -> None:
    """Report each term that the adjustment needed and that no source gives, with where to find it."""
    issues = [r for change in changes for r in change.deliverable.rights or () if r.ex_date == state.day]
    unknown = {
        Message.of_kind(
            "no_shares",
            "no source gives the shares of this adjustment; run `backfill`, or import the notice, the exchange's "
            "detail page, the list of underlyings or an event row",
        ): action.ratio is None and any(change.deliverable.shares is None for change in changes),
        Message.of_kind(
            "no_cash",
            "no source gives the cash of this adjustment; run `backfill`, or import TAIFEX's ContractAdj table, the "
            "exchange's detail page or an event row with `cash`",
        ): action.cash is None and any(None in (s.equity_adjustment, s.deliverable.cash) for s in changes),
        Message.of_kind(
            "no_rights_quantity",
            "no source gives the rights quantity of this adjustment; import the English notice, the ex-rights table "
            "of TWSE or TPEx, or a rights_issue row with `rights`",
        ): action.rights is None and any(right.quantity is None for right in issues),
        Message.of_kind(
            "no_subscription_price",
            "no source gives the subscription price of this adjustment; import the ex-rights table of TWSE or TPEx, "
            "or a rights_issue row with `subscription_price`",
        ): any(right.subscription_price is None for right in issues),
        Message.of_kind(
            "no_payment_day",
            "no source gives the payment day of this adjustment; import the English notice or a rights_issue row with "
            "`payment_date`",
        ): any(r.payment_date is None and r.priced_on != "settlement" for r in issues),
    }
    for message, is_unknown in unknown.items():
        if is_unknown:
            state.report("unknown", action.underlying, message, action.records)
