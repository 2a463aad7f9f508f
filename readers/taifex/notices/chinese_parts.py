"""Cuts a Chinese notice into parts. A *part* is a label and its value, and the value is also called a *cell*.

Chinese has no spaces, so a line may break anywhere, even within a label. We therefore search the text with its white
space removed. A notice has up to three *sections*: the adjustment, the relisted contracts and position limits.
"""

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

_CONTINUATION = "\x01"  # A marker that we put before a line that may continue a cell which a footnote has interrupted.
_NUMBERED = r"(?:[一二三四壹貳參][、.]|\([一二三四]\))"
_A_DAY, _A_CHANGE = r"(?:為|自)?(?:中華)?(?:民國)?\d+[年/.-]\d", rf"(?:{SYMBOL}.{{0,12}}?)?(?:調整為|不調整|仍為)"
# For each label: a pattern of its spellings, and a pattern of how its value begins. The second pattern tells a real
# label from the same words in a sentence, where no such value follows.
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
    # This label for months counts only in the section on contracts that are listed again.
    "月份": ("(?:上市|掛牌|加掛)?(?:契約|到期|交割|上市|掛牌|加掛)月份", r"\d+年"),
    _CONTINUATION: (_CONTINUATION, ""),
}
_LABEL = re.compile("|".join(f"({spelt})" for spelt, _ in _LABELS.values()))
_VALUE_STARTS = {label: re.compile(f"[:,]?(?:{start})") for label, (_, start) in _LABELS.items()}
# The labels whose words may occur again inside their own values.
_REPEATED_IN_VALUE = (DELIVERABLE, MULTIPLIER, BUYER, SELLER)
# The labels whose values are set phrases and never free sentences.
_SET_PHRASE_LABELS = (MONTHS, SYMBOLS, *_REPEATED_IN_VALUE)
_VALUE = rf" *(?:{SYMBOL} *[調不]|[及與暨、]|調整為|不調整|每口|契約乘數|約定標的物|履約價格|\d[\d, ]*[年股,])"
_MARK_NUMBER = r"(?: ?[\d一二三](?![\d,.]\d|\d))?"
_FOOTNOTE = re.compile(
    rf"[備附]?註 ?[\d一二三]? ?:(?!{_VALUE})|^[備附]註\b"
    # A line that starts with 註 is a footnote only if a sentence follows. Otherwise it is a footnote's mark that has
    # wrapped onto a new line.
    rf"|^[(\[]?[備附]?註 ?(?>\d?)[)\]、.]?(?!\t?{_VALUE})(?=\t?[^\t]{{8}})"
)
_FOOTNOTE_MARK = re.compile(rf"[(\[] ?註{_MARK_NUMBER} ?[)\]]|註(?!\x02)(?:{_MARK_NUMBER})(?!\d)|\*{_MARK_NUMBER}")
# Delete superscript footnote marks before normalisation turns them into ordinary digits. Also replace the radical that
# looks like 民, which a PDF may have in its place.
_RESPELT = str.maketrans("\u2ea0", "民", "¹²³⁴⁵⁶⁷⁸⁹")
_TABLE_MARKUP = re.compile(r"</?[a-z][^<>]{0,200}>|\*\*|[|│┃║]", re.IGNORECASE)
_PAGE_NUMBER = re.compile(r"(?:第\d+頁[,/、]?)?(?:\(?共\d+頁\)?)?|-?\d{1,2}-?|\d{1,2}/\d{1,2}")
# Matches text that ends partway through a number or a symbol. Digits on the next line then complete it, and are not a
# page number.
_UNFINISHED = re.compile(r"(?:\d,\d{0,2}|\d\.|(?<![A-Z])[A-Z]{2})$")
# Matches lines with no content, such as borders, letterheads and sub-headings. They may fall in the middle of a cell.
_BOILERPLATE = re.compile(
    r"[-=+:#─━═┌-╋╔-╬]+|附件[\d一二]?:?|\(?[續接承][上下前次]?頁?\)?|項目(?:調整)?內容|[裝訂線.]+"
    r"|[臺台]灣期貨交易所(?:股份有限公司)?(?:函|公告)?"
    rf"|(?:\d[.、]|\(\d\)|\([一二三四五六]\))(?:{SYMBOL}|[^\d:]{{0,16}}(?:期貨|選擇權)[^:]{{0,16}})(?:契約)?:?"
)


class _Gap(IntEnum):
    """The kind of white space before a character: none, a space, a break between cells, or a line break."""

    NONE = 0
    SPACE = 1
    CELL = 2
    LINE = 3


@dataclass
class _DenseText:
    """A notice's text with its white space removed. Each character keeps the gap before it and its line number."""

    chars: str
    gaps: list[_Gap]
    lines: list[int]

    def value(self, start: int, end: int) -> str:
        """Return a range of the text with its spaces and line breaks put back."""
        spelt = {_Gap.NONE: "", _Gap.SPACE: " ", _Gap.CELL: " ", _Gap.LINE: "\n"}
        return "".join(spelt[self.gaps[at]] + self.chars[at] for at in range(start, end)).replace(_CONTINUATION, "")


