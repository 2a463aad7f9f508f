"""Reads the wording of an English notice. Every word of a part must be understood, or the notice is refused.

A *part* is a label and its value. A *block* is the parts that describe one contract, keyed by label.
"""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from contract_lifecycle.domain.model.identifiers.symbols import Symbol
from contract_lifecycle.language.messages import AND, Message, joined
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.formats import cells, times
from contract_lifecycle.readers.formats.faults import quoted
from contract_lifecycle.readers.taifex.notices.english_parts import parts_of
from contract_lifecycle.readers.taifex.notices.printed_terms import (
    SYMBOL,
    Multiplier,
    Part,
    PartError,
    PrintedTerms,
    blocks,
    required,
    value_of,
)

Block = dict[str, Part]
_FAIR_VALUE = "Fair Value of Subscription Rights"
_CONTRACT_LABELS = ("Delivery Months", "Contract Symbol", "Underlying", _FAIR_VALUE, "Multiplier")
_NUMBER = r"\d[\d,]{0,14}(?:\.\d{1,4})?"
_MONTH = r"\d{6}(?:W\d)?"
_FOOTNOTE_MARK = r"(?: ?\* ?\d?)?"
_FILLER = re.compile(r"(?:[\s,;.:、*]|\band\b|\b\d\b)*", re.IGNORECASE)
_COMPANY = re.compile(r"\((?:stock code|[a-z]{2}(?: ?[,、/] ?[a-z]{2})*) ?[:;] ?(\w{4,7}) ?\)", re.IGNORECASE)
_DELIVERABLE = (
    rf"(?P<shares>{_NUMBER}) (?:shares|units) of the underlying (?:common stock|stock|etf|fund)"
    r"(?: ?\((?P<ex>ex-[-a-z ,/&]{1,40})\))?"
    rf"|(?:cash (?:dividends? )?of )?(?:NT\$|NTD|TWD) ?(?P<cash>{_NUMBER})(?: (?:in )?cash(?: dividends?)?)?"
    r"|(?P<rights>the fair value of subscription rights)"
)
_RIGHTS = (
    rf"the fair value for contract months? (?P<months>(?:{_MONTH}(?:[ ,、]|and){{1,6}}){{1,30}})"
    r"is the greater of zero or "
    rf"(?P<quantity>{_NUMBER}){_FOOTNOTE_MARK} ?times the difference between "
    r"the clos(?:e|ing) price of the underlying stock on "
    r"the (?:final settlement day|expiration day"
    r"|final payment day ?\((?P<paid>[^()]{6,20})\)) ?and the subscription price"
    r"|the fair value shall be rounded down to dollar(?: ?\(NTD d(?:en)?ominated\))?"
)
_MULTIPLIER = rf"(?:(?P<of>{SYMBOL}|futures|options) ?: ?)?(?P<size>{_NUMBER})(?P<same> ?\(unchanged\))?"


def read(text: str, reading: Reading, part: str = "") -> Iterator[Draft]:
    parts, notice = parts_of(text), PrintedTerms()
    with notice.collecting():
        notice.terms |= _company(parts[0])
    with notice.collecting():
        notice.terms["date"] = _effective_date(parts)
    split = next((index for index, found in enumerate(parts) if found.label == "Reintroduction"), len(parts))
    for block in blocks(parts[split:], _CONTRACT_LABELS):
        with notice.collecting():
            _relisting(block, notice)
    payment_dates: set[date] = set()
    for block in blocks(parts[:split], _CONTRACT_LABELS):
        with notice.collecting():
            _renames(block, notice, payment_dates)
    with notice.collecting():
        notice.terms |= _footnotes(parts, payment_dates)
    if not notice.faults:
        with notice.collecting():
            _check_whole(parts, notice)
    return notice.drafts("notice", next((p.line for p in parts if p.label == "Effective Date"), 1), reading, part)


def _matches(block: Block, label: str, pattern: str) -> list[re.Match[str]]:
    """Return the pattern's matches in a part's value. Raise PartError if anything but filler lies outside them."""
    part = required(block, label)
    found = list(re.finditer(pattern, part.value[:20_000], re.IGNORECASE))
    ends = [0, *(edge for match in found for edge in match.span()), len(part.value)]
    for start, end in zip(ends[::2], ends[1::2], strict=True):
        if not _FILLER.fullmatch(part.value, start, end):
            raise PartError(
                part, Message("{value} is not understood", value=quoted(part.value[start:end].strip(" ,.")))
            )
    if not found:
        raise PartError(part, Message("it is empty"))
    return found


def _number(block: Block, label: str, text: str) -> Decimal:
    return value_of(block[label], text, cells.parse_number)


def _date(part: Part, text: str) -> date:
    return value_of(part, text.strip(" ."), times.parse_date)


def _company(title: Part) -> dict[str, str]:
    found = _COMPANY.search(title.value[:2000])
    if not found:
        raise PartError(title, Message("there is no stock code, as in (Stock Code:2886) or (CL; 2886)"))
    name = re.split(r"(?i)contract adjustment notice", title.value[: found.start()])[-1].strip()
    # A notice never loses a code's zeros, and the suffix says so. Otherwise 6205 could be taken for the ETF 006205.
    return {"underlying": f"{found[1]}.TW"} | ({"name": name} if name else {})


def _effective_date(parts: list[Part]) -> date:
    dated = [part for part in parts if part.label == "Effective Date"]
    if not dated:
        raise PartError(parts[0]._replace(label="Effective Date"), Message("it is missing"))
    day = _date(dated[0], dated[0].value)
    for part in parts:
        if part.label in ("Effective Date", "Launch Date") and _date(part, part.value) != day:
            raise PartError(part, Message("it is not the Effective Date, {day}; a file holds one notice", day=day))
    return day


