"""The cause of each listing, adjustment and last day, with the rules that were applied and the facts behind it."""

from collections.abc import Hashable

from contract_lifecycle.domain.model.deliverable import DeliverableTerms
from contract_lifecycle.domain.model.rule_citations import Rule
from contract_lifecycle.domain.model.statuses import Basis
from contract_lifecycle.domain.outcome.causes import LAST_TRADING_DAY, Action, Cause
from contract_lifecycle.domain.outcome.provenance import AdjustmentDetail
from contract_lifecycle.domain.rules import adjusted_contracts, adjustments, mergers, months, rights, second_securities
from contract_lifecycle.domain.rules.adjusted_contracts import has_opening_price, holds_cash
from contract_lifecycle.domain.state.contracts import Series, TermsChange
from contract_lifecycle.language.messages import Message


class Causes:
    """For one pass. Series that change alike are given one cause, so that their event is put into words once."""

    def __init__(self) -> None:
        self._listings: dict[Hashable, Cause] = {}
        self._adjustments: dict[Hashable, tuple[Cause, AdjustmentDetail]] = {}
        self._expiries: dict[Hashable, Cause] = {}

    def of_listing(self, series: Series) -> Cause:
        step = series.changes[0]
        key = step.cause, step.product, series.month.is_weekly, id(series.product_opened_by)
        if key not in self._listings:
            self._listings[key] = months.cause_of_listing(series)
        return self._listings[key]

    def of_adjustment(self, series: Series, before: TermsChange, step: TermsChange) -> tuple[Cause, AdjustmentDetail]:
        key = id(step), before.symbol, before.deliverable, series.size, bool(series.unknown_from)
        if key not in self._adjustments:
            action = step.cause.action
            assert action
            cause = Cause(step.cause.what, step.cause.records, _rules_applied(action, before, step), action)
            self._adjustments[key] = cause, _detail(series, action, before, step)
        return self._adjustments[key]

    def of_last_day(self, series: Series) -> Cause:
        """A usual expiry rests on the facts that opened the series' product, as the roll does."""
        if moved := series.end_cause:
            return Cause(Message("last trading day, {why}", why=moved.what), moved.records, moved.rules)
        records = series.final_settlements or series.product_opened_by or series.changes[0].cause.records
        if id(records) not in self._expiries:
            self._expiries[id(records)] = Cause(LAST_TRADING_DAY, records, (months.EXPIRY,))
        return self._expiries[id(records)]

    def of_postponement(self, series: Series) -> Cause | None:
        """None for a series that went while it was held up, since it then has no last trading day to wait for."""
        if series.gone_by or not (held_up := series.end_cause):
            return None
        return Cause(Message("last trading day is {why}", why=held_up.what), held_up.records, held_up.rules)


def _rules_applied(action: Action, before: TermsChange, step: TermsChange) -> tuple[Rule, ...]:
    kind, old, new = step.product.kind, before.deliverable, step.deliverable
    rules = (
        (adjustments.ONE_ADJUSTMENT, len(action.parts) > 1),
        (adjustments.SPLIT, action.records_named("split")),
        (adjustments.FUTURES_CASH, action.cash != 0 and not holds_cash(kind, action.day)),
        (adjusted_contracts.OLD_CASH, kind == "future" and new.cash != old.cash),
        (adjustments.CASH_ACCUMULATES, new.cash != 0),
        (adjustments.ROUNDING, action.parts),
        (mergers.MERGER, action.into),
        (second_securities.SECOND_SECURITY, action.also),
        (second_securities.ALSO_IS_NOT_SCALED, old.also and action.factors),
        (adjustments.RENAME, not action.into and before.symbol != step.symbol),
        (rights.RIGHTS_VALUE, action.issue),
        (months.CLOSED_DAY, any(record.fact.date != step.day for record in action.records)),
    )
    return tuple(rule for rule, applies in rules if applies)


def _detail(series: Series, action: Action, before: TermsChange, step: TermsChange) -> AdjustmentDetail:
    held, standard = step.deliverable, None
    if series.unknown_from and held.shares is None and before.symbol == before.product.symbol:
        held, paid = adjustments.adjusted(DeliverableTerms(series.size), action, step.product.kind)
        standard = held.with_valued(()), paid
    basis: Basis = "estimated" if held.estimated else "derived"
    if step.published and before.product.symbol in action.notices:
        basis = "published"
    return AdjustmentDetail(
        basis, action.cash, action.ratio if has_opening_price(action, step.product.kind) else None, standard
    )
