"""Turns an announcement's title into drafts of facts: what it states, or else that it could not be read."""

from collections.abc import Callable
from contextlib import suppress
from datetime import date
from typing import Any

from contract_lifecycle.domain.facts.term_types import MAX_TEXT
from contract_lifecycle.domain.model.calendar import FIRST_DAY
from contract_lifecycle.readers.drafts import Draft
from contract_lifecycle.readers.formats.cells import half_width
from contract_lifecycle.readers.taifex.announcements import closures, product_changes, relevance
from contract_lifecycle.readers.taifex.announcements.days import NotReadError

# Brackets that half-width text still spells in several ways, and the radical that a PDF may have in place of 民.
_RESPELT = str.maketrans("〔〕[]\u2ea0", "()()民")
_WITHOUT_QUOTES = str.maketrans("", "", "「」")


def plain(text: str) -> str:
    """Return the text in half width and with no white space, so that a title is the same wherever it was printed."""
    return "".join(filter(str.isprintable, "".join(half_width(text).split()))).translate(_RESPELT)


def drafts(
    where: str, title: str, announced: date, link: str | None, code_of: Callable[[str], str | None] = lambda _: None
) -> list[Draft]:
    """Return the drafts that a title gives, which are none if it has nothing for us.

    `code_of` returns the stock's code for a company's name, if the source gives it apart from the title.
    """
    title = plain(title)
    words = title.translate(_WITHOUT_QUOTES)
    common: dict[str, Any] = {"publisher": "TAIFEX", "announced": announced}
    linked = common | ({"link": link} if link else {})
    if announced < FIRST_DAY:
        return []
    if len(title) <= MAX_TEXT:
        with suppress(NotReadError):
            # A market day has no `link`. Its note is the term that can hold one outside the fact's id.
            noted = common | ({"note": link} if link else {})
            return [Draft(where, "market_closed", noted | {"date": day}) for day in closures.read(words, announced)]
        with suppress(NotReadError):
            stated = product_changes.read(words, announced, link)
            code = code_of(stated[0].product.company) if product_changes.is_of_one_company(stated) else None
            return [Draft(where, "announcement", linked | _terms(found, code)) for found in stated]
    if not relevance.seems_to_matter(title):
        return []
    shown = title if len(title) <= MAX_TEXT else title[: MAX_TEXT - 1] + "…"
    return [Draft(where, "unread_announcement", linked | {"date": announced, "title": shown})]


def _terms(stated: product_changes.Stated, code: str | None) -> dict[str, Any]:
    code = stated.underlying or code
    terms = stated.product.terms() | {"date": stated.day, "change": stated.change}
    return terms | ({"underlying": code} if code else {})
