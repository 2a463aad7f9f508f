"""Codes, symbols and months. A symbol is a slot that is reused, never an identity."""

from __future__ import annotations

import re
from decimal import Decimal
from functools import cached_property
from typing import Literal

from contract_lifecycle.domain.model.identifier import Identifier
from contract_lifecycle.language.messages import Message

Kind = Literal["future", "option"]
OptionRight = Literal["call", "put"]

CODE = re.compile(r"[0-9]{4,6}[A-Z]?[0-9]?")
PREFIX = re.compile(r"[A-Z]{2}")
SYMBOL = re.compile(r"[A-Z]{2}[A-Z1-9]")
ANY_PRODUCT = re.compile(r"[A-Z0-9]{2,6}")  # an index's or a currency's symbol too

STANDARD_SIZE_OF_MINI = {Decimal(100): Decimal(2000), Decimal(1000): Decimal(10000)}  # stocks, then ETFs

# The standard suffix, then the adjusted ones in the order that a contract moves through them (rule 10).
_SUFFIXES: dict[Kind, str] = {"future": "F123456789", "option": "OABCDEGHIJKLMNPQRSTUVWXYZ"}


class Symbol(Identifier):
    """A contract's symbol, such as CLF, CL1, CLO or CLA."""

    @staticmethod
    def standard(prefix: str, kind: Kind) -> Symbol:
        """The symbol under which a prefix's futures, or its options, are listed."""
        return Symbol(prefix + _SUFFIXES[kind][0])

    @cached_property
    def prefix(self) -> str:
        return prefix_of(self)

    @cached_property
    def kind(self) -> Kind:
        return "future" if self[2] in _SUFFIXES["future"] else "option"

    @cached_property
    def rank(self) -> int:
        """0 for a standard symbol, 1 for CL1 or CLA, 2 for CL2 or CLB, and so on."""
        return _SUFFIXES[self.kind].index(self[2])

    @cached_property
    def is_adjusted(self) -> bool:
        return self.rank > 0

    @cached_property
    def product(self) -> Symbol:
        """The standard symbol of its product: CLF for CL2."""
        return Symbol.standard(self.prefix, self.kind)

    def at_rank(self, rank: int) -> Symbol | None:
        """The symbol of that rank in the same product. None where the exchange's scheme has run out of suffixes."""
        suffixes = _SUFFIXES[self.kind]
        return Symbol(self.prefix + suffixes[rank]) if rank < len(suffixes) else None


def prefix_of(name: str) -> str:
    """The prefix that a name starts with, where the name may be a prefix, a symbol or a series id."""
    return name[:2]


def rename_arrow(old: str, new: str | None) -> str:
    """As people read a rename. One that stays, or whose new symbol is unknown, stands alone."""
    return old if new in (old, None) else f"{old} → {new}"


def becomes(old: str, new: str) -> Message:
    """What an adjustment does to a symbol."""
    return Message("{symbol} stays", symbol=new) if old == new else Message("{old} becomes {new}", old=old, new=new)
