"""Exact arithmetic. None is an unknown amount, and whatever is figured from it is unknown too."""

from collections.abc import Iterable
from decimal import ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal

from contract_lifecycle.language.numerals import plain

# Our own context: a caller's precision or rounding must not reach a figure that is booked.
EXACT = Context(prec=200)
ZERO = Decimal(0)
ONE = Decimal(1)


def times(a: Decimal | None, b: Decimal | None) -> Decimal | None:
    if a == 0 or b == 0:
        return ZERO
    return None if a is None or b is None else EXACT.multiply(a, b)


def over(a: Decimal | None, b: Decimal | None) -> Decimal | None:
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
    """Rule 8, for shares and rights."""
    return None if amount is None else rounded(amount, 4)


def whole_dollars(amount: Decimal | None) -> Decimal | None:
    """Rule 8, for cash."""
    return None if amount is None else amount.quantize(ONE, ROUND_FLOOR, EXACT)


def places(amount: Decimal) -> int:
    return len(plain(amount).partition(".")[2])


def is_one_figure(a: Decimal, b: Decimal, fewest_places: int) -> bool:
    """Whether one is the other, cut or rounded. A figure written with fewer places than that ends in zeros."""
    coarser = max(min(places(a), places(b)), fewest_places)
    return EXACT.subtract(a, b).copy_abs() < ONE.scaleb(-coarser, EXACT)
