"""How amounts are spelt: plainly for programs and ids, and with thousands separators for people."""

from decimal import Decimal
from typing import overload


@overload
def plain(amount: Decimal) -> str: ...


@overload
def plain(amount: None) -> None: ...


def plain(amount: Decimal | None) -> str | None:
    """Return an amount's canonical text, which has no exponent and no trailing zeros."""
    if amount is None:
        return None
    text = f"{amount:f}" if amount else "0"
    return text.rstrip("0").rstrip(".") if "." in text else text


def grouped(amount: Decimal | None) -> str:
    """Return an amount's text with thousands separators, or "unknown" for None."""
    return "unknown" if amount is None else f"{Decimal(plain(amount)):,f}"
