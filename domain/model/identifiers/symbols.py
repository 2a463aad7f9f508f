"""TAIFEX's contract symbols, such as CLF and CL1, and the patterns of prefixes and of stock codes.

The exchange reuses a symbol for different contracts over time, so a symbol alone never identifies a contract. A
symbol's *rank* is 0 if it is standard, and otherwise its place among the adjusted symbols of its product.
"""

from __future__ import annotations

import re
from decimal import Decimal
from functools import cached_property
from typing import Literal

from contract_lifecycle.domain.model.identifiers.identifier import Identifier
from contract_lifecycle.language.messages import Message

Kind = Literal["future", "option"]
KINDS: tuple[Kind, ...] = ("future", "option")
OptionRight = Literal["call", "put"]

CODE = re.compile(r"[0-9]{4,6}[A-Z]?[0-9]?")
PREFIX = re.compile(r"[A-Z]{2}")
SYMBOL = re.compile(r"[A-Z]{2}[A-Z1-9]")
# The symbol of any TAIFEX product, including those on an index or a currency.
ANY_PRODUCT = re.compile(r"[A-Z0-9]{2,6}")

# For each size of mini contract, the size of the standard contract: 2,000 shares of a stock, or 10,000 ETF units.
STANDARD_SIZE_OF_MINI = {Decimal(100): Decimal(2000), Decimal(1000): Decimal(10000)}

# The last character of a symbol: first the standard contract's, then the adjusted contracts' in the order in which a
# contract moves through them (rule 10).
_SUFFIXES: dict[Kind, str] = {"future": "F123456789", "option": "OABCDEGHIJKLMNPQRSTUVWXYZ"}


class Symbol(Identifier):
    """A contract's symbol, such as CLF, CL1, CLO or CLA."""

    @staticmethod
    def standard(prefix: str, kind: Kind) -> Symbol:
        """Return the standard symbol of a prefix's futures or of its options, such as CLF or CLO."""
        return Symbol(prefix + _SUFFIXES[kind][0])

    @cached_property
    def prefix(self) -> str:
        return prefix_of(self)

    @cached_property
    def kind(self) -> Kind:
        return "future" if self[2] in _SUFFIXES["future"] else "option"

    @cached_property
    def rank(self) -> int:
        """The symbol's place in its product: 0 if standard, 1 for CL1 or CLA, 2 for CL2 or CLB, and so on."""
        return _SUFFIXES[self.kind].index(self[2])

    @cached_property
    def is_adjusted(self) -> bool:
        return self.rank > 0

    @cached_property
    def product(self) -> Symbol:
        """The standard symbol of the product that this symbol belongs to: CLF for CL2."""
        return Symbol.standard(self.prefix, self.kind)

    def at_rank(self, rank: int) -> Symbol | None:
        """Return the same product's symbol of the given rank, such as CL2 for 2, or None if the suffixes run out."""
        suffixes = _SUFFIXES[self.kind]
        return Symbol(self.prefix + suffixes[rank]) if rank < len(suffixes) else None


def prefix_of(name: str) -> str:
    """Return the two-letter prefix that starts a name, where the name may be a prefix, a symbol or a series id."""
    return name[:2]


def rename_arrow(old: str, new: str | None) -> str:
    """Return a rename as text, such as `CLF → CL1`, or the old symbol alone if the new one is the same or unknown."""
    return old if new in (old, None) else f"{old} → {new}"


def becomes(old: str, new: str) -> Message:
    """Return a message that says what an adjustment does to a symbol: "CLF becomes CL1", or "CLF stays"."""
    return Message("{symbol} stays", symbol=new) if old == new else Message("{old} becomes {new}", old=old, new=new)
