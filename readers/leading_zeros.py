"""Restores the leading zeros that a spreadsheet drops from an ETF's code, as when 0050 becomes 50."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from contract_lifecycle.domain.facts.stored.streams import is_of_a_stock_exchange
from contract_lifecycle.domain.model.identifiers.symbols import CODE, prefix_of
from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.language.messages import OR, Message, joined
from contract_lifecycle.readers.formats.cells import clean
from contract_lifecycle.readers.formats.faults import of_cell
from contract_lifecycle.readers.spellings import CODE_TERMS, parse_code

KnownCodes = dict[str, set[str]]  # For each underlying code that has products: the prefixes of those products.
_EXCHANGE_SUFFIX = re.compile(r"\.TWO?$")  # A user adds .TW or .TWO to a code to say that it has lost no zeros.
_DIGITS_FROM_ZERO = re.compile(r"0\d+")


class WrittenCode(NamedTuple):
    """An underlying's code as a file writes it, which may be without its leading zeros."""

    text: str
    is_from_a_stock_exchange: bool


def codes_in(terms: Mapping[str, Any]) -> list[WrittenCode]:
    return [WrittenCode(parse_code(terms[term]), is_of_a_stock_exchange(terms)) for term in CODE_TERMS if term in terms]


def _prefix(terms: Mapping[str, Any]) -> str:
    return prefix_of(clean(terms.get("symbol") or terms.get("prefix") or "").upper())


def learn(known: KnownCodes, rows: Iterable[Mapping[str, Any]]) -> None:
    """Add to `known` each underlying code that these rows tie to a prefix.

    A code is not added if the same prefix is already known for that code with 00 before it.
    """
    named = {(parse_code(terms["underlying"]), _prefix(terms)) for terms in rows if "underlying" in terms}
    for code, prefix in sorted(named):
        code = _EXCHANGE_SUFFIX.sub("", code)
        if prefix and CODE.fullmatch(code) and prefix not in known.get(f"00{code}", ()):
            known.setdefault(code, set()).add(prefix)


def keeps_zeros(codes: Iterable[WrittenCode]) -> bool:
    """Return whether any all-digit code of a file starts with 0, which shows that the file has kept its zeros.

    A code with a letter proves nothing, since a spreadsheet never takes it for a number.
    """
    return any(_DIGITS_FROM_ZERO.fullmatch(code.text) for code in codes)


def may_lack_zeros(codes: Iterable[WrittenCode], zeros_kept: bool) -> bool:
    """Return whether any code of a file is short enough to have lost its leading zeros."""
    return any(0 < len(code.text) <= (3 if zeros_kept or code.is_from_a_stock_exchange else 4) for code in codes)


def restore(terms: dict[str, Any], known: KnownCodes, zeros_kept: bool) -> list[Message]:
    """Put back the lost zeros of the codes in `terms`, in place. Return a fault for each code that stays unclear."""
    faults = []
    for term in CODE_TERMS:
        if term in terms:
            code = parse_code(terms[term])
            try:
                terms[term] = _restored(code, terms, term, known, zeros_kept)
            except ValueError as error:
                faults.append(of_cell(term, code, error))
    return faults


def _restored(code: str, terms: Mapping[str, Any], term: str, known: KnownCodes, zeros_kept: bool) -> str:
    if not (code.isascii() and code.isdigit() and len(code) <= 4):
        return _EXCHANGE_SUFFIX.sub("", code)
    fits = [padded for width in (4, 5, 6) if (padded := code.zfill(width)) in known and padded.startswith("00")]
    if len(code) < 4:
        if len(set(fits)) == 1:
            return fits[0]
        which = Message("it could be {fits}", fits=joined(OR, fits)) if fits else Message("no known code fits")
        raise InvalidValueError(
            Message(
                "has lost its leading zeros, and {which}; format the column as text and write it in full", which=which
            )
        )
    # Four digits may be a stock's full code, such as 6205, rather than the ETF 006205 without its zeros. The stock
    # exchanges' tables list every stock, so we take their four-digit codes as written.
    if not fits or fits[0] == code or zeros_kept or is_of_a_stock_exchange(terms):
        return code
    if term == "underlying" and (prefix := _prefix(terms)):
        return fits[0] if prefix in known[fits[0]] else code
    if code in known:
        raise InvalidValueError(
            Message(
                "may be {fits} with its leading zeros lost; write {fits}, or {code}.TW for the stock",
                fits=fits[0],
                code=code,
            )
        )
    return fits[0]
