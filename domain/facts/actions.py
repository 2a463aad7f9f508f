"""Facts about corporate actions: dividends, rights issues, capital reductions, splits and mergers.

The module also holds the later facts that bear on a rights issue: a change of its terms, its withdrawal, and the
closing price that values the rights. Cash and ratios are per old share.
"""

from typing import Any, Literal, Self

from pydantic import model_validator

from contract_lifecycle.domain.facts import term_types as f
from contract_lifecycle.domain.facts.base import UnderlyingFact
from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.language.messages import Message


class CorporateAction(UnderlyingFact):
    prefix: f.Prefix | None = None  # the prefix of the product for which TAIFEX's table lists the action
    # The kinds of dividend that the source says are due, without giving their exact amounts.
    pending: tuple[Literal["cash", "stock"], ...] = ()
    # The day under which TWSE files the action's detail page, if that is not the action's `date`.
    filed: f.AnyDay | None = None
    # The stock's close before the action, and the reference price that the stock exchange set for the action's day.
    # evidence/estimated_ratios.py estimates a missing ratio from these prices.
    close: f.Price | None = None
    reference_price: f.Price | None = None


class Dividend(CorporateAction):
    event: Literal["dividend"]
    cash: f.CashPerShare | None = None
    stock: f.StockPerShare | None = None
    rounded_stock: f.StockPerShare | None = None  # new shares per share, as rounded on TWSE's detail page
    # The value of the rights plus the dividend (權值+息值), by which the stock's price falls on the ex-date.
    price_drop: f.PriceChange | None = None

    @model_validator(mode="after")
    def _pays_something(self) -> Self:
        if not (self.cash or self.stock or self.pending):
            raise InvalidValueError(Message("a dividend needs `cash` or `stock` above zero"))
        return self


class RightsIssue(CorporateAction):
    event: Literal["rights_issue"]
    rights: f.Ratio | None = None
    subscription_price: f.Price | None = None
    payment_date: f.Day | None = None
    issued: f.Ratio | None = None  # all new shares per old share, including those for employees and the public

    @model_validator(mode="after")
    def _paid_after_ex_date(self) -> Self:
        if self.payment_date and self.payment_date < self.date:
            raise InvalidValueError(
                Message(
                    "`payment_date` {payment_date} is before the ex-date {date}; check both",
                    payment_date=self.payment_date,
                    date=self.date,
                )
            )
        return self


class Resizing(CorporateAction):
    """A capital reduction or a split, which turns each old share into `ratio` new shares."""

    event: Literal["capital_reduction", "split"]
    ratio: f.Ratio | None = None
    cash: f.CashPerShare | None = None
    # The refund plus any dividend, per share, since TAIFEX gives only their sum.
    total_cash: f.CashPerShare | None = None

    @model_validator(mode="after")
    def _has_ratio(self) -> Self:
        if self.ratio is None and self.is_from_a_user:
            raise InvalidValueError(Message("a {event} needs `ratio`, the new shares per old share", event=self.event))
        if self.event == "capital_reduction" and self.ratio and self.ratio > 1:
            raise InvalidValueError(Message("a capital_reduction's `ratio` is new shares per old share, so at most 1"))
        return self


class Merger(CorporateAction):
    """A merger or share swap, which turns each share into `ratio` shares of the successor, `into`."""

    event: Literal["merger", "share_swap"]
    into: f.Code
    ratio: f.Ratio
    cash: f.CashPerShare | None = None
    also: f.Code | None = None  # the code of a second security that the merger pays, at `also_ratio` per share
    also_ratio: f.Ratio | None = None

    @model_validator(mode="before")
    @classmethod
    def _pays_shares(cls, terms: dict[str, Any]) -> dict[str, Any]:
        if terms.get("cash") and not terms.get("ratio"):
            raise InvalidValueError(
                Message(
                    "a merger needs `into` and a `ratio` above zero. One for cash alone is a delisting (rule 27): "
                    "write a `delist` row, dated on the contracts' last trading day, with the cash in `note`"
                )
            )
        return terms

    @model_validator(mode="after")
    def _has_successor(self) -> Self:
        if self.into == self.underlying:
            raise InvalidValueError(Message("`into` is the underlying itself; give the successor's code"))
        if (self.also is None) != (self.also_ratio is None):
            raise InvalidValueError(
                Message("`also` and `also_ratio` go together: a second security, and its shares per share")
            )
        if self.also in (self.into, self.underlying):
            raise InvalidValueError(Message("`also` is a second security, so it is neither `into` nor the underlying"))
        return self


class Merging(UnderlyingFact):
    """A fact that TAIFEX adjusted an underlying's contracts for a merger, without naming the successor or terms."""

    allowed_in_event_file = False
    event: Literal["merging"]
    prefix: f.Prefix | None = None


class RightsChange(UnderlyingFact):
    """A change that the issuer made to the terms of its latest rights issue."""

    event: Literal["rights_changed"]
    rights: f.Ratio | None = None
    subscription_price: f.Price | None = None
    payment_date: f.Day | None = None

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not (self.rights or self.subscription_price or self.payment_date):
            raise InvalidValueError(Message("rights_changed needs `rights`, `subscription_price` or `payment_date`"))
        return self


class RightsWithdrawal(UnderlyingFact):
    event: Literal["rights_withdrawn"]


class ClosingPrice(UnderlyingFact):
    event: Literal["closing_price"]
    price: f.Price