def _months(block: Block) -> list[str]:
    return sorted(found[0].upper() for found in _matches(block, "Delivery Months", rf"\b{_MONTH}\b"))


def _deliverable(block: Block) -> dict[str, str]:
    items = [
        item for found in _matches(block, "Underlying", _DELIVERABLE) for item in found.groupdict().items() if item[1]
    ]
    if len(dict(items)) != len(items) or "shares" not in dict(items):
        raise PartError(
            block["Underlying"], Message("it must give one number of shares, and at most one amount of cash")
        )
    return dict(items)


def _relisting(block: Block, notice: PrintedTerms) -> None:
    symbols = _matches(block, "Contract Symbol", rf"(?:(?:futures|options) ?: ?)?\b(?!and\b)({SYMBOL})\b")
    shares, months = _number(block, "Underlying", _deliverable(block)["shares"]), _months(block)
    for found in symbols:
        notice.relist(found[1].upper(), months, shares)


def _renames(block: Block, notice: PrintedTerms, payment_dates: set[date]) -> None:
    moves = _matches(block, "Contract Symbol", rf"(?:(?:futures|options) ?: ?)?\b({SYMBOL}) becomes ({SYMBOL})\b")
    months, deliverable = _months(block), _deliverable(block)
    shares, cash = (_number(block, "Underlying", deliverable.get(term, "0")) for term in ("shares", "cash"))
    rights = _rights(block, months, payment_dates) if "rights" in deliverable or _FAIR_VALUE in block else []
    for move in moves:
        old, new = move[1].upper(), move[2].upper()
        terms = {"months": months, "shares": shares, "cash": cash, "rights": rights}
        notice.rename(block["Contract Symbol"], old, new, _multiplier(block, new), **terms)
        if "dividend" in deliverable.get("ex", "").lower() or (cash and not Symbol(old).rank):
            # A cash dividend is marked as pending, because a notice gives the cash per contract, if at all, and never
            # per share.
            notice.terms["pending"] = ("cash",)


def _multiplier(block: Block, symbol: str) -> Multiplier:
    for found in _matches(block, "Multiplier", _MULTIPLIER):
        if (found["of"] or symbol).upper() in (symbol, f"{Symbol(symbol).kind.upper()}S"):
            return Multiplier(_number(block, "Multiplier", found["size"]), bool(found["same"]), block["Multiplier"])
    raise PartError(block["Multiplier"], Message("there is none for {symbol}", symbol=symbol))


def _rights(block: Block, months: list[str], payment_dates: set[date]) -> list[dict[str, Any]]:
    rights: list[dict[str, Any]] = []
    for found in _matches(block, _FAIR_VALUE, _RIGHTS):
        if found["months"]:
            quantity = _number(block, _FAIR_VALUE, found["quantity"])
            priced_on = "payment" if found["paid"] else "settlement"
            rights.append(
                {"months": re.findall(_MONTH, found["months"].upper()), "quantity": quantity, "priced_on": priced_on}
            )
        if found["paid"]:
            payment_dates.add(_date(block[_FAIR_VALUE], found["paid"]))
    if sorted(month for part in rights for month in part["months"]) != months:
        raise PartError(
            block[_FAIR_VALUE], Message("its months are not the Delivery Months, {months}", months=" ".join(months))
        )
    return sorted(rights, key=lambda part: min(part["months"]))


def _footnotes(parts: list[Part], payment_dates: set[date]) -> dict[str, Any]:
    """Return the rights issue's final payment day, and the cutoff after which a change to the issue has no effect."""
    notes = [part for part in parts if part.label in ("Footnote", "Position Limits")]
    terms: dict[str, Any] = {}
    for note in notes:
        text = note.value.lower()
        if wording := re.search(r"rights distribution (on or after|after) the (final settlement|expiration) day", text):
            terms["cutoff"] = wording[1].replace(" ", "_")
        elif "come into effect" in text:
            raise PartError(
                note, Message("it does not say whether a change fails after, or on or after, the settlement day")
            )
        if paid := re.search(r"the final payment day is (\d[\d/-]{5,9})", text):
            payment_dates.add(_date(note, paid[1]))
    if len(payment_dates) > 1:
        days = joined(AND, map(str, sorted(payment_dates)))
        raise PartError(
            next(p for p in parts if p.label == _FAIR_VALUE),
            Message("there are two final payment days, {days}", days=days),
        )
    return terms | {"payment_date": min(payment_dates, default=None)}


def _check_whole(parts: list[Part], notice: PrintedTerms) -> None:
    """Raise PartError if the notice seems to be cut short, or if the file holds more than one notice.

    Recording a notice that was cut short would wrongly end the contracts in the text that was lost.
    """
    endings = [part for part in parts if part.label == "Position Limits"]
    # Position Limits is the last section. If it is numbered II, the notice rightly has no section of relistings.
    relists = not (endings and endings[0].heading.upper().startswith("II."))
    if relists and (missing := sorted(notice.standard_symbols() - notice.relisted.keys())):
        raise PartError(
            parts[-1]._replace(label="Reintroduction of Standard Contracts"),
            Message("it is missing for {missing}", missing=joined(AND, missing)),
        )
    notice.check_adjusts(parts[0]._replace(label="Contract Symbol"), parts[0]._replace(label="Contract Adjustment"))
    if not endings:
        raise PartError(
            parts[-1]._replace(label="Position Limits"), Message("it is missing, so the notice may be cut short")
        )
    if len(endings) > 1 and sum(len(_COMPANY.findall(part.value)) for part in parts) > 1:
        raise PartError(endings[1], Message("it comes twice; a file holds one notice"))
