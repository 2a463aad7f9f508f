"""Reads the covering letter of a Chinese notice: its subject, the companies that it names and what its annex holds.

The letter is free prose, so wording that is not known is passed over. The *annex* is the tables that follow the letter.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from contract_lifecycle.domain.model.identifiers.company_names import is_short_for
from contract_lifecycle.domain.model.identifiers.symbols import CODE, Symbol
from contract_lifecycle.readers.taifex.notices import chinese_labels as zh
from contract_lifecycle.readers.taifex.notices.chinese_lines import Line
from contract_lifecycle.readers.taifex.notices.printed_terms import SYMBOL, Part

_LONGEST_LETTER = 4000  # Only this many characters of a letter are read.
_LONGEST_NAME = 60
_SUBJECT = re.compile(f"{zh.SUBJECT}:")
_AFTER_THE_SUBJECT = re.compile("說明:|依據:|公告事項:")
_SENT_TO = re.compile("[正副]本:")
_CODE = re.compile(rf"(?:股票|證[券劵]|公司|基金|ETF|憑證|\()代[號碼]為?:?({CODE.pattern})(?=[),;])")
_BEFORE_A_NAME = re.compile("[,。、;:()]|公司(?=.)")
# Matches a product in the subject, such as 小型台泥期貨, and captures the short name of its company.
_PRODUCT = re.compile(
    r"(?:^(?:公告|有關|修正|更正|調整|本公司)*+|[及與暨、,)])「?(?:小型)?+"
    r"([^及與暨、,()「」]{1,20}?)(?:ETF|股票)?(?:期貨|選擇權)"
)
_NOT_A_NAME = re.compile("公告|調整|公司|^股票$|^ETF$|期貨|選擇權")
_SYMBOLS = re.compile(rf"(?<![A-Z0-9]){SYMBOL}(?=[、及與暨,/)])")
_IN_BRACKETS = re.compile(r"\([^()]{1,80}\)")
_CONTENTS = re.compile(r"[^。]{0,200}如附件")


class Company(NamedTuple):
    code: str
    name: str  # The words before the code, which end in the company's full name.


class Parties(NamedTuple):
    """Whose contracts a notice adjusts and, in a merger, whose they become. Each is None if there is any doubt."""

    underlying: str | None = None
    name: str | None = None
    into: str | None = None


@dataclass(frozen=True)
class Letter:
    subject: Part
    body: Part  # The paragraphs after the subject, without white space.

    @property
    def symbols(self) -> set[Symbol]:
        """The symbols that the subject gives in brackets, as in (代號DFF)."""
        remarks = "".join(_IN_BRACKETS.findall(self.subject.value))
        return {Symbol(symbol) for symbol in _SYMBOLS.findall(remarks) if symbol != "ETF"}

    @property
    def prefixes(self) -> set[str]:
        return {symbol.prefix for symbol in self.symbols}

    @property
    def sections(self) -> set[str] | None:
        """Which of the relisting and the limits the annex is said to have. None if the letter does not list them."""
        lists = [words for words in _CONTENTS.findall(self.body.value) if "調整內容" in words]
        signs = {zh.RELISTING: "加掛", zh.LIMITS: zh.LIMITS}
        return {section for section, sign in signs.items() if sign in lists[0]} if lists else None

    def parties(self, old_prefixes: Collection[str], is_a_merger: bool, successors: Collection[str]) -> Parties:
        """Return the companies of the notice. `successors` has the names that its new deliverables give.

        A merger's letter may name either company or both, in any order. One is the successor if the deliverable names
        it, and the one that merges away if the subject's product is named after it.
        """
        companies = list(_companies(self.subject.value + "。" + self.body.value))
        codes = {company.code for company in companies}
        names = list(dict.fromkeys(n for n in _PRODUCT.findall(self.subject.value) if not _NOT_A_NAME.search(n)))
        if len(codes) == 1 and not is_a_merger:
            return Parties(_only(codes), _only(names))
        into = _only(_codes_called(successors, companies)) if is_a_merger else None
        by_subject = _codes_called(names, companies)
        if by_subject == {into}:
            return Parties()
        underlying = _only(by_subject - {into}) or (_only(codes - {into}) if into else None)
        # The tables may hold the contracts of two companies that both merge away, and the letter the code of only one.
        is_one_company = len(old_prefixes) == 1 or (len(names) == 1 and {*old_prefixes} <= self.prefixes)
        # A lone code may be that of a successor whose name includes the old company's, unless another is the successor.
        may_be_the_successor = len(codes) == 1 and not successors
        if not underlying or not is_one_company or may_be_the_successor:
            return Parties()
        own_names = [name for name in names if _codes_called([name], companies) == {underlying}]
        return Parties(underlying, _only(own_names), into)


def subjects(lines: list[Line]) -> list[Line]:
    """Return the lines on which a letter's subject begins."""
    return [line for line in lines if _SUBJECT.match(line.dense)]


def start_of_annex(lines: list[Line]) -> int:
    """Return the index of the first line that is no part of the letter's paragraphs, or 0 if there is no letter."""
    if not (found := subjects(lines)):
        return 0
    after = range(lines.index(found[0]) + 1, len(lines))
    return next((at for at in after if lines[at].starts_the_annex or _SENT_TO.match(lines[at].dense)), 0)


def letter_of(lines: list[Line]) -> Letter | None:
    """Return the letter that the lines hold, or None if they have no subject."""
    if not (found := subjects(lines)):
        return None
    from_subject = lines[lines.index(found[0]) :]
    end = next((at for at, line in enumerate(from_subject) if _AFTER_THE_SUBJECT.match(line.dense)), len(from_subject))
    subject, body = ("".join(line.dense for line in some) for some in (from_subject[:end], from_subject[end:]))
    subject, _, rest = subject.removeprefix(f"{zh.SUBJECT}:").partition("。")
    body_line = from_subject[min(end, len(from_subject) - 1)].number
    return Letter(
        Part(zh.SUBJECT, found[0].number, subject[:_LONGEST_LETTER], zh.SUBJECT),
        Part("說明", body_line, (rest + body)[:_LONGEST_LETTER], "說明"),
    )


def _companies(text: str) -> Iterator[Company]:
    for found in _CODE.finditer(text):
        before = text[max(found.start() - _LONGEST_NAME, 0) : found.start() + 1]
        name = before.rpartition("(")[0] if "(" in before[-12:] else before
        yield Company(found[1], _BEFORE_A_NAME.split(name)[-1])


def _codes_called(names: Collection[str], companies: list[Company]) -> set[str]:
    return {company.code for company in companies if any(is_short_for(name, company.name) for name in names)}


def _only(found: Collection[str]) -> str | None:
    return next(iter(found)) if len(found) == 1 else None
