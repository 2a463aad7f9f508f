"""Parses the cells of a Chinese notice. A figure is taken only from a set phrase, and other wording is refused.

A *cell* is the value that follows a label. A *clause* is one set phrase in a cell, and may name the symbols that it
applies to. The parsers of months, deliverables, multipliers and amounts yield each clause's symbols and its value.
"""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import accumulate
from typing import NamedTuple

from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.formats import cells, times
from contract_lifecycle.readers.formats.faults import quoted
from contract_lifecycle.readers.taifex.notices import chinese_labels as zh
from contract_lifecycle.readers.taifex.notices.printed_terms import SYMBOL, Part, PartError, value_of

_LONGEST_CELL = 2000  # Only this many characters of a cell are searched for set phrases.
_LONGEST_QUOTE = 200
_INTEGER = r"(?:[1-9][0-9]{0,2}(?:,[0-9]{3}){1,3}|[1-9][0-9]{0,9}|0)"
_NUMBER = rf"{_INTEGER}(?:\.[0-9]{{1,4}})?(?![0-9]|[,.][0-9])"
_AND = "[、及與和暨,/]"
_SYMBOLS = rf"{SYMBOL}(?:{_AND}{SYMBOL})*"
_KIND = r"(?:(?:小型)?(?:股票|ETF)?(?:期貨|選擇權)(?:契約)?:?)?"
_DAY = r"(?:中華)?(?:民國)?[0-9]{2,4}[年/.-][0-9]{1,2}[月/.-][0-9]{1,2}(?:日|(?![0-9]))"
_WEEKDAY = r"(?:\((?:星期|週)?[一二三四五六日]\))?"
_A_MONTH = r"(?:(?:民國)?([0-9]{2,4})年)?([0-9]{1,2})(?:月份?(?:第([1-5])週|W([1-5]))?|(?=[、及][0-9]))"
_NAME = r"(?:(?![及與暨、]|特別股|認股|現金|新[臺台]幣)[\u2e80-\u2eff\u3400-\u9fffA-Z*.-]){1,40}?"
_EX = r"除[權息]、?[權息]?後?之?"
_STOCK = rf"股(?:{_EX})?(?:標的證[券劵]|(?:{_NAME})??(?:普通股股票|普通股|股票)|{_NAME}公司(?:之?普通股)?(?:股票)?)"
_FUND = (
    r"(?:標的證[券劵]|(?:(?![及與暨、])[\u2e80-\u2eff\u3400-\u9fffA-Z0-9-]){1,40}?(?:受益憑證|基金(?:受益憑證)?|ETF))"
)
_UNITS = rf"(?:(?:單位|個|股)?受益權單位之?{_FUND}?|單位之?{_FUND}(?:受益權單位)?)"
_SECURITY = rf"(?:{_STOCK}|{_UNITS})(?:\({_EX}\))?"
_CASH = rf"(?:現金(?:股利)?)?新[臺台]幣(?P<cash>{_INTEGER})元整?(?:之?現金(?!增資))?"
_RIGHTS = rf"(?:其|原?{_NUMBER}{_SECURITY})?(?:可獲|所獲|可得)?優先參與現金增資之?相當價值"
GOES_ON = re.compile("^[及與暨和另加並或之、,(]")  # Matches a line that cannot begin a value.
# Matches wording that could affect a contract. Text on the lines after a cell's set phrases is ignored only if it has
# no such wording, as with a heading, an unrelated row or a signature.
CONTRACT_WORDING = re.compile(
    rf"{GOES_ON.pattern}|[0-9〇一二三四五六七八九十百千萬][股元月]|[0-9],[0-9]|{SYMBOL}調整|單位|相當價值|特別股|新[臺台]幣|權益數"
)


def _clause_pattern(label: str, value: str, unchanged: str = "") -> re.Pattern[str]:
    """Return the pattern of a clause that says a value is adjusted to (調整為), or remains (仍為), some figure.

    The clause may begin with the symbols that it applies to, and may repeat the cell's label.
    """
    statement = rf"(?:(?P<same>不調整,?(?P<open>\()?仍為|仍為)|調整為|為)?{value}(?(open)\))"
    return re.compile(rf"{_KIND}(?P<of>{_SYMBOLS})?(?:契約)??之?:?(?:{label})*:?(?:{statement}{unchanged})")


