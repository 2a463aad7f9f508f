"""Reads one of TAIFEX's letters that is not an adjustment notice. Its subject 主旨 is the announcement's title."""

import re
from collections.abc import Iterator
from functools import partial

from contract_lifecycle.domain.model.identifiers.company_names import is_short_for, plain_name
from contract_lifecycle.domain.model.identifiers.symbols import CODE
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.formats import size_limits, times
from contract_lifecycle.readers.formats.faults import UnreadableError, parsed
from contract_lifecycle.readers.taifex.announcements import titles

# A forwarded e-mail has a 主旨 of its own, so the subject is the first one after the letter's heading.
_HEADING = re.compile("發文日期|發文字號|期貨交易所(?:股份有限公司)?(?:函|公告)")
_SUBJECT = re.compile("主旨:")
_AFTER_THE_SUBJECT = re.compile("(?<!如)(?:說明|依據|公告事項|辦法|正本|副本):")
_ISSUED = re.compile(r"發文日期:((?:中華)?(?:民國)?[0-9]{2,4}[年/.-][0-9]{1,2}[月/.-][0-9]{1,2}日?)?")
_FROM_TAIFEX = re.compile("期貨交易所|[臺台]期.字")
_MARGIN = re.compile("[裝訂線.]+|第[0-9]+頁,?共[0-9]+頁")  # a binding line or a page number, which may break a sentence
_QUOTING = re.compile("^>+")
_TERMS_OF_A_NOTICE = re.compile("調整生效日[^0-9。]{0,12}[0-9]+[年/]")
_STOCK_CODE = re.compile(f"(?:證券|股票)代[號碼]:?({CODE.pattern})([、,及與][0-9])?")
_BEFORE_A_NAME = re.compile("[、,。:;及與)]")
_LONGEST_FULL_NAME = 60


def _lines(text: str) -> list[str]:
    """Return the letter's lines with no white space, since a line may break anywhere. A margin's line is empty."""
    lines = (_QUOTING.sub("", titles.plain(line)) for line in text.split("\n"))
    return ["" if _MARGIN.fullmatch(line) else line for line in lines]


def _subject(letter: str) -> tuple[int, int] | None:
    """Return where the subject starts and ends in the letter's joined lines, or None if there is none."""
    heading = _HEADING.search(letter)
    if not (label := _SUBJECT.search(letter, heading.end()) if heading else None):
        return None
    after = _AFTER_THE_SUBJECT.search(letter, label.end())
    return label.end(), after.start() if after else len(letter)


def is_letter(text: str) -> bool:
    """Return whether a text is a letter with a subject, and is not an adjustment notice."""
    letter = "".join(_lines(text[: size_limits.PROSE_BYTES]))
    if not (span := _subject(letter)):
        return False
    # The name of a rule may have 契約調整 in it, and so may a later sentence on what a closure puts off.
    first_sentence = re.sub("「[^「」]*」", "", letter[slice(*span)]).partition("。")[0]
    return "契約調整" not in first_sentence and not ("約定標的物" in letter and _TERMS_OF_A_NOTICE.search(letter))


def read(text: str, reading: Reading, part: str) -> Iterator[Draft]:
    lines = _lines(text)
    letter = "".join(lines)

    def where(position: int) -> str:
        number = 0
        while (position := position - len(lines[number])) >= 0 and number + 1 < len(lines):
            number += 1
        return f"{part}:{number + 1}"

    start, end = _subject(letter) or (0, 0)
    issued = _ISSUED.search(letter)
    if not _FROM_TAIFEX.search(letter, 0, start):
        raise UnreadableError(Message("the letter's heading does not name TAIFEX; save it whole"), f"{part}:1")
    if not issued:
        raise UnreadableError(
            Message("the letter has no 發文日期, which is the day announced; save it whole"), where(0)
        )
    if second := _ISSUED.search(letter, max(issued.end(), end)):
        raise UnreadableError(Message("a second letter begins here; save each by itself"), where(second.start()))
    if end == len(letter) and not letter.endswith("。"):
        raise UnreadableError(Message("the letter ends within its subject; save it whole"), where(start))
    try:
        announced = parsed("發文日期", times.parse_date, issued[1] or "")
    except ValueError as error:
        raise UnreadableError(message_of(error), where(issued.start())) from None
    drafts = titles.drafts(where(start - 1), letter[start:end], announced, None, partial(_code_of, letter[end:]))
    reading.skipped += not drafts
    yield from drafts


def _code_of(body: str, company: str) -> str | None:
    """Return the stock's code if the body gives only one, and gives it after this company's name.

    A letter about a merger may give only the other company's code.
    """
    found = list(_STOCK_CODE.finditer(body))
    if len({code[1] for code in found}) != 1 or any(code[2] for code in found):
        return None
    before = body[max(found[0].start() - _LONGEST_FULL_NAME, 0) : found[0].start()]
    full_name = plain_name(_BEFORE_A_NAME.split(before.rstrip(","))[-1])
    return found[0][1] if is_short_for(plain_name(company).removesuffix("-KY"), full_name) else None
