"""Codes, symbols and months. A symbol is a slot that is reused, never an identity."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import Literal

from contract_lifecycle.language.messages import Message

Kind = Literal["future", "option"]
OptionRight = Literal["call", "put"]

CODE = re.compile(r"[0-9]{4,6}[A-Z]?[0-9]?")
PREFIX = re.compile(r"[A-Z]{2}")
SYMBOL = re.compile(r"[A-Z]{2}[A-Z1-9]")
ANY_PRODUCT = re.compile(r"[A-Z0-9]{2,6}")  # an index's or a currency's symbol too
MONTH = re.compile(r"20[0-9]{2}(0[1-9]|1[0-2])(W[1-5])?")

STANDARD_SIZE_OF_MINI = {Decimal(100): Decimal(2000), Decimal(1000): Decimal(10000)}  # stocks, then ETFs

# The standard suffix, then the adjusted ones in the order that a contract moves through them (rule 10).
_SUFFIXES: dict[Kind, str] = {"future": "F123456789", "option": "OABCDEGHIJKLMNPQRSTUVWXYZ"}


def kind_of(symbol: str) -> Kind:
    return "future" if symbol[2] in _SUFFIXES["future"] else "option"


@lru_cache(maxsize=4096)
def rank_of(symbol: str) -> int:
    """0 for a standard symbol, 1 for CL1 or CLA, and so on."""
    return _SUFFIXES[kind_of(symbol)].index(symbol[2])


def symbol_for(prefix: str, kind: Kind, rank: int) -> str | None:
    """None where the exchange's scheme has run out of suffixes."""
    suffix = _SUFFIXES[kind][rank : rank + 1]
    return prefix + suffix if suffix else None


def is_weekly(month: str) -> bool:
    return "W" in month


def standard_symbol(prefix: str, kind: Kind) -> str:
    return prefix + _SUFFIXES[kind][0]


@lru_cache(maxsize=4096)
def product_of(symbol: str) -> str:
    """A product goes by its standard symbol: CL2 belongs to CLF."""
    return standard_symbol(symbol[:2], kind_of(symbol))


def rename_arrow(old: str, new: str | None) -> str:
    """As people read a rename. One that stays, or whose new symbol is unknown, stands alone."""
    return old if new in (old, None) else f"{old} → {new}"


def becomes(old: str, new: str) -> Message:
    """What an adjustment does to a symbol."""
    return Message("{symbol} stays", symbol=new) if old == new else Message("{old} becomes {new}", old=old, new=new)
