"""Exact decimal arithmetic, in which None is an unknown amount.

A result that depends on an unknown amount is unknown too.
"""

from collections.abc import Iterable
from decimal import ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal

from contract_lifecycle.language.numerals import plain

# Arithmetic uses this context, so that a caller's decimal precision or rounding cannot change a booked figure.
EXACT = Context(prec=200)
ZERO = Decimal(0)
ONE = Decimal(1)


def times(a: Decimal | None, b: Decimal | None) -> Decimal | None:
    """Return the product. Zero times an unknown amount is zero."""
    if a == 0 or b == 0:
        return ZERO
    return None if a is None or b is None else EXACT.multiply(a, b)


def over(a: Decimal | None, b: Decimal | None) -> Decimal | None:
    """Return `a` divided by `b`, or None if either is unknown or `b` is zero."""
    return None if a is None or not b else EXACT.divide(a, b)


def plus(a: Decimal | None, b: Decimal | None) -> Decimal | None:
    return None if a is None or b is None else EXACT.add(a, b)


def minus(a: Decimal | None, b: Decimal | None) -> Decimal | None:
    return None if a is None or b is None else EXACT.subtract(a, b)


def total(amounts: Iterable[Decimal | None]) -> Decimal | None:
    result: Decimal | None = ZERO
    for amount in amounts:
        result = plus(result, amount)
    return result


def rounded(amount: Decimal, places: int) -> Decimal:
    return Decimal(plain(amount.quantize(ONE.scaleb(-places, EXACT), ROUND_HALF_UP, EXACT)))


def four_places(amount: Decimal | None) -> Decimal | None:
    """Round a number of shares or rights half up to four decimals (rule 8)."""
    return None if amount is None else rounded(amount, 4)


def whole_dollars(amount: Decimal | None) -> Decimal | None:
    """Round cash down to whole dollars (rule 8)."""
    return None if amount is None else amount.quantize(ONE, ROUND_FLOOR, EXACT)


def places(amount: Decimal) -> int:
    """Return the number of decimals in an amount, not counting trailing zeros."""
    return len(plain(amount).partition(".")[2])


def agree_but_for_rounding(a: Decimal, b: Decimal, fewest_places: int) -> bool:
    """Return whether two amounts are the same figure, except that one was cut or rounded to fewer decimals.

    Sources give at least `fewest_places` decimals, so an amount that has fewer is taken to end in zeros.
    """
    coarser = max(min(places(a), places(b)), fewest_places)
    return EXACT.subtract(a, b).copy_abs() < ONE.scaleb(-coarser, EXACT)
