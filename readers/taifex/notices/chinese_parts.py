"""Cuts a Chinese notice into parts. A *part* is a label and its value, and the value is also called a *cell*.

Chinese has no spaces, so a line may break anywhere, even within a label. We therefore search the text with its white
space removed. A notice has up to three *sections*: the adjustment, the relisted contracts and position limits.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

from contract_lifecycle.readers.taifex.notices import chinese_labels as zh
from contract_lifecycle.readers.taifex.notices.chinese_lines import Line
from contract_lifecycle.readers.taifex.notices.printed_terms import SYMBOL, Part, as_typed

_CONTINUATION = "\x01"  # A marker that we put before a line that may continue a cell which a footnote has interrupted.
_A_DAY, _A_CHANGE = r"(?:為|自)?(?:中華)?(?:民國)?\d+[年/.-]\d", rf"(?:{SYMBOL}.{{0,12}}?)?(?:調整為|不調整|仍為)"
_SPELT = {
    **zh.HEADINGS,
    zh.NOTE: "(?:註|說明|主旨|依據|正本|副本):",
    **{label: "|".join(spellings) for label, spellings in zh.SPELLINGS.items()},
    _CONTINUATION: _CONTINUATION,
}
_LABEL = re.compile("|".join(f"({spelt})" for spelt in _SPELT.values()))
# How each label's value begins. This tells a real label from the same words in a sentence, where no such value follows.
_VALUE_PATTERNS = {
    **dict.fromkeys((zh.ISSUED, zh.EFFECTIVE, zh.HALT, zh.RESUMED, zh.LISTED), _A_DAY),
    zh.MONTHS: rf"(?:{SYMBOL}.{{0,12}}?)?\d+年",
    zh.SYMBOLS: rf"{SYMBOL}(?:調整為|不調整)|不調整",
    **dict.fromkeys((zh.DELIVERABLE, zh.MULTIPLIER), _A_CHANGE),
    **dict.fromkeys((zh.BUYER, zh.SELLER), "每口|新[臺台]幣"),
    zh.HELD: SYMBOL,
    zh.SHARES_EACH: r"\d",
    zh.LISTED_MONTHS: r"\d+年",
}
_VALUE_STARTS = {label: re.compile(f"[:,]?(?:{_VALUE_PATTERNS.get(label, '')})") for label in _SPELT}
# The labels whose values are set phrases and never free sentences.
_SET_PHRASE_LABELS = (zh.MONTHS, zh.SYMBOLS, *zh.REPEATED_IN_VALUE)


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
    # A letter's subject will do for a label, since the values of a narrow table may break up all of its labels.
    has_a_label = re.search(f"契約代[號碼]|約定標的物|{zh.SUBJECT}:[^。]{{0,200}}{zh.ADJUSTMENT}", start)
    return bool(has_a_label and (has_a_move or zh.EFFECTIVE in start))


def _without_white_space(lines: list[Line]) -> _DenseText:
    chars: list[str] = []
    found = _DenseText("", [], [])
    for line in lines:
        # A line may continue an interrupted cell if it shows two of three signs: it starts a page, it follows a full
        # stop, or it starts with "and".
        ends_a_sentence, goes_on = chars[-1:] == ["。"], line.text[0] in "及與暨、"
        gap, resumes = _Gap.LINE, sum((line.starts_a_page, ends_a_sentence, goes_on)) > 1
        for char in _CONTINUATION + line.text if resumes else line.text:
            if char.isspace():
                gap = max(gap, _Gap.CELL if char == "\t" else _Gap.SPACE)
            else:
                chars.append(char)
                found.gaps.append(gap)
                found.lines.append(line.number)
                gap = _Gap.LINE if char == _CONTINUATION else _Gap.NONE
    return _DenseText("".join(chars), [*found.gaps, _Gap.LINE], found.lines)


def _is_a_label(text: _DenseText, found: re.Match[str], label: str, current_label: str, section: str) -> bool:
    """Return whether a match is really a label, and not the same words inside a value or a sentence."""
    before, after = text.gaps[found.start()], text.gaps[found.end()]
    has_value = bool(_VALUE_STARTS[label].match(text.chars, found.end()))
    if label in (*zh.SECTIONS, zh.NOTE):
        return True
    if label == zh.LISTED_MONTHS and section != zh.RELISTING:
        return False
    if label == current_label and label in zh.REPEATED_IN_VALUE:
        return False
    if (
        current_label in _SET_PHRASE_LABELS or (section == zh.RELISTING and current_label != zh.NOTE and before)
    ) and label != zh.EFFECTIVE:
        return True
    previous = text.chars[max(found.start() - 2, 0) : found.start()]
    is_apart = bool(before) or previous.endswith(("。", "日", ")", ";", ":")) or label in (zh.HELD, zh.SHARES_EACH)
    heads_a_row = before >= _Gap.CELL and (bool(after) or text.chars.startswith(":", found.end()))
    is_dated = label == zh.EFFECTIVE and (previous == "契約" or current_label in _SET_PHRASE_LABELS)
    return (has_value and (is_apart or is_dated)) or (heads_a_row and section != zh.LIMITS)


def _labels(text: _DenseText) -> Iterator[tuple[str, re.Match[str]]]:
    current_label = cell = section = ""
    for found in _LABEL.finditer(text.chars):
        label = list(_SPELT)[(found.lastindex or 1) - 1]
        if label == _CONTINUATION:
            if current_label == zh.NOTE and cell in _SET_PHRASE_LABELS:
                current_label = cell
                yield label, found
        elif _is_a_label(text, found, label, current_label, section):
            current_label = zh.MONTHS if label == zh.LISTED_MONTHS else label
            cell = cell if label == zh.NOTE else current_label
            section = label if label in zh.SECTIONS else zh.RELISTING if label == zh.LISTED else section
            yield current_label, found


def parts_of(lines: list[Line]) -> list[Part]:
    """Return the notice's parts in order, starting with its title.

    A value keeps its spaces and line breaks, since they tell two figures side by side from one long figure.
    """
    text = _without_white_space(lines)
    labels = list(_labels(text))
    starts = [found.start() for _, found in labels] + [len(text.chars)]
    parts, cell = [Part("", 1, text.value(0, starts[0]), "")], 0
    for (label, found), end in zip(labels, starts[1:], strict=True):
        value = text.value(found.end(), end)
        if label == _CONTINUATION:
            parts[cell] = parts[cell]._replace(value=parts[cell].value + value)
        else:
            cell = cell if label == zh.NOTE else len(parts)
            heading = found[0] + ":" if value.lstrip().startswith(":") else found[0]
            parts.append(Part(label, text.lines[found.start()], value.strip().lstrip(":,"), heading))
    return parts