def is_notice(text: str) -> bool:
    start = "".join(as_typed(text[:20_000]).split())
    has_a_move = re.search(rf"{SYMBOL}(?:註\d?)?調整為|仍為{SYMBOL}", start, re.IGNORECASE)
    return bool(re.search("契約代[號碼]|約定標的物", start) and (has_a_move or EFFECTIVE in start))


def _plain(line: str) -> str:
    """Return a line with tabs between its cells, `註:` at the start of a footnote, and footnote marks removed."""
    line = (
        _TABLE_MARKUP.sub("\t", as_typed(line.translate(_RESPELT)))
        .upper()
        .replace(_CONTINUATION, " ")
        .strip("# \t\f\r")
    )
    line = "\t".join(filter(None, (" ".join(cell.split()) for cell in line.split("\t"))))
    if (heading := "".join(line.split()).rstrip(":")) in SECTIONS:
        return f"一、{heading}"
    # \x02 stands in for the colon, so that the 註 that starts a footnote is not removed as a mark.
    return _FOOTNOTE_MARK.sub("", _FOOTNOTE.sub("註\x02", line)).replace("\x02", ":")


def _without_white_space(text: str) -> _DenseText:
    chars: list[str] = []
    found, is_new_page = _DenseText("", [], []), False
    for number, typed in enumerate(lines_of(text), 1):
        line = _plain(typed)
        dense_line = "".join(line.split())
        ends_a_figure = dense_line.isdigit() and _UNFINISHED.search("".join(chars[-6:]))
        is_page_number = bool(dense_line and _PAGE_NUMBER.fullmatch(dense_line) and not ends_a_figure)
        is_new_page |= is_page_number or "\f" in typed
        if not dense_line or is_page_number or (_BOILERPLATE.fullmatch(dense_line) and not _LABEL.match(dense_line)):
            continue
        # A line may continue an interrupted cell if it shows two of three signs: it starts a page, it follows a full
        # stop, or it starts with "and".
        ends_a_sentence, goes_on = chars[-1:] == ["。"], dense_line[0] in "及與暨、"
        gap, is_new_page, resumes = _Gap.LINE, False, sum((is_new_page, ends_a_sentence, goes_on)) > 1
        for char in _CONTINUATION + line if resumes else line:
            if char.isspace():
                gap = max(gap, _Gap.CELL if char == "\t" else _Gap.SPACE)
            else:
                chars.append(char)
                found.gaps.append(gap)
                found.lines.append(number)
                gap = _Gap.LINE if char == _CONTINUATION else _Gap.NONE
    return _DenseText("".join(chars), [*found.gaps, _Gap.LINE], found.lines)


def _is_a_label(text: _DenseText, found: re.Match[str], label: str, current_label: str, section: str) -> bool:
    """Return whether a match is really a label, and not the same words inside a value or a sentence."""
    before, after = text.gaps[found.start()], text.gaps[found.end()]
    has_value = bool(_VALUE_STARTS[label].match(text.chars, found.end()))
    if label in (*SECTIONS, NOTE):
        return True
    if label == current_label and label in _REPEATED_IN_VALUE:
        return False
    if (
        current_label in _SET_PHRASE_LABELS or (section == RELISTING and current_label != NOTE and before)
    ) and label != EFFECTIVE:
        return True
    previous = text.chars[max(found.start() - 2, 0) : found.start()]
    is_apart = bool(before) or previous.endswith(("。", "日", ")", ";", ":")) or label in (HELD, SHARES_EACH)
    heads_a_row = before >= _Gap.CELL and (bool(after) or text.chars.startswith(":", found.end()))
    is_dated = label == EFFECTIVE and (previous == "契約" or current_label in _SET_PHRASE_LABELS)
    return (has_value and (is_apart or is_dated)) or (heads_a_row and section != LIMITS)


def _labels(text: _DenseText) -> Iterator[tuple[str, re.Match[str]]]:
    current_label = cell = section = ""
    for found in _LABEL.finditer(text.chars):
        label = list(_LABELS)[(found.lastindex or 1) - 1]
        if label == _CONTINUATION:
            if current_label == NOTE and cell in _SET_PHRASE_LABELS:
                current_label = cell
                yield label, found
        elif (label != "月份" or section == RELISTING) and _is_a_label(text, found, label, current_label, section):
            current_label = MONTHS if label == "月份" else label
            cell, section = cell if label == NOTE else current_label, label if label in SECTIONS else section
            yield current_label, found


def parts_of(typed: str) -> list[Part]:
    """Return the notice's parts in order, starting with its title.

    A value keeps its spaces and line breaks, since they tell two figures side by side from one long figure.
    """
    text = _without_white_space(typed)
    labels = list(_labels(text))
    starts = [found.start() for _, found in labels] + [len(text.chars)]
    parts, cell = [Part("", 1, text.value(0, starts[0]), "")], 0
    for (label, found), end in zip(labels, starts[1:], strict=True):
        value = text.value(found.end(), end)
        if label == _CONTINUATION:
            parts[cell] = parts[cell]._replace(value=parts[cell].value + value)
        else:
            cell = cell if label == NOTE else len(parts)
            heading = found[0] + ":" if value.lstrip().startswith(":") else found[0]
            parts.append(Part(label, text.lines[found.start()], value.strip().lstrip(":,"), heading))
    return parts
