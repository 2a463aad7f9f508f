"""Cutting a Chinese notice into its labelled parts. Chinese has no spaces, so a line may break anywhere."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

from contract_lifecycle.readers.taifex.notices.printed_terms import SYMBOL, Part, as_typed, lines_of

ISSUED, EFFECTIVE, HALT, RESUMED, LISTED = "發文日期", "調整生效日", "停止交易期間", "恢復交易日", "上市日"
MONTHS, SYMBOLS, DELIVERABLE, MULTIPLIER = "調整契約月份", "契約代號", "約定標的物", "契約乘數"
BUYER, SELLER, RIGHTS = "買方權益數加項", "賣方權益數減項", "優先參與現金增資相當價值計算方式"
HELD, SHARES_EACH, NOTE = "持有部位", "每口折算股數", "註"
SECTIONS = ADJUSTMENT, RELISTING, LIMITS = "契約調整", "加掛標準契約", "部位限制"

_RESUME = "\x01"  # put before a line that may go on with the cell above a footnote
_NUMBERED = r"(?:[一二三四壹貳參][、.]|\([一二三四]\))"
_A_DAY, _A_CHANGE = r"(?:為|自)?(?:中華)?(?:民國)?\d+[年/.-]\d", rf"(?:{SYMBOL}.{{0,12}}?)?(?:調整為|不調整|仍為)"
# Each label's spellings, and how its value begins. The labels also occur in sentences, where no such value follows.
_LABELS = {
    ADJUSTMENT: (f"{_NUMBERED}契約調整(?!生效|月份)", ""),
    RELISTING: (f"{_NUMBERED}加掛(?:新|標準型?)+契約", ""),
    LIMITS: (f"{_NUMBERED}部位限制", ""),
    NOTE: ("(?:註|說明|主旨|依據|正本|副本):", ""),
    ISSUED: (ISSUED, _A_DAY),
    EFFECTIVE: ("調整生效日(?:期)?(?:及恢復交易日)?", _A_DAY),
    HALT: (HALT, _A_DAY),
    RESUMED: (RESUMED, _A_DAY),
    LISTED: ("上市日期?", _A_DAY),
    MONTHS: ("(?:調整契約|契約調整|調整)月份", rf"(?:{SYMBOL}.{{0,12}}?)?\d+年"),
    SYMBOLS: ("(?:調整)?契約代[號碼]", rf"{SYMBOL}(?:調整為|不調整)|不調整"),
    DELIVERABLE: ("(?:調整)?約定標的物", _A_CHANGE),
    MULTIPLIER: ("契約乘數|履約價格乘數", _A_CHANGE),
    BUYER: (BUYER, "每口|新[臺台]幣"),
    SELLER: (SELLER, "每口|新[臺台]幣"),
    RIGHTS: ("優先參與現金增資之?相當價值之?計算方式", ""),
    HELD: (HELD, SYMBOL),
    SHARES_EACH: (SHARES_EACH, r"\d"),
    "月份": ("(?:上市|掛牌|加掛)?(?:契約|到期|交割|上市|掛牌|加掛)月份", r"\d+年"),  # in part two alone
    _RESUME: (_RESUME, ""),
}
_LABEL = re.compile("|".join(f"({spelt})" for spelt, _ in _LABELS.values()))
_BEGINS = {label: re.compile(f"[:,]?(?:{start})") for label, (_, start) in _LABELS.items()}
_SAID_AGAIN = (DELIVERABLE, MULTIPLIER, BUYER, SELLER)  # within their own values
_STRICT = (MONTHS, SYMBOLS, *_SAID_AGAIN)
_VALUE = rf" *(?:{SYMBOL} *[調不]|[及與暨、]|調整為|不調整|每口|契約乘數|約定標的物|履約價格|\d[\d, ]*[年股,])"
_MARK_NUMBER = r"(?: ?[\d一二三](?![\d,.]\d|\d))?"
_FOOTNOTE = re.compile(
    rf"[備附]?註 ?[\d一二三]? ?:(?!{_VALUE})|^[備附]註\b"
    rf"|^[(\[]?[備附]?註 ?(?>\d?)[)\]、.]?(?!\t?{_VALUE})(?=\t?[^\t]{{8}})"  # or a mark that has wrapped
)
_MARK = re.compile(rf"[(\[] ?註{_MARK_NUMBER} ?[)\]]|註(?!\x02)(?:{_MARK_NUMBER})(?!\d)|\*{_MARK_NUMBER}")
# Raised marks go, before they are made digits. A PDF may have the radical that looks like 民.
_RESPELT = str.maketrans("\u2ea0", "民", "¹²³⁴⁵⁶⁷⁸⁹")
_RULING = re.compile(r"</?[a-z][^<>]{0,200}>|\*\*|[|│┃║]", re.IGNORECASE)
_PAGE_NUMBER = re.compile(r"(?:第\d+頁[,/、]?)?(?:\(?共\d+頁\)?)?|-?\d{1,2}-?|\d{1,2}/\d{1,2}")
_UNFINISHED = re.compile(r"(?:\d,\d{0,2}|\d\.|(?<![A-Z])[A-Z]{2})$")  # so that digits on the next line are its own
# Lines that say nothing, and that may fall within a cell.
_FURNITURE = re.compile(
    r"[-=+:#─━═┌-╋╔-╬]+|附件[\d一二]?:?|\(?[續接承][上下前次]?頁?\)?|項目(?:調整)?內容|[裝訂線.]+"
    r"|[臺台]灣期貨交易所(?:股份有限公司)?(?:函|公告)?"
    rf"|(?:\d[.、]|\(\d\)|\([一二三四五六]\))(?:{SYMBOL}|[^\d:]{{0,16}}(?:期貨|選擇權)[^:]{{0,16}})(?:契約)?:?"
)


class _Gap(IntEnum):
    NONE = 0
    SPACE = 1
    CELL = 2
    LINE = 3


@dataclass
class _Text:
    """With no white space, but for each character the gap before it, and its line."""

    chars: str
    gaps: list[_Gap]
    lines: list[int]

    def value(self, start: int, end: int) -> str:
        spelt = {_Gap.NONE: "", _Gap.SPACE: " ", _Gap.CELL: " ", _Gap.LINE: "\n"}
        return "".join(spelt[self.gaps[at]] + self.chars[at] for at in range(start, end)).replace(_RESUME, "")


def is_notice(text: str) -> bool:
    start = "".join(as_typed(text[:20_000]).split())
    has_a_move = re.search(rf"{SYMBOL}(?:註\d?)?調整為|仍為{SYMBOL}", start, re.IGNORECASE)
    return bool(re.search("契約代[號碼]|約定標的物", start) and (has_a_move or EFFECTIVE in start))


def _plain(line: str) -> str:
    """With a tab between cells, `註:` before a footnote, and no footnote's mark."""
    line = _RULING.sub("\t", as_typed(line.translate(_RESPELT))).upper().replace(_RESUME, " ").strip("# \t\f\r")
    line = "\t".join(filter(None, (" ".join(cell.split()) for cell in line.split("\t"))))
    if (heading := "".join(line.split()).rstrip(":")) in SECTIONS:
        return f"一、{heading}"
    return _MARK.sub("", _FOOTNOTE.sub("註\x02", line)).replace("\x02", ":")


