"""One underlying's actions on one day, from however many sources, as one adjustment (rule 7)."""

from datetime import date
from decimal import Decimal

from contract_lifecycle.domain.evidence import estimated_ratios, repeated_actions, unrecorded_actions
from contract_lifecycle.domain.evidence.notices import implied_terms, printed_results
from contract_lifecycle.domain.evidence.notices.chinese import ResolvedChineseNotice
from contract_lifecycle.domain.evidence.precedence import agree, pick
from contract_lifecycle.domain.facts.actions import Merger
from contract_lifecycle.domain.facts.notices import Notice
from contract_lifecycle.domain.model.amounts import ONE, ZERO, over, plus, times
from contract_lifecycle.domain.model.deliverable import HeldRights, SecondSecurity
from contract_lifecycle.domain.model.symbols import PREFIX
from contract_lifecycle.domain.outcome.causes import Action, Cause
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
    action = Action(underlying, day, records)
    named = {record.fact.event for record in records}
    _dividend(action)
    for names in (("capital_reduction",), ("split",), ("merger", "share_swap")):
        if not named.isdisjoint(names):
            _resizing(action, action.records_named(*names))
    if "capital_reduction" in named:
        _total_cash(action)
    for factor in action.factors:
        action.ratio = times(action.ratio, factor)
    if not named.isdisjoint(("notice", "rights_issue")):
        implied_terms.take_in(action)
        _rights_issue(action)
    return action


def _dividend(action: Action) -> None:
    records = action.records_named("dividend")
    action.cash = pick(records, "cash", action.disagree, ZERO)
    if action.cash != 0:
        action.parts.append(Message("cash dividend of {amount}", amount=_per_share(action.cash)))
    stock = pick(records, "stock", action.disagree, ZERO)
    if stock is None and not _is_stated(records, "stock"):
        stock, action.is_estimate = estimated_ratios.stock_dividend(_ex_rights(action, records))
    if stock != 0:
        action.factors.append(plus(ONE, stock))
        action.parts.append(
            _marked(Message("stock dividend of {amount}", amount=_per_share(stock)), action.is_estimate)
        )


def _is_stated(records: Records, term: str) -> bool:
    """If so and it is unknown, the sources disagree, and an estimate does not settle that."""
    return any(getattr(record.fact, term, None) is not None for record in records)


def _marked(what: Message, is_estimate: bool) -> Message:
    return Message("{what} (estimated)", what=what) if is_estimate else what


def _ex_rights(action: Action, records: Records) -> estimated_ratios.ExRights:
    close, drop, reference, rounded = (
        pick(records, term, action.disagree) for term in ("close", "price_drop", "reference_price", "rounded_stock")
    )
    issues = action.records_named("rights_issue")
    issue = [pick(issues, term, lambda *_: None) for term in ("issued", "subscription_price")] if issues else []
    return estimated_ratios.ExRights(close, drop, reference, action.cash, rounded, *issue)


def _resizing(action: Action, records: Records) -> None:
    ratio, cash = pick(records, "ratio", action.disagree), pick(records, "cash", action.disagree, ZERO)
    is_estimate = False
    if records[0].fact.event == "split" and not _is_stated(records, "ratio"):
        ratio = estimated_ratios.split_ratio(
            *(pick(records, term, action.disagree) for term in ("close", "reference_price"))
        )
        is_estimate = ratio is not None
    action.factors.append(ratio)
    action.is_estimate |= is_estimate
    action.cash = plus(action.cash, cash)
    what = _RESIZINGS[records[0].fact.event]
    if isinstance(records[0].fact, Merger):
        action.into = pick(records, "into", action.disagree) or records[0].fact.into
        what = Message("{what} into {into}", what=what, into=action.into)
    what = (
        Message("{what} at a ratio of {ratio}", what=what, ratio=ratio)
        if ratio
        else Message("{what} at an unknown ratio", what=what)
    )
    what = _marked(what, is_estimate)
    if second := min(filter(None, (getattr(record.fact, "also", None) for record in records)), default=None):
        security = pick(records, "also", action.disagree)
        action.also = SecondSecurity(security or second, security and pick(records, "also_ratio", action.disagree))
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


