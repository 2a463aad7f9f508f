"""What a day's notices say of its action: which of them governs, and the figures per share that they imply."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from contract_lifecycle.domain.evidence.notices.chinese import ResolvedChineseNotice
from contract_lifecycle.domain.facts.notices import Notice
from contract_lifecycle.domain.model.amounts import over
from contract_lifecycle.domain.model.deliverable import TERM_NAMES
from contract_lifecycle.domain.model.rule_citations import assumed
from contract_lifecycle.domain.model.symbols import PREFIX, STANDARD_SIZE_OF_MINI, Symbol
from contract_lifecycle.domain.outcome.causes import Action
from contract_lifecycle.language.messages import Figure, Message, joined

_MONTHS, _NONE = Message("months"), Message("none")
CHINESE_GOVERNS = assumed(
    None,
    Message(
        "of several notices for one day, the Chinese one that was issued last governs, as the English ones say. "
        "An English notice still gives the terms of the rights."
    ),
)
NOT_NAMED = assumed(
    None,
    Message("a product that a notice does not name, such as a mini, is adjusted with the notice's figures per share."),
)


def take_in(action: Action) -> None:
    by_product: dict[Symbol, list[Notice]] = defaultdict(list)
    for record in action.records_named("notice"):
        notice = record.fact
        assert isinstance(notice, Notice)
        for product in sorted({rename.from_symbol.product for rename in notice.renames}):
            by_product[product].append(notice)
    for product, notices in by_product.items():
        action.notices[product] = chosen = max(notices, key=_standing)
        for other in notices:
            for message in _differences(product, chosen, other):
                action.disagree(message, action.records_named("notice"))
    if governing := [notice for notice in action.notices.values() if isinstance(notice, ResolvedChineseNotice)]:
        _successor(action, next((notice.into for notice in governing if notice.into), None))
    for notice in action.notices.values():
        _ratio(action, notice)
        _cash(action, notice)


def _standing(notice: Notice) -> tuple[bool, date]:
    return isinstance(notice, ResolvedChineseNotice), notice.announced or date.min


def _differences(product: Symbol, chosen: Notice, other: Notice) -> Iterator[Message]:
    if isinstance(chosen, ResolvedChineseNotice) and not isinstance(other, ResolvedChineseNotice):
        chinese, english = _by_symbol(product, chosen), _by_symbol(product, other)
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
    elif _by_symbol(product, chosen, in_full=True) != _by_symbol(product, other, in_full=True):
        is_amended = other.announced and _standing(other) < _standing(chosen)
        yield from [Message("two notices differ on {product}; retract the wrong one", product=product)] * (
            not is_amended
        )


def _by_symbol(product: Symbol, notice: Notice, in_full: bool = False) -> dict[Symbol, dict[Message, Figure]]:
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


def _successor(action: Action, into: str | None) -> None:
    if into == action.into or (into and action.into and PREFIX.fullmatch(into)):  # the merger's row says whose that is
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


def _ratio(action: Action, notice: Notice) -> None:
    standard = notice.standard_rename()
    implied = over(standard.shares, standard.shares_before) if standard else None
    if implied and (action.ratio is None or action.is_estimate or (not action.factors and implied != 1)):
        action.factors, action.ratio, action.is_estimate = [implied], implied, False
        action.parts.append(Message("ratio of {ratio} by the notice", ratio=implied))
    elif not (implied or action.factors) and all(rename.shares != rename.shares_before for rename in notice.renames):
        action.factors, action.ratio = [None], None


def _cash(action: Action, notice: Notice) -> None:
    """What a standard contract was paid, to the dollar, is exact for another of its size and for a mini."""
    if "cash" not in notice.pending or action.cash:
        return
    action.cash = None
    standard = [r for r in notice.renames if r.shares_before and not r.from_symbol.rank]
    standard = [rename for rename in standard if rename.shares_before not in STANDARD_SIZE_OF_MINI]
    paid = [(r.shares_before, amount) for r in standard if (amount := r.equity_adjustment or r.cash)]
    if paid and isinstance(notice, ResolvedChineseNotice):
        size, amount = max(paid)
        action.cash, action.is_cash_implied = over(amount, size), True
        action.parts.append(Message("cash of {amount} a share by the notice", amount=action.cash))


def states_an_issue(notice: Notice) -> bool:
    """An adjusted contract's rights may be from an earlier one."""
    if standard := notice.standard_rename():
        return standard.has_rights
    return any(
        r.rights or (r.has_rights and r.shares == r.shares_before and not r.equity_adjustment) for r in notice.renames
    )
