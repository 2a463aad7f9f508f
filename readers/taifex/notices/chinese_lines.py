"""Cleans the lines of a Chinese notice, and drops those that only belong to the page: borders, heads and numbers."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from contract_lifecycle.readers.taifex.notices import chinese_labels as zh
from contract_lifecycle.readers.taifex.notices.printed_terms import SYMBOL, as_typed, lines_of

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
_RESPELT = str.maketrans("\u2ea0", "民", "¹²³⁴⁵⁶⁷⁸⁹\x01")
_TABLE_MARKUP = re.compile(r"</?[a-z][^<>]{0,200}>|\*\*|[|│┃║]", re.IGNORECASE)
_PAGE_NUMBER = re.compile(r"(?:第\d+頁[,/、]?)?(?:\(?共\d+頁\)?)?|-\d{1,2}-?|\d{1,2}-|\d{1,2}/\d{1,2}")
_PAGE_OF_PAGES = re.compile(r"第(\d{1,3})頁[,/、]?\(?共(\d{1,3})頁\)?$")
_BARE_NUMBER = re.compile("[0-9]{1,2}")
# Matches text that ends partway through a number or a symbol, and text that may do so.
_UNFINISHED = re.compile(r"(?:\d,\d{0,2}|\d\.|(?<![A-Z])[A-Z]{2})$")
_MAY_BE_UNFINISHED = re.compile(r"(?:\d|幣|[為年、及])$")
_REST_OF_A_FIGURE = re.compile(r"[,.]?\d|[元股單受個年月日]")
_EXCHANGE = "[臺台]灣期貨交易所(?:股份有限公司)?"
_ANNEX = r"附件[\d一二]?:?"
_ANNEX_HEAD = re.compile(rf"(?:{_EXCHANGE})?附件[\d一二]?|附件{_EXCHANGE}")
# Matches lines with no content, such as borders, letterheads, titles and sub-headings. They may fall within a cell.
_BOILERPLATE = re.compile(
    r"[-=+:#─━═┌-╋╔-╬]+|\(?[續接承][上下前次]?頁?\)?|項目(?:調整)?內容|[裝訂線.]+"
    rf"|{_ANNEX}(?:{_EXCHANGE})?|{_EXCHANGE}(?:函|公告|{_ANNEX})?|[\w-]{{1,40}}(?:期貨|選擇權)契約調整"
    rf"|(?:\d[.、]|\(\d\)|\([一二三四五六]\))"
    rf"(?:{SYMBOL}|(?:[^\d:]{{1,16}}\d{{1,4}}){{0,2}}[^\d:]{{0,16}}(?:期貨|選擇權)[^:]{{0,16}})(?:契約)?(?:調整)?:?"
)
HEADING = re.compile("|".join(zh.HEADINGS.values()))
_EVERY_LABEL = "|".join(spelt for spellings in zh.SPELLINGS.values() for spelt in spellings)
# Matches the number that a label has in a numbered list, as in 一、調整生效日.
_NUMBER_OF_A_LABEL = re.compile(rf"^(?:{zh.NUMBERED}|\d[.、]|\(\d\))\s*(?=(?:{_EVERY_LABEL})(?:[\s:]|$))")


class Line(NamedTuple):
    number: int
    indent: int
    text: str  # With one tab between cells, and one space for any other run of white space.
    starts_a_page: bool = False
    starts_the_annex: bool = False

    @property
    def dense(self) -> str:
        return "".join(self.text.split())


def content_lines(text: str) -> list[Line]:
    """Return the lines that say something, each with whether a page or the annex begins just before it."""
    every_line = list(_every_line(text))
    found: list[Line] = []
    is_new_page = is_annex = False
    pages = 1
    for at, line in enumerate(every_line):
        dense, pages = line.dense, pages + line.starts_a_page
        is_page_number: bool | None = bool(dense and _PAGE_NUMBER.fullmatch(dense))
        if _BARE_NUMBER.fullmatch(dense):
            is_page_number = _is_a_page_number(every_line, at, found, pages)
            if is_page_number is None:
                # No set phrase has a question mark, so the cell is refused and neither reading is guessed.
                line = line._replace(text=f"{dense}?")
        is_new_page |= bool(is_page_number) or line.starts_a_page
        is_annex |= bool(_ANNEX_HEAD.fullmatch(dense))
        if dense and not is_page_number and (HEADING.match(dense) or not _BOILERPLATE.fullmatch(dense)):
            found.append(line._replace(starts_a_page=is_new_page, starts_the_annex=is_annex))
            is_new_page = is_annex = False
    return found


def ends_on_its_last_page(text: str) -> bool | None:
    """Return whether the footer that ends the text, such as 第2頁 共2頁, is the last page's. None if there is none."""
    footer = _PAGE_OF_PAGES.search("".join(as_typed(text.rstrip()[-200:]).split()))
    return int(footer[1]) >= int(footer[2]) if footer else None


def _every_line(text: str) -> Iterator[Line]:
    for number, typed in enumerate(lines_of(text), 1):
        line = _TABLE_MARKUP.sub("\t", as_typed(typed.translate(_RESPELT))).upper()
        spaced = line.replace("\f", "").expandtabs()
        yield Line(number, len(spaced) - len(spaced.lstrip()), _plain(line), "\f" in typed)


def _plain(line: str) -> str:
    """Return a line with tabs between its cells, `註:` at the start of a footnote, and footnote marks removed."""
    line = "\t".join(filter(None, (" ".join(cell.split()) for cell in line.strip("# \t\f\r").split("\t"))))
    if (heading := "".join(line.split()).rstrip(":")) in zh.SECTIONS:
        return f"一、{heading}"
    # \x02 stands in for the colon, so that the 註 that starts a footnote is not removed as a mark.
    line = _FOOTNOTE_MARK.sub("", _FOOTNOTE.sub("註\x02", line)).replace("\x02", ":")
    return _NUMBER_OF_A_LABEL.sub("", line.strip())


def _is_a_page_number(every_line: list[Line], at: int, earlier: list[Line], pages: int) -> bool | None:
    """Return whether a line of one or two digits is a page number, and not the end of a figure that has wrapped.

    Return None if it could be either, and the choice would change a figure.
    """
    digits, later = every_line[at].dense, every_line[at + 1 : at + 60]
    before = next((line.dense for line in reversed(earlier[-4:]) if not _is_of_a_label(line)), "")
    after = next((line.dense for line in later if line.dense and not _is_of_a_label(line)), "")
    following = next((line for line in later if line.dense or line.starts_a_page), None)
    if following and following.starts_a_page and 0 < int(digits) <= pages and digits[0] != "0":
        return True
    if digits[0] == "0" or _UNFINISHED.search(before):
        return False
    if not _MAY_BE_UNFINISHED.search(before):
        return True
    is_set_apart = not every_line[at - 1].dense
    if before[-1].isdigit() and _REST_OF_A_FIGURE.match(after):
        return None
    return is_set_apart and not _REST_OF_A_FIGURE.match(after)


def _is_of_a_label(line: Line) -> bool:
    """Return whether a line is only a label or a piece of one. A figure's unit is none, though a label may have it."""
    return line.dense in _EVERY_LABEL and line.dense not in "月日股"