_MOVE = re.compile(
    rf"{_KIND}(?:(?P<old>{_SYMBOLS})(?:分別)?調整為(?P<new>{_SYMBOLS}?)(?!{_AND}{SYMBOL}(?![調不]))"
    rf"|(?P<of>{SYMBOL})?不調整,?(?P<open>\()?仍為(?P<stays>{_SYMBOLS})(?(open)\)))"
)
_MONTHS = re.compile(
    rf"{_KIND}(?:(?P<of>{_SYMBOLS}):?)?(?P<months>{_A_MONTH}(?:{_AND}{{1,2}}{_A_MONTH})*)(?:到期)?(?:之?契約)?"
)
_DELIVERABLE = _clause_pattern(
    "(?:調整)?約定標的物",
    rf"(?P<shares>{_NUMBER}){_SECURITY}(?P<rights>(?:{_AND}{{1,2}}{_RIGHTS})*)"
    rf"(?:{_AND}{{1,2}}{_CASH})?(?P<more_rights>(?:{_AND}{{1,2}}{_RIGHTS})*)",
)
_MULTIPLIER = _clause_pattern(
    "契約乘數|履約價格乘數", rf"(?P<size>{_NUMBER})(?:股|(?:受益權)?單位)?", "|(?P<bare>不調整)"
)
_AMOUNTS = {
    side: re.compile(
        rf"(?:{label})?{_KIND}(?P<of>{_SYMBOLS})?:?(?:每口(?P<of_each>{SYMBOL})?(?:{side}未沖銷部位)?,?)?"
        rf"(?:於?調整生效日)?(?:調整)?(?:{label}|{verb})?為?:?新[臺台]幣(?P<amount>{_INTEGER})元整?"
    )
    for side, label, verb in (("買方", zh.BUYER, "加"), ("賣方", zh.SELLER, "減"))
}
_RELISTED = re.compile(rf"{_KIND}([A-Z]{{2}}[FO])(?!調整)")
_DAY_AND_SESSION = re.compile(
    rf"[為自]?{_DAY}{_WEEKDAY}(?:\([^()]{{0,80}}\)|[^。]{{0,60}}(?:時段|夜盤)起?(?:生效|適用|實施)?)?"
)
# The end of a period may leave out the year, or the year and the month.
_PERIOD = re.compile(
    rf"自?(?P<start>{_DAY}){_WEEKDAY}起?[至到~-]"
    rf"(?:(?P<end>{_DAY})|(?:同年)?(?:(?P<month>[0-9]{{1,2}})月|同月)?(?P<day>[0-9]{{1,2}})日){_WEEKDAY}止?"
)
# The patterns of the clauses that each label's cell may have.
_PATTERNS = {
    **dict.fromkeys((zh.ISSUED, zh.EFFECTIVE, zh.RESUMED, zh.LISTED), (_DAY_AND_SESSION,)),
    **dict.fromkeys((zh.MONTHS, zh.LISTED_MONTHS), (_MONTHS,)),
    zh.HALT: (_PERIOD,),
    zh.SYMBOLS: (_MOVE, _RELISTED),
    zh.DELIVERABLE: (_DELIVERABLE,),
    zh.MULTIPLIER: (_MULTIPLIER,),
    zh.BUYER: (_AMOUNTS["買方"],),
    zh.SELLER: (_AMOUNTS["賣方"],),
}


class PrintedDeliverable(NamedTuple):
    shares: Decimal
    cash: Decimal
    has_rights: bool
    is_unchanged: bool


def quote(part: Part) -> str:
    return quoted(part.dense, _LONGEST_QUOTE)


def unknown_wording(part: Part) -> PartError:
    return PartError(part, Message("the wording of {cell} is not known", cell=quote(part)))


def _leading_clauses(text: str, pattern: re.Pattern[str]) -> tuple[list[re.Match[str]], str]:
    """Return the pattern's successive matches from the start of a text, and the text that is left after them."""
    found, at = [], 0
    while match := pattern.match(text, at, _LONGEST_CELL):
        found.append(match)
        at = match.end()
        if text[at : at + 1] in tuple("。;,、及與") and pattern.match(text, at + 1, _LONGEST_CELL):
            at += 1
    return found, text[at:].lstrip("。;.")


def is_whole(label: str, text: str) -> bool:
    """Return whether a text without white space is a value for the label, with nothing left over."""
    attempts = (_leading_clauses(text, pattern) for pattern in _PATTERNS.get(label, ()))
    return any(found and not rest for found, rest in attempts)


def _clauses(part: Part, pattern: re.Pattern[str], is_open_ended: bool = False) -> list[re.Match[str]]:
    """Return the pattern's successive matches in a cell. Raise PartError if other text is left over.

    Later lines that say nothing about a contract may be left over. With `is_open_ended`, any text may be.
    """
    lines = ["".join(line.split()) for line in part.value.split("\n")]
    text = "".join(lines)
    found, rest = _leading_clauses(text, pattern)
    is_on_a_later_line = len(text) - len(rest) in accumulate(map(len, lines))
    if not found or (rest and not is_open_ended and (not is_on_a_later_line or CONTRACT_WORDING.search(rest))):
        raise unknown_wording(part) if text else PartError(part, Message("it is empty"))
    return found