def _total_cash(action: Action) -> None:
    reductions = action.records_named("capital_reduction")
    total = pick(reductions, "total_cash", action.disagree, ZERO)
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


def _rights_issue(action: Action) -> None:
    notices = [record.fact for record in action.records_named("notice") if isinstance(record.fact, Notice)]
    rows = action.records_named("rights_issue")
    if not rows and not any(map(implied_terms.states_an_issue, action.notices.values())):
        return
    records = rows + action.records_named("notice")
    action.rights = pick(rows, "rights", action.disagree)
    for notice in notices:
        if action.rights is None and (standard := notice.standard_rename()) and standard.rights:
            action.rights = over(standard.rights[0].quantity, standard.shares_before)
    action.issue = HeldRights(
        action.underlying,
        action.day,
        subscription_price=pick(rows, "subscription_price", action.disagree),
        payment_date=pick(records, "payment_date", action.disagree),
        cutoff=pick(records, "cutoff", action.disagree),
    )
    price = action.issue.subscription_price
    action.parts.append(
        Message("rights issue at a subscription price of {price}", price=price) if price else Message("rights issue")
    )


def apply_todays(state: EngineState, records: Records) -> None:
    """The records were combined into one action for each underlying before the pass began."""
    for action in mergers.in_order(state.stocks.actions_by_day[state.day]):
        halts.resume_if_resized(state, action)
        _apply(state, action)


def _apply(state: EngineState, action: Action) -> None:
    what = joined(COMMA_AND, action.parts) if action.parts else Message("adjustment by notice")
    cause = Cause(what, action.records, action=action)
    state.stocks.past_actions.setdefault(action.underlying, []).append(action)
    _adjust_live(state, action, cause)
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
            adjustments.adjust_unseen(state, action, product, cause)


def _unlisted_prefix(state: EngineState, action: Action, record: Record) -> str | None:
    """One that TAIFEX adjusts, and that no other source knows."""
    prefix: str | None = getattr(record.fact, "prefix", None)
    return None if prefix and state.registry.has_prefix(action.underlying, prefix) else prefix


def _adjust_live(state: EngineState, action: Action, cause: Cause) -> None:
    """By the notice for the products that one names, and otherwise by the rules."""
    products = state.contracts.products_of(action.underlying)
    moved = [series for product in products for series in adjustments.series_to_adjust(state, product)]
    if not moved:
        for record in action.records:
            if products:
                state.inert(record, Message("every contract was first listed that day or had ended (rule 12)"))
            elif not _unlisted_prefix(state, action, record):
                state.no_product(record, action.underlying)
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
    is_a_strangers = PREFIX.fullmatch(into)  # a notice gave the prefix, and nothing says whose it is
    for product in products:
        if isinstance(notice := action.notices.get(product.symbol), ResolvedChineseNotice) and not is_a_strangers:
            printed_results.adjust(state, action, product, notice, cause)
    mergers.merge(state, action, into, products, cause)
    if is_a_strangers:
        why = Message(
            "no source says whose prefix {prefix} is; import a list, a final settlement or an `in_list` row that "
            "names it",
            prefix=into,
        )
        unrecorded_actions.mark_end_unknown(state, action.underlying, products, Cause(why, action.records))


def _report_unknown_terms(state: EngineState, action: Action, steps: list[TermsChange]) -> None:
    issues = [r for step in steps for r in step.deliverable.rights or () if r.ex_date == state.day]
    unknown = {
        Message.of_kind(
            "no_shares",
            "no source gives the shares of this adjustment; run `backfill`, or import the notice, the exchange's "
            "detail page, the list of underlyings or an event row",
        ): action.ratio is None and any(step.deliverable.shares is None for step in steps),
        Message.of_kind(
            "no_cash",
            "no source gives the cash of this adjustment; run `backfill`, or import TAIFEX's ContractAdj table, the "
            "exchange's detail page or an event row with `cash`",
        ): action.cash is None and any(None in (s.equity_adjustment, s.deliverable.cash) for s in steps),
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
