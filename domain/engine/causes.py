"""The cause of each listing, adjustment and last trading day.

A *cause* says what happened, which rules were applied, and which records it rests on.
"""

from collections.abc import Hashable

from contract_lifecycle.domain.model.rule_citations import Rule
from contract_lifecycle.domain.model.statuses import Basis
from contract_lifecycle.domain.outcome.causes import LAST_TRADING_DAY, Action, Cause
from contract_lifecycle.domain.outcome.provenance import AdjustmentDetail
from contract_lifecycle.domain.rules import adjusted_contracts, adjustments, mergers, months, rights, second_securities
from contract_lifecycle.domain.rules.adjusted_contracts import has_opening_price, holds_cash
from contract_lifecycle.domain.state.contracts import Series, TermsChange
from contract_lifecycle.language.messages import Message


class Causes:
    """Builds and caches the causes of one pass of the engine.

    Series that change in the same way share one cause, so that their lifecycle event is put into words only once.
    """

    def __init__(self) -> None:
        self._listings: dict[Hashable, Cause] = {}
        self._adjustments: dict[Hashable, tuple[Cause, AdjustmentDetail]] = {}
        self._expiries: dict[Hashable, Cause] = {}

    def of_listing(self, series: Series) -> Cause:
        change = series.changes[0]
        key = change.cause, change.product, series.month.is_weekly, id(series.product_opened_by)
        if key not in self._listings:
            self._listings[key] = months.cause_of_listing(series)
        return self._listings[key]

    def of_adjustment(self, before: TermsChange, change: TermsChange) -> tuple[Cause, AdjustmentDetail]:
        key = id(change), before.symbol, before.deliverable
        if key not in self._adjustments:
            action = change.cause.action
            assert action
            cause = Cause(change.cause.what, change.cause.records, _rules_applied(action, before, change), action)
            self._adjustments[key] = cause, _adjustment_detail(action, before, change)
        return self._adjustments[key]

    def of_last_day(self, series: Series) -> Cause:
        """Return the cause of a series' last trading day.

        An ordinary expiry cites TAIFEX's final settlement if that is loaded. Otherwise it cites the records that first
        showed the product to be live, as the monthly roll does.
        """
        if end_cause := series.end_cause:
            return Cause(Message("last trading day, {why}", why=end_cause.what), end_cause.records, end_cause.rules)
        records = series.final_settlements or series.product_opened_by or series.changes[0].cause.records
        if id(records) not in self._expiries:
            self._expiries[id(records)] = Cause(LAST_TRADING_DAY, records, (months.EXPIRY,))
        return self._expiries[id(records)]

    def of_postponement(self, series: Series) -> Cause | None:
        """Return the cause to show for an expiry that a news halt is holding up.

        Return None if the series went during the halt, since it then has no last trading day to wait for.
        """
        if series.gone_by or not (postponement := series.end_cause):
            return None
        return Cause(
            Message("last trading day is {why}", why=postponement.what), postponement.records, postponement.rules
        )


def _rules_applied(action: Action, before: TermsChange, change: TermsChange) -> tuple[Rule, ...]:
    kind, old, new = change.product.kind, before.deliverable, change.deliverable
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
        (adjustments.RENAME, not action.into and before.symbol != change.symbol),
        (rights.RIGHTS_VALUE, action.issue),
        (months.CLOSED_DAY, any(record.fact.date != change.day for record in action.records)),
    )
    return tuple(rule for rule, applies in rules if applies)


def _adjustment_detail(action: Action, before: TermsChange, change: TermsChange) -> AdjustmentDetail:
    """Return an adjustment's basis, its cash per share and the ratio for its opening price."""
    basis: Basis = "estimated" if change.deliverable.estimated else "derived"
    if change.published and before.product.symbol in action.notices:
        basis = "published"
    return AdjustmentDetail(
        basis, action.cash, action.ratio if has_opening_price(action, change.product.kind) else None
    )