def _symbols_named(found: re.Match[str]) -> list[str]:
    return re.findall(SYMBOL, found["of"] or found.groupdict().get("of_each") or "")


def moves(part: Part) -> Iterator[tuple[str, str]]:
    """Yield each old symbol with its new symbol. A contract that is not renamed has the same symbol twice."""
    for found in _clauses(part, _MOVE):
        old, new = (re.findall(SYMBOL, found[side] or found["stays"]) for side in ("old", "new"))
        if len(old) != len(new) or _symbols_named(found) not in ([], old):
            raise unknown_wording(part)
        yield from zip(old, new, strict=True)


def symbols(part: Part) -> list[str]:
    """Return the standard symbols that a cell names in the notice's section on contracts that are listed again."""
    listed = _clauses(part, _RELISTED, is_open_ended=True)
    return [found[1] for found in listed]


def months(part: Part, is_open_ended: bool = False) -> Iterator[tuple[list[str], list[str]]]:
    """Yield each clause's symbols and contract months. A month with no year takes the year last written before it."""
    clauses = _clauses(part, _MONTHS, is_open_ended)
    # Words may follow the months of a relisting, but then the list of months must have come to its end.
    if not clauses[-1][0].endswith(("到期", "契約")):
        clauses = _clauses(part, _MONTHS)
    for found in clauses:
        year, named = 0, []
        for given, month, *week in re.findall(_A_MONTH, found["months"]):
            if given:
                year = int(given) + times.ROC_OFFSET if len(given) < 4 else int(given)
            if not (year and 1 <= int(month) <= 12):
                raise unknown_wording(part)
            named.append(f"{year}{int(month):02}" + (f"W{''.join(week)}" if any(week) else ""))
        # A month that is repeated or out of order has lost a digit or its year.
        if (monthly := [month for month in named if "W" not in month]) != sorted(set(monthly)):
            raise PartError(part, Message("the months of {cell} are out of order", cell=quote(part)))
        yield _symbols_named(found), sorted(set(named))


def deliverables(part: Part, is_open_ended: bool = False) -> Iterator[tuple[list[str], PrintedDeliverable]]:
    for found in _clauses(part, _DELIVERABLE, is_open_ended):
        shares, cash = (cells.parse_number(found[term] or "0") for term in ("shares", "cash"))
        yield (
            _symbols_named(found),
            PrintedDeliverable(shares, cash, bool(found["rights"] or found["more_rights"]), bool(found["same"])),
        )


def companies_named(part: Part) -> Iterator[str]:
    """Yield the name of each company whose shares a deliverable cell names, without 股份有限公司."""
    for found in _clauses(part, _DELIVERABLE):
        security = found.string[found.end("shares") : found.end()]
        named = re.match(f"股(?:{_EX})?(.+?)(?:股份有限|有限)?(?:公司|之?普通股|股票)", security)
        if named and not named[1].startswith(("標的", "普通股")):
            yield named[1]


def multipliers(part: Part) -> Iterator[tuple[list[str], tuple[Decimal | None, bool]]]:
    """Yield each clause's symbols, with its multiplier (None if no figure is given) and whether that is unchanged."""
    for found in _clauses(part, _MULTIPLIER):
        size = cells.parse_number(found["size"]) if found["size"] else None
        yield _symbols_named(found), (size, bool(found["same"] or found["bare"]))


def amounts(part: Part) -> Iterator[tuple[list[str], Decimal]]:
    """Yield each clause's symbols, and the equity adjustment per contract for the buyer or the seller."""
    for found in _clauses(part, _AMOUNTS[part.label[:2]]):
        yield _symbols_named(found), cells.parse_number(found["amount"])


def day(part: Part, is_open_ended: bool = False) -> date:
    """Return the date that a cell starts with.

    Unless `is_open_ended`, a second date in the same sentence is refused, except where it is about the night session.
    """
    found = re.match(rf"[為自]?({_DAY})([^。]*)", part.dense)
    has_another = found and not is_open_ended and re.search("[0-9][年月日]", found[2])
    if not found or (has_another and not re.search("盤後|夜盤|交易時段", found[2])):
        raise unknown_wording(part)
    return value_of(part, found[1], times.parse_date)


def period(part: Part) -> tuple[date, date]:
    found = _PERIOD.match(part.dense)
    if not found:
        raise unknown_wording(part)
    start = value_of(part, found["start"], times.parse_date)
    end = found["end"] or f"{start.year}/{found['month'] or start.month}/{found['day']}"
    return start, value_of(part, end, times.parse_date)
