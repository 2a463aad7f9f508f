"""Reads the corporate actions that a Chinese notice's letter names, and checks their amounts against its tables.

An amount is kept only if the tables bear it out. One that they contradict refuses the notice if the letter is *clear*:
every such figure in it is in a known phrase, and each action has just one. Otherwise our reading may be what is wrong,
so the amount is dropped and the tables stand.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from functools import reduce
from typing import Any, Literal

from contract_lifecycle.domain.evidence.coverage import is_etf
from contract_lifecycle.domain.facts.notices import ActionKind
from contract_lifecycle.domain.facts.term_types import MAX_PLACES
from contract_lifecycle.domain.model.amounts import EXACT, ONE, ZERO, four_places, places, whole_dollars
from contract_lifecycle.domain.model.identifiers.symbols import STANDARD_SIZE_OF_MINI, Symbol
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.taifex.notices.printed_terms import Part, PartError

Term = Literal["cash", "ratio"]
Rename = dict[str, Any]
MERGERS: tuple[ActionKind, ...] = ("merger", "share_swap")
_PAR_VALUE = Decimal(10)  # The usual par value, in which a stock dividend may be stated.
_WORDS: dict[ActionKind, str] = {
    "cash_dividend": "現金股[利息]|收益分配|分配收益|分派收益|配息|除息|公積[配發分派放]{0,2}現金",
    "stock_dividend": "股票股利|轉增資|無償配[股發]",
    "rights_issue": "現金增資",
    "capital_reduction": "減資",
    "split": "分割|變更股?票?面額|面額變更",
    "merger": "(?<!部位)合併(?!計算)|併入",
    "share_swap": "股份轉換",
}
_KIND = re.compile("|".join(f"(?P<{kind}>{words})" for kind, words in _WORDS.items()))
_NUMBER = r"(?:[1-9][0-9]{0,2}(?:,[0-9]{3}){1,2}|[1-9][0-9]{0,5}|0)(?:\.[0-9]{1,14})?"
_UNIT = "個?受益權單位|單位|股"
# Matches an amount for a share or for a thousand, as in 每股配發0.8元 and 每仟股換發900股.
_AMOUNT = re.compile(
    rf"每(?:(?P<thousand>[1一壹]?[仟千]|1,?000)|[1一壹])?(?:{_UNIT})(?P<verb>[^0-9,。;()每]{{0,40}})"
    rf"(?P<figure>{_NUMBER})(?:(?P<dollars>元)|{_UNIT})"
)
# Matches a figure of money or of shares, in any wording.
_A_FIGURE = re.compile(rf"[0-9〇零一二三四五六七八九十][^0-9,。、;()年月日條]{{0,2}}?(?:(元)|{_UNIT})")
# Matches words that make an amount other than a plain figure in New Taiwan dollars.
_IN_DOUBT = re.compile("約|預[估計]|暫|特別股|美[金元]|人民幣|港幣|日[幣圓元]|更正|修正|原訂|原公告|原每|稅")
_PAYS, _REFUNDS = re.compile("配|[發派]放|分派|發給|現金|股[利息]"), re.compile("退|[返發]還")
_BECOMES, _CANCELS = re.compile("換|分割|轉為"), re.compile("減少|銷除|消除|減資")
_SUBSCRIBES = re.compile("認購|認股|發行價|溢價")


@dataclass
class StatedActions:
    """The kinds of action that a letter names, in order, and the amounts a share that it gives for each."""

    kinds: list[ActionKind] = field(default_factory=list)
    amounts: dict[Term, dict[ActionKind, list[Decimal]]] = field(
        default_factory=lambda: {"cash": defaultdict(list), "ratio": defaultdict(list)}
    )
    unclear: set[Term] = field(default_factory=set)


def stated_in(text: str, may_merge: bool) -> StatedActions:
    """Return what a letter's paragraphs, without white space, say of the actions.

    Unless `may_merge`, the words for a merger mean something else, as they do in 合併報表.
    """
    named: list[tuple[int, Any]] = [(found.start(), found.lastgroup) for found in _KIND.finditer(text)]
    named = [(at, kind) for at, kind in named if may_merge or kind not in MERGERS]
    stated = StatedActions(list(dict.fromkeys(kind for _, kind in named)))
    if all(kind in stated.kinds for kind in MERGERS):
        stated.kinds.remove("merger")
    for found in _AMOUNT.finditer(text):
        earlier = [kind for at, kind in named if at < found.end() and kind in stated.kinds]
        if _IN_DOUBT.search(found["verb"]) or not _note_amount(stated, found, earlier):
            stated.unclear |= {"cash", "ratio"}
    sentences = [sentence for sentence in text.split("。") if _AMOUNT.search(sentence)]
    stated.unclear.update("cash" if dollars else "ratio" for dollars in _A_FIGURE.findall(_AMOUNT.sub(",", text)))
    if any(_IN_DOUBT.search(s.replace("契約", "")) for s in sentences):
        stated.unclear |= {"cash", "ratio"}
    paying = [kind for kind in stated.kinds if kind == "cash_dividend" or _may_pay(kind, text)]
    resizing: list[ActionKind] = [kind for kind in stated.kinds if kind not in ("cash_dividend", "rights_issue")]
    due: dict[Term, list[ActionKind]] = {"cash": paying, "ratio": resizing}
    for term, amounts in stated.amounts.items():
        if any(len(amounts.get(kind, ())) != 1 for kind in (*due[term], *amounts)):
            stated.unclear.add(term)
    return stated


def _may_pay(kind: ActionKind, text: str) -> bool:
    """Return whether a merger or a reduction may pay cash. A reduction that makes up for losses pays none."""
    return kind in MERGERS or (kind == "capital_reduction" and "虧損" not in text)


def _note_amount(stated: StatedActions, found: re.Match[str], earlier: list[ActionKind]) -> bool:
    """Give an amount to the action that it belongs to. Return False if its wording does not say which that is.

    `earlier` has the actions that the letter names before the amount.
    """
    verb, last_named = found["verb"], earlier[-1] if earlier else None
    amount = EXACT.divide(Decimal(found["figure"].replace(",", "")), 1000 if found["thousand"] else 1)
    cash, ratios = stated.amounts["cash"], stated.amounts["ratio"]
    resizings = [kind for kind in stated.kinds if kind in ("capital_reduction", "split", *MERGERS)]
    is_dividend = bool(_PAYS.search(verb))
    if _SUBSCRIBES.search(verb) or verb == "面額" or (last_named == "rights_issue" and not is_dividend):
        return True  # The tables do not bear out the terms of rights, so these are left to other sources.
    if found["dollars"]:
        is_in_shares = "股票" in verb or ("現金" not in verb and ("cash_dividend" not in earlier or bool(cash)))
        if _REFUNDS.search(verb) and "capital_reduction" in stated.kinds:
            cash["capital_reduction"].append(amount)
        elif is_dividend and last_named == "stock_dividend" and is_in_shares:
            # Not every stock has the usual par value, so a mismatch proves nothing.
            ratios["stock_dividend"].append(EXACT.add(ONE, EXACT.divide(amount, _PAR_VALUE)))
            stated.unclear.add("ratio")
        elif is_dividend and "cash_dividend" in stated.kinds:
            cash["cash_dividend"].append(amount)
        elif "現金" in verb and last_named and last_named in MERGERS:
            cash[last_named].append(amount)
        else:
            return False
    elif _BECOMES.search(verb) and len(resizings) == 1:
        ratios[resizings[0]].append(amount)
    elif _CANCELS.search(verb) and resizings == ["capital_reduction"] and amount < 1:
        ratios["capital_reduction"].append(EXACT.subtract(ONE, amount))
    elif is_dividend and "stock_dividend" in stated.kinds:
        ratios["stock_dividend"].append(EXACT.add(ONE, amount))
    else:
        return False
    return True


def borne_out(stated: StatedActions, renames: list[Rename], code: str | None, letter: Part) -> list[dict[str, Any]]:
    """Return the terms of each action. Raise PartError if the tables contradict a clear letter.

    A standard contract whose old size the tables omit is given the one size that the letter's ratio explains.
    """
    actions: dict[ActionKind, dict[str, Any]] = {kind: {"kind": kind} for kind in stated.kinds}
    # Two stock dividends, from earnings and from reserves, are both figured on the old shares.
    ratios = {kind: _total(found, Decimal(1 - len(found))) for kind, found in stated.amounts["ratio"].items()}
    cash = {kind: _total(found, ZERO) for kind, found in stated.amounts["cash"].items()}
    checks: list[tuple[Term, dict[ActionKind, Decimal], Decimal, Callable[..., Iterator[Message | None]]]] = [
        ("ratio", ratios, reduce(EXACT.multiply, ratios.values(), ONE), _check_ratio),
        ("cash", cash, _total(list(cash.values()), ZERO), _check_cash),
    ]
    for term, amounts, whole, check in checks:
        verdicts = list(check(whole, renames, _sizes(code))) if amounts else []
        if (fault := next(filter(None, verdicts), None)) and term not in stated.unclear:
            raise PartError(letter, fault)
        if verdicts and not fault and all(0 < a <= 1000 and places(a) <= MAX_PLACES for a in amounts.values()):
            for kind, amount in amounts.items():
                actions[kind][term] = amount
    return list(actions.values())


def _total(amounts: list[Decimal], start: Decimal) -> Decimal:
    return reduce(EXACT.add, amounts, start)


def _sizes(code: str | None) -> list[Decimal]:
    """Return the sizes that the underlying's standard contracts may have, with the minis' last."""
    of_stocks, of_etfs = ([standard, mini] for mini, standard in sorted(STANDARD_SIZE_OF_MINI.items()))
    return [*of_stocks, *of_etfs] if code is None else of_etfs if is_etf(code) else of_stocks


def _old_sizes(rename: Rename, sizes: list[Decimal]) -> list[Decimal]:
    """Return the share counts that a contract may have had, or none if it is an adjusted one and could have had any."""
    if rename["shares_before"]:
        return [rename["shares_before"]]
    return [] if Symbol(rename["from_symbol"]).rank else sizes


def _check_ratio(ratio: Decimal, renames: list[Rename], sizes: list[Decimal]) -> Iterator[Message | None]:
    """Yield, for each contract whose old shares can be known, None if the ratio gives its new shares, or the fault."""
    for rename in renames:
        due = {size: four_places(EXACT.multiply(size, ratio)) for size in _old_sizes(rename, sizes)}
        if fitting := [size for size in due if due[size] == rename["shares"]]:
            rename["shares_before"] = fitting[0]
            yield None
        elif due:
            size = next(iter(due))
            yield Message(
                "the letter makes {ratio} shares of each, which is {due} for {size} shares, but the table gives "
                "{symbol} {printed}; check both against TAIFEX's original",
                ratio=ratio,
                due=due[size],
                size=size,
                symbol=rename["to_symbol"],
                printed=rename["shares"],
            )


def _check_cash(amount: Decimal, renames: list[Rename], sizes: list[Decimal]) -> Iterator[Message | None]:
    """Yield, for each contract whose payment can be known, None if the amount gives it (rule 8), or the fault.

    The cash in an adjusted contract's deliverable includes earlier payments, so it is not checked.
    """
    for rename in renames:
        paid = rename["equity_adjustment"]
        if paid is None and Symbol(rename["from_symbol"]).rank:
            continue
        paid = rename["cash"] if paid is None else paid
        due = {size: whole_dollars(EXACT.multiply(size, amount)) for size in _old_sizes(rename, sizes)}
        if paid in due.values():
            yield None
        elif due:
            size = next(iter(due))
            yield Message(
                "the letter pays {amount} a share, which is {due} on {size} shares, but the table gives {symbol} "
                "{printed}; check both against TAIFEX's original",
                amount=amount,
                due=due[size],
                size=size,
                symbol=rename["to_symbol"],
                printed=paid,
            )