def _squeezed(text: str) -> _Text:
    chars: list[str] = []
    found, is_new_page = _Text("", [], []), False
    for number, typed in enumerate(lines_of(text), 1):
        line = _plain(typed)
        whole = "".join(line.split())
        ends_a_figure = whole.isdigit() and _UNFINISHED.search("".join(chars[-6:]))
        is_page_number = bool(whole and _PAGE_NUMBER.fullmatch(whole) and not ends_a_figure)
        is_new_page |= is_page_number or "\f" in typed
        if not whole or is_page_number or (_FURNITURE.fullmatch(whole) and not _LABEL.match(whole)):
            continue
        ends_a_sentence, goes_on = chars[-1:] == ["。"], whole[0] in "及與暨、"
        gap, is_new_page, resumes = _Gap.LINE, False, is_new_page + ends_a_sentence + goes_on > 1
        for char in _RESUME * resumes + line:
            if char.isspace():
                gap = max(gap, _Gap.CELL if char == "\t" else _Gap.SPACE)
            else:
                chars.append(char)
                found.gaps.append(gap)
                found.lines.append(number)
                gap = _Gap.LINE if char == _RESUME else _Gap.NONE
    return _Text("".join(chars), [*found.gaps, _Gap.LINE], found.lines)


def _is_a_label(text: _Text, found: re.Match[str], label: str, within: str, section: str) -> bool:
    """And not a word of the value or the prose that it stands in."""
    before, after = text.gaps[found.start()], text.gaps[found.end()]
    has_value = bool(_BEGINS[label].match(text.chars, found.end()))
    if label in (*SECTIONS, NOTE):
        return True
    if label == within and label in _SAID_AGAIN:
        return False
    if (within in _STRICT or (section == RELISTING and within != NOTE and before)) and label != EFFECTIVE:
        return True
    previous = text.chars[max(found.start() - 2, 0) : found.start()]
    is_apart = bool(before) or previous.endswith(("。", "日", ")", ";", ":")) or label in (HELD, SHARES_EACH)
    heads_a_row = before >= _Gap.CELL and (bool(after) or text.chars.startswith(":", found.end()))
    is_dated = label == EFFECTIVE and (previous == "契約" or within in _STRICT)
    return (has_value and (is_apart or is_dated)) or (heads_a_row and section != LIMITS)


def _labels(text: _Text) -> Iterator[tuple[str, re.Match[str]]]:
    within = cell = section = ""
    for found in _LABEL.finditer(text.chars):
        label = list(_LABELS)[(found.lastindex or 1) - 1]
        if label == _RESUME:
            if within == NOTE and cell in _STRICT:
                within = cell
                yield label, found
        elif (label != "月份" or section == RELISTING) and _is_a_label(text, found, label, within, section):
            within = MONTHS if label == "月份" else label
            cell, section = cell if label == NOTE else within, label if label in SECTIONS else section
            yield within, found


def parts_of(typed: str) -> list[Part]:
    """A value keeps its line ends and spaces, which tell figures that stand side by side from one."""
    text = _squeezed(typed)
    labels = list(_labels(text))
    starts = [found.start() for _, found in labels] + [len(text.chars)]
    parts, cell = [Part("", 1, text.value(0, starts[0]), "")], 0
    for (label, found), end in zip(labels, starts[1:], strict=True):
        value = text.value(found.end(), end)
        if label == _RESUME:
            parts[cell] = parts[cell]._replace(value=parts[cell].value + value)
        else:
            cell = cell if label == NOTE else len(parts)
            has_colon = value.lstrip().startswith(":")
            parts.append(Part(label, text.lines[found.start()], value.strip().lstrip(":,"), found[0] + ":" * has_colon))
    return parts
