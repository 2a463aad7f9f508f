"""Choosing the language of a page from its address, the browser's preferences and the server's own language."""

import re

from contract_lifecycle.language.catalogue import LOCALES, Language, language_named

# One item of Accept-Language (RFC 9110, 12.5.4): a range whose first part names the language, and perhaps a weight.
_ITEM = re.compile(r"([a-z]{1,8}|\*)(?:[-_][a-z0-9]{1,8})*(?:\s*;\s*q\s*=\s*(0(?:\.[0-9]*)?|1(?:\.0*)?))?")
_MOST_CHARACTERS = 1000


def language_of_request(asked: str, accept_language: str, default: Language, is_fixed: bool = False) -> Language:
    """Return the language that `lang=` asks for, else the one that the browser prefers, else the server's.

    `is_fixed` says that whoever started the server named its language. That outranks the browser, since every browser
    sends a preference and the choice would otherwise never take effect. A reply needs `Vary: Accept-Language`.
    """
    return language_named(asked) or (default if is_fixed else _preferred(accept_language, default))


def _preferred(accept_language: str, default: Language) -> Language:
    """Return the language with the greatest weight. Of two with the same weight, the one named first is preferred."""
    ranks: dict[str, tuple[float, int]] = {}
    for place, item in enumerate(accept_language[:_MOST_CHARACTERS].lower().split(",")):
        if found := _ITEM.fullmatch(item.strip()):
            rank = float(found[2] or 1), -place
            ranks[found[1]] = max(rank, ranks.get(found[1], rank))

    def rank_of(language: Language) -> tuple[float, int, bool]:
        weight, place = ranks.get(language) or ranks.get("*") or (0, 0)
        # A language that is not named ranks above one that a weight of 0 refuses.
        return weight, place if weight else -(language in ranks), language == default

    return max(LOCALES, key=rank_of)
