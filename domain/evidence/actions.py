"""One underlying's actions on one day, from however many sources, as one adjustment (rule 7)."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from contract_lifecycle.domain import events as ev
from contract_lifecycle.domain.amounts import ONE, ZERO, grouped, over, plus, times
from contract_lifecycle.domain.answers import Problem
from contract_lifecycle.domain.market import Records, Right, problem
from contract_lifecycle.domain.records import Record
from contract_lifecycle.domain.symbols import Kind, product_of

CASH_PAID_OUT_FROM = date(2011, 5, 3)  # rule 16
_PRECEDENCE = {"TAIFEX": 0, "TWSE": 1, "TPEx": 1, None: 2}


@dataclass(slots=True, eq=False)
class Action:
    underlying: str
    day: date
    records: Records = ()
    parts: list[str] = field(default_factory=list)  # each action, in words
    cash: Decimal | None = ZERO  # per old share
    factors: list[Decimal | None] = field(default_factory=list)  # new shares per old share, from each action
    ratio: Decimal | None = ONE
    issue: Right | None = None
    rights: Decimal | None = None  # per old share
    into: str | None = None
    notices: dict[str, ev.Notice] = field(default_factory=dict)  # by product
    disagreements: list[Problem] = field(default_factory=list)

    def holds_cash(self, kind: Kind) -> bool:
        """Whether cash joins the deliverable, or is an equity adjustment."""
        return kind == "option" or self.day < CASH_PAID_OUT_FROM

    def renames(self, kind: Kind) -> bool:
        return bool(self.factors or self.issue or self.notices) or (self.cash != 0 and self.holds_cash(kind))

    def of(self, *names: str) -> Records:
        return tuple(record for record in self.records if record.event.event in names)

    def pick(self, records: Records, term: str, absent: Any = None) -> Any:
        """The best source's value. Where the best ones disagree it is unknown: a guess could be booked."""
        given = [(record, value) for record in records if (value := getattr(record.event, term, None)) is not None]
        if not given:
            return None if any(term in getattr(record.event, "pending", ()) for record in records) else absent
        if len({value for _, value in given}) == 1:
            return given[0][1]
        top = min(_PRECEDENCE[record.event.publisher] for record, _ in given)
        best = {value for record, value in given if _PRECEDENCE[record.event.publisher] == top}
        chosen = best.pop() if len(best) == 1 else None
        said = ", ".join(f"{value} ({record.source})" for record, value in given)
        outcome = "it is unknown until one is corrected or retracted" if chosen is None else f"{chosen} is used"
        self.disagree(f"sources disagree on `{term}`: {said}; {outcome}", tuple(record for record, _ in given))
        return chosen

    def disagree(self, message: str, records: Records) -> None:
        self.disagreements.append(problem("disagreement", self.day, self.underlying, message, records))


def combine(underlying: str, day: date, records: Records) -> Action:
    action = Action(underlying, day, records)
    _dividend(action)
    for names in (("capital_reduction",), ("split",), ("merger", "share_swap")):
        if found := action.of(*names):
            _resizing(action, found)
    _total_cash(action)
    for factor in action.factors:
        action.ratio = times(action.ratio, factor)
    _notices(action)
    _rights_issue(action)
    return action


def _dividend(action: Action) -> None:
    records = action.of("dividend")
    action.cash = action.pick(records, "cash", ZERO)
    if action.cash != 0:
        action.parts.append(f"cash dividend of {_per_share(action.cash)}")
    stock = action.pick(records, "stock", ZERO)
    if stock != 0:
        action.factors.append(plus(ONE, stock))
        action.parts.append(f"stock dividend of {_per_share(stock)}")


def _resizing(action: Action, records: Records) -> None:
    ratio, cash = action.pick(records, "ratio"), action.pick(records, "cash", ZERO)
    action.factors.append(ratio)
    action.cash = plus(action.cash, cash)
    words = records[0].event.event.replace("_", " ")
    if isinstance(records[0].event, ev.Merger):
        action.into = action.pick(records, "into") or records[0].event.into
        words += f" into {action.into}"
    words += f" at a ratio of {grouped(ratio)}" if ratio else " at an unknown ratio"
    action.parts.append(words + ("" if cash == 0 else f" with cash of {_per_share(cash)}"))


def _per_share(amount: Decimal | None) -> str:
    return "an unknown amount" if amount is None else f"{grouped(amount)} a share"


def _total_cash(action: Action) -> None:
    reductions = action.of("capital_reduction")
    total = action.pick(reductions, "total_cash", ZERO)
    if total == 0:
        return
    if action.of("dividend") and len(reductions) > 1 and action.cash not in (None, total):
        action.disagree(f"refund and dividend add up to {action.cash}; TAIFEX's {total} is used", action.records)
    action.cash = total
    action.parts.append(f"refund and dividend of {_per_share(total)} in all")


def _notices(action: Action) -> None:
    for record in action.of("notice"):
        notice = record.event
        assert isinstance(notice, ev.Notice)
        for product in sorted({product_of(rename.from_symbol) for rename in notice.renames}):
            if action.notices.setdefault(product, notice).renames != notice.renames:
                action.disagree(f"two notices differ on {product}; retract the wrong one", action.of("notice"))
        if "cash" in notice.pending and action.cash == 0:
            action.cash = None
        # The standard contract's result gives the ratio for products that the notice does not name.
        standard = notice.standard_rename()
        implied = over(standard.shares, standard.shares_before) if standard else None
        if implied and (action.ratio is None or (not action.factors and implied != 1)):
            action.factors, action.ratio = [implied], implied
            action.parts.append(f"ratio of {grouped(implied)} by the notice")


def _rights_issue(action: Action) -> None:
    notices = [notice for notice in action.notices.values() if any(rename.rights for rename in notice.renames)]
    rows = action.of("rights_issue")
    if not rows and not notices:
        return
    records: tuple[Record, ...] = rows + action.of("notice")
    action.rights = action.pick(rows, "rights")
    for notice in notices:
        if action.rights is None and (standard := notice.standard_rename()) and standard.rights:
            action.rights = over(standard.rights[0].quantity, standard.shares_before)
    action.issue = Right(
        action.underlying,
        action.day,
        subscription_price=action.pick(rows, "subscription_price"),
        payment_date=action.pick(records, "payment_date"),
        cutoff=action.pick(records, "cutoff"),
    )
    price = action.issue.subscription_price
    action.parts.append(f"rights issue at a subscription price of {grouped(price)}" if price else "rights issue")
