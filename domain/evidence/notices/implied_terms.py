"""What a day's notices say of an action: which notice governs each product, and the figures per share that it implies.

Where several notices name one product, the one that governs is the one whose results are used.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import reduce

from contract_lifecycle.domain.evidence.notices.chinese import ResolvedChineseNotice
from contract_lifecycle.domain.facts.notices import Notice, NoticeAction
from contract_lifecycle.domain.model.amounts import EXACT, ONE, four_places, over, times, total, whole_dollars
from contract_lifecycle.domain.model.deliverable import TERM_NAMES
from contract_lifecycle.domain.model.identifiers.symbols import PREFIX, STANDARD_SIZE_OF_MINI, Symbol
from contract_lifecycle.domain.model.rule_citations import assumed
from contract_lifecycle.domain.outcome.causes import Action
from contract_lifecycle.language.messages import Figure, Message, joined

_MONTHS, _NONE = Message("months"), Message("none")
CHINESE_GOVERNS = assumed(
    None,
    Message(
        "if there are several notices for one adjustment, the latest Chinese notice governs, as the English notices "
        "themselves say. The terms of any rights are still taken from the English notice."
    ),
)
NOT_NAMED = assumed(
    None,
    Message(
        "if a notice does not name one of the underlying's products, such as its mini, that product is "
        "adjusted with the notice's amounts per share."
    ),
)


def add_to_action(action: Action) -> None:
    """Choose the notice that governs each product, and give the action the successor, ratio and cash it implies."""
    by_product: dict[Symbol, list[Notice]] = defaultdict(list)
    for record in action.records_named("notice"):
        notice = record.fact
        assert isinstance(notice, Notice)
        for product in sorted({rename.from_symbol.product for rename in notice.renames}):
            by_product[product].append(notice)
    for product, notices in by_product.items():
        action.notices[product] = chosen = max(notices, key=lambda n: (_precedence(n), _fullness(n)))
        for other in notices:
            for message in _differences(product, chosen, other):
                action.disagree(message, action.records_named("notice"))
    if chinese := [notice for notice in action.notices.values() if isinstance(notice, ResolvedChineseNotice)]:
        _use_successor(action, next((notice.into for notice in chinese if notice.into), None))
    for notice in action.notices.values():
        _use_letter_ratio(action, notice)
        _use_letter_cash(action, notice)
    for notice in action.notices.values():
        _use_implied_ratio(action, notice)
        _use_implied_cash(action, notice)


def _precedence(notice: Notice) -> tuple[bool, date]:
    """Return a sort key for notices, where the highest governs: Chinese over English, and then the latest issued."""
    return isinstance(notice, ResolvedChineseNotice), notice.announced or date.min


def _fullness(notice: Notice) -> tuple[bool, bool]:
    """Return a sort key for two readings of one notice, where the highest is the one that says more."""
    return not (isinstance(notice, ResolvedChineseNotice) and notice.partial), bool(_letter_actions(notice))


def _letter_actions(notice: Notice) -> tuple[NoticeAction, ...]:
    return notice.actions if isinstance(notice, ResolvedChineseNotice) else ()


def _differences(product: Symbol, chosen: Notice, other: Notice) -> Iterator[Message]:
    """Yield a message for each way in which another notice contradicts the chosen notice about a product.

    A notice that a later one in the same language amends is no contradiction.
    """
    if isinstance(chosen, ResolvedChineseNotice) and not isinstance(other, ResolvedChineseNotice):
        chinese, english = _terms_by_symbol(product, chosen), _terms_by_symbol(product, other)
        for symbol in sorted(
            chinese.keys() | (english.keys() if not chosen.partial else set()), key=lambda symbol: symbol.rank
        ):
            ours, theirs = chinese.get(symbol, {_MONTHS: _NONE}), english.get(symbol, {_MONTHS: _NONE})
            for term in (term for term in ours if ours[term] != theirs.get(term, ours[term])):
                yield Message(
                    "the notices differ on the {term} of {symbol}: {chinese} in Chinese, {english} in English; the "
                    "Chinese governs",
                    symbol=symbol,
                    term=term,
                    chinese=ours[term],
                    english=theirs[term],
                )
    elif _terms_by_symbol(product, chosen, in_full=True) != _terms_by_symbol(product, other, in_full=True):
        is_amended = other.announced and _precedence(other) < _precedence(chosen)
        if not is_amended:
            yield Message("two notices differ on {product}; retract the wrong one", product=product)


def _terms_by_symbol(product: Symbol, notice: Notice, in_full: bool = False) -> dict[Symbol, dict[Message, Figure]]:
    """Return the terms that a notice prints for each old symbol of a product, for comparison with another notice.

    The quantities of rights and the equity adjustment are included only if `in_full` is set.
    """
    found: dict[Symbol, dict[Message, Figure]] = {}
    for rename in (rename for rename in notice.renames if rename.from_symbol.product == product):
        months = sorted(m for r in notice.renames if r.from_symbol == rename.from_symbol for m in r.months)
        quantities = tuple(part.quantity for part in rename.rights)
        found[rename.from_symbol] = {
            Message("new symbol"): rename.to_symbol,
            _MONTHS: " ".join(months),
            TERM_NAMES["shares"]: rename.shares,
            TERM_NAMES["cash"]: rename.cash,
            TERM_NAMES["rights"]: joined(" ", quantities)
            if in_full
            else Message("some")
            if rename.has_rights
            else _NONE,
            Message("equity adjustment"): rename.equity_adjustment if in_full else None,
        }
    return found


def _use_successor(action: Action, into: str | None) -> None:
    """Make the successor that a Chinese notice names the action's successor, and note any disagreement."""
    # If the notice gives only the successor's prefix, the recorded merger says which company that is.
    if into == action.into or (into and action.into and PREFIX.fullmatch(into)):
        return
    if action.into is None:
        action.parts.append(Message("{what} into {into}", what=Message("merger"), into=into))
    else:
        action.disagree(
            Message(
                "the successor is {theirs} by the notice, {ours} by another source; the notice is used",
                theirs=into or _NONE,
                ours=action.into,
            ),
            action.records,
        )
    action.into = into


def _use_letter_ratio(action: Action, notice: Notice) -> None:
    """Take the action's ratio from a notice's letter, unless another source gives one that has the same result."""
    factors = [part.ratio for part in _letter_actions(notice) if part.ratio]
    ratio, standard = reduce(EXACT.multiply, factors, ONE), notice.standard_rename()
    if not (factors and standard):
        return
    if action.factors and action.ratio and not action.is_estimate:
        if four_places(times(standard.shares_before, action.ratio)) == standard.shares:
            return
        _report_other_amount(action, Message("the ratio"), ratio, action.ratio)
    action.factors, action.ratio, action.is_estimate = [*factors], ratio, False
    action.parts.append(Message("ratio of {ratio} by the notice", ratio=ratio))


def _use_letter_cash(action: Action, notice: Notice) -> None:
    """Take the action's cash from a notice's letter, unless another source gives an amount that has the same result."""
    cash, standard = total(part.cash for part in _letter_actions(notice) if part.cash), notice.standard_rename()
    if not cash:
        return
    if action.cash:
        size = (standard or notice.renames[0]).shares_before
        if whole_dollars(times(size, action.cash)) == whole_dollars(times(size, cash)):
            return
        _report_other_amount(action, Message("the cash a share"), cash, action.cash)
    action.cash = cash
    action.parts.append(Message("cash of {amount} a share by the notice", amount=cash))


def _report_other_amount(action: Action, term: Message, by_the_notice: Decimal, other: Decimal) -> None:
    action.disagree(
        Message.of_kind(
            "notice_differs",
            "{term} is {theirs} by the notice, {ours} by another source; the notice is used",
            term=term,
            theirs=by_the_notice,
            ours=other,
        ),
        action.records,
    )


def _use_implied_ratio(action: Action, notice: Notice) -> None:
    """Take the action's share ratio from the notice's standard contract, unless another source states it exactly.

    If the notice changes the shares and nothing gives a ratio, the ratio becomes unknown.
    """
    standard = notice.standard_rename()
    implied = over(standard.shares, standard.shares_before) if standard else None
    if implied and (action.ratio is None or action.is_estimate or (not action.factors and implied != 1)):
        action.factors, action.ratio, action.is_estimate = [implied], implied, False
        action.parts.append(Message("ratio of {ratio} by the notice", ratio=implied))
    elif not (implied or action.factors) and all(rename.shares != rename.shares_before for rename in notice.renames):
        action.factors, action.ratio = [None], None


def _use_implied_cash(action: Action, notice: Notice) -> None:
    """Work out an action's missing cash per share from what a Chinese notice pays on a standard contract.

    That payment is rounded to the dollar, but still gives the exact amount for another contract of the same size, and
    for a mini.
    """
    if "cash" not in notice.pending or action.cash:
        return
    action.cash = None
    standard = [r for r in notice.renames if r.shares_before and not r.from_symbol.is_adjusted]
    standard = [rename for rename in standard if rename.shares_before not in STANDARD_SIZE_OF_MINI]
    paid = [(r.shares_before, amount) for r in standard if (amount := r.equity_adjustment or r.cash)]
    if paid and isinstance(notice, ResolvedChineseNotice):
        size, amount = max(paid)
        action.cash, action.is_cash_implied = over(amount, size), True
        action.parts.append(Message("cash of {amount} a share by the notice", amount=action.cash))


def states_an_issue(notice: Notice) -> bool:
    """Return whether the notice shows a new rights issue.

    The standard contract decides where the notice has one, because an adjusted contract's rights may come from an
    earlier issue.
    """
    if standard := notice.standard_rename():
        return standard.has_rights
    return any(
        r.rights or (r.has_rights and r.shares == r.shares_before and not r.equity_adjustment) for r in notice.renames
    )
